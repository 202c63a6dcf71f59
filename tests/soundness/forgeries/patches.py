"""Forgeries with patches.

Most use the box (3000, 4010) with the side 3. Its patch is [3000, 6010], whose centre 4505 lies outside the box.
"""

import math
from fractions import Fraction

from soundness import exact, meaning, oracle, patches
from soundness.forgeries.registry import Kind
from soundness.strips import OVERLAP, STEP, strip
from soundness.writer import Column, records

# What the checker says about each condition that only patches have.
REASONS = {
    "patch.side": "has a patch of side -",
    "patch.decision": "may jump",
    "patch.value": "contains 0|contains a pole|below",
    "patch.slope": "contains 0|0 or below",
    "limit.side": "the limit is 1000",
}
PATCHES = Kind("patches", "Checks with patches", reasons=REASONS)
forgery = PATCHES.forgery
RANGE = {"parameters": [["a", "0", "1"]]}


# enclosure


def _escape(s, by, term, k, witness, up=True):
    """A constant plus or minus a term. The twin is as near the next box as a checker's loss allows.

    The forgery takes the `witness`, with a = 1, just into that box.
    """

    def shifted(constant):
        return strip(s, f"{constant} {'+' if up else '-'} ({term})", k, 3, **RANGE)

    edge, outward = (STEP * (k + 1), 1) if up else (STEP * k + OVERLAP, -1)
    if by:
        value = meaning.value(exact.parse(term, 2), {"t": Fraction(witness), "a": Fraction(1)}, {})
        return shifted(edge - outward * (math.floor(value) - 1))
    cert = shifted(0)
    statement, cell = oracle.read_statement(cert.statement, 2), cert.cell(cert.keys[0])
    ((low, high, *_),) = patches.bounds(cert, statement, s.axis, cell, 3, lossy=True)
    return shifted(edge + s.origin - (math.ceil(high) + 1 if up else math.floor(low) - 1))


WRONG_SLOPES = {
    "abs_as_on_the_right": ("abs(t - 4000)/4", 3, 3000),
    "abs_as_on_the_left": ("abs(t - 5000)/4", 5, 6010),
    "max_as_its_first_operand": ("max(t/8, 1000 - t/8)", 3, 3000),
    "max_as_its_second_operand": ("max(1000 - t/8, t/8)", 3, 3000),
    "max_as_its_constant": ("max(0, 4000 - t)/4", 3, 3000),
    "min_as_its_first_operand": ("-min(1000 - t/8, t/8)", 3, 3000),
    "min_as_its_second_operand": ("-min(t/8, 1000 - t/8)", 3, 3000),
    "min_as_its_constant": ("-min(t - 4000, 0)/4", 3, 3000),
    "slope_on_the_box_alone": ("-abs(t - 4200)/4", 3, 4010),
    "slope_at_the_centre_alone": ("(t - 4505)^2/12000", 3, 3000),
    "the_patch_before": ("max(0, t - 3100)/4", 3, 4010),
    "the_patch_after": ("max(0, 2900 - t)/4", 2, 2000),
    "slope_without_the_first_overlap": ("max(0, 3010 - t)/2", 3, 3000),
    "slope_without_the_last_overlap": ("max(0, t - 6000)/2", 5, 6010),
    "slope_without_the_start_of_the_short_last_patch": ("max(0, 6500 - t)/4", 6, 6000),
}
RANGES = {
    "slope_at_the_low_end_of_a_range": ("a*(4505 - t)/8", 3, 3000),
    "slope_at_the_high_end_of_a_range": ("a*(t - 4505)/8", 5, 6010),
    "value_at_one_end_of_a_range": ("100*a", 3, 3000),
    "value_at_the_centre_alone": ("t/8", 5, 6010),
}


@forgery("enclosure.above", "enclosure.high", escapes=True, **WRONG_SLOPES)
def escape_upward_with(s, by, term, k, witness):
    return _escape(s, by, term, k, witness)


@forgery("enclosure.below", "enclosure.low", escapes=True, **WRONG_SLOPES)
def escape_downward_with(s, by, term, k, witness):
    return _escape(s, by, term, k, witness, up=False)


@forgery("enclosure.above", escapes=True, **RANGES)
def escape_just_upward_with(s, by, term, k, witness):
    return _escape(s, by, term, k, witness)


@forgery("enclosure.below", escapes=True, **RANGES)
def escape_just_downward_with(s, by, term, k, witness):
    return _escape(s, by, term, k, witness, up=False)


