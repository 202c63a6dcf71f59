"""The sharp bound in version 2: on circles, at a seam, after a move by turns, and where a group may jump."""

from fractions import Fraction

import pytest

from finres_check.trusted.cover import graph
from finres_check.trusted.theorems import sharp
from soundness import builder, oracle, sharp_oracle
from soundness.judge import rho, sharp_claim, verdict
from soundness.scenes import SCENES
from soundness.sharp_oracle import is_root
from soundness.wheels import wheel
from soundness.writer import write

BOTH_MODES = pytest.mark.parametrize("every_box", [False, True])
STEP, OVERLAP = 16, 2


def built(formulas, counts, start=None, **statement):
    """A line has 0 in the middle of an interval, and the search starts there; on a circle it starts at the seam."""
    text = builder.statement(formulas, **statement)
    angles = [formula.startswith("mod(") for formula in formulas]
    turns = [STEP * n * angle for n, angle in zip(counts, angles, strict=True)]
    axes = [
        builder.round_axis(turn, n, OVERLAP) if turn else builder.uniform_axis(-8 - STEP * (n // 2), STEP, n, 1)
        for n, turn in zip(counts, turns, strict=True)
    ]
    start = start or [n - 1 if turn else n // 2 for n, turn in zip(counts, turns, strict=True)]
    return builder.build(text, axes, start, shard_boxes=5, turns=turns)


# In each, some image reaches both ends of its block, and has a hole in between.
FORGERIES = {
    "where": lambda: built(["where(x < 0, 45, -45) + 45*floor(abs(x)/32)*sign(x)"], [9]),
    "sign": lambda: built(["0", "96*sign(max(x, 0))"], [3, 15]),
    "floor": lambda: built(["96*floor(max(0, 1 - abs(x - 9)/16))"], [15]),
    "ceil": lambda: built(["96*ceil(max(0, min(x/16, 2 - x/16))/2)"], [15]),
    "a mod within": lambda: built(["0 + mod(min(x, 20 - x/4), 96)"], [15]),
    "a definition": lambda: built(["t"], [15], definitions=[["t", "where(abs(x - 9) < 4, 96, 0)"]]),
    "beside a smooth group": lambda: built(["0", "x/4 + where(abs(y - 9) < 4, 96, 0)"], [3, 15]),
    "a jump in the other variable": lambda: built(["0", "where(x < 0, -48, 48)"], [3, 9]),
    "a jump in both variables": lambda: built(["0", "where(x < y/64, -48, 48)"], [3, 9]),
    "atan2 at its cut": lambda: built(["0", "16*atan2(x, -99)"], [3, 9]),
    "an angle that jumps": lambda: built(["0", "mod(where(x < 0, 200, 296), 256)"], [3, 16]),
    "an angle that jumps by turns too": lambda: built(["0", "mod(where(x < 0, 712, -216), 256)"], [3, 16]),
    "a line that jumps at the seam": lambda: built(["mod(120, 128)", "x - 64"], [8, 11]),
    "an angle that jumps at the seam": lambda: built(["mod(120, 128)", "mod(7*x/8, 256)"], [8, 16], (7, 0)),
}


@pytest.mark.slow
@BOTH_MODES
@pytest.mark.parametrize("name", FORGERIES)
def test_a_claim_that_rests_on_inner_bounds_across_a_jump_is_rejected(name, every_box):
    cert = FORGERIES[name]()
    assert oracle.faults(write(cert)) == set()
    false, found = sharp_oracle.root(sharp_oracle.at_least(cert, 1, 2)), rho(cert, every_box)
    assert false > 2 * (STEP + OVERLAP), "if the values between the corners were taken, no gap would be so long"
    rule = sharp_oracle.root(sharp_oracle.by_the_rule(cert, every_box))
    assert false <= rule <= found < rule + 1
    forged = verdict(cert, sharp_claim(cert, false - Fraction(1, 1000)), every_box=every_box)
    assert (forged.check, forged.sharp_resolution) == ("claim", None) and "sharp bound gives" in forged.reason
    assert verdict(cert, sharp_claim(cert, found), every_box=every_box).verified


@BOTH_MODES
@pytest.mark.parametrize(
    ("formulas", "counts"),
    [
        (["mod(3*x, 128)"], [8]),
        (["mod(5 - 3*x, 128)"], [8]),
        (["mod(3*x + 2^40, 128)"], [8]),
        (["mod(3*x - 640, 128)"], [8]),
        (["mod(5*x + 7, 192)"], [12]),
        (["mod(x + y, 96)", "mod(x - y + 960, 96)"], [6, 6]),
        (["mod(3*x, 128)", "abs(x - 64) - 32"], [8, 7]),
        (["mod(3*x + where(x < 40, 0, 259), 128)"], [8]),
        (["mod(4*x + sign(y), 192)", "0"], [12, 3]),
        (["mod(4*x + where(x < 50, 192, 0) + 3*sign(y), 192)", "0"], [12, 3]),
        (["mod(3*x + floor(1.5), 128)"], [8]),
        (["mod(3*x, 128)", "where(x < 50, 4, 0)"], [8, 3]),
    ],
    ids=lambda value: str(value)[:60],
)
def test_in_whole_numbers_it_is_exactly_the_rule(formulas, counts, every_box, monkeypatch):
    monkeypatch.setattr(sharp, "TABLE_ROWS", 3)
    monkeypatch.setattr(graph, "PART", 2)
    cert = built(formulas, counts)
    found = rho(cert, every_box)
    assert is_root(found, sharp_oracle.by_the_rule(cert, every_box))
    assert found**2 >= sharp_oracle.at_least(cert, 1)


@BOTH_MODES
def test_a_move_by_turns_changes_nothing_and_the_corners_still_gain(every_box):
    certs = [built([f"mod(4*x + 3 + 192*{turns}, 192)"], [12]) for turns in (0, 1, -1, 2**50, -(2**50))]
    (found,) = {rho(cert, every_box) for cert in certs}
    assert found < Fraction(certs[0].statement["resolution"]) / 3


def test_only_the_group_with_the_decision_loses_its_corners():
    """With --every-box the whole component does."""
    cert = built(["mod(4*x + sign(y), 192)", "0"], [12, 3])
    assert 2 * rho(cert) < rho(cert, every_box=True)


@BOTH_MODES
@pytest.mark.parametrize("scene", [SCENES[0], SCENES[5]], ids=str)
@pytest.mark.parametrize("lift", ["122 + 9*max(0, x - 128)", "x/2 + 60 + 64*max(0, 1 - x/100)*min(1, 100/(x + 1))"])
def test_the_corners_at_the_seam_are_those_of_the_main_piece(lift, scene, every_box):
    """The last interval is (112, 132). Neither its corner 131, nor the second piece, gives an inner bound."""
    cert = wheel(scene, lift, (6, 4))
    found, rule = rho(cert, every_box), sharp_oracle.root(sharp_oracle.by_the_rule(cert, every_box))
    assert rule <= found < rule + 2 and found**2 >= sharp_oracle.at_least(cert, 1)


@BOTH_MODES
@pytest.mark.parametrize("length", ["126", "40.5*pi"])
def test_a_unit_of_an_angle_counts_in_full(length, every_box):
    cert = built([f"mod(3*x + 7*({length}), {length})"], [8])
    found, rule = rho(cert, every_box), sharp_oracle.root(sharp_oracle.by_the_rule(cert, every_box))
    assert rule <= found <= rule + 2 < Fraction(cert.statement["resolution"]) / 2


@pytest.mark.slow(further=True)
def test_workers_find_the_same_bound():
    cert = FORGERIES["an angle that jumps at the seam"]()
    assert verdict(cert, sharp=True, jobs=2) == verdict(cert, sharp=True)
