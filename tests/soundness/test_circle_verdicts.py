"""What the verdict on a file of version 2 says of the space, of X and of jumps."""

import itertools
import json
import random
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from finres_check.trusted.cover import boxes
from soundness import builder, exact
from soundness.judge import accepted, command, minimal_verdict, system_file, verdict
from soundness.scenes import SCENES, one_box
from soundness.wheels import COUNT, TURN, wheel
from soundness.writer import Cert

LINE = SCENES[0]
JUMPS = "This does not say that f is continuous, only that no jump in X exceeds {}."


def product(*lengths, whole=False):
    """A constant map, with a circle for each length, and a line for each None. X is one box, or all of the grid."""
    formulas = ["10" if length is None else f"mod(10, {length})" for length in lengths]
    text = builder.statement(formulas, variables="xyzw"[: len(lengths)])
    turns = builder.least_turns(text, 0)
    lo, hi = zip(*(builder.round_axis(turn or 40, 2, 4) for turn in turns), strict=True)
    cert = Cert(text, 0, list(lo), list(hi), list(range(2 ** len(turns) if whole else 1)), [], turns=turns)
    cert.blocks = [[[0, 1 + whole]] * len(turns)] * len(cert.keys)
    return builder.fit_resolution(builder.add_witnesses(cert, 0))


def printed(cert):
    """The lines and the JSON that the command prints for an honest certificate."""
    (status, out, _), (_, as_json, _) = command(cert), command(cert, "--json")
    fields = json.loads(as_json, parse_float=Fraction)
    assert status == 0 and out.startswith(fields["statement"] + "\n")
    return out.split("\n"), fields


@pytest.mark.parametrize(
    ("lengths", "space"),
    [
        ([40], "the circle, with x modulo 40"),
        ([40, None], "the cylinder, with x modulo 40"),
        ([None, "20*pi"], "the cylinder, with y modulo 20*pi"),
        ([40, 50], "the torus, with x modulo 40 and y modulo 50"),
        ([None, 40, None], "the open solid torus, with y modulo 40"),
        ([40, None, 50], "the 2-torus times R^1, with x modulo 40 and z modulo 50"),
        ([40, 40, 40], "the 3-torus, with x modulo 40 and y modulo 40 and z modulo 40"),
        ([None, None, None, 40], "the circle times R^3, with w modulo 40"),
    ],
    ids=str,
)
def test_the_verdict_names_the_space(lengths, space):
    cert = product(*lengths)
    lines, fields = printed(cert)
    assert accepted(cert).space == fields["space"] == space
    assert f"on {space} (distances are taken round each circle)" in lines
    assert JUMPS.format(cert.statement["resolution"]) in lines
    seen = [f"{name} in [0, {length})" for name, length in zip("xyzw", lengths, strict=False) if length]
    assert f"  where formulas see {' and '.join(seen)}" in lines


@pytest.mark.parametrize(
    "length",
    ["2*(10 + 10)", "60 - (30 - 10)", "160/(2*2)", "(-2)^2*10", "(2^2)^2 - -24", "where(1 <= 2, 40, -(1 + 1))"],
)
def test_a_length_is_shown_with_the_parentheses_that_it_needs(length):
    assert verdict(product(f"(({length}))")).space == f"the circle, with x modulo {length}"


def test_an_angle_through_a_definition_is_named_too():
    cert = product(40)
    cert.statement |= {"map": ["t"], "parameters": [["p", "40", "40"]], "definitions": [["t", "mod(10, p)"]]}
    assert accepted(cert).space == "the circle, with x modulo p"
    assert {"  where t = mod(10, p)", "  with p = 40"} <= set(printed(cert)[0])


def test_without_a_circle_or_a_decision_the_words_are_those_of_version_1():
    cert = product(None, None)
    new, old = verdict(cert), verdict(replace(cert, turns=None))
    assert replace(new, digest=old.digest) == old and new.digest != old.digest
    assert new.space == "R^2" and "circle" not in new.statement and "continuous" not in new.statement


@pytest.mark.parametrize(
    ("lengths", "words"),
    [
        ([40], "X is the whole circle"),
        ([40, "20*pi"], "X is the whole torus"),
        ([40, 40, 40], "X is the whole 3-torus"),
        ([40, None], "X lies within x anywhere on its circle, y in [0, 44]"),
    ],
    ids=str,
)
def test_an_x_that_goes_all_round(lengths, words):
    cert = product(*lengths, whole=True)
    lines, fields = printed(cert)
    assert words in lines and fields["bounds"] == [[0, turn or 44] for turn in cert.turns]


