"""The pieces of a box at a seam, hulls round a circle, and integers at their limits there."""

import itertools

import pytest

from soundness import oracle
from soundness.judge import accepted, rejected, verdict
from soundness.probes import SEAM, Arc, assert_defined, assert_encloses, probe
from soundness.scenes import SCENES
from soundness.wheels import COUNT, TURN, wheel
from soundness.writer import records, write

TORUS = {"x": SEAM, "y": SEAM}
LINE, PLANE = SCENES[0], SCENES[5]


@pytest.mark.parametrize(
    ("formula", "ranges", "low", "high"),
    [
        ("x", {"x": SEAM}, 0, 128),
        ("x", {"x": Arc(0)}, 0, 20),
        ("x", {"x": Arc(6)}, 96, 116),
        ("where(x < 64, x, x - 128)", {"x": SEAM}, -16, 4),
        ("abs(x - 50)", {"x": SEAM}, 46, 78),
        ("64*x", {"x": Arc(1, 126)}, 16 * 63, 36 * 63),
        ("64*abs(x - 63)", {"x": Arc(7, 126)}, 48 * 63, 64 * 63),
        ("t", {"x": Arc(1, 126), "definitions": [("t", "64*x")]}, 16 * 63, 36 * 63),
        ("x - y", TORUS, -128, 128),
        ("abs(x - y)", TORUS, 0, 128),
        ("abs(x + y - 128)", TORUS, 0, 128),
        ("x - y", {"x": SEAM, "y": Arc(6)}, -116, 32),
        ("x*y", {"x": (-1, 2), "y": SEAM}, -128, 256),
        ("x - y + z", TORUS | {"z": SEAM}, -128, 256),
    ],
)
def test_a_line_takes_the_hull_of_all_pieces(formula, ranges, low, high):
    assert_encloses(formula, low, high, **ranges)


@pytest.mark.parametrize("corner", list(itertools.product([0, 128], repeat=3)), ids=str)
def test_each_piece_of_a_box_on_three_seams_must_be_defined(corner):
    distance = " + ".join(f"abs({name} - {end})" for name, end in zip("xyz", corner, strict=True))
    assert_defined(f"1/({distance})", False, x=SEAM, y=SEAM, z=SEAM)
    assert_defined(f"1/({distance} + 1)", True, x=SEAM, y=SEAM, z=SEAM)


def cases(*values):
    """A formula that has each of three values in one case."""
    return f"where(a < 0, {values[0]}, where(a > 0, {values[2]}, {values[1]}))"


@pytest.mark.parametrize(
    ("lift", "ranges", "low", "high"),
    [
        ("x", {"x": SEAM}, 112, 132),
        ("-2*x + 640", {"x": SEAM}, -8, 32),
        ("x/4 + 10", {"x": SEAM}, 10, 42),
        ("x/4 + where(x < 64, 258, 98)", {"x": SEAM}, 126, 131),
        ("x + y", TORUS, 96, 136),
        ("x - y", TORUS, -20, 20),
        ("(x - y)*1", TORUS, -20, 20),
        ("x + y + 0*x*y", TORUS, 96, 136),
        ("x + y", {"x": SEAM, "y": (-3, 5)}, 109, 137),
        ("x + y/8", TORUS, 112, 148),
        ("mod(x + 8, 128)", {"x": Arc(6)}, 104, 124),
        ("mod(x + 20, 128)", {"x": Arc(6)}, 116, 136),
        ("x + 128*floor(x/8)", {"x": (4, 20)}, 4, 20),
        ("4*x + 5", {"x": Arc(2)}, 133, 213),
        ("where(x < 999, 4*x, 0) + 10", {"x": Arc(2)}, 10, 90),
        ("x + where(a < 0, 3, -128)", {"x": SEAM, "a": (-1, 1)}, 112, 135),
        ("where(a < 0, 10, 73)", {"a": (-1, 1)}, 10, 73),
        ("where(a < 0, 73, 10)", {"a": (-1, 1)}, 10, 73),
        ("where(a < 0, 10, 75)", {"a": (-1, 1)}, 75, 138),
        ("where(a < 0, 75, 10)", {"a": (-1, 1)}, 75, 138),
        ("where(a < 0, b, 73 + 2^40)", {"a": (-1, 1), "b": (10, 70)}, 10, 73),
        ("where(a < 0, b, 10 - 2^40)", {"a": (-1, 1), "b": (12, 73)}, 10, 73),
        ("where(a < 0, 10, b + 128)", {"a": (-1, 1), "b": (12, 73)}, 10, 73),
        ("where(a < 0, 73, b - 128)", {"a": (-1, 1), "b": (10, 70)}, 10, 73),
        *((cases(*order), {"a": (-1, 1)}, 100, 163) for order in itertools.permutations([100, 3 - 256, 35 + 384])),
    ],
)
def test_an_angle_takes_the_short_hull_round_its_circle(lift, ranges, low, high):
    assert_encloses(lift, low, high, turn=TURN, **ranges)


@pytest.mark.parametrize(("low", "high"), [(11, 138), (10, 73), (75, 138), (10, 95), (53, 138), (97, 180)])
def test_cases_all_round_the_circle_are_never_left_out(low, high):
    """A checker may find any hull of these, but the arc from `low` to `high` holds none."""
    cert = probe(cases(10, 53, 96), low, min(high, low + 120), turn=TURN, a=(-1, 1))
    if (low, high) == (53, 138):
        assert oracle.faults(write(cert)) == set() and verdict(cert).check in (None, "enclosure")
    else:
        rejected(cert, "enclosure")


