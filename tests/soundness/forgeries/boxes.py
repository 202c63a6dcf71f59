"""Forgeries of format 1."""

import itertools
import math
from fractions import Fraction

from soundness import builder
from soundness.forgeries.registry import Kind
from soundness.scenes import CORE, REACH, STEP, hull
from soundness.writer import Column, records, runs_of, set_runs

# What the checker says about each condition.
REASONS = {
    "format": "shard|records",
    "format.edges": "edges, but the header",
    "grid.lo_order": r"lo\[k\] .* not below lo\[k\+1\]",
    "grid.overlap": r"lo\[k\+1\] .* not below hi\[k\]",
    "grid.hi_order": r"hi\[k\] .* not below hi\[k\+1\]",
    "grid.essential": r"hi\[k-1\] .* not below lo\[k\+1\]",
    "cover.empty": "0 boxes",
    "cover.length": "a run of",
    "cover.sum": "its runs have|a run of",
    "cover.low": "starts at key -",
    "cover.high": "ends at key",
    "cover.order": "starts at key",
    "block.first": "first = -1",
    "block.size": "size = (0|-1)",
    "block.last": "on an axis of",
    "block.covered": "in the cover",
    "defined.map": "the map meets",
    "defined.point": "its formulas meet",
    "enclosure.low": r"not above lo\[first\]",
    "enclosure.high": r"not below hi\[last\]",
    "enclosure.below": r"below hi\[first-1\]",
    "enclosure.above": r"above lo\[last\+1\]",
    "resolution.box": "^box .* diameter",
    "resolution.block": "^the block .* diameter",
    "depth.root": "the root is",
    "depth.low": "has depth -1, not 0 to",
    "depth.high": "not 0 to",
    "depth.parent": "no edge from",
    "rank.low": "has rank -1, not 0 to",
    "rank.high": "not 0 to",
    "rank.descent": "least rank",
    "walk.none": "no walk",
    "walk.length": "no step",
    "walk.low": "visits box -1",
    "walk.high": "visits box",
    "walk.closed": "but ends at",
    "walk.edge": "steps from",
    "period.gcd": "GCD",
    "period.edge": "does not divide",
    "point.first": "first = -1",
    "point.size": "size = 0",
    "point.last": "on an axis of",
    "point.covered": "in the cover",
    "point.low": "not inside",
    "point.high": "not inside",
}

# test_limits.py, test_bytes.py and test_statements.py have the other four checks.
BOXES = Kind("boxes", "Checks", tested_elsewhere={"limit", "digest", "statement", "claim"}, reasons=REASONS)
forgery = BOXES.forgery


# grid


@forgery("grid.overlap")
def boxes_only_touch(s, by):
    cert = s.star()
    lo, hi = cert.lo[s.axis], cert.hi[s.axis]
    k = len(lo) - 2 if s.end else 0
    lo[k + 1] = hi[k] - 1 + by
    return cert


@forgery("grid.essential")
def cover_is_not_essential(s, by):
    cert = s.star()
    lo, hi = cert.lo[s.axis], cert.hi[s.axis]
    if s.end:
        lo[-1] = hi[-3] + 1 - by
    else:
        hi[0] = lo[2] - 1 + by
    return cert


@forgery("grid.lo_order")
def first_interval_inside_second(s, by):
    cert = s.star()
    cert.lo[s.axis][0] = cert.lo[s.axis][1] - 1 + by
    return cert


@forgery("grid.hi_order")
def last_interval_inside_the_one_before(s, by):
    cert = s.star()
    cert.hi[s.axis][-1] = cert.hi[s.axis][-2] + 1 - by
    return cert


# cover


@forgery("cover.empty")
def empty_cover(s, by):
    cert = s.cert(s.constant(s.target), {s.target: hull(s.target)}, s.target)
    if by:
        cert.keys, cert.blocks, cert.depth, cert.rank = [], [], [], []
    return cert


@forgery("cover.order")
def repeated_cell(s, by):
    cert = s.star()
    if by:
        for column in (cert.keys, cert.blocks, cert.depth, cert.rank):
            column.insert(len(column) if s.end else 0, column[s.end])
    cert.root += by * (s.end == 0)
    cert.walks = [[cert.root] * 2]
    return cert


