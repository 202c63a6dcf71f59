"""Each forgery with patches breaks what it says and no more; the checker rejects it for that, and accepts its twin."""

import functools
import itertools
import re

import pytest

from soundness import meaning, oracle
from soundness.judge import SEEDS, as_bytes, verdict
from soundness.patch_forgeries import PATCH_FORGERIES
from soundness.scenes import SCENES
from soundness.writer import read

# What the checker says about each condition of the new check.
REASONS = {
    "patch.side": "has a patch of side -",
    "patch.decision": "may jump",
    "patch.value": "contains 0|contains a pole|below",
    "patch.slope": "contains 0|0 or below",
    "limit.side": "the limit is 1000",
}


@functools.cache
def file(name, scene, by):
    return as_bytes(PATCH_FORGERIES[name].make(scene, by))


def trials(name):
    """Pairs of a scene and `every_box`: one with one axis and one with more; or all, in a long run."""
    if len(SEEDS) > 1:
        return list(itertools.product(SCENES, [False, True]))
    turn = list(PATCH_FORGERIES).index(name)
    return [(SCENES[turn % 2], turn % 3 == 0), (SCENES[2 + turn % 6], turn % 4 == 1)]


@pytest.mark.parametrize("name", PATCH_FORGERIES)
def test_the_oracle_finds_only_the_intended_fault(name):
    for scene in dict(trials(name)):
        assert oracle.faults(file(name, scene, 0)) == set(), scene
        assert oracle.faults(file(name, scene, 1)) == PATCH_FORGERIES[name].faults, scene
    if name.startswith("escape"):
        assert [any(meaning.escapes(read(file(name, trials(name)[0][0], by)))) for by in (0, 1)] == [False, True]


@pytest.mark.parametrize("name", PATCH_FORGERIES)
def test_the_checker_rejects_the_forgery_and_accepts_the_twin(name):
    forgery = PATCH_FORGERIES[name]
    for scene, every_box in trials(name):
        twin, result = (verdict(file(name, scene, by), every_box=every_box) for by in (0, 1))
        assert twin.verified, (str(scene), twin)
        assert not result and result.check in oracle.checks_of(forgery.faults), (str(scene), result)
        assert result.reason.isprintable() and 0 < len(result.reason) < 1000
        assert re.search(REASONS.get(min(forgery.faults), ""), result.reason), (str(scene), result)
        if forgery.at_target:
            box = len(read(file(name, scene, 1)).keys) - 1 if scene.end else 0
            assert re.search(rf"\bbox {box}\b", result.reason), (str(scene), result)


def test_a_fault_in_the_last_worker_reaches_the_verdict():
    """The routines reach a worker in a pickle, and these choose a branch."""
    twin, forged = (file("branch_that_is_taken_is_undefined", SCENES[6], by) for by in (0, 1))
    assert verdict(twin, jobs=2) == verdict(twin) and verdict(forged, jobs=2) == verdict(forged)