def test_a_band_round_a_torus_is_not_the_whole_torus():
    text = builder.statement(["mod(2*x, 128)"] * 2)
    cert = builder.build(text, [builder.round_axis(TURN, 2 * COUNT, 2)] * 2, (0, 0), turns=[TURN] * 2)
    assert len(cert.keys) < (2 * COUNT) ** 2
    assert "X lies within x anywhere on its circle, y anywhere on its circle" in printed(cert)[0]


@pytest.mark.parametrize(
    ("arc", "ends"),
    [((2, 2), (32, 68)), ((0, 1), (0, 20)), ((7, 1), (112, 132)), ((6, 4), (-32, 36)), ((4, 7), (-64, 52))],
    ids=["inside", "first", "last", "across", "all_but_one"],
)
@pytest.mark.parametrize(
    ("length", "p"),
    [("128", 128), ("126", 126), ("40.2*pi", Fraction("40.2") * exact.PI)],
    ids=["exact", "short", "pi"],
)
def test_the_bounds_of_an_angle_are_an_arc_that_holds_x(arc, ends, length, p):
    """They are angles, and not units of the axis, which are shorter unless the length is exact."""
    s = SCENES[5] if arc[1] > 1 else LINE
    cert = wheel(s, f"{16 * arc[0] + 10}/128*{length}", arc, length=length)
    low, high = (Fraction(end * p, TURN) for end in ends)
    lines, fields = printed(cert)
    (shown,) = re.findall(r"^X lies within .*\bx in \[(\S+), (\S+)\]", "\n".join(lines), re.M)
    for below, above in (accepted(cert).bounds[s.axis], fields["bounds"][s.axis], map(Fraction, shown)):
        assert low - 5 < below <= low and high <= above < high + 5


@pytest.mark.parametrize("cells", list(itertools.combinations(range(COUNT), 2))[::3], ids=str)
def test_the_arc_leaves_out_the_widest_gap(cells):
    """X is two boxes. If they are apart, each is mapped to the other."""
    one, other = cells
    if other - one in (1, COUNT - 1):
        cert = wheel(LINE, str(16 * one + 10), (one if other - one == 1 else other, 2))
    else:
        lift = f"where(abs(x - {16 * one + 10}) <= 11, {16 * other + 10}, {16 * one + 10})"
        text = builder.statement([f"mod({lift}, {TURN})"])
        cert = builder.build(text, [builder.round_axis(TURN, COUNT, 4)], (one,), turns=[TURN])
    assert cert.keys == list(cells)
    ((low, high),) = accepted(cert).bounds
    assert all(any(low <= 16 * k + move and 16 * k + 20 + move <= high for move in (0, -TURN)) for k in cells)
    assert high - low <= 16 * min(other - one, COUNT - other + one) + 20 + 4


@pytest.mark.parametrize("scale", [-3, 3])
def test_an_arc_at_another_scale(scale):
    cert = wheel(LINE, f"106*2^{-scale}", (6, 4), length=f"128*2^{-scale}", scale=scale)
    assert accepted(cert).bounds == ((-34 / Fraction(2) ** scale, 38 / Fraction(2) ** scale),)


def test_the_intervals_that_an_arc_must_hold_are_found_from_any_runs(monkeypatch):
    monkeypatch.setattr(boxes, "RUNS", 3)
    rng, axes = random.Random(0), (9, 4, 7)
    for _ in range(200):
        marks = sorted(rng.sample(range(9 * 4 * 7 - 4), rng.randint(1, 8)))
        runs = [range(a, min(a + rng.randint(1, 4), b)) for a, b in itertools.pairwise([*marks, 9 * 4 * 7])]
        start, base = np.array(marks), np.cumsum([0, *map(len, runs)])
        for axis, indices in enumerate(np.unravel_index(list(itertools.chain(*runs)), axes, order="F")):
            assert set(np.flatnonzero(boxes.used_intervals(axes, axis, start, base))) == set(indices)


def test_a_small_x_across_the_seam_has_the_note_of_a_small_x():
    axis = builder.round_axis(2**10, 64, 4)
    (note,) = accepted(wheel(LINE, "2", (63, 2), length=2**10, turn=2**10, axis=axis)).notes
    assert "no evidence of chaos" in note
    assert (
        accepted(builder.build(builder.statement(["mod(2*x, 1)"]), [axis], (0,), scale=10, turns=[2**10])).notes == ()
    )


def region_notes(cert, *sides):
    return [note for note in verdict(cert, system_file(cert.statement, region=sides)).notes if "region" in note]