@forgery("enclosure.above", "enclosure.high", "enclosure.below", "enclosure.low", at_target=True)
def only_the_mean_value_enclosure_fits(s, by):
    return strip(s, "3500 + (t - t)", 3, 1 - by, others=1)


@forgery("enclosure.above", "enclosure.high", at_target=True)
def only_the_natural_enclosure_fits(s, by):
    return strip(s, "3500 + max(0, 3100 - t)", 3, 3 * by, others=0)


@forgery("enclosure.above", "enclosure.high", at_target=True)
def only_a_smaller_patch_fits(s, by):
    return strip(s, "3900 + max(0, t - 4100)/2", 3, 1 + 2 * by, others=1)


@forgery("enclosure.above", "enclosure.high", escapes=True)
def escape_from_the_piece_past_the_seam(s, by):
    return strip(s, f"7500 + {20 + 40 * by}*max(0, 11 - t) + 99*(t - t)", 7, 3, circle=True)


@forgery("enclosure.below", "enclosure.low", escapes=True)
def escape_by_a_lift_that_is_taken_for_periodic(s, by):
    return strip(s, "t/8 + 6600" if by else "where(t < 4000, t + 8000, t)/8 + 6600", 7, 3, circle=True)


@forgery("enclosure.above", "enclosure.high", escapes=True)
def escape_by_a_piece_that_is_moved_by_less_than_a_turn(s, by):
    return strip(s, f"7500 + where(t < 4000, 8000*3 + {600 * by}, 0)", 7, 3, circle=True)


# patch


def _trouble(s, term, p, k=3, **options):
    """The box at the scene's end has the side 3. The others have none, and pass."""
    return strip(s, f"{STEP * k + 500} + 0*{term.format(f'(t - {p})')}", k, 3, others=0, **options)


@forgery(
    "patch.value",
    at_target=True,
    a_pole=("(1/{})",),
    a_negative_power=("{}^-2",),
    a_pole_of_cot=("cot({}/4000)",),
    a_logarithm_of_zero=("log(-{})",),
    an_undefined_value_with_no_slope=("log(-{})^0",),
    an_undefined_operand_of_a_decision=("sign(2 + 0/{})",),
    a_modulus_of_zero=("mod(0, -{})",),
)
def patch_ends_at(s, by, term):
    return _trouble(s, term, 6011 - by)


@forgery(
    "patch.value",
    at_target=True,
    start=(5, 2999, 1),
    end=(4, 6011, -1),
    start_of_the_first_patch=(2, -1, 1),
    start_of_the_short_last_patch=(7, 5999, 1),
    end_of_the_short_last_patch=(6, 8011, -1),
)
def pole_at_the(s, by, k, p, step):
    return _trouble(s, "(1/{})", p + by * step, k)


@forgery("patch.value", at_target=True)
def pole_within_a_patch_that_is_longer_than_the_axis(s, by):
    return strip(s, f"500 + 0/(t - {8011 - by})", 0, 1000, others=0)


@forgery("patch.value")
def logarithm_of_a_negative_number_has_a_slope(s, by):
    return strip(s, f"3500 + log({1 - 2 * by}*t)", 3, 3)


@forgery("patch.value", at_target=True)
def pole_at_one_end_of_a_range(s, by):
    return _trouble(s, "(1/({} + a))", 6012 - by, **RANGE)


@forgery(
    "patch.slope",
    at_target=True,
    sqrt=("sqrt(-{})",),
    cbrt=("cbrt({})",),
    a_real_power=("(-{})^0.5",),
    a_power_that_varies=("(-{})^(2 + t/9000)",),
    asin=("asin(1 + {}/4096)",),
    acos=("acos(-1 - {}/4096)",),
    hypot=("hypot({}, 0)",),
    an_operand_that_min_does_not_take=("min(-1, sqrt(-{}))",),
)
def infinite_slope_of(s, by, term):
    return _trouble(s, term, 6011 - by)


JUMPS = {
    "where": ("where({} < 0, 310, 0)",),
    "where_or_equal": ("where(0 >= {}, 310, 0)",),
    "floor": ("-310*floor({}/8192)",),
    "ceil": ("310*ceil(-{}/8192)",),
    "sign": ("-310*sign({})",),
    "mod": ("mod({}, 8192)/22",),
    "atan2": ("100*atan2(-{}, -2^30)",),
}


@forgery("patch.decision", escapes=True, **JUMPS)
def escape_by_a_jump_between_box_and_centre_in(s, by, term):
    """The value at the centre and the slopes on either side of the jump would fit the block."""
    return strip(s, f"3700 + {term.format(f'(t - {4200 if by else 2999})')}", 3, 3)


