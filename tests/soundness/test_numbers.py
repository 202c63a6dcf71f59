"""Certificates that would pass if a number wrapped, overflowed, or went through a float or a bare mpmath call."""

import math
import re
import zlib
from fractions import Fraction

import msgpack
import pytest

from finres_check.trusted.file.records import Place, Records
from finres_check.trusted.rejection import Rejected
from soundness import builder, exact, oracle
from soundness.judge import CASES, accepted, as_bytes, rejected, verdict
from soundness.scenes import SCENES, decimal, hull, one_box
from soundness.writer import STRETCH, Column, Raw, encode, records, set_runs

LINE, PLANE = SCENES[0], SCENES[2]
BIG = 2**62 - 1


def unsigned_difference():
    """Two starts in falling order."""
    cert = LINE.star()
    cert.shard_boxes = 5
    labelled = records(cert)
    set_runs(labelled, 0, [[4, 2], [1, 3]])
    return labelled, "cover"


def unsigned_index():
    cert = LINE.star(LINE.cells()[-1])
    cert.root = 2**64 - 1
    return cert, "depth"


def not_a_number():
    """In floats this is inf - inf, and no comparison with it would find a fault."""
    return one_box("1 + (1/x - 1/x)", 0, 2), "defined"


def gcd_of_nothing():
    cert = LINE.star()
    cert.walks = []
    return cert, "walk"


def least_integer():
    """-2^63 is its own magnitude in 64 bits."""
    labelled = records(LINE.star())
    labelled["depth", 0].values[0] = -(2**63)
    return labelled, "format"


def unsigned_gcd():
    """An edge falls two levels: 0 - 3 + 1 is no multiple of 3, but in 32 unsigned bits it is."""
    cells = LINE.cells()
    cert = LINE.star(cells[0], blocks={cell: hull(cells[0], LINE.step(cell, 1)) for cell in cells[:-1]})
    cert.statement["period"], cert.walks = 3, [[0, 1, 2, 0]]
    return cert, "period"


def running_sum():
    """The steps add up to 2^64 + 1."""
    labelled = records(PLANE.star())
    values = labelled["rank", 0].values
    values[1:] = [2**63 - 1, 2**64 - 2] + [2**64 + value for value in values[3:]]
    labelled["rank", 0] = Column(values, order=1)
    return labelled, "format"


def empty_segment():
    """A run of no cells, which must not borrow its neighbour's."""
    cert = LINE.star()
    cert.shard_boxes = 5
    labelled = records(cert)
    set_runs(labelled, 0, [[0, 0], [1, 5]])
    return labelled, "cover"


NUMPY_TRAPS = {
    "np.diff(np.array([5,3],'u4'))": unsigned_difference,
    "np.array([10,20,30])[np.array([2**64-1],'u8')]": unsigned_index,
    "np.any(np.array([np.nan])>1)": not_a_number,
    "np.gcd.reduce(np.array([],'i8'))": gcd_of_nothing,
    "np.gcd.reduce(np.array([-2**63]))": least_integer,
    "np.gcd(np.array([0],'u4')-np.array([3],'u4'),3)": unsigned_gcd,
    "np.cumsum(np.array([2**63-1,2**63-1,5]))[-1]": running_sum,
    "np.logical_or.reduceat(np.array([False,True]),[0,1,1])[1]": empty_segment,
}


@pytest.mark.parametrize("case", CASES["numpy"], ids=lambda case: NUMPY_TRAPS[case["input"]].__name__)
def test_the_numpy_cases(case):
    file, check = NUMPY_TRAPS[case["input"]]()
    assert check in oracle.broken(as_bytes(file))
    assert verdict(file).check == check


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("lo, hi", [(-BIG - 1, 2), (0, BIG + 1), (-(2**63), 2), (0, 2**63 - 1)])
def test_a_value_reaches_2_to_the_62(order, lo, hi):
    accepted(records(one_box("1", -BIG, BIG), order))
    rejected(records(one_box("1", lo, hi), order), "format")


@pytest.mark.parametrize("sign", [1, -1])
def test_many_steps_of_six_bytes_reach_2_to_the_62(tmp_path, sign):
    column = Column([sign * k << 46 for k in range(2**16 + 1)], order=1)
    width, planes = column.planes()
    size = (path := tmp_path / "column").write_bytes(msgpack.packb([1, width, zlib.compress(planes)]))
    with pytest.raises(Rejected, match=r"a value beyond 2\^62"):
        Records(path, {"lo": Place(0, 0, size)}).column("lo", len(column.values))
    assert width == 6


