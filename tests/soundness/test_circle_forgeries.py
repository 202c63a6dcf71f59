"""Each forgery on a circle breaks what it says and no more; the checker rejects it for that, and accepts its twin."""

import functools
import itertools
import re

import pytest

from soundness import oracle
from soundness.circle_forgeries import CIRCLE_FORGERIES
from soundness.forgeries import FORGERIES
from soundness.judge import SEEDS, as_bytes, minimal_verdict, verdict
from soundness.scenes import SCENES
from soundness.wheels import wrapped
from soundness.writer import read

# These forgeries of version 1 are false on a circle too, and their twins are true there.
GRAPH = {"depth", "rank", "walk", "period"}
OTHERS = ("block_has", "block_spans", "block_lacks", "image_touches")
OTHERS += ("first_edge", "last_edge", "point_in", "point_out")
BENT = [name for name, f in FORGERIES.items() if oracle.checks_of(f.faults) <= GRAPH or name.startswith(OTHERS)]


@functools.cache
def file(name, scene, by):
    return as_bytes(CIRCLE_FORGERIES[name].make(scene, by))


def trials(name):
    """Pairs of a scene and `every_box`: one on a circle alone and one with more axes; or all, in a long run."""
    if len(SEEDS) > 1:
        return list(itertools.product(SCENES, [False, True]))
    turn = list(CIRCLE_FORGERIES).index(name)
    return [(SCENES[turn % 2], turn % 3 == 0), (SCENES[2 + turn % 6], turn % 3 == 1)]


@pytest.mark.parametrize("name", CIRCLE_FORGERIES)
def test_the_oracle_finds_only_the_intended_fault(name):
    for scene in dict(trials(name)):
        assert oracle.faults(file(name, scene, 0)) == set(), scene
        assert oracle.faults(file(name, scene, 1)) == CIRCLE_FORGERIES[name].faults, scene


@pytest.mark.parametrize("name", CIRCLE_FORGERIES)
def test_the_checker_rejects_the_forgery_and_accepts_the_twin(name):
    forgery = CIRCLE_FORGERIES[name]
    for scene, every_box in trials(name):
        twin, result = (verdict(file(name, scene, by), every_box=every_box) for by in (0, 1))
        assert twin.verified, (str(scene), twin)
        assert not result and result.check in oracle.checks_of(forgery.faults), (str(scene), result)
        assert result.reason.isprintable() and 0 < len(result.reason) < 1000
        if forgery.at_target:
            box = len(read(file(name, scene, 1)).keys) - 1 if scene.end else 0
            assert re.search(rf"\bbox {box}\b", result.reason), (str(scene), result)


@functools.cache
def bent(name):
    """Twins and forgeries whose seams lie just before and just after the middle of the cover, or within an island."""
    turn, pairs = BENT.index(name), []
    choices = [(SCENES[turn % 2], turn // 2 % 2), (SCENES[2 + turn % 4], 1 - turn // 2 % 2)]
    for scene, side in itertools.product(SCENES, (0, 1)) if len(SEEDS) > 1 else choices:
        certs = [FORGERIES[name].make(scene, by) for by in (0, 1)]
        axes = [scene.axis] if turn % 3 == 0 else range(scene.dimension)
        island = certs[0].keys[0] == 0
        seams = {axis: 0 if island else scene.middle[axis] - side for axis in axes if certs[0].axes[axis] > 2}
        pairs.append([as_bytes(wrapped(cert, seams)) for cert in certs])
    return pairs


@pytest.mark.parametrize("name", BENT)
def test_the_oracle_finds_the_same_fault_across_a_seam(name):
    for twin, forged in bent(name)[: None if len(SEEDS) > 1 else 1]:
        assert (oracle.faults(twin), oracle.faults(forged)) == (set(), FORGERIES[name].faults)


@pytest.mark.parametrize("name", BENT)
def test_the_checker_finds_the_same_fault_across_a_seam(name):
    for twin, forged in bent(name):
        assert verdict(twin).verified
        assert verdict(forged).check in oracle.checks_of(FORGERIES[name].faults)


def test_a_fault_in_the_last_worker_reaches_the_verdict():
    twin, forged = (file("block_across_the_seam_has_a_cell_outside_the_cover_after", SCENES[4], by) for by in (0, 1))
    assert verdict(twin, jobs=2) == verdict(twin) and verdict(forged, jobs=2) == verdict(forged)


def test_the_minimal_checker_declines_version_2():
    """Also where the statement needs nothing of version 2, and where the certificate is false."""
    plain = SCENES[0].star()
    plain.turns = [0]
    assert verdict(plain).verified
    for cert in (plain, *(file("seam_is_not_covered", SCENES[2], by) for by in (0, 1))):
        outcome = minimal_verdict(cert)
        assert (outcome.status, outcome.check) == (2, "scope") and "format 2" in outcome.out