def largest(lift, arc=(6, 4), s=LINE, turn=2**59, **options):
    return wheel(s, lift, arc, length=turn, turn=turn, **options)


@pytest.mark.parametrize("turn", [2**59, 2**59 - 1])
@pytest.mark.parametrize("turns", [-8, -1, 0, 7])
def test_the_longest_turn_and_the_largest_lift(turn, turns):
    """The block ends at 5T/4 + 4, and the next interval starts at 5T/4."""
    end = turn // 4 + turns * turn
    for s in (LINE, PLANE):
        accepted(largest(f"0 + {end}".replace("+ -", "- "), s=s, turn=turn))
        rejected(largest(f"1 + {end}".replace("+ -", "- "), s=s, turn=turn), "enclosure")


@pytest.mark.parametrize(
    ("lift", "low", "high"),
    [
        ("a", 1 - 2**62, 2**62 - 1),
        ("a", 10 - 2**62, 2**62 - 2**59 + 10),
        ("a", 10 - 2**62, 10),
        ("a", 10, 2**64 + 10),
        ("a + 0*x", 10 - 2**62, 2**62 - 1),
        ("where(x < 99, a, -a)", 10 - 2**62, 2**62 - 1),
        ("where(b < 0, a, 10)", 10 - 2**62, 2**62 - 1),
        ("where(b < 0, 10, a)", 10 - 2**62, 2**62 - 1),
        ("where(b < 0, 10 - 2^62, a)", 10 - 2**62, 2**62 - 1),
        ("where(b < 0, 2^62 - 1, a)", 10 - 2**62, 2**62 - 1),
        ("(a + 0*x) + a", 10 - 2**61, 2**61 - 1),
    ],
)
def test_a_wide_image_does_not_overflow_when_it_is_moved(lift, low, high):
    parameters = [["a", str(low), str(high)], ["b", "-1", "1"]]
    for cert in (largest(lift, (0, COUNT), parameters=parameters), largest(lift, parameters=parameters)):
        assert oracle.broken(write(cert)) == {"enclosure"}
        assert all(verdict(cert, every_box=mode).check in ("enclosure", "defined") for mode in (False, True))
    if "x" not in lift:
        cert = largest("10", (0, COUNT), point=(lift, (7, COUNT)), parameters=parameters)
        assert oracle.broken(write(cert)) == {"point"} and verdict(cert).check in ("point", "defined")


@pytest.mark.parametrize("excess", ["2^62", "2^63", "2^64", "(-2^64)", "2^129"])
def test_a_lift_is_not_reduced_modulo_a_power_of_two(excess):
    cert = wheel(LINE, f"9 + {excess}", (0, 1), length=109, turn=109)
    assert oracle.broken(write(cert)) == {"enclosure"} and verdict(cert).check in ("enclosure", "defined")


HUGE = [2**31, 2**32, 2**62 - COUNT, -(2**62) + COUNT]


@pytest.mark.parametrize("place", [0, 1], ids=["first", "size"])
def test_huge_multiples_of_the_count_in_a_block(place):
    for excess in HUGE:
        cert = wheel(PLANE, "10", (6, 4))
        cert.blocks[-1][1][place] += excess
        result = verdict(cert)
        assert result.check in {"block", "limit"} & oracle.broken(write(cert)), result
    for excess in [*HUGE, 2**62, 2**63 - COUNT, 2**63, 2**64 - COUNT, -(2**63)]:
        cert = wheel(PLANE, "10", (6, 4), point=("10", (7, 2)))
        cert.point_blocks[0][1][place] += excess
        assert verdict(cert).check in ("point", "limit", "format")


@pytest.mark.parametrize("end", [2**62 - 1, 1 - 2**62])
@pytest.mark.parametrize("k", [0, 1, -1])
def test_huge_endpoints_on_the_longest_circle(k, end):
    for column in ("lo", "hi"):
        cert = largest(str(2**58 - 9), (3, 1))
        getattr(cert, column)[0][k] = end
        assert verdict(cert).check in {"grid", "circle"} & oracle.broken(write(cert))


@pytest.mark.parametrize("turn", [2**59 + 1, 2**62, 2**63, 2**64 - 1])
def test_a_huge_turn(turn):
    for length in (TURN, turn):
        labelled = records(wheel(LINE, "10", (6, 4), length=length))
        labelled["header"]["turns"] = [turn]
        assert verdict(labelled).check in ("limit", "circle")


@pytest.mark.parametrize("length", ["0", "-128", "2^62", "2^64 + 128", "2^1000*2^1000", "2^-1000", "128*sign(pi - pi)"])
def test_a_length_that_is_not_positive_or_is_huge(length):
    assert verdict(wheel(LINE, "10", (6, 4), length=length)).check in ("circle", "defined")


def test_a_length_has_the_hull_of_its_cases():
    """It is 200, but intervals cannot tell that 1/3 is not less than itself."""
    rejected(wheel(LINE, "10", (6, 4), length="where(1/3 < 1/3, 128, 200)"), "circle")


@pytest.mark.parametrize("scale", [-1000, 1000])
def test_a_circle_at_the_extreme_scales(scale):
    def cert(units):
        return wheel(LINE, f"{units}*2^{-scale}", (6, 4), length=f"128*2^{-scale}", scale=scale)

    accepted(cert(160))
    rejected(cert(161), "enclosure")
