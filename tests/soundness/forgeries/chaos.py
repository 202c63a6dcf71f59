"""Forgeries of chaos certificates. Where a docstring says "False", the map has less entropy than the statement says."""

import math
from dataclasses import replace

from soundness.forgeries.registry import Kind
from soundness.local import chaos
from soundness.local.scenes import CHAOS_SCENES, HAIR, ONE, TENT, between, length
from soundness.local.space import space_of
from soundness.local.writer import PLACES, Frame, Link, Tube

# test_local_claims.py has the claims.
CHAOS = Kind(
    "chaos",
    "Checks of a chaos certificate",
    tested_elsewhere={"claim"},
    reasons={"circle.seam": "seam", "circle.wraps": "half"},
    scenes=CHAOS_SCENES,
    find_faults=chaos.faults,
    cost=lambda scene: scene.dimension,
)
forgery = CHAOS.forgery


def with_entropy(cert, entropy):
    cert.statement["entropy"] = entropy
    return cert


def with_a_spare_frame(s, cert):
    """The first or the last frame, which no tube uses."""
    spare = Frame(list(cert.frames[0].centre), [list(row) for row in cert.frames[0].matrix])
    cert.frames.insert(len(cert.frames) if s.end else 0, spare)
    cert.tubes[0].frame = 0 if s.end else 1
    return spare


# statement, limit


@forgery("statement", a_formula=("log(2)",), not_canonical=("0.50",), over_zero=("1/0",))
def entropy_is(s, by, entropy):
    return with_entropy(s.draw(), entropy if by else "1/2")


@forgery("statement.entropy", zero=("0",), negative=("-1",))
def entropy_is_not_positive(s, by, entropy):
    return with_entropy(s.draw(), entropy if by else HAIR)


@forgery("limit.entropy")
def entropy_is_past_the_limit(s, by):
    """A twin at the limit would need three million links: see test_local_limits.py."""
    return with_entropy(s.draw(), "15" + HAIR[1:] if by else "0.5")


# frame


@forgery("frame.size", centre_low=("centre0", 1, 0), matrix_high=("matrix{0}_{0}", 0, 1))
def bound_of_a_frame_is_too_wide(s, by, column, lower, higher):
    return replace(s.draw(), bounds={column.format(s.dimension - 1): [-(2**56) - by * lower, 2**56 + by * higher]})


@forgery("frame.singular")
def frame_is_flat(s, by):
    cert = s.draw()
    with_a_spare_frame(s, cert).matrix[s.axis][0] = 1 - by
    return cert


@forgery("frame.singular")
def columns_of_a_frame_are_parallel(s, by):
    """In doubles, the twin's are too."""
    s = s.at_least(2)
    cert = s.draw()
    matrix = with_a_spare_frame(s, cert).matrix
    matrix[s.axis][:2] = 2**55, 2**55
    matrix[s.axis_of("y")][:2] = 2**55, 2**55 + 1 - by
    return cert


@forgery("frame.singular")
def target_is_a_point(s, by):
    """False: the map is constant."""
    cert = s.draw("0" if by else TENT)
    cert.frames[0].matrix[s.axis][0] *= 1 - by
    return cert


# circle


@forgery("circle.wraps", forwards=(1,), backwards=(-1,))
def frame_is_half_a_turn_long(s, by, direction):
    cert = s.on_a_circle()
    with_a_spare_frame(s, cert).matrix[s.axis][0] = direction * (8 * ONE - 1 + by)
    return cert


@forgery("circle.wraps")
def frame_is_half_a_turn_long_with_all_its_columns(s, by):
    """It may be far longer than that on a line."""
    s = s.at_least(3)
    cert = s.draw()
    matrix = with_a_spare_frame(s, cert).matrix
    matrix[s.axis_of("z")] = [-3 * ONE, 3 * ONE, 2 * ONE - 1 + by]
    matrix[s.axis_of("y")][1] = 100 * ONE
    return cert


