"""What the verdict on a chaos or an orbit certificate says, in words and as JSON."""

import json
from fractions import Fraction

import pytest

from soundness.judge import command, minimal_verdict, verdict
from soundness.local import examples
from soundness.local.judge import accepted
from soundness.local.scenes import CHAOS_SCENES, ORBIT_SCENES, TENT, between
from soundness.local.writer import Frame

CHAOS, ORBIT = CHAOS_SCENES[0], ORBIT_SCENES[0]


def words(cert):
    status, out, _ = command(cert)
    assert status == 0 and out.endswith("\nVERIFIED\n")
    return out


def test_chaos_in_words():
    """Each parameter value has its own set, so the ranges come first."""
    cert = CHAOS.draw(f"{TENT} + a", parameters=[between(0, 0.125)])
    cert.statement |= {"name": "label", "entropy": "0.6931471805589999"}
    assert words(cert).splitlines()[:-2] == [
        "For the map",
        "  f(x) = (1.5 - 4*abs(x) + a)",
        "for every a in [0, 1/8]",
        "there is a compact set K such that",
        "  f is continuous on K, and maps it into itself",
        "  the topological entropy of f on K is at least 0.693147180558",
        "K lies within x in [-0.750001, 0.750001]",
        "This does not say that the attractor is chaotic: K need not attract, and most orbits may end on a sink.",
        "The proof has 1 tube and 2 links",
    ]


def test_an_orbit_in_words():
    """The same boxes serve all the parameters, so the ranges come last."""
    cert = ORBIT.pair("a*x", unstable=0, radius=2**26, parameters=[between(0, 0.125)])
    assert words(cert).splitlines()[2:-2] == [
        "  where t = x - 4",
        "there are 2 disjoint boxes, within",
        "  x in [-0.25, 0.25]",
        "  x in [3.75, 4.25]",
        "such that",
        "for every a in [0, 1/8]",
        "  exactly one orbit of period 2 runs through them in this order, and 2 is its least period",
        "  it is a sink: each multiplier lies inside the unit circle",
    ]


@pytest.mark.parametrize(
    "name, line",
    [
        ("sink", "  it is a sink: each multiplier lies inside the unit circle"),
        ("spiral source", "  it is a source: each multiplier lies outside the unit circle"),
        ("spiral saddle", "  it is a saddle: 1 multiplier lies outside the unit circle, and 2 inside it"),
        ("two unstable", "  it is a saddle: 2 multipliers lie outside the unit circle, and 1 inside it"),
        ("elliptic", "This does not say whether the orbit is stable."),
    ],
)
def test_the_multipliers_in_words(name, line):
    assert words(examples.periodic(name)).splitlines()[-4:-2] == ["  it holds exactly one fixed point (period 1)", line]


@pytest.mark.parametrize(
    "cert",
    [
        CHAOS.draw("mod(16 + mod - 4*abs(x - 16), 32)", centre=16, parameters=[between(1.5, 1.5, "mod")]),
        ORBIT.draw("mod(mod, 32)", [16], parameters=[between(16, 16, "mod")]),
    ],
    ids=["chaos", "orbit"],
)
def test_a_circle_is_named_and_a_name_that_is_a_function_is_noted(cert):
    result = accepted(cert)
    assert result.space == "the circle, with x modulo 32" and "on the circle" in result.statement
    assert [note.partition(" is both")[0] for note in result.notes] == ["mod"]
    assert result.claim is None and result.digest in words(cert)


def as_json(cert, kind):
    return json.loads(command(cert, "--json")[1], parse_float=kind)


def is_just_below(low, high):
    return 0 <= Fraction(high) - Fraction(low) < Fraction(1, 10**14)


def is_just_outside(box, exact_box):
    sides = zip(box, exact_box, strict=True)
    return all(is_just_below(below, low) and is_just_below(high, above) for (below, above), (low, high) in sides)


@pytest.mark.parametrize("kind", [Fraction, float])
def test_json_rounds_the_entropy_down_and_the_bounds_outward(kind):
    """A tenth is a little less than its nearest double, and a seventh a little more."""
    cert = examples.chaotic("circle of irrational length")
    for cert.statement["entropy"] in ("0.1", "1/7"):
        found = as_json(cert, kind)
        assert is_just_below(found["entropy"], cert.statement["entropy"])
    assert (found["verified"], found["kind"], found["tubes"], found["links"]) == (True, "chaos", 1, 2)
    assert is_just_outside(found["bounds"], verdict(cert, no_filter=True).bounds)
    assert [found[key] for key in ("period", "resolution", "points", "unstable")] == [None] * 4


@pytest.mark.parametrize("name, kind", [("doubling", Fraction), ("elliptic", float), ("sink", float)])
def test_json_rounds_the_points_outward(name, kind):
    cert, (_, period, unstable) = examples.periodic(name), examples.ORBITS[name]
    found, result = as_json(cert, kind), verdict(cert, no_filter=True)
    assert (found["verified"], found["kind"], found["period"], found["unstable"]) == (True, "orbit", period, unstable)
    assert all(is_just_outside(*pair) for pair in zip(found["points"], result.points, strict=True))
    assert is_just_outside(found["bounds"], result.bounds)
    assert [found[key] for key in ("entropy", "resolution", "tubes", "links")] == [None] * 4


@pytest.mark.parametrize("scene, check", [(CHAOS, "ends"), (ORBIT, "krawczyk")], ids=["chaos", "orbit"])
def test_json_of_a_rejection_has_the_kind_and_no_result(scene, check):
    found = as_json(scene.draw("x + 1"), float)
    assert (found["verified"], found["check"], found["kind"]) == (False, check, scene.kind)
    assert [found[key] for key in ("entropy", "bounds", "period", "points", "unstable", "statement")] == [None] * 6


@pytest.mark.parametrize("scene", [CHAOS, ORBIT], ids=["chaos", "orbit"])
def test_neither_the_sharp_bound_nor_the_minimal_checker_takes_these_kinds(scene):
    status, out, err = command(scene.draw(), "--sharp")
    assert (status, out) == (2, "") and f"of the kind {scene.kind}" in err
    assert minimal_verdict(scene.draw()).check == "scope"


def test_a_rejection_names_the_link_or_the_frame():
    cert = CHAOS.draw(f"{TENT} + 0/(x - 0.5)")
    cert.links[0].parts = 3
    assert verdict(cert).reason.startswith("link 1: ")
    assert verdict(CHAOS.draw(slices=[(-0.75, -0.0625), (0.5, 0.75)])).reason.startswith("link 1: ")
    cert = CHAOS.on_a_circle()
    cert.frames.append(Frame([0], [[cert.turn]]))
    assert verdict(cert).reason.startswith("frame 1 ")


def test_a_rejection_names_the_point():
    assert verdict(ORBIT.pair(far="0/t")).reason.startswith("point 1: ")
    assert verdict(ORBIT.pair(far="1")).reason.startswith("point 0, axis 0: ")
    assert verdict(ORBIT.draw("mod(x/2 + 16, 32)", [16, 0])).reason.startswith("point 1 ")
    assert " of point 1 " in verdict(ORBIT.draw("mod(2^22*max(0, x - 16), 32)", [8, 24])).reason