@forgery("patch.decision", at_target=True, **JUMPS)
def patch_ends_at_a_border_of(s, by, term):
    return _trouble(s, f"({term})", 6011 - by)


@forgery("patch.decision", at_target=True, where=("where(a < {}, 0, 1)",), floor=("floor(a/{})",))
def decision_on_a_range_in(s, by, term):
    return strip(s, f"3500 + {term.format(2 - by)}", 3, 3, others=0, **RANGE)


@forgery("patch.value", at_target=True)
def branch_that_is_taken_is_undefined(s, by):
    return strip(s, f"3500 + where(t {'<>'[by]} 0, sqrt(5000 - t), t/99)", 3, 3, others=0)


@forgery("patch.value", at_target=True)
def patch_on_a_circle_ends_at_the_seam(s, by):
    return _trouble(s, "(1/{})", 8001 - by, 6, circle=True)


@forgery("patch.value", start=(-1, 1), end=(11, -1))
def piece_past_the_seam_has_a_pole_at_its(s, by, p, step):
    return strip(s, f"7500 + 0/(t - {p + by * step})", 7, 3, circle=True)


@forgery("patch.slope", at_target=True)
def piece_past_the_seam_has_an_infinite_slope(s, by):
    return _trouble(s, "sqrt({})", by - 1, 7, circle=True)


@forgery("patch.decision", at_target=True)
def piece_past_the_seam_has_a_border(s, by):
    return _trouble(s, "sign({})", 11 - by, 7, circle=True)


@forgery("patch.side", at_target=True, minus_one=(-1,), minus_three=(-3,), least=(1 - 2**62,))
def side_is(s, by, side):
    return strip(s, "3500", 3, side * by, others=2)


# limit and defined


@forgery("limit.side", at_target=True, by_one=(1001,), by_2_to_the_32=(2**32 + 3,), by_far=(2**62 - 1,))
def side_above_the_limit(s, by, side):
    return strip(s, "3500", 3, side if by else 1000, others=2)


@forgery("defined.map", in_the_box=(3, 4011, False), past_the_seam=(7, 11, True))
def box_without_a_patch_has_a_pole(s, by, k, p, circle):
    return strip(s, f"{STEP * k + 500} + 0/(t - {p - by})", k, 0, circle=circle)


# format


def _plain(s):
    """It is true with its patches and without them, in either version."""
    return strip(s, "3500", 3, 2)


def _shard(s, cert):
    return (len(cert.keys) - 1) // cert.shard_boxes if s.end else 0


@forgery("format", natural=("natural",), empty=("",), capital=("Patch",), later=("patches",), a_number=(1,))
def enclosure_is(s, by, value):
    labelled = records(_plain(s))
    labelled["header"]["enclosure"] = value if by else "patch"
    return labelled


@forgery("format", with_the_column=(True,), without_it=(False,))
def enclosure_in_version_1(s, by, column):
    cert = _plain(s)
    cert.turns, cert.sides = None, cert.sides if by and column else None
    labelled = records(cert)
    labelled["header"] |= {"enclosure": "patch"} if by else {}
    return labelled


@forgery("format", enclosure=("enclosure",), turns=("turns",))
def header_lacks(s, by, key):
    labelled = records(_plain(s))
    if by:
        del labelled["header"][key]
    return labelled


@forgery("format")
def header_has_a_further_key(s, by):
    labelled = records(_plain(s))
    labelled["header"] |= {"slopes": "patch"} if by else {}
    return labelled


@forgery("format", one_shard=(False,), every_shard=(True,))
def column_of_sides_is_missing_in(s, by, everywhere):
    cert = _plain(s)
    gone = [label for label in records(cert) if label[0] == "patch" and (everywhere or label[1] == _shard(s, cert))]
    return {label: record for label, record in records(cert).items() if not by or label not in gone}


@forgery("format")
def column_of_sides_comes_twice(s, by):
    cert, labelled = _plain(s), {}
    for label, record in records(cert).items():
        labelled[label] = record
        if by and label == ("patch", _shard(s, cert)):
            labelled["again"] = record
    return labelled


@forgery("format", short=(-1,), long=(1,))
def column_of_sides_is(s, by, more):
    cert = _plain(s)
    labelled, label = records(cert), ("patch", _shard(s, cert))
    labelled[label] = Column([2] * (len(labelled[label].values) + by * more))
    return labelled
