"""A true Morse certificate must not mislead: what the verdict says of it, in words and as JSON."""

import json
import re
from fractions import Fraction

import pytest

import finres_check
from finres_check.trusted.cover import tiling
from soundness.forgeries.morse import as_one_set
from soundness.judge import command, on_disk, verdict
from soundness.morse import builder, oracle
from soundness.morse.judge import accepted
from soundness.morse.scenes import SCENES, hops, one_leaf
from soundness.morse.writer import EXIT

LINE = SCENES[0]
STAYS = "no orbit leaves R"
INTERIOR = "f maps each attracting set into its interior"
NO_OTHER = "there is no other attractor"
MIXING = "f is transitive at all resolutions"
REPRESENTATION = "every representation of f on an essential cover"
NO_POINT = "This does not say that a set which is not attracting holds any invariant point"


def words(cert):
    """What is printed, once the figures are known to be the oracle's."""
    result = accepted(cert)
    status, out, _ = command(cert)
    assert status == 0 and out.startswith(result.statement) and out.endswith(f"digest {result.digest}\nVERIFIED\n")
    return out


def table(out):
    """The rows of the table of sets."""
    return [re.split("  +", line.strip()) for line in out.splitlines() if re.match(r"  \d+ +(yes|no) ", line)]


def test_two_sinks_and_a_source():
    text = builder.statement(["max(-2, min(9*x, 2))"], [(-3, 3)], resolution="4.5")
    cert = builder.build(text, [[1], [7]])
    *lines, _, _ = words(cert).splitlines()
    assert lines == [
        "For the map",
        "  f(x) = (max(-2, min(9*x, 2)))",
        "the region R, with x in [-3, 3],",
        "has 3 Morse sets, 2 attracting",
        "  set  attracting  period  leaves  basin   within                      may go on to",
        "  0    yes         1       1       0.4285  x in [-2.14286, -1.28571]   -",
        "  1    no          1       1       -       x in [-0.428572, 0.428572]  0, 2",
        "  2    yes         1       1       0.4285  x in [1.28571, 2.14286]     -",
        "such that",
        "  no orbit leaves R",
        "  every orbit in R ends in one set, and a periodic one lies wholly in one",
        "  an orbit from a set can go on only to what the table lists",
        "  f maps each attracting set into its interior, relative to R",
        "  each basin has at least the share of the volume of R that the table gives",
        "  there is no other attractor at resolution 4.5:",
        "    if a non-empty subset T of R holds f(T) and each point of R within 4.5 of it,",
        "    then T holds the whole of an attracting set",
        "  on the interior of an attracting set, f is transitive at all resolutions > 4.5,",
        "    and mixing if the period is 1",
        f"{NO_POINT},",
        "nor that any orbit does go on as the table allows.",
        "It does not rule out a sink whose basin is thinner than 4.5: one can hide in any set.",
        "The tiling has 7 leaves",
    ]


def test_no_set():
    out = words(LINE.draw("20"))
    assert "has no Morse set\n" in out and "  no orbit stays in R\n" in out and not table(out)
    assert not any(phrase in out for phrase in (STAYS, INTERIOR, "attractor", "blind", "sink"))


def test_no_set_but_blind_leaves():
    out = words(LINE.draw("20", blocks={(2, 4): []}))
    assert "  no orbit stays in R and meets no blind leaf\n" in out
    assert "Blind leaves take up to 0.08334 of the volume" in out


def test_blind_leaves_qualify_each_statement():
    out = words(LINE.draw("4.5 + 0/(x - 3.5)"))
    assert STAYS not in out and "every orbit that stays in R and meets no blind leaf ends in one set" in out
    assert "the orbits from at least 0.08333 of the volume of R leave R or meet a blind leaf\n" in out
    assert f"away from the blind leaves, {NO_OTHER}" in out and "subset T of R that meets no blind leaf holds" in out
    assert table(out) == [["0", "yes", "1", "1", "0.1666", "x in [4, 5]", "-"]]


def test_orbits_that_leave():
    out = words(LINE.draw("where(x < 4.75, 3.5, 20)", split=[(1, 1)]))
    assert STAYS not in out and "every orbit that stays in R ends in one set" in out and "blind" not in out
    assert "the orbits from at least 0.5833 of the volume of R leave R\n" in out


def test_an_exit_that_is_not_sure_gives_no_share():
    out = words(LINE.draw(hops({7.5: 20}, otherwise=4.5)))
    assert STAYS not in out and "the orbits from" not in out


def test_a_jump_within_a_set_takes_away_what_rests_on_the_resolution():
    out = words(LINE.draw(hops({4.5: 5.5}, otherwise=4.5)))
    assert "f may jump within a set" in out and INTERIOR in out
    assert not any(phrase in out for phrase in (NO_OTHER, "transitive", "T holds", "sink"))


