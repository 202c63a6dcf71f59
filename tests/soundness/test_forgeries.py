"""Each forgery breaks what it says and no more; the checker rejects it for that, and accepts its twin."""

import functools
import itertools
import re
from pathlib import Path

import pytest

from soundness import minimal, oracle
from soundness.circle_forgeries import CIRCLE_FORGERIES
from soundness.forgeries import FORGERIES
from soundness.judge import SEEDS, as_bytes, command, minimal_verdict, verdict
from soundness.patch_forgeries import PATCH_FORGERIES
from soundness.scenes import SCENES
from soundness.writer import read

# What the checker says about each condition.
REASONS = {
    "format": "shard|records",
    "format.edges": "edges, but the header",
    "grid.lo_order": r"lo\[k\] .* not below lo\[k\+1\]",
    "grid.overlap": r"lo\[k\+1\] .* not below hi\[k\]",
    "grid.hi_order": r"hi\[k\] .* not below hi\[k\+1\]",
    "grid.essential": r"hi\[k-1\] .* not below lo\[k\+1\]",
    "cover.empty": "0 boxes",
    "cover.length": "a run of",
    "cover.sum": "its runs have|a run of",
    "cover.low": "starts at key -",
    "cover.high": "ends at key",
    "cover.order": "starts at key",
    "block.first": "first = -1",
    "block.size": "size = (0|-1)",
    "block.last": "on an axis of",
    "block.covered": "in the cover",
    "defined.map": "the map meets",
    "defined.point": "its formulas meet",
    "enclosure.low": r"not above lo\[first\]",
    "enclosure.high": r"not below hi\[last\]",
    "enclosure.below": r"below hi\[first-1\]",
    "enclosure.above": r"above lo\[last\+1\]",
    "resolution.box": "^box .* diameter",
    "resolution.block": "^the block .* diameter",
    "depth.root": "the root is",
    "depth.low": "has depth -1, not 0 to",
    "depth.high": "not 0 to",
    "depth.parent": "no edge from",
    "rank.low": "has rank -1, not 0 to",
    "rank.high": "not 0 to",
    "rank.descent": "least rank",
    "walk.none": "no walk",
    "walk.length": "no step",
    "walk.low": "visits box -1",
    "walk.high": "visits box",
    "walk.closed": "but ends at",
    "walk.edge": "steps from",
    "period.gcd": "GCD",
    "period.edge": "does not divide",
    "point.first": "first = -1",
    "point.size": "size = 0",
    "point.last": "on an axis of",
    "point.covered": "in the cover",
    "point.low": "not inside",
    "point.high": "not inside",
}


@functools.cache
def file(name, scene, by):
    return as_bytes(FORGERIES[name].make(scene, by))


def trials(name):
    """Pairs of a scene and `every_box`: one in each dimension, with both ends among them; or all, in a long run."""
    if len(SEEDS) > 1:
        return list(itertools.product(SCENES, [False, True]))
    turn = list(FORGERIES).index(name)
    line, plane, space = SCENES[turn % 2], SCENES[2 + turn // 2 % 4], SCENES[6 + turn % 2]
    return [(line, turn % 3 == 0), (plane, turn % 3 == 1), (space, turn % 3 == 2)]


@pytest.mark.parametrize("name", FORGERIES)
def test_the_oracle_finds_only_the_intended_fault(name):
    for scene in dict(trials(name)):
        assert oracle.faults(file(name, scene, 0)) == set(), scene
        assert oracle.faults(file(name, scene, 1)) == FORGERIES[name].faults, scene


@pytest.mark.parametrize("name", FORGERIES)
def test_the_checker_rejects_the_forgery(name):
    forgery = FORGERIES[name]
    for scene, every_box in trials(name):
        result = verdict(file(name, scene, 1), every_box=every_box)
        assert not result and result.check in oracle.checks_of(forgery.faults), (str(scene), result)
        assert any(re.search(REASONS[fault], result.reason) for fault in forgery.faults), (str(scene), result)
        if forgery.at_target:
            box = len(read(file(name, scene, 1)).keys) - 1 if scene.end else 0
            assert re.search(rf"\bbox {box}\b", result.reason), (str(scene), result)


@pytest.mark.parametrize("name", FORGERIES)
def test_the_checker_accepts_the_twin(name):
    for scene, every_box in trials(name):
        result = verdict(file(name, scene, 0), every_box=every_box)
        assert result.verified, (str(scene), result)


# The minimal checker reads neither the header's count of edges nor the heads of shards: the proof needs neither.
UNREAD = {"edges_miscounted_fewer", "edges_miscounted_more", "shard_misnumbered"}


@pytest.mark.parametrize("name", FORGERIES)
def test_the_minimal_checker_rejects_the_forgery_and_accepts_the_twin(name):
    expected = oracle.checks_of(FORGERIES[name].faults)
    if name in UNREAD:
        expected = {None}
    elif name.startswith(("shard_repeated", "shards_reordered")):  # it sees only that the keys are out of order
        expected |= {"cover"}
    elif name.endswith("unsigned_minus_one"):  # it reads no integer that large
        expected = {"format"}
    for scene in dict(trials(name)):
        twin, forged = (minimal_verdict(file(name, scene, by)) for by in (0, 1))
        if minimal.in_scope(file(name, scene, 0)):
            assert twin.check is None and forged.check in expected, (str(scene), twin, forged)
        else:
            assert twin.check == forged.check == "scope"


@pytest.mark.parametrize("name", ["image_touches_the_next_box_separate", "unreachable_box_with_a_loop"])
def test_a_fault_in_the_last_worker_reaches_the_verdict(name):
    """One fault is seen by a worker, and the other only when the reports are combined."""
    assert verdict(file(name, SCENES[1], 1), jobs=2) == verdict(file(name, SCENES[1], 1))


@pytest.mark.parametrize("name", ["no_walks", "shard_missing", "empty_cover", "point_outside_the_cover_alone"])
def test_an_incomplete_proof_is_an_error_and_not_a_warning(name):
    status, out, err = command(file(name, SCENES[1], 1))
    assert status == 1 and "REJECTED" in out and "VERIFIED" not in out + err
    status, out, _ = command(file(name, SCENES[1], 0))
    assert status == 0 and out.splitlines()[-1].startswith("VERIFIED")


def test_every_check_of_the_format_has_a_forgery_of_its_own():
    page = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")
    sections = re.findall(r"^#+ Checks.*\n((?:(?!#).*\n)*)", page, re.MULTILINE)
    first, second, third = (set(re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)) for section in sections)

    def alone(forgeries):
        return oracle.checks_of(min(forgery.faults) for forgery in forgeries.values() if len(forgery.faults) == 1)

    # test_limits, test_bytes and test_statements have the other four.
    assert first - alone(FORGERIES) == {"limit", "digest", "statement", "claim"}
    assert "circle" in second and second <= alone(CIRCLE_FORGERIES)
    assert "patch" in third and third <= alone(PATCH_FORGERIES)
