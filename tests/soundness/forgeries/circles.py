"""Forgeries on circles."""

import math
from fractions import Fraction

from soundness import builder, oracle
from soundness.forgeries.registry import Kind
from soundness.wheels import COUNT, TURN, wheel
from soundness.writer import records

CIRCLES = Kind("circles", "Checks in version 2", reasons={"block.first": "first = ", "point.first": "first = "})
forgery = CIRCLES.forgery
ACROSS, WHOLE = (6, 4), (3, COUNT)  # blocks for the images [100, 160] and [52, 176]
SLIVER = "2^-50"


def between(low, high):
    return {"parameters": [["a", str(low), str(high)]]}


# circle


@forgery("circle.count", none=(lambda turns: [],), fewer=(lambda turns: turns[:-1],), more=(lambda turns: [*turns, 0],))
def turns_miscounted(s, by, change):
    cert = wheel(s, "10", ACROSS)
    labelled = records(cert)
    labelled["header"]["turns"] = change(cert.turns) if by else cert.turns
    return labelled


@forgery("circle.kind", zero=(0,), minus_one=(-1,), negated=(-TURN,), least=(-(2**63),))
def angle_with_a_turn_of(s, by, turn):
    """The image and its block are far from the seam, so the file would pass if the axis were a line."""
    cert = wheel(s, "42", (2, 2))
    cert.turns[s.axis] = turn if by else TURN
    return cert


@forgery("circle.kind", one=(1,), minus_one=(-1,), whole=(TURN,))
def line_with_a_turn_of(s, by, turn):
    cert = wheel(s, "42", (2, 2))
    cert.statement["map"][s.axis], cert.turns[s.axis] = "42", by * turn
    return cert


@forgery("circle.kind", sum=("0 + {}",), product=("1*{}",), signs=("--{}",), branch=("where(0 < 1, {}, 0)",))
def mod_is_not_outermost(s, by, template):
    cert = wheel(s, "42", (2, 2))
    cert.statement["map"][s.axis] = (template if by else "(({}))").format(cert.statement["map"][s.axis])
    return cert


@forgery("circle.kind")
def angle_through_definitions_taken_for_a_line(s, by):
    cert = wheel(s, "10", ACROSS)
    cert.statement["definitions"] = [["r", cert.statement["map"][s.axis]], ["t", "r"]]
    cert.statement["map"][s.axis], cert.turns[s.axis] = "t", TURN * (1 - by)
    return cert


@forgery("circle.positive")
def circle_shorter_than_a_unit(s, by):
    return wheel(s, "0.75", (0, 1), length=f"1 - {by}*{SLIVER}", turn=2, axis=([0], [3]))


@forgery("circle.short", unit=("1",), sliver=(SLIVER,))
def turn_shorter_than_the_circle(s, by, excess):
    return wheel(s, "10", ACROSS, length=f"{TURN} + {by}*{excess}")


@forgery("circle.long", unit=("1",), sliver=(SLIVER,))
def turn_too_long(s, by, excess):
    return wheel(s, "10", ACROSS, length=f"{TURN - 2} - {by}*{excess}")


def _irrational(s, scale, turn):
    return wheel(s, "p/16", ACROSS, length="p", turn=turn, scale=scale, definitions=[["p", "2*pi*2^8"]])


@forgery("circle.short", fine=(10, 1_647_100), coarse=(-3, 202))
def irrational_length_rounded_down(s, by, scale, turn):
    return _irrational(s, scale, turn - by)


@forgery("circle.long", fine=(10, 1_647_101), coarse=(-3, 203))
def irrational_length_rounded_up_too_far(s, by, scale, turn):
    return _irrational(s, scale, turn + by)


@forgery("circle.start", before=(-1,), after=(1,), by_a_turn=(TURN,))
def axis_does_not_start_at_zero(s, by, move):
    axis = [[end + by * move for end in ends] for ends in builder.round_axis(TURN, COUNT, 4)]
    return wheel(s, "42", (2, 2), axis=axis)


# limit and defined


@forgery("limit.turn")
def turn_above_the_limit(s, by):
    return wheel(s, "10", ACROSS, length="2^59" + " + 1" * by, turn=2**59 + by)


@forgery("defined.length", log=("log({})",), quotient=("(1/{})",), mod=("mod(1, {})",))
def length_is_undefined(s, by, template):
    return wheel(s, "10", ACROSS, length=f"{TURN} + 0*{template.format(1 - by)}")


@forgery(
    "defined.map",
    start_of_the_main_piece=(111, 1),
    end_of_the_main_piece=(129, -1),
    start_of_the_second_piece=(-1, 1),
    end_of_the_second_piece=(5, -1),
)
def pole_at_the(s, by, pole, step):
    """No formula sees the part of the last interval that lies beyond a turn: the twin may have a pole there."""
    return wheel(s, f"122 + 0/(x - {pole + by * step})", (7, 1))


