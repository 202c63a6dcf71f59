"""Forgeries of orbit certificates. Where a docstring says "False", so is the statement."""

from dataclasses import replace
from fractions import Fraction

from soundness.forgeries.registry import Kind
from soundness.local import builder, orbit
from soundness.local.scenes import HAIR, ONE, ORBIT_SCENES, RADIUS, between, length
from soundness.scenes import decimal

# test_local_claims.py has the claims.
ORBIT = Kind(
    "orbit",
    "Checks of an orbit certificate",
    tested_elsewhere={"claim"},
    reasons={"circle.seam": "seam", "circle.round": "round"},
    scenes=ORBIT_SCENES,
    find_faults=orbit.faults,
    cost=lambda scene: scene.dimension,
)
forgery = ORBIT.forgery

STEP = Fraction(1, 2**builder.SLOPE_BITS)  # the least change of a slope


def saying(cert, **keys):
    cert.statement |= keys
    return cert


def doubling(s, numerators, denominator):
    """A cycle of the doubling map, through these fractions of a turn."""
    return s.draw("mod(2*x, 32)", [Fraction(32 * k, denominator) for k in numerators], 1)


def below_the_seam(s, lift, **options):
    """The box is about 0, and the lift has a fixed point in it, a little below 0 if its slope is 2 or more.

    If the formulas give something else a turn further on, the map has none there.
    """
    return s.draw(f"mod({lift} + {length(RADIUS // 4)}, 32)", unstable=-1, **options)


# format, statement, limit


@forgery("format.entry_bits")
def entry_bits_are_negative(s, by):
    cert = s.draw("0", y="0", z="mod(16, 32)")
    return replace(cert, entry_bits=-by, entries=[entry >> cert.entry_bits for entry in cert.entries])


@forgery("limit.entry_bits")
def entry_bits_are_too_many(s, by):
    """So small a preconditioner still passes, if the centre is exactly the fixed point."""
    return replace(s.draw(), entry_bits=128 + by)


@forgery("format.points", fewer=(1,), more=(-1,))
def points_are_too_few_or_too_many(s, by, change):
    """False: the period is 2. The preconditioner has the size that the statement asks for."""
    cert = s.pair()
    if by:
        cert.entries = [1] * ((2 + change) * s.dimension) ** 2
    return saying(cert, period=2 + by * change)


@forgery("format.entries", fewer=(-1,), more=(1,))
def entries_are_too_few_or_too_many(s, by, change):
    cert = s.pair()
    cert.entries = [*cert.entries, 0][: len(cert.entries) + by * change]
    return cert


@forgery("statement.period", zero=(0,), negative=(-1,))
def period_is(s, by, period):
    return saying(s.draw(), period=period if by else 1)


@forgery("statement.unstable")
def unstable_is_below_minus_one(s, by):
    return s.draw(unstable=-1 - by)


@forgery("statement.unstable")
def unstable_is_above_the_dimension(s, by):
    """False."""
    return s.draw("3*x", unstable=s.dimension + by, y="2*y", z="mod(2*z - 16, 32)")