@pytest.mark.parametrize(
    "formula, ends, phrase",
    [("4.5", (0, 12), MIXING), ("4.5 + floor(0)", (0, 12), REPRESENTATION), ("mod(4.5, 12)", (), REPRESENTATION)],
)
def test_the_papers_words_are_only_for_a_map_that_is_continuous(formula, ends, phrase):
    out = words(LINE.draw(formula, ends=ends))
    assert [each for each in (MIXING, REPRESENTATION) if each in out] == [phrase]
    assert NO_OTHER in out and NO_POINT not in out and "go on only" not in out


def test_a_set_that_only_exits_may_hold_an_attractor():
    out = words(LINE.draw("10.5", split=[], blocks={(1, 3): [[3, 2]]}))
    assert table(out) == [["0", "no", "1", "1", "-", "x in [9, 12]", "exit"]]
    assert "then T holds the whole of set 0\n" in out and NO_POINT in out
    assert not any(phrase in out for phrase in ("attractor at", INTERIOR, "transitive", "basin has"))


def test_a_set_that_only_exits_beside_an_attracting_one():
    out = words(LINE.draw("where(x < 6.25, 4.5, 10.5)", blocks={(1, 3): [[3, 2]]}))
    assert "then T holds the whole of an attracting set or set 0\n" in out and NO_OTHER not in out


@pytest.mark.parametrize("blind, start", [({}, "  "), ({(1, 3): []}, "  away from the blind leaves, ")])
def test_sets_that_all_lead_out_leave_no_attractor(blind, start):
    out = words(LINE.draw("3*x - 9", split=[], blocks=blind, counts=(8,)))
    assert f"\n{start}there is no attractor at resolution 1000:\n    no non-empty subset T of R" in out
    assert "0 attracting" in out and INTERIOR not in out


def test_a_period():
    out = words(LINE.draw("where(x < 2.5, 7.5, where(x < 5.5, 7.5, 1.5))", counts=(4,), split=[]))
    assert table(out) == [["0", "yes", "2", "2", "1", "x in [0, 9]", "-"]]
    assert "splits into g disjoint pieces" in out and "splits" not in words(LINE.draw())


def test_a_period_is_that_of_all_the_cycles_in_all_the_shards():
    """The cycles have the lengths 4 and 6."""
    edges = {0: [1], 1: [2], 2: [3], 3: [0, 4], 4: [5], 5: [0]}
    blocks = {(1, u): [[6, 1]] + [[v, 1] for v in onward] for u, onward in edges.items()}
    cert = LINE.draw("20 + floor(0)", counts=(6,), split=[], blocks=blocks)
    for cert.shard_rows in (1, 100):
        assert accepted(cert).sets[0].period == 2


def test_a_period_is_that_of_all_the_batches_of_edges(monkeypatch):
    """The cycle of length 2 closes before that of length 3."""
    monkeypatch.setattr(tiling, "EDGES", 1)
    blocks = {(1, 0): [[4, 1], [1, 1]], (1, 1): [[4, 1], [0, 1], [2, 1]], (1, 2): [[4, 1], [0, 1]]}
    assert accepted(LINE.draw("20 + floor(0)", split=[], blocks=blocks)).sets[0].period == 1


@pytest.mark.parametrize("root", [0, 1], ids=["coarse root", "fine root"])
def test_a_set_on_two_levels_is_rejected_for_that(root):
    """Its depths or its ranks must fail too. The finer leaf is the first cell of its level."""
    cert = LINE.draw(hops({3.5: 3.5}, otherwise=10.5))
    result = verdict(as_one_set(cert, cert.roots[root]))
    assert result.check == "set" and result.reason.endswith("differ in their levels")


def test_the_sets_that_one_may_go_on_to_are_listed_in_order():
    blocks = {(1, k): [[9, 1], [k, 1]] for k in range(9)}
    blocks[1, 0] += [[8, 1], [1, 1]]
    assert accepted(LINE.draw("20 + floor(0)", counts=(9,), split=[], blocks=blocks)).sets[0].reaches == (1, 8)


def test_a_reach_that_says_too_much_only_weakens_the_verdict():
    cert = LINE.draw()
    cert.reaches = [[0, EXIT]]
    result = accepted(cert)
    assert (result.may_leave, result.sets[0].attracting, result.sets[0].basin) == (False, True, 0)


@pytest.mark.parametrize("root, within", [(min, "x in [-3, 3]"), (max, "x in [9, 15]")])
def test_a_set_across_the_seam_is_an_arc_about_its_root(root, within):
    out = words(builder.witness(LINE.draw("mod(0, 12)", ends=(), split=[]), root))
    assert table(out)[0][5] == within
    assert "with x anywhere on its circle," in out and "where formulas see x in [0, 12)" in out


