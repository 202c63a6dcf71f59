"""Claims against Morse certificates: each rule of format.md, and the reading of `region` and `attractors`."""

import pytest

from soundness import scenes
from soundness.judge import command, system_file, verdict
from soundness.morse.judge import accepted, claim_file, rejected
from soundness.morse.scenes import SCENES, hops, one_leaf

LINE, SPACE = SCENES[0], SCENES[6]
TWO_SINKS = "where(x < 6.25, 4.5, 10.5)"


def plain():
    """Its variables are an angle and two lines."""
    return one_leaf(
        ["mod(t, 1)", "a", "0.25"],
        [(), ("-1", "1"), ("0", "1/3")],
        parameters=[["a", "0.25", "0.5"]],
        definitions=[["t", "x + y"]],
        resolution="3",
    )


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    "fault, key, honest, forged",
    [
        ("variables", "variables", ["x", "y", "z"], ["x", "y", "w"]),
        ("map", "map", ["mod(t, 1)", "(a)", "0.25"], ["mod(t, 1)", "a", "1/4"]),
        ("definitions", "definitions", [["t", "(x + y)"]], [["t", "y + x"]]),
        ("parameters", "parameters", [["a", "1/4", "1/2"]], [["a", "0.25", "0.5"], ["b", "1", "1"]]),
        ("low", "parameters", [["a", "0.3", "0.5"]], [["a", "0.2499", "0.5"]]),
        ("high", "parameters", [["a", "0.25", "0.25"]], [["a", "0.25", "0.5001"]]),
        ("resolution", "resolution", "3.001", "2.999"),
        ("period", "period", None, 1),
        ("points", "points", [], [["0.5", "0.25", "0.25"]]),
        ("sharp", "sharp", False, True),
        ("region", "region", None, [[], ["-1", "1"], ["0", "0.33333333333333333"]]),
        ("region", "region", [[], ["-1", "2/2"], ["0", "2/6"]], [[], ["-0.999", "1"], ["0", "1/3"]]),
        ("region", "region", [[], ["-1", "1"], ["0", "1/3"]], [[], ["-1", "1.001"], ["0", "1/3"]]),
        ("attractors", "attractors", 1, 0),
        ("attractors", "attractors", None, 2),
    ],
)
def test_a_claim_that_differs_is_not_implied(fault, key, honest, forged):
    cert = plain()
    accepted(cert, cert.statement | {key: honest})
    rejected(cert, f"claim.{fault}", cert.statement | {key: forged})


def test_attractors_need_a_region_unless_all_variables_are_angles():
    cert = plain()
    rejected(cert, "claim.no_region", cert.statement | {"region": None, "attractors": 1})
    torus = one_leaf(["mod(x + y, 1)", "mod(x, 2*pi)"], [(), ()])
    assert "the same region" in accepted(torus, torus.statement | {"region": None, "attractors": 1}).claim


def counting(cert, attractors):
    return cert.statement | {"attractors": attractors}


def test_sets_that_lead_on_are_not_counted():
    cert = LINE.draw("4.5", blocks={(2, 5): [[4, 2]]})
    assert len(accepted(cert, counting(cert, 1)).sets) == 2
    rejected(cert, "claim.attractors", counting(cert, 2))


def test_a_region_that_every_orbit_leaves_has_no_attractor():
    cert = LINE.draw("20")
    assert "exactly 0 attracting sets" in accepted(cert, counting(cert, 0)).claim


def test_an_attractor_cannot_be_hidden_by_an_exit():
    honest, forged = LINE.draw(TWO_SINKS), LINE.draw(TWO_SINKS, blocks={(1, 3): [[3, 2]]})
    accepted(honest, counting(honest, 2))
    accepted(forged, forged.statement)
    rejected(forged, "claim.only_exits", counting(forged, 1))


def test_the_only_attractor_cannot_be_hidden_by_an_exit():
    cert = LINE.draw("10.5", split=[], blocks={(1, 3): [[3, 2]]})
    accepted(cert, cert.statement)
    rejected(cert, "claim.only_exits", counting(cert, 0))


def test_an_attractor_cannot_be_hidden_by_a_spare_block():
    cert = LINE.draw("where(x < 5.5, 1.5, 10.5)", split=[], blocks={(1, 3): [[3, 1], [0, 1]]}, resolution="3")
    accepted(cert, cert.statement)
    rejected(cert, "claim.jumps", counting(cert, 1))


def test_a_jump_outside_the_sets_does_not_stop_the_count():
    cert = LINE.draw(hops({7.5: 1.5}, otherwise=4.5))
    assert accepted(cert, counting(cert, 1)).resolution is not None


@pytest.mark.parametrize("term", ["0", "0/(1 + (x - 6)*(x - 6))", "0/(x - 1.5)"], ids=["plain", "smooth", "a pole"])
def test_an_attractor_cannot_be_hidden_by_a_blind_leaf(term):
    """The second map is undefined only on the region as a whole, and the third only far from that attractor."""
    cert = LINE.draw(f"{TWO_SINKS} + {term}", blocks={(1, 3): []})
    accepted(cert, cert.statement)
    rejected(cert, "claim.blind_but_defined", counting(cert, 1))