@forgery("cover.order")
def cells_out_of_order(s, by):
    cert = s.star()
    if by:
        a, b = s.end, s.end - s.outward
        cert.keys[a], cert.keys[b] = cert.keys[b], cert.keys[a]
    cert.walks = [[cert.root] * 2]
    return cert


@forgery("cover.order")
def cell_repeated_in_the_next_shard(s, by):
    cert = repeated_cell(s, by)
    cert.shard_boxes = len(cert.keys) - 1 if s.end else 1
    return cert


@forgery("cover.low", by_one=(False,), by_the_whole_grid=(True,))
def negative_key(s, by, wrap):
    cert = s.star((1,) * s.dimension, margin=0)
    cert.keys[0] -= by * (math.prod(cert.axes) if wrap else 1)
    return cert


@forgery("cover.high", by_one=(False,), by_the_whole_grid=(True,))
def key_past_the_grid(s, by, wrap):
    cert = s.star((1,) * s.dimension, margin=0)
    cert.keys[-1] += by * (math.prod(cert.axes) if wrap else 1)
    return cert


def _split_end_run(s, lengths):
    """Records in which the first or last run of a single shard is cut into pieces of the given lengths and the rest."""
    cert = s.star()
    cert.shard_boxes = len(cert.keys)
    labelled, runs = records(cert), runs_of(cert.keys)
    at = len(runs) - 1 if s.end else 0
    start, length = runs[at]
    pieces = [[start + sum(lengths[:i]), piece] for i, piece in enumerate([*lengths, length - sum(lengths)])]
    set_runs(labelled, 0, runs[:at] + pieces + runs[at + 1 :])
    return labelled


@forgery("cover.length", empty=(0,), negative=(-1,))
def run_length(s, by, length):
    return _split_end_run(s, [length if by else 1])


@forgery("cover.sum", short=(-1,), long=(1,))
def runs_do_not_add_up(s, by, change):
    cert = s.star()
    cert.shard_boxes = len(cert.keys)
    labelled = records(cert)
    labelled["length", 0].values[-1] += by * change
    return labelled


# block


@forgery("block.first", at_target=True)
def block_starts_at_minus_one(s, by):
    cert = s.star((1,) * s.dimension, margin=0)
    cert.blocks[s.end][s.axis] = [-by, 2 + by]
    return cert


@forgery("block.last", at_target=True)
def block_runs_off_the_grid(s, by):
    """On axis 0 the extra key is that of the next row's first cell, which is in the cover."""
    cert = s.star((1,) * s.dimension, margin=0)
    cert.blocks[s.end][s.axis] = [1, cert.axes[s.axis] - 1 + by]
    return cert


@forgery("block.size", "rank.descent", empty=(0,), negative=(-1,))
def block_size(s, by, size):
    """An empty justification. A box without edges cannot have a rank either."""
    cert = s.star()
    cert.blocks[s.end][s.axis][1] = size if by else 1
    cert.walks = [[cert.root] * 2]
    return cert


@forgery("block.size", "walk.edge", empty=(0,), negative=(-1,))
def block_size_of_the_root(s, by, size):
    """The root needs no rank, but no walk can leave it."""
    cert = s.cert(s.constant(s.target), {s.target: hull(s.target)}, s.target)
    cert.blocks[0][s.axis][1] = size if by else 1
    return cert


@forgery("block.covered", at_target=True, before=(0,), after=(-1,))
def block_has_a_cell_outside_the_cover(s, by, end):
    edge = list(s.middle)
    edge[s.axis] = s.cells()[end][s.axis]
    return s.star(blocks={s.target: hull(s.middle, s.step(edge, by * (1 if end else -1)))})