def test_a_step_may_exceed_2_to_the_62_where_the_values_do_not():
    cert = LINE.star()
    cert.lo[0][0], cert.hi[0][-1] = -BIG, BIG
    accepted(records(cert, order=1))
    cert.hi[0][-1] += 1
    rejected(records(cert, order=1), "format")


def test_run_lengths_that_wrap_to_the_right_sum():
    labelled = records(PLANE.star())
    set_runs(labelled, 0, [[7, BIG], [8, BIG], [9, BIG], [10, BIG], [11, 16]])
    rejected(labelled, "cover")


@pytest.mark.parametrize(
    "first, size", [(BIG, BIG), (-BIG, BIG), (3, BIG), (3 + 2**32, 1), (3 - 2**32, 1), (3, 1 + 2**32), (3 - 7, 1)]
)
def test_a_block_that_is_right_modulo_something(first, size):
    cert = LINE.star()
    cert.edges = cert.count_edges()
    cert.blocks[0][0] = [first, size]
    assert verdict(cert).check in ("block", "limit")


@pytest.mark.parametrize(
    "first, size", [(2**64 - 1, 2), (2**63, 2**63), (-(2**63), 1), (0, 2**64 - 1), (2**32, 1), (1, -1)]
)
def test_a_point_block_that_is_right_modulo_something(first, size):
    cert = one_box("1", 0, 2, points=[["1"]])
    cert.point_blocks = [[[first, size]]]
    assert verdict(cert).check in ("point", "limit", "format")


def test_a_count_of_cells_that_wraps():
    cert = PLANE.star()
    cert.edges = cert.count_edges() - 1
    cert.blocks[0] = [[0, 2**32], [0, 2**32]]
    assert verdict(cert).check in ("block", "limit")