@forgery("defined.point")
def point_is_undefined_in_one_case(s, by):
    return wheel(s, "10", ACROSS, point=("where(a <= 0, 10, 1/0)", ACROSS), **between(-1, by))


# grid


def _with_hi(s, k, end):
    cert = wheel(s, "58", (3, 2))
    cert.hi[s.axis][k] = end
    return cert


@forgery("grid.overlap")
def seam_is_not_covered(s, by):
    return _with_hi(s, -1, TURN + 1 - by)


@forgery("grid.essential", last=(-1, TURN + 16), last_but_one=(-2, TURN))
def interval_reaches_past_its_neighbour_at_the_seam(s, by, k, end):
    return _with_hi(s, k, end - 1 + by)


@forgery("grid.overlap")
def single_interval_leaves_the_seam_out(s, by):
    return wheel(s, "64", (0, 1), axis=([0], [TURN + 1 - by]))


@forgery("grid.essential")
def single_interval_goes_round_twice(s, by):
    return wheel(s, str(TURN), (0, 1), axis=([0], [2 * TURN - 1 + by]))


@forgery("grid.essential", first=(0, TURN), second=(1, TURN + 64))
def one_of_two_intervals_goes_round(s, by, k, end):
    hi = [65, TURN + 1]
    hi[k] = end - 1 + by
    return wheel(s, "32" if k == 0 else "96", (k, 1), axis=([0, 64], hi))


@forgery("grid.overlap")
def gap_away_from_the_seam(s, by):
    return _with_hi(s, 0, 17 - by)


# block


@forgery("block.first", at_target=True, minus_one=(7, -1), a_turn_on=(0, 1))
def block_starts_at(s, by, first, turns):
    """Read modulo n, the block is right."""
    cert = wheel(s, "10", (first, 3))
    cert.blocks[s.end][s.axis][0] += by * turns * COUNT
    return cert


@forgery("block.size", at_target=True, from_the_start=(0,), from_the_middle=(3,), from_the_seam=(7,))
def block_has_a_cell_twice(s, by, first):
    cert = wheel(s, "26", (first, COUNT))
    cert.blocks[s.end][s.axis][1] += by
    cert.statement["resolution"] = "1000"
    return cert


@forgery("block.size", "walk.edge", empty=(0,), negative=(-1,), less_a_turn=(1 - COUNT,))
def block_of_the_root_is(s, by, size):
    cert = wheel(s, "122", (7, 1))
    cert.blocks[0][s.axis][1] = size if by else 1
    return cert


@forgery("block.covered", at_target=True, after=(6, 5), before=(5, 5))
def block_across_the_seam_has_a_cell_outside_the_cover(s, by, first, size):
    return wheel(s, "10", ACROSS, blocks={7 if s.end else 0: (first, size) if by else ACROSS})


@forgery("block.covered", first_cell=((6, 2), (6, 3), "122"), last_cell=((0, 2), (7, 3), "10"))
def block_crosses_the_seam_to_a_missing(s, by, arc, block, lift):
    return wheel(s, lift, arc, blocks={arc[0]: block if by else arc})


# enclosure

ARCS = {
    "across_the_seam": (ACROSS, 0),
    "a_turn_back": (ACROSS, -1),
    "a_turn_on": (ACROSS, 1),
    "far_back": (ACROSS, -(2**54)),
    "far_on": (ACROSS, 2**54),
    "from_the_first_interval": ((0, 2), 0),
    "from_the_last_interval": ((7, 2), 0),
    "up_to_the_last_interval": ((6, 2), 0),
    "all_round": (WHOLE, 0),
    "all_round_from_the_first_interval": ((0, COUNT), 3),
    "all_round_from_the_last_interval": ((7, COUNT), -3),
}


def _filled(s, arc, turns, below, above):
    low, high = 16 * arc[0] + 4 + turns * TURN, 16 * sum(arc) + turns * TURN
    return wheel(s, "a", arc, **between(low - below, high + above))


@forgery("enclosure.below", **ARCS)
def image_touches_the_previous_box(s, by, arc, turns):
    return _filled(s, arc, turns, by, 0)


@forgery("enclosure.above", **ARCS)
def image_touches_the_next_box(s, by, arc, turns):
    return _filled(s, arc, turns, 0, by)


@forgery("enclosure.high", "enclosure.above", "enclosure.turn")
def ends_of_the_image_differ_by_a_turn(s, by):
    """Each end, moved on its own, lies well inside the block."""
    return wheel(s, "a", ACROSS, **between(120, 130 + by * TURN))


@forgery("enclosure.high", "enclosure.above")
def image_is_almost_half_a_turn_away(s, by):
    return wheel(s, f"10 + {TURN if not by else TURN // 2 - 1}", (0, 1))


@forgery("enclosure.high", "enclosure.above")
def image_is_moved_by_turns_and_not_by_lengths(s, by):
    """A turn is 128 units, but stands for the length 126."""
    return wheel(s, f"10 + 10*{TURN if by else TURN - 2}", (0, 1), length=TURN - 2)