@forgery("block.covered", at_target=True, one_cell=(True,), whole_slice=(False,))
def block_spans_a_gap(s, by, single):
    """Both ends of each row, or the first and last rows, of the block are in the cover."""
    cells, hub = s.cells(), s.target
    gap = {cell for cell in cells if (cell == s.middle if single else cell[s.axis] == s.middle[s.axis])}
    blocks = {cell: hull(hub) for cell in cells if not (by and cell in gap)} | {hub: hull(*cells)}
    return s.cert(s.constant(hub), blocks, hub)


@forgery("block.covered", at_target=True)
def block_lacks_its_far_corner(s, by):
    cells, hub = s.cells(), s.target
    blocks = {cell: hull(hub) for cell in cells} | {hub: hull(*cells)}
    if by:
        del blocks[cells[-1 - s.end]]
    return s.cert(s.constant(hub), blocks, hub)


# defined


@forgery(
    "defined.map",
    at_target=True,
    division=("1/({})", 1),
    negative_power=("({})^-2", 1),
    sqrt=("sqrt({})", 0),
    log=("log({})", 1),
    real_power=("({})^0.5", 1),
    whole_real_power=("({})^(1 + 1)", 1),
    zeroth_power=("(1/({}))^0", 1),
    bounded=("sin(1/({}))", 1),
    tan=("tan(pi/2 - min(1, {}))", 1),
)
def undefined_on_one_box(s, by, template, least):
    """The argument falls to `least` units on the twin's box, and a unit lower on the forgery's."""
    cert = s.star()
    argument = f"({' + '.join(s.distances(s.target))})/{s.real(1)} + {least} - {by}"
    cert.statement["map"][s.axis] += f" + 0*{template.format(argument)}"
    return cert


@forgery("defined.map", at_target=True)
def undefined_in_a_definition(s, by):
    cert = s.star()
    cert.statement["definitions"] = [["r", " + ".join(s.distances(s.target))], ["t", f"sqrt(r - {s.real(by)})"]]
    cert.statement["map"][s.axis] += " + 0*t"
    return cert


@forgery("defined.map")
def undefined_for_one_parameter_value(s, by):
    cert = s.star()
    cert.statement["parameters"] = [["a", "0" if by else "0.001", "1"]]
    cert.statement["map"][s.axis] += " + 0*(1/a)"
    return cert


# enclosure

SLIVER = Fraction(1, 10**40)
SHAPES = {"separate": (1, 1), "joint": (1, 3), "by_a_sliver": (SLIVER, 2)}  # the excess, and the variables in a term


def _reach(s, cert, cell, hub, sign, units, joint):
    """Make the image of `cell` alone reach `units` from the hub's centre, in the direction `sign`."""
    bumps = s.bumps(cell, joint)
    constant = s.real(s.centre(s.axis, hub[s.axis]) + sign * (units - len(bumps)))
    cert.statement["map"][s.axis] = (" + " if sign > 0 else " - ").join([constant, *bumps])
    return cert


@forgery("enclosure.above", at_target=True, **SHAPES)
def image_touches_the_next_box(s, by, excess, joint):
    return _reach(s, s.star(), s.target, s.middle, 1, CORE + by * excess, joint)


@forgery("enclosure.below", at_target=True, **SHAPES)
def image_touches_the_previous_box(s, by, excess, joint):
    return _reach(s, s.star(), s.target, s.middle, -1, CORE + by * excess, joint)


@forgery("enclosure.high", at_target=True, separate=(1,), joint=(3,))
def image_reaches_the_end_of_the_grid(s, by, joint):
    cells = s.cells(margin=0)
    return _reach(s, s.star(cells[-1], margin=0), cells[s.end], cells[-1], 1, REACH - 1 + by, joint)


@forgery("enclosure.low", at_target=True, separate=(1,), joint=(3,))
def image_reaches_the_start_of_the_grid(s, by, joint):
    cells = s.cells(margin=0)
    return _reach(s, s.star(cells[0], margin=0), cells[s.end], cells[0], -1, REACH - 1 + by, joint)


def _dropped_edge(s, by, sign):
    cert = s.star(blocks={s.target: hull(s.middle, s.step(s.middle, sign * (1 - by)))})
    cert.statement["map"][s.axis] += f" + {s.real(sign * STEP)}*{s.bumps(s.target, 3)[0]}/{s.real(1)}"
    return cert


