"""Lemma S1: a sink, or chaos, lies within the cover of an attractor. format.md, Within a cover."""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from ..cover.indices import keys_of
from ..cover.local import LocalMap
from ..cover.tiling import count_below
from ..formulas.statement import Map, Range
from ..rejection import Ints, Rejected, require
from ..theorems.chaos import ONE, Chaotic
from ..theorems.mixing import Proved
from ..theorems.morse import Decomposed
from ..theorems.orbit import Periodic

PIECES = 64  # of the axis of a tube
MOST_CELLS = 2**20  # round one box

Box = list[Range]  # closed. A line is measured in its true coordinate, and a circle in turns.


def formulas_of(f: Map) -> tuple[object, ...]:
    """All that makes a map, but the ranges of its parameters."""
    return f.variables, f.definitions, f.components, set(f.parameters)


def box_of(f: LocalMap, sides: Iterable[Iterable[Fraction | int]]) -> Box:
    """Convert the two ends on each axis, which are in units and in either order."""
    units = [Fraction(f.turn) if axis in f.lengths else Fraction(2) ** f.scale for axis in range(f.d)]
    return [Range(*sorted(end / unit for end in ends)) for ends, unit in zip(sides, units, strict=True)]


def round_the_axis(chaos: Chaotic) -> Iterator[Box]:
    """These boxes hold the first axis of tube 0."""
    evidence, tube = chaos.evidence, np.array([0])
    (centre,), (matrix,) = evidence.frames(evidence.column("frame", tube))
    low, high = (Fraction(evidence.column(name, tube).item(), ONE) for name in ("low", "high"))
    points = [centre + matrix[:, 0] * (low + (high - low) * k / PIECES) for k in range(PIECES + 1)]
    for start, end in pairwise(points):
        yield box_of(evidence.f, zip(start, end, strict=True))


def keys_of_block(counts: tuple[int, ...], block: list[range], most: int) -> Ints | None:
    """List the cells of a block, which may go round a circle; unless they are more than the cover has, or too many."""
    sizes = [min(side.stop - side.start, n) for side, n in zip(block, counts, strict=True)]
    if math.prod(sizes) > min(most, MOST_CELLS):
        return None
    sides = [(side.start % n + np.arange(size)) % n for side, size, n in zip(block, sizes, counts, strict=True)]
    return keys_of(counts, np.array([cells.ravel() for cells in np.meshgrid(*sides)]))


def is_in_cover(proved: Proved, box: Box) -> bool:
    """Whether X has each cell of the least block that holds the box. A circle's grid has three laps."""
    header, cover = proved.graph.header, proved.graph.cover()
    block = []
    for side, turn, lo, hi in zip(box, header.turns, cover.lo, cover.hi, strict=True):
        if turn:
            low, high = ((end - math.floor(side.low) + 1) * turn for end in side)
        else:
            low, high = (end * Fraction(2) ** header.scale for end in side)
        if low <= int(lo[0]) or int(hi[-1]) <= high:
            return False
        first = int(np.searchsorted(lo, math.ceil(low))) - 1  # the last interval that starts below the box
        last = int(np.searchsorted(hi, math.floor(high), "right"))  # the first that ends above it
        block.append(range(first, max(first, last) + 1))
    keys = keys_of_block(header.axes, block, header.boxes)
    return keys is not None and bool((cover.locate(keys, cover.runs(keys)).room > 0).all())


def is_in_set(proved: Decomposed, number: int, box: Box) -> bool:
    """Whether a Morse set has each cell of its grid that meets the box. Here an interval lacks its upper end."""
    counts, tables = proved.sets[number].grid, proved.graph.tables
    block = []
    for axis, (side, (start, length), n) in enumerate(zip(box, proved.region, counts, strict=True)):
        is_circle = axis in proved.statement.angles
        low, high = (end * n if is_circle else (end - start) / length.low * n for end in side)
        block.append(range(math.floor(low), math.floor(high) + 1))
        if not is_circle and (block[axis].start < 0 or block[axis].stop > n):
            return False
    keys = keys_of_block(counts, block, proved.sets[number].boxes)
    if keys is None:
        return False
    cells = next(level.cells for level in proved.graph.levels if level.counts == counts)
    found = cells.start + count_below(tables.load("key")[cells.start : cells.stop], keys).clip(max=len(cells) - 1)
    return bool(((tables.load("key").take(found) == keys) & (tables.load("set").take(found) == number)).all())


def check_within(inner: Chaotic | Periodic, cover: Proved | Decomposed, attractor: int | None) -> None:
    """In a Morse decomposition, the cover is the attracting set that has the number `attractor`."""
    is_one_map = formulas_of(inner.statement) == formulas_of(cover.statement)
    is_one_range = inner.statement.parameters == cover.statement.parameters
    require(is_one_map and is_one_range, "map", "it and its cover differ in the map, or in a parameter")
    holds: Callable[[Box], bool]
    if isinstance(cover, Proved):
        holds = partial(is_in_cover, cover)
    elif attractor in [number for number, each in enumerate(cover.sets) if each.attracting]:
        holds = partial(is_in_set, cover, attractor)
    else:
        raise Rejected("within", f"no attracting set has the number {attractor}")
    if isinstance(inner, Chaotic):
        require(all(map(holds, round_the_axis(inner))), "within", "the axis of tube 0 may leave the cover")
    else:
        require(inner.unstable == 0, "within", "the orbit is not proved to be a sink")
        boxes = (box_of(inner.f, sides) for sides in inner.ends.tolist())
        require(any(map(holds, boxes)), "within", "no box of the orbit is inside the cover")