def test_a_region_may_leave_out_an_angle():
    cert = product(40, None, whole=True)
    assert region_notes(cert, [0, 44]) == region_notes(cert, [0, 40], [0, 44]) == []
    assert [note.count(" y spans") for note in region_notes(cert, [0, 40], [0, 43])] == [1]
    (note,) = region_notes(cert, [0, 39], [0, 44])
    assert "x spans [0, 40] on X, and [0, 39] in the region, modulo 40." in note


@pytest.mark.parametrize("turns", [0, 1, -1, 10**6])
@pytest.mark.parametrize(("length", "p"), [("128", 128), ("40.2*pi", Fraction("40.2") * exact.PI)], ids=["exact", "pi"])
@pytest.mark.parametrize(("arc", "ends"), [((2, 2), (32, 68)), ((6, 4), (-32, 36))], ids=["inside", "across"])
def test_a_region_on_an_angle_is_read_modulo_its_length(arc, ends, length, p, turns):
    cert, sliver = wheel(LINE, f"{16 * arc[0] + 10}/128*{length}", arc, length=length), Fraction(1, 10**6)
    low, high = (Fraction(end * p, TURN) + turns * p for end in ends)
    for more_below, more_above, count in [(1, 1, 0), (-1, 1, 1), (1, -1, 1)]:
        side = [str(low - more_below * sliver), str(high + more_above * sliver)]
        assert len(region_notes(cert, side)) == count


@pytest.mark.parametrize(
    ("side", "count"), [([0, "20*pi"], 0), (["-10*pi", "10*pi"], 0), ([0, "62.83185307179586"], 0), ([0, "62.83"], 1)]
)
def test_a_region_of_a_whole_turn_holds_any_x(side, count):
    assert len(region_notes(product("20*pi", whole=True), side)) == count


def test_a_region_may_hold_x_by_the_longer_way_round():
    """X is (16, 36) and (64, 84). The verdict's arc goes from the first to the second."""
    text = builder.statement([f"mod(where(x < 50, 74, 26), {TURN})"])
    cert = builder.build(text, [builder.round_axis(TURN, COUNT, 4)], (1,), turns=[TURN])
    counts = [len(region_notes(cert, side)) for side in ([16, 84], [64, 36 + TURN], [65, 36 + TURN], [16, 36])]
    assert counts == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("formula", "may_jump"),
    [
        *(
            (f, True)
            for f in ["floor(x/9)", "ceil(x/9)", "sign(x)", "0 + mod(x, 2)", "atan2(x, -1)", "t", "1 + sin(t)"]
        ),
        ("where(x < 0, x/2, x/2)", True),
        *((f, False) for f in ["cbrt(x)", "hypot(x, 1)/2", "abs(x)^0.5", "erf(x) + floor"]),
    ],
)
def test_a_map_with_a_decision_is_not_called_continuous(formula, may_jump):
    """A decision in a point, or in a definition that the map does not use, is none of the map's."""
    names = {"definitions": [["t", "where(x < 0, 1, 2)"], ["floor", "1"]], "points": [["floor(1.5)"]]}
    cert = replace(one_box(formula, -99, 99, resolution="200.5", **names), turns=[0])
    for every_box in (False, True):
        words = verdict(cert, every_box=every_box).statement
        assert words.endswith(JUMPS.format("200.5")) == ("continuous" in words) == may_jump


@pytest.mark.parametrize(
    ("cert", "may_jump"),
    [(product(40), True), (replace(one_box("sign(x)", -9, 9), turns=[0]), True), (product(None), False)],
    ids=["angle", "decision", "neither"],
)
def test_the_sharp_bound_has_the_papers_phrase_only_if_the_map_cannot_jump(cert, may_jump):
    by_option, by_claim = verdict(cert, sharp=True), verdict(cert, system_file(cert.statement, sharp=True))
    sharp = f"{float(by_option.sharp_resolution):g}"
    plain = f"on an essential cover of X with inner resolution > {sharp}\n    is transitive and mixing (period 1)\n"
    assert by_option.statement == by_claim.statement
    assert (plain in by_option.statement) == ("at all resolutions" not in by_option.statement) == may_jump
    assert "at all resolutions" in verdict(cert).statement


def test_a_rejection_names_no_space():
    status, out, _ = command(wheel(LINE, "64", (6, 4)), "--json")
    fields = json.loads(out)
    assert (status, fields["check"], fields["space"], fields["bounds"]) == (1, "enclosure", None, None)


@pytest.mark.parametrize("lengths", [[40], [40, None], [40, 50]], ids=["circle", "cylinder", "torus"])
def test_the_minimal_checker_gives_no_verdict_on_a_circle(lengths):
    outcome = minimal_verdict(product(*lengths))
    assert outcome.status == 2 and "format 2" in outcome.out and "REJECTED" not in outcome.out