@forgery("enclosure.high", "enclosure.above", at_target=True)
def last_edge_dropped(s, by):
    return _dropped_edge(s, by, 1)


@forgery("enclosure.low", "enclosure.below", at_target=True)
def first_edge_dropped(s, by):
    return _dropped_edge(s, by, -1)


@forgery("enclosure.above", high_end=("a", 1), low_end=("(-a)", -1))
def true_for_only_part_of_a_range(s, by, term, sign):
    cert = s.star()
    ends = sorted([0, sign * (CORE + by) * Fraction(2) ** -s.scale])
    cert.statement["parameters"] = [["a", *map(str, ends)]]
    cert.statement["map"][s.axis] += f" + {term}"
    return cert


# resolution


@forgery("resolution.block", at_target=True, unit=(1,), sliver=(SLIVER,))
def resolution_understated(s, by, shortfall):
    """One block is the whole cover, stretched until its diameter is whole; every other is smaller."""
    cells = s.cells()
    blocks = {u: hull(s.middle, v) for u, v in zip(cells, cells[1:] + cells[:1], strict=True)}
    cert = s.cert(s.constant(s.middle), blocks | {s.target: hull(*cells)}, s.middle)
    for extra in itertools.product(range(12), repeat=s.dimension):
        square = sum((STEP * (side - 1) + 2 * REACH + more) ** 2 for side, more in zip(s.sides, extra, strict=True))
        if math.isqrt(square) ** 2 == square:
            break
    for axis, more in enumerate(extra):
        cert.hi[axis][s.sides[axis]] += more
    cert.statement["resolution"] = str((math.isqrt(square) - by * shortfall) * Fraction(2) ** -s.scale)
    return cert


@forgery("resolution.box", "resolution.block")
def box_wider_than_the_resolution(s, by):
    """Every box lies in some block, so that block is too wide as well."""
    cert = builder.fit_resolution(s.cert(s.constant(s.target), {s.target: hull(s.target)}, s.target))
    cert.statement["resolution"] = str(Fraction(cert.statement["resolution"]) - by * Fraction(2) ** -s.scale)
    return cert


# depth and rank


@forgery("depth.root", negative=(-1,), past_the_end=(0,))
def root_out_of_range(s, by, end):
    """Read modulo N, or as numpy reads -1, the number would be right."""
    cert = s.star(s.cells()[end])
    cert.root += by * len(cert.keys) * (-1 if end else 1)
    return cert


@forgery("depth.low")
def negative_depth(s, by):
    cert = s.star(s.target)
    cert.depth = [depth - by for depth in cert.depth]
    return cert


@forgery("rank.low", at_target=True)
def negative_rank(s, by):
    cert = s.star(s.target)
    cert.rank[s.end] = -by
    return cert


@forgery("depth.high", at_target=True)
def depth_above_its_bound(s, by):
    other = s.cells()[-1 - s.end]
    cert = s.star(blocks={other: hull(*s.cells())})
    cert.depth[s.end], cert.max_depth = 2, 2 - by
    return cert


@forgery("rank.high", at_target=True, byte=(255,), word=(2**32 - 1,), greatest=(2**48,))
def rank_above_its_bound(s, by, bound):
    """Stored in the least type that holds the bound, the rank would wrap to 0."""
    cert = s.star()
    cert.rank[s.end], cert.max_rank = bound + by, bound
    return cert


@forgery("depth.parent", at_target=True, level=(-1,), skipped=(1,), byte=(2**8,), short=(2**16,), word=(2**32,))
def depth_without_a_parent(s, by, change):
    cert = s.star()
    cert.depth[s.end] += by * change
    return cert


@forgery("depth.parent", at_target=True, byte=(2**8,), short=(2**16,), word=(2**32,))
def depth_wraps_to_zero(s, by, modulus):
    """In a small unsigned type, the depth of the box's parent plus one is 0."""
    cert = s.star(blocks={s.cells()[-1 - s.end]: hull(*s.cells())})
    cert.depth = [modulus - 2 + depth for depth in cert.depth]
    cert.depth[s.end] = 0 if by else modulus
    return cert