@pytest.mark.parametrize("root", [min, max])
@pytest.mark.parametrize("formula, ends", [("a", (0, 10)), ("mod(a, 10)", ())], ids=["line", "circle"])
def test_the_bounds_of_a_set_on_an_odd_grid_hold_it_wherever_its_root_is(formula, ends, root):
    """The set takes up three cells of five on the circle, and four on the line."""
    top = 7 if ends else 5
    cert = LINE.draw(formula, ends=ends, counts=(5,), split=[], parameters=[["a", "1", str(top)]])
    assert accepted(builder.witness(cert, root)).sets[0].bounds == ((0, top + 1),)


def test_a_set_all_round_a_circle_has_its_whole_side():
    text = builder.statement(["mod(x + 1, 2*pi)", "y/4"], [(), (-1, 1)])
    out = words(builder.build(text, [[1, 1], [5, 3]], choose_root=max))
    assert table(out)[0][5] == "x in [0, 6.28319], y in [-0.333334, 0.333334]" and "on the cylinder" in out


def test_the_sets_come_before_the_ranges_and_quotients_are_in_lowest_terms():
    parameters = [["a", "1/4", "2/4"], ["b", "0", "0"]]
    out = words(one_leaf(["a + b"], [("0", "0.00001/0.000001")], parameters=parameters, resolution="40/2"))
    assert "  with b = 0\nthe region R, with x in [0, 10],\nhas 1 Morse set, 1 attracting\n" in out
    assert "\nsuch that\nfor every a in [1/4, 1/2]\n" in out and "at resolution 20:" in out


def test_the_name_is_not_printed_and_a_name_that_is_a_function_is_noted():
    cert = one_leaf(["floor(floor)"], [(0, 1)], parameters=[["floor", "0.5", "0.5"]])
    cert.statement["name"] = "label"
    out = words(cert)
    assert "label" not in out and "Note: floor is both a name and a function" in out


@pytest.mark.parametrize("kind", [Fraction, float])
@pytest.mark.parametrize("count", [7, 10])
def test_json_rounds_shares_down_and_bounds_outward(count, kind):
    """A tenth is a little less than its nearest double, and a seventh a little more."""
    text = builder.statement(["where(x < 0.2, 2, max(0.47, min(9*x - 4.95, 0.8))) + 0/(x - 0.95)"], [("-1/3", "1.1")])
    cert = builder.build(text, [[1], [count]])
    exact, expected = accepted(cert), oracle.figures(cert)
    status, out, _ = command(cert, "--json")
    found = json.loads(out, parse_float=kind)

    def is_just_below(low, high):
        return 0 <= Fraction(high) - Fraction(low) < Fraction(1, 10**14)

    def is_just_outside(box, bounds):
        sides = zip(box, bounds, strict=True)
        return all(is_just_below(below, low) and is_just_below(high, above) for (below, above), (low, high) in sides)

    assert (status, found["verified"], found["kind"], found["may_leave"]) == (0, True, "morse", True)
    assert (found["boxes"], found["period"], found["statement"]) == (count, None, exact.statement)
    assert 0 < expected.blind < expected.leaving and any(each.basin for each in expected.sets)
    assert is_just_below(found["leaving"], expected.leaving) and is_just_below(expected.blind, found["blind"])
    assert is_just_below(exact.resolution, found["resolution"])
    assert is_just_outside(found["bounds"], [(Fraction(-1, 3), Fraction(11, 10))])
    for each, wanted in zip(found["sets"], exact.sets, strict=True):
        assert is_just_below(each.pop("basin"), wanted.basin) and is_just_outside(each.pop("bounds"), wanted.bounds)
        assert each == {
            "boxes": wanted.boxes,
            "period": wanted.period,
            "attracting": wanted.attracting,
            "has_edge_out": wanted.has_edge_out,
            "reaches": list(wanted.reaches),
            "may_leave": wanted.may_leave,
        }


def test_json_of_no_set_of_a_jump_and_of_a_rejection():
    def read(cert):
        return json.loads(command(cert, "--json")[1])

    empty = read(LINE.draw("20"))
    assert (empty["sets"], empty["may_leave"], empty["leaving"], empty["blind"]) == ([], True, 1, 0)
    jumping = read(LINE.draw(hops({4.5: 5.5}, otherwise=4.5)))
    assert (jumping["resolution"], jumping["may_leave"], jumping["leaving"]) == (None, False, 0)
    false = read(LINE.give(LINE.draw(), (2, 4)))
    assert (false["verified"], false["check"], false["kind"]) == (False, "reach", "morse")
    assert [false[key] for key in ("sets", "may_leave", "leaving", "blind", "statement")] == [None] * 5


def test_the_sharp_bound_is_a_usage_error():
    status, out, err = command(LINE.draw(), "--sharp")
    assert (status, out) == (2, "") and "sharp bound is for mixing" in err
    with on_disk(LINE.draw()) as (path, _), pytest.raises(finres_check.UsageError, match="sharp bound"):
        finres_check.check(path, sharp=True)