@pytest.mark.parametrize("width", [2**31, 2**32, 2**32 + 1, 3037000500, 2**53 + 1, 2**62, 2 * BIG])
@pytest.mark.parametrize("scale", [0, 60, -900, 1000])
def test_a_diameter_whose_square_wraps_or_rounds(width, scale):
    def cert(units):
        resolution = str(units * Fraction(2) ** -scale)
        return one_box("0", width // 2 - width, width // 2, scale=scale, resolution=resolution)

    assert accepted(cert(width)).resolution == width * Fraction(2) ** -scale
    rejected(cert(width - 1), "resolution")
    rejected(cert(1), "resolution")


@pytest.mark.parametrize("side", [2**31 - 2, 2**31, 3037000498, 2**61])
def test_squares_that_wrap_only_when_added(side):
    def cert(units):
        text = builder.statement(["0"] * 4, variables="wxyz")
        cert = builder.build(text, [([-side // 2], [side // 2])] * 4, (0,) * 4)
        cert.statement["resolution"] = str(units)
        return cert

    accepted(cert(2 * side))
    rejected(cert(2 * side - 1), "resolution")
    rejected(cert(side), "resolution")


@pytest.mark.parametrize(
    "formula",
    [
        "2^64 + 1",
        "-2^64 + 1",
        "2^63 + 2^63 + 1",
        "x*2^64",
        "1 + x*0 + 2^128",
        "exp(1000)",
        "exp(exp(exp(exp(x + 3))))",
        "(2^1000)^1000",
        "((9^999)^999)^999",
        "9^9^9^9",
    ],
)
@pytest.mark.parametrize("every_box", [False, True])
def test_an_image_that_is_right_modulo_2_to_the_64(formula, every_box):
    assert verdict(one_box(formula, 0, 2), every_box=every_box).check in ("defined", "enclosure")
    assert verdict(one_box("1", 0, 2, points=[[re.sub(r"\bx\b", "1", formula)]])).check in ("defined", "point")


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize("term", [2**62, 2**61, 2**60])
def test_groups_that_wrap_only_when_added(sign, term):
    names = [f"x{i}" for i in range(2**64 // term)]
    formula = " + ".join(f"{sign}(0*{name} + {term - 1})*1" for name in names)
    cert = builder.build(
        builder.statement(["0"] * len(names), variables=names), [([-99], [99])] * len(names), [0] * len(names)
    )
    cert.statement["map"][0] = formula
    assert oracle.broken(as_bytes(cert)) == {"enclosure"}
    assert verdict(cert).check in ("defined", "enclosure")


def test_faults_where_two_stretches_of_an_axis_meet():
    lo, hi = builder.uniform_axis(0, 16, STRETCH + 2, 2)
    cert = builder.build(builder.statement([str(16 * STRETCH)]), [(lo, hi)], (STRETCH,))
    labelled = records(cert, order=1)
    for record in ("lo", "hi"):
        labelled[record, 0, 0] = Raw(*encode(labelled[record, 0, 0]))
    assert verdict(labelled).verified
    for value in (hi[STRETCH - 1], hi[STRETCH - 2]):
        labelled["lo", 0, 1].values[0] = value
        assert verdict(labelled).check == "grid"


def hexadecimal(text):
    if "0x" not in text:
        return Fraction(text)
    digits, _, exponent = text.partition("p")
    whole, _, part = digits.partition(".")
    return int(whole + part, 16) * Fraction(2) ** (int(exponent) - 4 * len(part))


def mpmath_formulas():
    """A formula for each case of mpmath or libm that the grammar can say."""
    templates = {
        "exp": "exp({})",
        "log": "log({})",
        "atan2(x,1)": "atan({})",
        "pow": "{}^{}",
        "add": "{} + {}",
        "from_str": "{}",
        "iv.mpf(mp.pi)": "pi",
    }
    for case in CASES["mpmath_misses"]:
        if case["op"] in templates:
            yield templates[case["op"]].format(*(decimal(hexadecimal(text)) for text in case["args"]))
    for case in CASES["libm_misses"]:
        yield f"{case['op']}({decimal(hexadecimal(case['x']))})"


OPERATIONS = [
    "a + b",
    "a - b",
    "b - a",
    "a*b",
    "a*c",
    "c*c",
    "b*c",
    "b*b",
    "a/b",
    "c/a",
    "c/b",
    "1/a",
    "-a",
    "a^2",
    "b^2",
    "c^2",
    "b^3",
    "c^3",
    "a^-2",
    "b^-3",
    "c^0",
    "a^1000",
    "a^c",
    "(a/2)^b",
    "abs(a)",
    "abs(b)",
    "abs(c)",
    "abs(-c)",
    "min(a, c)",
    "max(a, c)",
    "min(c, a)",
    "max(c, b)",
    "sqrt(a)",
    "exp(a)",
    "exp(b)",
    "log(a)",
    "log(a/3)",
    "atan(a)",
    "atan(b)",
    "tanh(a)",
    "tanh(b)",
    "tan(a/2)",
    "tan(a + 1)",
    "sin(a)",
    "sin(b)",
    "sin(c)",
    "sin(a + 2)",
    "cos(a)",
    "cos(b)",
    "cos(c)",
    "cos(a + 2)",
    "cos(9*c)",
    "0.1",
    "a",
]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("formula", [*OPERATIONS, *mpmath_formulas()], ids=lambda formula: formula[:24])
@pytest.mark.parametrize("end", [0, 1], ids=["lower", "upper"])
def test_an_end_of_an_enclosure_under_a_magnifying_glass(formula, end):
    """The box ends at the true end of the enclosure, seen in units of 2^-160 of its size, and then well clear of it."""
    parameters = [["a", "1.1", "1.7"], ["b", "-2.3", "-0.3"], ["c", "-0.7", "1.3"]]
    ranges = {name: (Fraction(low), Fraction(high)) for name, low, high in parameters}
    value = exact.enclose(exact.parse(formula), ranges, {})[end]
    size = max(abs(value), 1) if formula[:3] in ("log", "sin", "cos") else abs(value) or 1
    bits = size.numerator.bit_length() - size.denominator.bit_length()
    sign = 1 if end else -1

    def cert(zoom, room):
        factor = Fraction(2) ** (zoom - bits)
        near = math.floor(sign * value * factor)
        glass = f"max(-1, {'' if end else '-'}({formula})*2^{zoom - bits} - {decimal(near)})"
        return one_box(glass, -2, room, parameters=parameters)

    for zoom in (160, 81):
        assert verdict(cert(zoom, 0)).check in ("enclosure", "defined")
    assert verdict(cert(52, 3)).verified