@forgery("depth.parent", at_target=True)
def box_unreachable_from_the_root(s, by):
    """The hub's block is the rectangle, and a stray box lies just beyond its first or last cell."""
    stray = s.step(s.target, s.outward)
    line = s.step(s.target, -s.outward)
    cert = s.star(line, blocks={stray: hull(line), s.target: hull(line, s.target if by else stray)})
    cert.depth[s.end] = 2
    return cert


@forgery("depth.parent", at_target=True)
def unreachable_box_with_a_loop(s, by):
    stray = s.step(s.target, s.outward)
    line = s.step(s.target, -s.outward)
    return s.star(line, blocks={stray: hull(line, stray), s.target: hull(line, s.target if by else stray)})


@forgery("rank.descent", at_target=True, level=(0,), below=(-1,))
def rank_does_not_fall(s, by, gap):
    cert = s.star()
    cert.rank = [rank + 1 for rank in cert.rank]
    cert.rank[s.end] = 1 + gap if by else 2
    return cert


@forgery("rank.descent", at_target=True, unranked=(0,), highest=(9,))
def box_cannot_return(s, by, rank):
    """The map sends one box into itself, next to boxes of lower rank."""
    near = [cell for cell in s.cells() if all(abs(a - b) <= 1 for a, b in zip(cell, s.target, strict=True))]
    blocks = {cell: hull(s.middle, s.target) for cell in near if cell != s.middle}
    cert = s.star(blocks=blocks | {s.target: hull(s.target, s.step(s.target, -s.outward * (1 - by)))})
    for axis, (k, hub) in enumerate(zip(s.target, s.middle, strict=True)):
        cert.statement["map"][axis] += f" + {s.real(STEP * (k - hub))}*{s.plateau(s.target)}"
    cert.rank[s.end] = rank if by else 2
    return cert


@forgery("rank.descent", at_target=True, before=(-1,), after=(1,))
def lower_rank_just_outside_the_block(s, by, sign):
    root = s.step(s.middle, sign)
    cert = s.star(blocks={s.target: hull(s.middle, s.middle if by else root)}, root=root)
    cert.rank[s.end] = 1
    return cert


@forgery("depth.parent", "rank.descent")
def two_components(s, by):
    """Each island of a ring is mapped into itself instead. The second has neither a way in nor a way out."""
    cert = s.ring(2)
    if by:
        centres = s.centre(s.axis, 0) + s.centre(s.axis, 3)
        cert.statement["map"][s.axis] = f"{s.real(centres)} - ({cert.statement['map'][s.axis]})"
        for block in cert.blocks:
            block[s.axis][0] = 3 - block[s.axis][0]
        builder.add_witnesses(cert, cert.root)
    return cert


# walk and period


def _with_walks(cert, *walks):
    cert.walks = list(walks)
    return cert


@forgery("walk.none")
def no_walks(s, by):
    cert = s.star()
    return _with_walks(cert) if by else cert


@forgery("walk.length", zero=(1,), empty=(0,))
def walk_of_length(s, by, count):
    """A length of 0 leaves the GCD alone, and one of -1 would make it 1."""
    cert = s.star()
    cert.walks.insert(len(cert.walks) if s.end else 0, [cert.root] * (count if by else 2))
    return cert


@forgery("walk.low")
def walk_through_box_minus_one(s, by):
    cert = s.star()
    return _with_walks(cert, *cert.walks, [cert.root, len(cert.keys) * (1 - by) - 1, cert.root])


@forgery("walk.high", by_one=(0,), by_a_word=(2**32,), unsigned_minus_one=(2**64 - 1,))
def walk_through_a_box_past_the_end(s, by, number):
    cert = s.star()
    return _with_walks(
        cert, [cert.root, (number or len(cert.keys)) if by else len(cert.keys) - 1, cert.root], *cert.walks
    )