@forgery("enclosure.above", constant=("a",), variable=("a + 0*x",), case=("where(x < 64, a, a - 126)",))
def image_is_not_converted_to_turns(s, by, lift):
    """The value 31.5 is 32 units."""
    return wheel(s, lift, (0, 2), length=TURN - 2, **between(10, Fraction(63 + by, 2)))


@forgery("enclosure.above", "enclosure.high")
def second_piece_is_mapped_elsewhere(s, by):
    """The two lifts agree on the main piece, and on the rest of the interval if it is not moved back by a turn."""
    return wheel(s, f"122 + {4 * by}*max(0, 5 - x)", (7, 1))


@forgery("enclosure.above", at_target=True)
def second_piece_reaches_the_next_box(s, by):
    return wheel(s, f"124 + where(x < 64, x + {by}, 0)", (7, 1))


@forgery("enclosure.below", at_target=True)
def main_piece_reaches_the_previous_box(s, by):
    return wheel(s, f"120 - max(0, x - 124 + {by})", (7, 1))


@forgery("enclosure.below", "enclosure.low")
def lift_is_taken_for_periodic(s, by):
    """x/8 + 108 takes the whole of (112, 132) into the seam's box, but not its second piece, which starts at 0."""
    return wheel(s, "x/8 + 108" if by else "where(x < 64, x + 128, x)/8 + 108", (7, 1))


# resolution


@forgery("resolution.block", across_the_seam=((7, 2),), over_half_a_turn=((5, 6),), all_round=(WHOLE,))
def resolution_understated(s, by, arc):
    """Only one box has the long block. The shorter way round, no two points of a circle are over 64 units apart."""
    cover = [k % COUNT for k in range(arc[0], sum(arc))]
    cert = wheel(s, "10", arc, blocks={k: (0, 1) for k in cover if k})
    square = max(oracle.squared_diameter(cert, block) for block in cert.blocks)
    cert.statement["resolution"] = str(Fraction(math.isqrt(square * 4**80 - 1) + 1 - by, 2**80))
    return cert


@forgery("resolution.box", "resolution.block")
def box_at_the_seam_wider_than_the_resolution(s, by):
    """Its main piece alone would pass."""
    cert = wheel(s, "122", (7, 1))
    cert.statement["resolution"] = str(Fraction(cert.statement["resolution"]) - by)
    return cert


# point

PLACES = {"across_the_seam": (7, 0), "a_turn_back": (7, -1), "far_on": (7, 2**54), "before": (6, 0), "after": (0, 1)}


def _point(s, block, low, high, cover=ACROSS):
    return wheel(s, "10", cover, point=("a", block), **between(low, high))


@forgery("point.low", **PLACES)
def point_on_the_lower_boundary(s, by, first, turns):
    start = 16 * first + turns * TURN
    return _point(s, (first, 2), start + 1 - by, start + 35)


@forgery("point.high", **PLACES)
def point_on_the_upper_boundary(s, by, first, turns):
    start = 16 * first + turns * TURN
    return _point(s, (first, 2), start + 1, start + 35 + by)


@forgery("point.turn")
def point_spreads_over_more_than_a_turn(s, by):
    return _point(s, WHOLE, 50, 50 + TURN + by, WHOLE)


@forgery("point.low")
def point_starts_where_a_block_all_round_does(s, by):
    """The twin lies in the block once it is moved on by a turn."""
    return _point(s, WHOLE, 48, 51 + by, WHOLE)


@forgery("point.high")
def point_is_not_converted_to_turns(s, by):
    """The value 63 is 64 units."""
    cert = wheel(s, "58", (3, 1), length=TURN - 2, point=("a", (3, 1)), **between(60, 63))
    cert.hi[s.axis][3] = 65
    cert.statement["parameters"][0][2] = str(63 + by * Fraction(63, 64))
    return cert


@forgery("point.high")
def point_has_a_case_elsewhere(s, by):
    formula = f"where(a < 0, 10, {19 + by} - 3*{TURN})"
    return wheel(s, "10", ACROSS, point=(formula, (0, 1)), **between(-1, 1))


@forgery("point.first", minus_one=(7, -1), a_turn_on=(0, 1))
def point_block_starts_at(s, by, first, turns):
    return _point(s, (first + by * turns * COUNT, 2), 10, 10)


@forgery("point.size")
def point_block_has_a_cell_twice(s, by):
    return _point(s, (3, COUNT + by), 10, 10, WHOLE)


@forgery("point.size")
def point_block_is_empty(s, by):
    """With size 0, lo[first] and hi[last] bound the overlap at the seam."""
    return _point(s, (0, 1 - by), 2, 2)


@forgery("point.covered", after=((6, 5),), before=((5, 5),))
def point_block_leaves_the_cover(s, by, block):
    return _point(s, block if by else ACROSS, 10, 10)