@forgery("circle.wraps")
def tube_wraps_round_the_circle(s, by):
    """The tube is longer than a turn, and its two slices are one arc on two laps."""
    if not by:
        return s.on_a_circle()
    cert = s.on_a_circle("40*x")
    cert.frames[0].matrix[s.axis][0] = 64 * ONE
    place = ONE // 16  # of the point at the distance 1 from the centre
    cert.tubes = [Tube(0, -2 * place, 34 * place)]
    cert.links = [Link(0, lap * place - place // 8, lap * place + place, 0) for lap in (0, 32)]
    return cert


def about_the_seam(s):
    """The tube holds the seam, and its slices do not."""
    return s.draw("mod(1.5 - 4*min(x, 32 - x), 32)", centre=0 if s.end else -96)


@forgery("circle.seam")
def slice_starts_at_the_seam(s, by):
    cert = about_the_seam(s)
    cert.links[1].start = 2 - by
    return cert


@forgery("circle.seam")
def slice_ends_at_the_seam(s, by):
    cert = about_the_seam(s)
    cert.links[0].end = -3 + by
    return cert


@forgery("circle.seam")
def seam_is_inside_a_slice(s, by):
    """The formula is not periodic, so the map jumps there."""
    centre = 0.25 if by else 1
    return s.draw(f"mod({centre} + 1.5 - 4*abs(x - {centre}), 32)", centre=centre)


@forgery("circle.seam")
def seam_is_inside_a_slice_of_a_periodic_map(s, by):
    """Only an orbit's box may hold it."""
    return s.draw("mod(64*x, 32)", [(middle - 1 / 32, middle + 1 / 32) for middle in (0 if by else -0.5, 0.5)])


@forgery("circle.seam", above=(ONE + 2, -1), below=(31 * ONE - 3, 1))
def side_of_a_slice_is_at_the_seam(s, by, centre, step):
    s = s.at_least(3)
    cert = s.draw(z=f"mod({length(centre)}, 32)")
    cert.frames[0].centre[s.axis_of("z")] = centre + by * step
    return cert


# defined


@forgery("defined.decision", in_a_part=(1,), between_two_parts=(2,))
def jump_is_inside_a_slice(s, by, parts):
    """False: the map has two values."""
    formula = "where(abs(x) < 0.5, 2, -2)" if by else "max(-2, min(2, 8 - 16*abs(x)))"
    cert = s.draw(formula, [(-0.75, -0.25), (0.25, 0.75)])
    cert.links = [replace(link, parts=parts) for link in cert.links]
    return cert


@forgery("defined.decision")
def jump_is_within_two_units_of_a_slice(s, by):
    cert = s.draw("where(x < 0, 1.5 + 4*x, 4*x - 1.5)")
    if s.end:
        cert.links[1].start = 3 - by
    else:
        cert.links[0].end = -3 + by
    return cert


@forgery("defined.decision")
def jump_is_within_two_units_of_a_side(s, by):
    return s.at_least(2).draw(y=f"where(y < {length(ONE + 3 - by)}, 0, 5)")


@forgery("defined.decision")
def jump_is_inside_a_slice_for_some_parameters(s, by):
    return s.draw(f"where(abs(x) < a, {TENT}, 0)", parameters=[between(0.5 if by else 0.8, 2)])


@forgery("defined.value", first=(0.125,), middle=(0.4,), last=(0.7,))
def pole_is_in_the_part_that_is(s, by, place):
    cert = s.draw(f"{TENT} + {s.own(f'0/(abs(x) - {place if by else 0.8})', 0)}")
    cert.links[s.end].parts = 3
    return cert


@forgery("defined.slope")
def slope_is_infinite_in_a_slice(s, by):
    return s.draw(f"{TENT} + 0*cbrt(abs(x) - {0.5 if by else 0.8})")


# tube


@forgery("tube.frame", before_the_first=(-1,), after_the_last=(1,))
def frame_of_a_tube_is(s, by, frame):
    cert = s.two_tubes()
    cert.tubes[s.end].frame = by * frame
    return cert


@forgery("tube.low", below=(1, 0), above=(0, 1))
def bound_of_low_is_outside_the_frame(s, by, lower, higher):
    return replace(s.draw(), bounds={"low": [-PLACES - by * lower, PLACES + by * higher]})


@forgery("tube.high", below=(1, 0), above=(0, 1))
def bound_of_high_is_outside_the_frame(s, by, lower, higher):
    return replace(s.draw(), bounds={"high": [-PLACES - by * lower, PLACES + by * higher]})


# slice


@forgery("slice.tube", before_the_first=(0, -1), after_the_last=(-1, 1))
def link_is_from_a_tube(s, by, link, tube):
    cert = s.draw()
    cert.links[link].tube = by * tube
    return cert


@forgery("slice.target", before_the_first=(-1,), after_the_last=(1,))
def link_is_to_a_tube(s, by, tube):
    cert = s.draw()
    cert.links[s.end].target = by * tube
    return cert


@forgery("slice.parts")
def link_has_no_parts(s, by):
    cert = s.draw()
    cert.links[s.end].parts = 1 - by
    return cert


@forgery("slice.parts")
def bound_of_parts_is_too_high(s, by):
    return replace(s.draw(), bounds={"parts": [1, 256 + by]})


@forgery("slice.low")
def slice_starts_before_its_tube(s, by):
    """It is within the other tube, which is its target."""
    cert = s.two_tubes()
    cert.tubes[s.end].low = cert.links[0].start + by
    return cert


@forgery("slice.high")
def slice_ends_after_its_tube(s, by):
    cert = s.two_tubes()
    cert.tubes[s.end].high = cert.links[1].end - by
    return cert


@forgery("slice.empty")
def slice_is_one_face(s, by):
    cert = s.draw()
    if by:
        cert.links[s.end].end = cert.links[s.end].start
    return cert


@forgery("slice.empty")
def slice_is_given_backwards_to_hide_an_overlap(s, by):
    """False: the map is linear."""
    return s.draw("4*x", [(0.5, -0.5), (-0.4, 0.5)]) if by else s.draw()


@forgery("slice.overlap", twice=((-0.5, 0.5),), shifted=((-0.4, 0.6),), within=((-0.4, 0.4),))
def one_branch_is_counted(s, by, second):
    """False: the map is linear."""
    return s.draw("4*x", [(-0.5, 0.5), second]) if by else s.draw()


@forgery("slice.overlap", in_one_shard=(4,), across_two_shards=(1,), across_longer_shards=(3,))
def slices_touch(s, by, shard_rows):
    cert = replace(s.two_tubes(), shard_rows=shard_rows)
    first = 0 if shard_rows < 3 and not s.end else 2
    cert.links[first].end, cert.links[first + 1].start = 0, 1 - by
    return cert


@forgery("slice.overlap")
def slices_change_places(s, by):
    cert = s.draw()
    cert.links = cert.links[:: -1 if by else 1]
    return cert


@forgery("slice.order")
def tubes_change_places(s, by):
    cert = s.two_tubes()
    cert.links = cert.links[2 * by :] + cert.links[: 2 * by]
    return cert


@forgery("slice.order")
def tube_comes_back_at_a_later_place(s, by):
    """Each of its links has a link of the other tube after it."""
    cert = s.two_tubes()
    if by:
        cert.links = [cert.links[k] for k in (0, 2, 1, 3)]
    return cert


@forgery("slice.order", in_one_shard=(4,), across_two_shards=(2,))
def links_of_another_tube_hide_an_overlap(s, by, shard_rows):
    """False: the map is linear."""
    cert = replace(s.two_tubes(), shard_rows=shard_rows)
    if by:
        cert.statement["map"][s.axis] = "4*x"
        cert.links = [Link(tube, -ONE // 2, ONE // 2, 0) for tube in (0, 1, 0, 1)]
    return cert


# sides


@forgery("sides.inside", above=("+",), below=("-",))
def image_is_a_hair(s, by, sign):
    """y/2 takes up half of the side, and one unit more for the error e."""
    s = s.at_least(2)
    return s.draw(y=f"y/2 {sign} {s.own(f'{length(ONE // 2 - 1)} + {by}*{HAIR}', 0)}")


@forgery("sides.inside")
def image_leaves_on_the_last_axis(s, by):
    return s.at_least(3).draw(z=f"mod(16 + (z - 16)/2 - {length(ONE // 2 - 1 + by)}, 32)")


@forgery("sides.inside")
def image_leaves_for_some_parameters(s, by):
    return s.at_least(2).draw(y="a", parameters=[between(-1, 1 + by / ONE)])


@forgery("sides.inside")
def image_leaves_for_some_slopes(s, by):
    """The box is two units wider than the slice, and half of that is added."""
    return s.at_least(2).draw(y=f"a*y + {length(ONE // 2 - 1 + by)}", parameters=[between(-0.5, 0.5)])


@forgery("sides.inside", first=(0.125,), middle=(0.4,), last=(0.7,))
def image_bulges_out_in_the_part_that_is(s, by, place):
    s = s.at_least(2)
    cert = s.draw(y=s.own(f"max(0, {2 if by else -1} - 64*abs(abs(x) - {place}))", 0))
    cert.links[s.end].parts = 3
    return cert


@forgery("sides.inside")
def parts_are_too_few(s, by):
    """The map of y is 0. On a part with the radius r it is enclosed within 132·r², and for four parts that is 0.98."""
    cert = s.at_least(2).draw(y="33*(x^2 - x*x)")
    for link in cert.links:
        link.parts = 4
    cert.links[s.end].parts -= by
    return cert


@forgery("sides.inside")
def only_a_face_is_enclosed_outside(s, by):
    """The slice is an odd number of units long, so the box of its part ends a unit before that of its face `end`."""
    s = s.at_least(2)
    cert = s.draw(y=f"x + {length(ONE // 4 - 3 + by)}")
    cert.links[1].end += 1
    return cert


@forgery("sides.inside")
def image_is_a_turn_away_on_a_line(s, by):
    return s.at_least(3).draw(y=f"y/4 + {32 * by}", z="mod(48, 32)")


@forgery("sides.inside")
def target_is_narrower_than_the_source(s, by):
    s = s.at_least(2)
    cert = s.two_tubes()
    cert.statement["map"][s.axis_of("y")] = "y/2"
    with_a_spare_frame(replace(s, end=-1), cert).matrix[s.axis_of("y")][1] = ONE // 2 + 1 - by
    cert.tubes[s.end].frame = 1
    return cert


# ends

FACES = {
    "low_at_start": (0, "start", "low"),
    "high_at_end": (0, "end", "high"),
    "high_at_start": (1, "start", "high"),
    "low_at_end": (1, "end", "low"),
}


@forgery("ends.cross", **FACES)
def face_is_a_hair_short_of(s, by, number, face, end):
    """With the slope 4, the error e moves a face by 8 units."""
    cert = s.draw(f"{TENT} {'+' if end == 'low' else '-'} {by}*{HAIR}")
    distance = 5 * ONE // 8 + 2 if end == "low" else ONE // 8 - 2
    setattr(cert.links[number], face, distance if number else -distance)
    return cert


@forgery("ends.cross")
def face_is_a_unit_short_in_a_frame_that_runs_backwards(s, by):
    cert = s.draw(f"-({TENT})")
    cert.frames[0].matrix[s.axis][0] *= -1
    cert.links[1].start = ONE // 8 - 2 + by
    return cert


def stretched(cert, number, face, end, by):
    """Make the tube as long as one face of one link allows, and `by` places longer."""
    link, tube = cert.links[number], cert.tubes[0]
    middle, radius = list(chaos.images(cert, space_of(cert), link))[face == "end"]
    if end == "low":
        tube.low = math.ceil(PLACES * (middle[0] + radius[0])) - by
    else:
        tube.high = math.floor(PLACES * (middle[0] - radius[0])) + by
    return cert


@forgery("ends.cross", **FACES)
def face_with_every_error_is_a_place_short_of(s, by, number, face, end):
    """The frame is slanted, and both the value and the slopes have radii."""
    s = s.at_least(2)
    slices = [(-0.875, -1 / 64), (1 / 64, 0.875)]
    slices[number] = (1 / 32, 0.75) if number else (-0.75, -1 / 32)
    parameters = [between(-1 / 64, 1 / 32), between(-1 / 128, 1 / 128, "b")]
    cert = s.draw(f"{TENT} + a*y + b", slices, y="y/4 - b", parameters=parameters)
    cert.frames[0].matrix[s.axis][1], cert.frames[0].matrix[s.axis_of("y")][0] = -ONE // 64, ONE // 4
    return stretched(cert, number, face, end, by)


@forgery("ends.cross", low=("",), high=("-",))
def fold_enters_and_leaves_by_the_end(s, by, sign):
    """The map has two folds. The twin takes half of the second for a slice, and the forgery all of it."""
    slices = [(-0.75, -0.5), (-0.4375, -0.25), (0.25, 0.75 if by else 0.5)]
    return s.draw(f"{sign}(2.5 - 16*abs(abs(x) - 0.5))", slices)


@forgery("ends.cross", below=("-2",), inside=("0",), above=("2",))
def map_is_a_constant(s, by, value):
    """False."""
    return s.draw(value if by else TENT)


@forgery("ends.cross")
def image_crosses_its_own_tube_but_not_the_target(s, by):
    cert = s.two_tubes()
    cert.tubes[s.end].high = 5 * ONE // 4 - 8 + by
    own = cert.links[2:] if s.end else cert.links[:2]
    own[0].end, own[1].start = -ONE // 32, ONE // 32
    return cert


@forgery("ends.cross")
def image_goes_the_other_way_round_the_circle(s, by):
    """Its faces are at 2 and at 30, which is -2. The twin's are at -2 and 26."""
    lift = f"56*x + where(x < 0, 42, -14) + {2 if by else -2}"
    return s.on_a_circle(lift, [(-0.75, -0.25), (0.25, 0.75)])


@forgery("ends.cross")
def face_start_is_over_half_a_turn_from_the_target(s, by):
    """The target is moved to the lap of that face, where the other face is on the same side of it."""
    return s.on_a_circle(f"32*x + where(x < 0, 16, -24) + {length(1 - 2 * by)}", [(-0.75, -0.25), (0.25, 0.875)])


@forgery("ends.cross")
def image_is_a_turn_away_on_the_line_of_x(s, by):
    return s.draw(f"{TENT} + {32 * by}")


# weight


@forgery("weight.size")
def weights_are_zero(s, by):
    """False: the entropy is log 2."""
    cert = with_entropy(s.draw(), "5" if by else "0.5")
    cert.tubes[0].weight = 1 - by
    return cert


@forgery("weight.size")
def weight_is_negative(s, by):
    """False: the entropy is log 2."""
    cert = with_entropy(s.draw(), "5" if by else "0.5")
    cert.tubes[0].weight = 1 - 2 * by
    return cert


@forgery("weight.size")
def weight_is_too_great(s, by):
    cert = s.draw()
    cert.tubes[0].weight = 2**32 + by
    return cert


@forgery("weight.growth", light=(1,), heavy=(2**32,))
def entropy_is_just_above_log_2(s, by, weight):
    """False. The twin leaves the 2^-39 that a checker may add to e^H."""
    cert = with_entropy(s.draw(), "0.6931471805599453094172321214581765680756" if by else "0.693147180559")
    cert.tubes[0].weight = weight
    return cert


@forgery("weight.growth")
def one_link_has_no_entropy(s, by):
    """False: the map is linear."""
    return with_entropy(s.draw("4*x", [(-0.5, 0.5)]) if by else s.draw(), HAIR)


@forgery("weight.growth", first=(0,), last=(1,))
def tube_is_too_heavy_for_its_targets(s, by, number):
    cert = s.two_tubes()
    cert.tubes[number].weight, cert.tubes[1 - number].weight = 1213 + by, 1000
    return cert


@forgery("weight.growth", first=(0,), middle=(1,), last=(2,))
def tube_has_no_link(s, by, number):
    cert = s.draw()
    cert.tubes = [Tube(0, -ONE, ONE) for _ in range(3)]
    sources = [tube for tube in range(3) if not by or tube != number]
    cert.links = [replace(link, tube=tube, target=number) for tube in sources for link in cert.links]
    return cert