@forgery("walk.closed", and_ends_higher=(False,), and_ends_lower=(True,))
def walk_is_not_closed(s, by, falling):
    cert = s.star()
    walk = [cert.root, cert.box(s.target), cert.root]
    cert.walks.insert(len(cert.walks) if s.end else 0, sorted(walk[:2], reverse=falling) if by else walk)
    return cert


@forgery("walk.edge", before=(-1,), after=(1,))
def walk_steps_just_outside_a_block(s, by, sign):
    """In the first step of the first walk, or the last step of the last."""
    beside = s.step(s.middle, sign)
    cert = s.star(blocks={s.target: hull(s.middle, s.middle if by else beside)})
    u, v = cert.box(s.target), cert.box(beside)
    cert.walks.insert(len(cert.walks) if s.end else 0, [v, cert.root, u, v] if s.end else [u, v, cert.root, u])
    return cert


@forgery("walk.edge")
def period_two_claimed_as_mixing_by_a_false_loop(s, by):
    cert = s.ring(2)
    if by:
        cert.statement["period"] = 1
        cert.walks.append([cert.root] * 2)
    return cert


@forgery("period.gcd", two_as_mixing=(2, 1), four_as_two=(4, 2))
def period_understated(s, by, period, claimed):
    cert = s.ring(period)
    cert.statement["period"] = claimed if by else period
    return cert


@forgery("period.gcd")
def walks_share_a_factor(s, by):
    """Lengths 6, 10 and 15 have GCD 1, though no two of them do."""
    cert = s.star()
    return _with_walks(cert, *([cert.root] * (n + 1) for n in (6, 10, 15 - by)))


@forgery("period.gcd")
def walk_goes_round_twice(s, by):
    cert = s.ring(2)
    cert.walks = [cert.walks[0] + cert.walks[0][1:] * by]
    return cert


@forgery("period.edge", at_target=True)
def mixing_claimed_as_period_two(s, by):
    """The only odd edge is the hub's loop: the first or the last edge of the whole graph."""
    cert = s.star(s.target)
    if by:
        cert.statement["period"] = 2
        cert.walks = [[cert.root, cert.box(s.middle), cert.root]]
    return cert


@forgery("period.edge")
def odd_edge_in_the_middle_of_a_block(s, by):
    cert = s.star()
    if by:
        cert.statement["period"] = 2
        cert.walks = [[cert.root, cert.box(s.target), cert.root]]
    return cert


@forgery("period.edge", two_as_four=(2, 2), three_as_nine=(3, 3), two_as_256=(2, 128))
def period_overstated(s, by, period, factor):
    cert = s.ring(period)
    if by:
        cert.statement["period"] = period * factor
        cert.walks = [cert.walks[0][:-1] * factor + cert.walks[0][:1]]
    return cert


# point


def _with_point(s, cert, cell, units, block, margin=1):
    """Add two points: the centre of a box, and first or last, one `units` from the centre of `cell`."""
    point = s.constant(cell)
    point[s.axis] = s.real(s.centre(s.axis, cell[s.axis]) + units)
    other = s.cells(margin)[1]
    order = 1 if s.end else -1
    cert.statement["points"] = [s.constant(other), point][::order]
    cert.point_blocks = [hull(other), block][::order]
    return cert


@forgery("point.high")
def point_on_the_upper_boundary(s, by):
    cell = s.cells()[-1]
    return _with_point(s, s.star(), cell, REACH - 1 + by, hull(cell, s.middle))


@forgery("point.low")
def point_on_the_lower_boundary(s, by):
    cell = s.cells()[0]
    return _with_point(s, s.star(), cell, 1 - REACH - by, hull(cell, s.middle))


@forgery("point.high")
def point_leaves_for_part_of_a_range(s, by):
    cell = s.cells()[-1]
    cert = _with_point(s, s.star(), cell, 0, hull(cell))
    cert.statement["parameters"] = [["a", "0", s.real(REACH - 1 + by)]]
    cert.statement["definitions"] = [["t", "a"]]
    cert.statement["points"][s.end][s.axis] += " + t"
    return cert


@forgery("point.covered", alone=(False,), in_a_block=(True,))
def point_outside_the_cover(s, by, wide):
    cell = s.step(s.target, s.outward * by)
    return _with_point(s, s.star(), cell, 0, hull(cell, s.middle) if wide else hull(cell))