@forgery("limit.unknowns", a_line=(1,), a_plane=(2,))
def unknowns_are_too_many_in(s, by, dimension):
    """A twin at the limit would have four million entries: see test_local_limits.py."""
    s = s.at_least(dimension)
    return saying(s.draw(), period=2048 // s.dimension + 1 if by else 1)


# box


@forgery("box.centre", low=(1, 0), high=(0, 1))
def bound_of_a_centre_is_too(s, by, lower, higher):
    column = f"centre{s.end % s.dimension}"
    return replace(s.draw(), bounds={column: [-(2**60) - by * lower, 2**60 + by * higher]})


@forgery("box.radius", first=(0,), last=(-1,))
def bound_of_a_radius_is_too_high_on_the_axis_that_is(s, by, axis):
    s = s.at_least(2)
    return replace(s.draw(), bounds={f"radius{axis % s.dimension}": [1, 2**60 + by]})


@forgery("box.radius", zero=(0,), negative=(-1,))
def radius_is(s, by, radius):
    cert = s.pair()
    cert.points[s.end].radius[s.axis] = radius if by else 1
    return cert


# disjoint


@forgery("disjoint.boxes")
def fixed_point_is_gone_round_twice(s, by):
    """False: the least period is 1."""
    return s.draw(points=[0, 1 / ONE][: 1 + by])


@forgery("disjoint.boxes")
def cycle_is_gone_round_twice(s, by):
    """False: the least period is 2. No two neighbours meet."""
    return doubling(s, [1, 2] * (1 + by), 3)


@forgery("disjoint.boxes")
def fixed_point_is_gone_round_twice_on_two_laps(s, by):
    """False: the least period is 1."""
    return s.draw("mod(2*x - 16, 32)", [-16, 48][: 1 + by], 1)


@forgery("disjoint.boxes", first_two=([1, 2, 4],), last_two=([4, 1, 2],), last_and_first=([2, 4, 1],))
def boxes_touch(s, by, numerators):
    cert = doubling(s, numerators, 7)
    left, right = (cert.points[numerators.index(k)] for k in (1, 2))
    right.radius[s.axis] = right.centre[s.axis] - left.centre[s.axis] - RADIUS - 1 + by
    return cert


@forgery("disjoint.boxes")
def fixed_point_is_gone_round_twice_across_the_seam(s, by):
    """False: the least period is 1. On the first lap, the centres are nearly a turn apart."""
    return s.draw("mod(3*x, 32)", s.ordered(1 / ONE, -1 / ONE)[: 1 + by], 1)


@forgery("disjoint.boxes", from_above=(1,), from_below=(0,))
def boxes_touch_across_the_seam(s, by, wide):
    """This is the doubling map, turned so that the seam is between the first two points."""
    cert = s.draw("mod(2*x + 6, 32)", [Fraction(32 * k, 7) - 6 for k in (1, 2, 4)], 1)
    left, right, _ = (point.centre[s.axis] for point in cert.points)
    cert.points[wide].radius[s.axis] = right - left - RADIUS - 1 + by
    return cert


# circle


@forgery("circle.seam", above=(RADIUS, -1), below=(-RADIUS - 1, 1))
def box_reaches_the_seam_from(s, by, centre, step):
    point = length(centre % builder.TURN)
    cert = s.draw(f"mod({point} + (x - {point})/4, 32)", [Fraction(centre, ONE) + 64 * s.end])
    cert.points[0].centre[s.axis] += by * step
    return cert


@forgery("circle.seam")
def fixed_point_is_on_the_seam(s, by):
    """False: from below the seam, the map jumps to 16. So the point has no multiplier."""
    return s.draw("mod(x/2, 32)") if by else s.draw("mod(x/2 + 1, 32)", [2])


@forgery(
    "circle.seam",
    gains_half_a_turn_too_much=("3.5*x", "3*x"),
    gains_a_hair_too_much=(f"3*x + {HAIR}*x", f"3*x + {HAIR}*(x - x)"),
    gains_pi_turns=("pi*x", "3*pi*x/pi"),
    has_a_sine_of_half_the_angle=("3*x + sin(pi*x/32 + 1) - sin(1)", "3*x + sin(pi*x/16 + 1) - sin(1)"),
    has_a_sine_without_pi=("3*x + sin(x/16)", "3*x + sin(x/16*pi)"),
    has_a_sine_with_pi_squared=("3*x + sin(pi*pi*x/16)", "3*x + sin(pi*pi*x/16/pi)"),
    has_another_function=("3*x + tanh(pi*x/16)", "3*x + tan(pi*x/16)"),
    has_a_square_of_the_angle=("3*x + x*x/2048", "3*x + sin(pi*x/16)*sin(pi*x/16)/2048"),
    divides_by_the_angle=("3*x + 32/(x + 32) - 1", "3*x + 32/(sin(pi*x/16) + 32) - 1"),
    divides_the_angle_by_itself=("3*x + (32*x + 32)/(x + 32) - 1", "3*x + (32*x + 32)/32 - 1"),
    has_a_decision_on_the_angle=("3*x + where(x < 16, 0, 1)", "3*x + where(cos(pi*x/16) > 0, 0, 1)"),
)
def seam_is_held_and_the_lift(s, by, forged, honest):
    """False, but for the hair, with which the map still jumps at the seam."""
    return below_the_seam(s, forged if by else honest)


@forgery("circle.seam", on_the_left=("a*x",), on_the_right=("x*a",), in_a_definition=("b*x",))
def seam_is_held_and_the_multiplier_has_a_range(s, by, lift):
    """False between the ends of the range, which are whole."""
    return below_the_seam(s, lift, parameters=[between(3, 3 + by)], definitions=[["b", "a"]])


@forgery("circle.seam")
def seam_is_held_and_the_multiplier_is_a_variable(s, by):
    """False."""
    lift = "3*x + y*x" if by else "3*x + y*sin(pi*x/16)"
    return below_the_seam(s.at_least(2), lift, y=length(RADIUS // 2))


@forgery("circle.seam", a_little=("x/8",), a_turn=("x",))
def seam_is_held_and_a_line_gains(s, by, term):
    """False: the fixed point is far outside the box."""
    return below_the_seam(s.at_least(2), "3*x", y=f"y/4 + {term if by else 'sin(pi*x/16)'}")


@forgery("circle.seam", as_long=(32, "x/2", "x"), longer=(64, "x", "2*x"), shorter=(24, "x", "0.75*x"))
def seam_is_held_and_part_of_a_turn_is_gained_on_a_circle_that_is(s, by, other_length, forged, honest):
    """False: the fixed point is far outside the box."""
    return below_the_seam(s.at_least(3), "3*x", z=f"mod(16 + {forged if by else honest}, {other_length})")


@forgery("circle.seam")
def seam_is_held_and_the_map_is_periodic_in_the_other_angle(s, by):
    """False. The twin is periodic in x alone."""
    lift, z = ("3.5*x", "2*z - 16") if by else ("3*x", "2.5*z - 24")
    return below_the_seam(s.at_least(3), lift, z=f"mod({z}, 32)")


@forgery("circle.seam")
def two_seams_are_held_and_the_map_is_periodic_in_one_angle(s, by):
    """False."""
    s = s.at_least(3)
    cert = below_the_seam(s, "3*x", z=f"mod({3.5 if by else 3}*z + {length(RADIUS // 4)}, 32)")
    cert.points[0].centre[s.axis_of("z")] = 0
    return cert


@forgery("circle.round")
def box_on_the_seam_is_two_turns_long(s, by):
    """The twin's box overlaps itself, and still holds just one fixed point."""
    return s.draw("mod(0, 32)", radius=32 * ONE - 1 + by)


@forgery("circle.round")
def box_holds_three_fixed_points(s, by):
    """False: they are 16 and 16 ± 16/3."""
    return s.draw("mod(7*x, 32)", [16], 1, radius=6 * ONE if by else 4 * ONE - 1)


@forgery("circle.round")
def image_with_every_error_goes_round(s, by):
    """R is -1, and the radii of the value and of the slope are 1. So the sum is 2 + 8·r."""
    step = Fraction(1 - by, ONE)
    parameters = [between(-7, -5), between(-2 + step, -step, "b")]
    return s.draw("mod(16 + a*(x - 16) + b, 32)", [16], -1, radius=15 * ONE // 4, parameters=parameters)


@forgery("circle.round")
def image_and_the_next_box_go_round(s, by):
    cert = s.draw("mod(where(x < 16, 7*x, 8), 32)", s.ordered(8, 24), -1)
    own, other = cert.points[s.end], cert.points[1 + s.end]
    own.radius[s.axis], other.radius[s.axis] = 17 * ONE // 4, 9 * ONE // 4 - 1 + by
    return cert


@forgery("circle.round")
def image_goes_round_another_circle(s, by):
    """On a line, the image may be longer than a turn."""
    s = s.at_least(3)
    cert = s.draw("100*x", unstable=-1, radius=ONE, z="mod(16 - 31*x, 32)")
    cert.points[0].radius[s.axis_of("z")] = ONE - 1 + by
    return cert


# defined


@forgery("defined.kink", abs=("abs(x - {})",), min=("min(x, {})",), max=("max({}, x)",))
def kink_is_on_the_edge_of_a_box(s, by, formula):
    return s.pair(formula.format(length(RADIUS + 1 - by)) + "/4")


@forgery("defined.kink")
def fixed_point_is_on_a_kink(s, by):
    """False: it has no multiplier."""
    return s.draw(f"max(x/2, x/4 - {1 - by})")


@forgery("defined.kink")
def kink_is_in_a_box_for_some_parameters(s, by):
    return s.draw("min(x/2, a)", parameters=[between(1 - by, 2)])


@forgery("defined.kink")
def kink_is_along_another_variable(s, by):
    return s.at_least(2).draw(f"x/2 + abs(y + {1 - by})/8 - {1 - by}/8")


@forgery("defined.decision")
def jump_is_on_the_edge_of_a_box(s, by):
    return s.pair(f"where(x > {length(-RADIUS - 1 + by)}, 0, 1)")


@forgery("defined.value")
def pole_is_on_the_edge_of_a_box(s, by):
    return s.pair(f"0/(x - {length(RADIUS + 1 - by)})")


@forgery("defined.slope")
def slope_is_infinite_on_the_edge_of_a_box(s, by):
    return s.pair(f"0*sqrt(x + {length(RADIUS + 1 - by)})")


# krawczyk


@forgery("krawczyk.inside", above=(1,), below=(-1,))
def orbit_is_on_the_edge_of_its_box(s, by, side):
    return s.pair(far=length(side * (RADIUS - 1 + by)))


@forgery("krawczyk.inside", above=("",), below=("-",))
def orbit_is_a_hair_outside_its_box(s, by, sign):
    """False."""
    return s.pair(far=f"{sign}({length(RADIUS - 1 + by)} + {by}*{HAIR})")


@forgery("krawczyk.inside", y=("y",), z=("z",))
def orbit_is_outside_its_box_along(s, by, variable):
    """False."""
    distance = length(RADIUS + 1 if by else RADIUS - 1)
    return s.at_least(3).draw(**{variable: {"y": distance, "z": f"mod(-16 - {distance}, 32)"}[variable]})


@forgery("krawczyk.inside")
def orbit_reaches_the_edge_for_some_parameters(s, by):
    end = Fraction(RADIUS - 1 + by, ONE)
    return s.pair(far="a", parameters=[between(-end, end)])


@forgery("krawczyk.inside")
def every_point_is_fixed_for_one_parameter(s, by):
    """False, at a = 1."""
    return s.draw("a*x", unstable=-1, parameters=[between(0, 1 - 2 * STEP * (1 - by))])


@forgery("krawczyk.inside")
def every_term_adds_up_to_the_radius(s, by):
    """A quarter comes from each of R, the value's radius, the slope's radius, and a slope that Y leaves out."""
    parameters = [between(-0.5, 0), between(-Fraction(RADIUS // 2, ONE), 0, "b")]
    cert = s.pair(far="a*t + b", parameters=parameters)
    cert.points[s.end].radius[s.axis] += 1 - by
    return replace(cert, entries=s.pair().entries)


@forgery("krawczyk.inside")
def preconditioner_is_zero(s, by):
    """False: the map has no fixed point."""
    cert = s.draw("x + 1" if by else "x/2", unstable=-1)
    return replace(cert, entries=[entry * (1 - by) for entry in cert.entries])


@forgery("krawczyk.inside", nothing=(0, -1), twice_too_great=(-(2**32), 1))
def entry_of_the_preconditioner_is(s, by, entry, step):
    """It should be -2."""
    cert = s.draw()
    cert.entries[s.axis * (s.dimension + 1)] = entry + step * (1 - by)
    return cert


@forgery("krawczyk.inside")
def preconditioner_is_transposed(s, by):
    cert = s.at_least(2).draw("x/2 + 4*y", unstable=-1)
    size = cert.dimension
    if by:
        cert.entries = [cert.entries[column * size + row] for row in range(size) for column in range(size)]
    return cert


@forgery("krawczyk.inside")
def cycle_is_given_backwards(s, by):
    """False."""
    return doubling(s, [4, 2, 1] if by else [1, 2, 4], 7)


@forgery("krawczyk.inside")
def orbit_does_not_close(s, by):
    """False: these are two points of a cycle of three."""
    return doubling(s, [1, 2, 4][: 3 - by], 7)


@forgery("krawczyk.inside")
def image_is_a_turn_away_on_a_line(s, by):
    """False."""
    return s.draw(f"x/2 + {32 * by}", z="mod(-48, 32)")


# frame


@forgery("frame.singular")
def frame_is_flat(s, by):
    cert = s.pair(unstable=0)
    cert.points[s.end].matrix[s.axis][0] = 1 - by
    return cert


@forgery("frame.singular")
def columns_of_a_frame_are_parallel(s, by):
    """In doubles, the twin's are too."""
    s = s.at_least(2)
    cert = s.pair(unstable=0, y="0")
    matrix = cert.points[s.end].matrix
    matrix[s.axis][:2], matrix[s.axis_of("y")][:2] = [2**61, 2**61], [2**61, 2**61 + 1 - by]
    return cert


@forgery("frame.singular")
def frames_are_zero_though_they_are_used(s, by):
    cert = s.draw(unstable=by - 1)
    cert.points[0].matrix = [[0] * s.dimension for _ in range(s.dimension)]
    return cert


# cone


@forgery("cone.rows")
def sink_is_said_to_be_unstable(s, by):
    """False."""
    return s.draw(unstable=by)


@forgery("cone.rows", sink=(0,), source=(2,))
def saddle_is_said_to_be_a(s, by, unstable):
    """False."""
    return s.at_least(2).draw("3*x", unstable=unstable if by else 1)


@forgery("cone.rows")
def source_is_said_to_have_a_stable_direction(s, by):
    """False."""
    return s.draw("3*x", unstable=s.dimension - by, y="2*y", z="mod(2*z - 16, 32)")


@forgery("cone.rows", inside=(0, STEP), outside=(1, -STEP))
def multiplier_on_the_unit_circle_is_said_to_be(s, by, unstable, step):
    """False."""
    return s.draw(f"{decimal(-1 + step * (1 - by))}*x", unstable=unstable)


@forgery("cone.rows", sink=(0,), saddle=(1,), source=(2,))
def rotation_is_said_to_be_a(s, by, unstable):
    """False: the multipliers are i and -i."""
    return s.at_least(2).draw("-y", unstable=unstable if by else -1, y="x")


@forgery("cone.rows")
def multiplier_reaches_the_unit_circle_for_one_parameter(s, by):
    """False, at a = -1. The frame runs backwards."""
    cert = s.draw("a*x", parameters=[between(-1 + 2 * STEP * (1 - by), -0.5)])
    cert.points[0].matrix[s.axis][0] = -1
    return cert


@forgery("cone.rows")
def unstable_slope_has_too_great_a_radius(s, by):
    """G = -5 and V = 2 make both W and Z 24."""
    step = STEP * (1 - by)
    return s.draw("a*x", unstable=1, parameters=[between(-7 + step, -3 - step)])


@forgery("cone.rows", first=("0.75", "{}"), second=("{}", "0.75"))
def diagonal_does_not_dominate_in_the_row_that_is(s, by, along_x, along_y):
    """0.75·(0.75 + q) is 1 at q = 0.5833."""
    formula = f"-{along_x}*x - {along_y}*y".format("0.584" if by else "0.583")
    return s.at_least(2).draw(formula, y="0")


@forgery(
    "cone.rows",
    along_y_for_the_first_row=("-0.75*x + a*y", 0.583),
    along_y_for_the_second_row=("-0.125*x + a*y", 0.939),
    along_x_for_the_second_row=("a*x - 0.75*y", 0.583),
)
def slope_has_too_great_a_radius(s, by, formula, end):
    end = Fraction(str(end)) + Fraction(by, 1000)
    return s.at_least(2).draw(formula, y="0", parameters=[between(-end, end)])


@forgery("cone.rows")
def unstable_direction_is_the_second_of_the_frame(s, by):
    s = s.at_least(2)
    cert = s.draw("3*x", unstable=1)
    for row in cert.points[0].matrix * by:
        row[:2] = row[1], row[0]
    return cert


@forgery("cone.rows", too_small=(2, 3), too_great=(8, 7))
def frame_of_the_next_point_is(s, by, forged, honest):
    """The slopes are 2 and 1/8, so the second frame must be from 2 to 8 times the first."""
    cert = s.pair("2*x", "t/8", 0)
    cert.points[1 + s.end].matrix[s.axis][0] = -forged if by else -honest
    return cert
