"""Each forgery breaks what it says and no more; the checkers reject it for that, and accept its twin."""

import functools
import re
from pathlib import Path
from unittest import mock

import pytest

from soundness import meaning, minimal, oracle
from soundness.forgeries import FORGERIES
from soundness.forgeries.boxes import BOXES
from soundness.judge import SEEDS, as_bytes, command, minimal_verdict, verdict
from soundness.scenes import SCENES
from soundness.writer import read

KINDS = {forgery.kind.name: forgery.kind for forgery in FORGERIES.values()}


@functools.cache
def files(forgery, scene):
    """The bytes of the twin, and those of the forgery."""
    return as_bytes(forgery.make(scene, 0)), as_bytes(forgery.make(scene, 1))


def with_trials(forgeries):
    """Run a test on each forgery twice: in its first trial, and as a slow test in the others, or in a long run all."""
    cases = []
    for forgery in forgeries:
        first, *others = forgery.trials()
        others = forgery.all_trials() if len(SEEDS) > 1 else others
        cases.append(pytest.param(forgery, [first], id=str(forgery)))
        cases.append(pytest.param(forgery, others, id=f"{forgery} further", marks=pytest.mark.slow(further=True)))
    return pytest.mark.parametrize("forgery, trials", cases)


@with_trials(FORGERIES.values())
def test_the_oracle_finds_only_the_intended_fault(forgery, trials):
    for scene in dict(trials):
        twin, forged = files(forgery, scene)
        assert forgery.kind.find_faults(twin) == set(), str(scene)
        assert forgery.kind.find_faults(forged) == forgery.faults, str(scene)


@pytest.mark.parametrize("forgery", [forgery for forgery in FORGERIES.values() if forgery.escapes], ids=str)
def test_the_oracle_finds_a_point_that_escapes(forgery):
    lowest = min(dict(forgery.trials()), key=lambda scene: scene.dimension)
    assert [any(meaning.escapes(read(file))) for file in files(forgery, lowest)] == [False, True]


@with_trials(FORGERIES.values())
def test_the_checker_rejects_the_forgery_and_accepts_the_twin(forgery, trials):
    for scene, every_box in trials:
        twin, forged = files(forgery, scene)
        accepted, rejected = verdict(twin, every_box=every_box), verdict(forged, every_box=every_box)
        assert accepted.verified, (str(scene), accepted)
        context = str(scene), rejected
        assert not rejected and rejected.check in oracle.checks_of(forgery.faults), context
        assert rejected.reason.isprintable() and 0 < len(rejected.reason) < 1000, context
        patterns = [forgery.kind.reasons.get(fault, "") for fault in forgery.faults]
        assert any(re.search(pattern, rejected.reason) for pattern in patterns), context
        if forgery.at_target:
            box = len(read(forged).keys) - 1 if scene.end else 0
            assert re.search(rf"\bbox {box}\b", rejected.reason), context


# The minimal checker reads neither the header's count of edges nor the heads of shards: the proof needs neither.
UNREAD = {"edges_miscounted_fewer", "edges_miscounted_more", "shard_misnumbered_too_low", "shard_misnumbered_too_high"}


@with_trials(BOXES.forgeries().values())
def test_the_minimal_checker_rejects_the_forgery_and_accepts_the_twin(forgery, trials):
    expected = oracle.checks_of(forgery.faults)
    if forgery.name in UNREAD:
        expected = {None}
    elif forgery.name.startswith(("shard_repeated", "shards_reordered")):  # it sees only that keys are out of order
        expected |= {"cover"}
    elif forgery.name.endswith("unsigned_minus_one") or forgery.name == "empty_cover":  # it reads no integer that large
        expected = {"format"}
    for scene in dict(trials):
        twin, forged = files(forgery, scene)
        accepted, rejected = minimal_verdict(twin), minimal_verdict(forged)
        if minimal.in_scope(twin):
            assert accepted.check is None and rejected.check in expected, (str(scene), accepted, rejected)
        else:
            assert accepted.check == rejected.check == "scope"


def test_the_minimal_checker_declines_version_2():
    """Also where the statement needs nothing of version 2, and where the certificate is false."""
    plain = SCENES[0].star()
    plain.turns = [0]
    assert verdict(plain).verified
    for cert in (plain, *files(FORGERIES["circles/seam_is_not_covered"], SCENES[2])):
        outcome = minimal_verdict(cert)
        assert (outcome.status, outcome.check) == (2, "scope") and "format 2" in outcome.out


@pytest.mark.slow(further=True)
@pytest.mark.parametrize(
    "name, scene",
    [
        ("boxes/image_touches_the_next_box_separate", SCENES[1]),  # a worker sees the fault
        ("boxes/unreachable_box_with_a_loop", SCENES[1]),  # it shows only when the reports are combined
        ("circles/block_across_the_seam_has_a_cell_outside_the_cover_after", SCENES[4]),
        ("patches/branch_that_is_taken_is_undefined", SCENES[6]),  # routines that choose a branch go into a pickle
    ],
    ids=str,
)
def test_a_fault_in_the_last_worker_reaches_the_verdict(name, scene):
    for file in files(FORGERIES[name], scene):
        assert verdict(file, jobs=2) == verdict(file)


@pytest.mark.parametrize("name", ["no_walks", "shard_missing", "empty_cover", "point_outside_the_cover_alone"])
def test_an_incomplete_proof_is_an_error_and_not_a_warning(name):
    twin, forged = files(FORGERIES[f"boxes/{name}"], SCENES[1])
    status, out, err = command(forged)
    assert status == 1 and "REJECTED" in out and "VERIFIED" not in out + err
    status, out, _ = command(twin)
    assert status == 0 and out.splitlines()[-1].startswith("VERIFIED")


def test_every_check_of_the_format_has_a_forgery_of_its_own():
    page = (Path(__file__).parents[2] / "docs" / "format.md").read_text(encoding="utf-8")
    sections = dict(re.findall(r"^#+ (Checks.*)\n((?:(?!#).*\n)*)", page, re.MULTILINE))
    del sections["Checks of a folder"]  # test_survey_forgeries.py has those
    kinds = {kind.section: kind for kind in KINDS.values() if kind.section}
    assert kinds.keys() == sections.keys()
    for heading, kind in kinds.items():
        checks = set(re.findall(r"^\| `(\w+)` \|", sections[heading], re.MULTILINE))
        alone = [min(forgery.faults) for forgery in kind.forgeries().values() if len(forgery.faults) == 1]
        assert checks and checks - oracle.checks_of(alone) == set(kind.tested_elsewhere), heading


def test_each_reason_has_a_forgery_and_each_fault_of_format_1_a_reason():
    def faults(kind):
        return {fault for forgery in kind.forgeries().values() for fault in forgery.faults}

    assert all(kind.reasons.keys() <= faults(kind) for kind in KINDS.values())
    assert faults(BOXES) == BOXES.reasons.keys()


def test_each_forgery_is_tried_in_each_dimension_at_both_ends_and_in_both_modes():
    for forgery in FORGERIES.values():
        scenes, modes = zip(*forgery.trials(), strict=True)
        assert {scene.dimension for scene in scenes} == {scene.dimension for scene in forgery.kind.scenes}, str(forgery)
        assert {scene.end for scene in scenes} == {0, -1} and set(modes) == {False, True}, str(forgery)


def test_the_trials_of_a_forgery_do_not_depend_on_the_others():
    for name, forgery in list(FORGERIES.items())[::10]:
        among_all = forgery.trials()
        with mock.patch.dict(FORGERIES, {name: forgery}, clear=True):
            assert forgery.trials() == among_all, name