@forgery("point.covered")
def point_in_a_gap(s, by):
    cert = s.ring(2)
    block = hull((0,) * s.dimension, s.step((0,) * s.dimension, 1 + 2 * by))
    cert.statement["points"], cert.point_blocks = [s.constant(s.step((0,) * s.dimension, 1 + by))], [block]
    return cert


def _point_block(s, first, size):
    hub = (1,) * s.dimension
    block = hull(hub)
    block[s.axis] = [first, size]
    return _with_point(s, s.star(hub, margin=0), hub, 0, block, margin=0)


@forgery("point.first")
def point_block_starts_at_minus_one(s, by):
    return _point_block(s, -by, 2 + by)


@forgery("point.last")
def point_block_runs_off_the_grid(s, by):
    return _point_block(s, 1, s.sides[s.axis] - 1 + by)


@forgery("point.size")
def point_block_is_empty(s, by):
    """With size 0, lo[first] and hi[last] bound the overlap of two cells, neither of which need be in the cover."""
    cell = (0,) * s.dimension
    block = hull(cell)
    block[s.axis] = [by, 1 - by]
    cert = s.star() if by else s.star((1,) * s.dimension, margin=0)
    return _with_point(s, cert, cell, STEP // 2, block)


@forgery("defined.point")
def point_is_undefined(s, by):
    cert = _with_point(s, s.star(), s.target, 0, hull(s.target))
    cert.statement["parameters"] = [["a", "-0.001" if by else "0", "1"]]
    cert.statement["points"][s.end][s.axis] += " + 0*sqrt(a)"
    return cert


# format: the records are well formed one by one, but not as a file


def _shards(s):
    """The records before the shards, and those of each of three or more shards."""
    cert = s.star()
    cert.shard_boxes = len(cert.keys) // 3
    labelled = records(cert)
    starts = [i for i, label in enumerate(labelled) if label[0] == "head"]
    values = list(labelled.values())
    return values[: starts[0]], [values[a:b] for a, b in itertools.pairwise([*starts, len(values)])]


def _join(front, shards):
    return dict(enumerate(itertools.chain(front, *shards)))


@forgery("format")
def shard_missing(s, by):
    front, shards = _shards(s)
    return _join(front, [shard for shard in shards if not (by and shard is shards[s.end])])


@forgery("format", added=(0,), in_place_of_its_neighbour=(1,))
def shard_repeated(s, by, replaced):
    front, shards = _shards(s)
    if by:
        at = len(shards) - 1 - replaced if s.end else 1
        shards[at : at + replaced] = [shards[s.end]]
    return _join(front, shards)


@forgery("format")
def shards_reordered(s, by):
    front, shards = _shards(s)
    if by:
        a, b = s.end, s.end - s.outward
        shards[a], shards[b] = shards[b], shards[a]
    return _join(front, shards)


@forgery("cover.order")
def shards_reordered_and_renumbered(s, by):
    front, shards = _shards(s)
    if by:
        shards[:2] = shards[1::-1]
        shards[0][0][0], shards[1][0][0] = 0, 1
        front[1]["root"] = next(
            box for box, depth in enumerate(d for shard in shards for d in shard[-2].values) if depth == 0
        )
        front[1]["walks"] = [[front[1]["root"]] * 2]
    return _join(front, shards)


@forgery("format", too_low=(-1,), too_high=(1,))
def shard_misnumbered(s, by, change):
    front, shards = _shards(s)
    shards[s.end][0][0] += by * change
    return _join(front, shards)


@forgery("format", short=(-1,), long=(1,))
def column_of_another_length(s, by, change):
    front, shards = _shards(s)
    values = shards[s.end][-1].values
    shards[s.end][-1] = Column([*values, 1][: len(values) + by * change])
    return _join(front, shards)


@forgery("format.edges", fewer=(-1,), more=(1,))
def edges_miscounted(s, by, change):
    cert = s.star()
    cert.edges = cert.count_edges() + by * change
    return cert