@pytest.mark.parametrize(
    "scene, enough, too_fine", [(LINE, "3", "2.999"), (SPACE, "3.317", "3.316")], ids=["line", "space"]
)
def test_a_blind_leaf_at_a_pole_must_be_within_the_resolution(scene, enough, too_fine):
    honest, forged = (scene.draw("4.5 + 0/(x - 10.5)", resolution=epsilon) for epsilon in (enough, too_fine))
    assert accepted(honest, counting(honest, 1)).blind > 0
    accepted(forged, forged.statement)
    rejected(forged, "claim.blind_and_wide", counting(forged, 1))


def test_a_count_without_a_resolution_earns_a_note():
    """The map has two attractors."""
    cert = one_leaf(["2*tanh(x)"], [(-3, 3)])
    (note,) = accepted(cert, counting(cert, 1) | {"resolution": None}).notes
    assert "no resolution" in note
    assert accepted(cert, counting(cert, 1)).notes == accepted(cert, cert.statement | {"resolution": None}).notes == ()


def test_the_claim_is_repeated_as_it_was_read():
    cert = plain()
    full = accepted(cert, counting(cert, 1) | {"resolution": "4", "parameters": [["a", "0.3", "0.4"]]})
    assert full.claim.splitlines() == [
        "  f(x, y, z) = (mod(t, 1), a, 0.25)",
        "  where t = x + y",
        "  for every a in [0.3, 0.4]",
        "  the same region",
        "  resolution 4 or finer",
        "  exactly 1 attracting set",
    ]
    bare = accepted(cert, cert.statement | {"resolution": None, "region": None})
    assert bare.claim.splitlines()[-3:] == ["  any region", "  any resolution", "  any number of attracting sets"]
    assert f"This implies the claim\n{bare.claim.splitlines()[0]}" in command(cert, claim=claim_file(cert.statement))[1]


@pytest.mark.parametrize("attractors", [0, 1])
def test_a_mixing_certificate_counts_no_attractors(attractors):
    cert = scenes.one_box("0", -1, 1)
    assert verdict(cert, system_file(cert.statement, region=[-1, 1])).kind == "mixing"
    result = verdict(cert, system_file(cert.statement, region=[-1, 1], attractors=attractors))
    assert (result.check, result.kind) == ("claim", "mixing") and "attractors" in result.reason


def status_of(lines, ends=("0", "1")):
    """Of the map to 1 on a line, against a claim with these further lines."""
    return command(one_leaf(["1"], [ends]), claim=f'variables = ["x"]\nmap = ["1"]\n{lines}\n')[0]


@pytest.mark.parametrize(
    "value, status",
    [("1", 0), ('"1"', 0), ("1.0", 0), ('"2/2"', 0), ("0", 1), ("1e30", 1)]
    + [(value, 2) for value in ("-1", "1.5", "true", "[1]", '"one"', '"2 - 1"')],
)
def test_attractors_is_a_whole_number(value, status):
    assert status_of(f"region = [0, 1]\nattractors = {value}") == status


@pytest.mark.parametrize(
    "written, ends, status",
    [
        ('[0, "pi"]', ("0", "3.1415926535897932"), 0),
        ('[0, "pi"]', ("0", "3.1415926535897933"), 1),
        ('[0, "pi"]', ("0", "3.141592653589793"), 1),
        ('[0, "pi"]', ("0", "3.14159265358979324"), 1),
        ('[["-sqrt(7)", "sqrt(7)"]]', ("-2.6457513110645906", "2.6457513110645906"), 0),
        ('["-sqrt(7)", "sqrt(7)"]', ("-2.6457513110645905", "2.6457513110645906"), 1),
        ('["1 - 1", "3*(1/3)"]', ("0", "1"), 0),
        ('[0, "4/3"]', ("0", "4/3"), 0),
        ('[0, "4/3"]', ("0", "1.3333333333333333"), 1),
        ('[0, "1 + 1/3"]', ("0", "1.3333333333333333"), 0),
        ("[0, 1.00000000000000000001]", ("0", "1.00000000000000000001"), 0),
        ("[0, 1.00000000000000000001]", ("0", "1"), 1),
        ("[1, 0]", ("0", "1"), 2),
        ('[0, "log(0)"]', ("0", "1"), 2),
        ('[0, "x"]', ("0", "1"), 2),
        ("[[0, 1], [0, 1]]", ("0", "1"), 2),
    ],
)
def test_a_formula_at_an_end_of_the_region_stands_for_17_digits_and_a_number_for_itself(written, ends, status):
    assert status_of(f"region = {written}", ends) == status


@pytest.mark.parametrize("last, status", [("[0, 1]", 0), ("[0, 2]", 1)])
def test_a_claim_may_give_an_angle_a_side_which_is_not_compared(last, status):
    cert = one_leaf(["mod(x, 1)", "0.5"], [(), (0, 1)])
    claim = f'variables = ["x", "y"]\nmap = ["mod(x, 1)", "0.5"]\nregion = [[3, 7], {last}]\nattractors = 1\n'
    assert command(cert, claim=claim)[0] == status


def test_a_count_that_has_slipped_into_a_table_is_not_passed_over():
    """A generator that reads the same file puts the parameter in its certificate."""
    cert = one_leaf(["1"], [(0, 1)], parameters=[["attractors", "2", "2"]])
    claim = 'variables = ["x"]\nmap = ["1"]\nregion = [0, 1]\n[parameters]\nattractors = 2\n'
    status, out, _ = command(cert, claim=claim)
    assert status != 0 or any(line.startswith("Note:") and "attractors" in line for line in out.splitlines())
