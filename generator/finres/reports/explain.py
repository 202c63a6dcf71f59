"""`explain`; and one box of a mixing certificate, laid out for checking by hand."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from finres.enclosure.exact import Image, Sides, image_bounds
from finres.enclosure.exact_patch import PatchImage, centre_of, patch_image
from finres.enclosure.map import Map
from finres.errors import UsageError
from finres.frc.edges import block_keys
from finres.frc.kinds import AnyReader, system_of
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.reader import Reader
from finres.frc.statement import read_system
from finres.reports.chaos_explain import explain_tube, explain_tubes_at
from finres.reports.morse_explain import explain_cell, explain_place
from finres.reports.orbit_explain import explain_orbit_at, explain_orbit_point
from finres.reports.rows import exact_point, labelled, system_rows
from finres.runtime.arrays import Integers
from finres.runtime.messages import aligned
from finres.systems.decimals import exact_decimal, rounded_up
from finres.systems.formula import show
from finres.systems.system import System, angles_of


class _Explanation(NamedTuple):
    by_number: Callable[[Any, int], list[str]]
    at_point: Callable[[Any, Sequence[Fraction]], list[str]]


def explain_box(reader: AnyReader, number: int) -> list[str]:
    """The lines of `finres explain --box`."""
    return _BY_KIND[reader.kind].by_number(reader, number)


def explain_point(reader: AnyReader, point: Sequence[Fraction]) -> list[str]:
    """The lines of `finres explain --at`."""
    variables = system_of(reader).variables
    if len(point) != len(variables):
        raise UsageError(f"--at needs one number for each of {', '.join(variables)}, and got {len(point)}")
    return _BY_KIND[reader.kind].at_point(reader, point)


def _explain_box(reader: Reader, box: int) -> list[str]:
    if not 0 <= box < reader.header.boxes:
        raise UsageError(f"there is no box {box}: the boxes are numbered 0 to {reader.header.boxes - 1}")
    return _explain(reader, read_system(reader), [box])


def _explain_boxes_at(reader: Reader, point: Sequence[Fraction]) -> list[str]:
    system = read_system(reader)
    on_axes = list(point)
    for axis, angle in angles_of(system).items():
        on_axes[axis] = point[axis] / angle.value % 1 * reader.turns[axis] * _unit(reader)
    boxes = boxes_at(reader, on_axes)
    place = exact_point(point)
    if not boxes:
        return [f"No box holds the point {place}: it is outside the cover."]
    numbers = f"{'box' if len(boxes) == 1 else 'boxes'} {', '.join(map(str, boxes))}"
    return [f"The point {place} lies in {numbers}.", "", *_explain(reader, system, boxes)]


def boxes_at(reader: Reader, point: Sequence[Fraction]) -> list[int]:
    """The numbers of the open boxes that hold a point, in exact arithmetic. An angle is given as its axis has it."""
    indices = [_intervals_at(reader, axis, value / _unit(reader)) for axis, value in enumerate(point)]
    keys = np.array(list(itertools.product(*indices)), dtype=np.int64).reshape(-1, reader.dimension) @ reader.strides
    return sorted(box for box in reader.numbers(keys).tolist() if box >= 0)


def _intervals_at(reader: Reader, axis: int, units: Fraction) -> list[int]:
    indices = range(-1 if reader.turns[axis] else 0, reader.axes[axis])
    first = bisect.bisect_right(indices, math.floor(units), key=lambda index: reader.interval(axis, index)[1])
    stop = bisect.bisect_left(indices, math.ceil(units), key=lambda index: reader.interval(axis, index)[0])
    if stop - first > 2:
        raise reader.damaged(f"more than two intervals of axis {axis} overlap")
    return [index % reader.axes[axis] for index in indices[first:stop]]


def _unit(reader: Reader) -> Fraction:
    return Fraction(2) ** -reader.header.scale


def _explain(reader: Reader, system: System, boxes: list[int]) -> list[str]:
    unit = f"2^{-reader.header.scale}; each endpoint is given in units, then as an exact decimal"
    rows = [*system_rows(system), ("resolution", reader.header.statement.resolution), ("unit", unit)]
    for axis, angle in angles_of(system).items():
        meaning = f"{reader.turns[axis]} units of {system.variables[axis]} stand for {show(angle.length)}"
        rows.append(("turn", f"{meaning}; interval k + {reader.axes[axis]} is interval k, a turn further on"))
    return labelled(rows) + [line for box in boxes for line in _box_lines(reader, system, box)]


def _box_lines(reader: Reader, system: System, box: int) -> Iterator[str]:
    shard, place = divmod(box, reader.header.shard_boxes)
    cell = reader.cells(reader.keys(shard))[place].tolist()
    first, size = (column[place] for column in reader.blocks(shard))
    ends = [reader.interval(axis, index) for axis, index in enumerate(cell)]
    root = " (the root)" if box == reader.header.root else ""
    yield ""
    yield f"Box {box}{root}: cell {_cell(cell)}, depth {reader.depths(shard)[place]}, rank {reader.ranks(shard)[place]}"
    rows = []
    for name, index, (lo, hi) in zip(system.variables, cell, ends, strict=True):
        rows += [(f"{name}  lo[{index}]", lo, ""), (f"{' ' * len(name)}  hi[{index}]", hi, "")]
    yield from _endpoint_table(reader, rows)
    yield f"  diameter ≤ {_diameter(reader, ends)}"

    unit = _unit(reader)
    f = Map(system, [turn * unit for turn in reader.turns], reader.header.version)
    images: list[Image | None]
    if side := int(reader.patch_sides(shard)[place]):
        intervals = [(k - k % side, min(k - k % side + side, n) - 1) for k, n in zip(cell, reader.axes, strict=True)]
        patch = [(reader.interval(j, low)[0], reader.interval(j, high)[1]) for j, (low, high) in enumerate(intervals)]
        found = patch_image(f, ends, patch, unit)
        yield ""
        yield from _patch_lines(reader, system, side, intervals, found)
        images = [*found.images] or [None] * len(cell)
    else:
        images = image_bounds(f, ends, unit)
    block_ends = []
    for axis, image in enumerate(images):
        low, high = int(first[axis]), int(first[axis] + size[axis]) - 1
        block_ends.append((reader.interval(axis, low)[0], reader.interval(axis, high)[1]))
        images[axis] = image = image and image.after(block_ends[-1][0], reader.turns[axis])
        yield ""
        yield f"Image on {system.variables[axis]}: {show(system.map[axis])}; the block is intervals {low} to {high}"
        yield from _endpoint_table(reader, _image_rows(reader, axis, low, high, image))
        if image is None and not side:
            yield "  The formula is undefined or not finite on this box, so there is no enclosure."
    if all(images):
        yield ""
        yield from _sharp_lines(reader, system, ends, block_ends, list(filter(None, images)))
    yield ""
    yield f"Successors: a block of {' × '.join(map(str, size))}, with diameter ≤ {_diameter(reader, block_ends)}"
    yield from _successor_table(reader, block_keys(reader, first[None], size[None]))


def _patch_lines(reader: Reader, system: System, side: int, intervals: Sides, found: PatchImage) -> Iterator[str]:
    """The numbers from which a mean-value enclosure follows."""
    rows = []
    for name, (first, last), (lo, hi), centre in zip(
        system.variables, intervals, found.patch, centre_of(found.patch), strict=True
    ):
        indent = " " * len(name)
        rows += [(f"{name}  from", lo, f"intervals {first} to {last}"), (f"{indent}  centre", centre, "")]
        rows.append((f"{indent}  to", hi, ""))
    yield f"Its patch has side {side}. An enclosure is the value at the centre, plus each slope times (box − centre)."
    yield from _endpoint_table(reader, rows)
    if not found.forms:
        yield "  The map or a slope is undefined on this patch, or a decision may jump, so there is no enclosure."
    for name, (value, slopes) in zip(system.variables, found.forms, strict=False):
        yield f"  The formula for {name} is from {value[0]} to {value[1]} units at the centre. On the patch, its slope"
        for variable, (low, high) in zip(system.variables, slopes, strict=True):
            yield f"    along {variable} is from {low!r} to {high!r}"


def _sharp_lines(reader: Reader, system: System, box: Sides, block: Sides, images: list[Image]) -> Iterator[str]:
    """The numbers of the sharp bound, in the words of docs/format.md."""
    rows, gaps, reaches = [], [], []
    for name, (a, b), image in zip(system.variables, block, images, strict=True):
        gaps.append(max(image.inner_low - a, b - image.inner_high, 0))
        reaches.append(max(image.high - a, b - image.low))
        indent = " " * len(name)
        rows += [
            (f"{name}  L′", image.inner_low, "the formula takes a value at most this"),
            (f"{indent}  H′", image.inner_high, "and a value at least this"),
            (f"{indent}  gap", gaps[-1], "max(L′ − a, b − H′)"),
            (f"{indent}  reach", reaches[-1], "max(H − a, b − L)"),
        ]
    squares = [
        sum(r * r for r in reaches) - reach * reach + gap * gap for gap, reach in zip(gaps, reaches, strict=True)
    ]
    yield "For the sharp bound, where the block goes from a to b on each axis:"
    yield from _endpoint_table(reader, rows)
    best = system.variables[squares.index(min(squares))]
    yield f"  With the gap on {best} and any other reaches, the block needs ρ = {_root(reader, min(squares))}."
    yield f"  The box itself needs ρ = {_diameter(reader, box)}."


def _image_rows(reader: Reader, axis: int, first: int, last: int, image: Image | None) -> list[tuple[str, int, str]]:
    """The numbers that the `enclosure` check compares, in the order in which they should increase."""
    rows = [(f"lo[{first}]", reader.interval(axis, first)[0], "the block starts: must be < L")]
    if first > 0 or reader.turns[axis]:
        rows.append((f"hi[{first - 1}]", reader.interval(axis, first - 1)[1], "the interval below ends: must be ≤ L"))
    if image:
        rows += [("L", image.low, "the enclosure starts"), ("H", image.high, "the enclosure ends")]
    if last + 1 < reader.axes[axis] or reader.turns[axis]:
        rows.append((f"lo[{last + 1}]", reader.interval(axis, last + 1)[0], "the interval above starts: must be ≥ H"))
    return [*rows, (f"hi[{last}]", reader.interval(axis, last)[1], "the block ends: must be > H")]


def _endpoint_table(reader: Reader, rows: list[tuple[str, int, str]]) -> Iterator[str]:
    cells = []
    for label, units, remark in rows:
        cells.append([label, str(units), " " * (units >= 0) + exact_decimal(units, reader.header.scale), remark])
    return aligned(cells, right=[1], indent="  ")


def _successor_table(reader: Reader, keys: Integers) -> Iterator[str]:
    boxes = reader.numbers(keys)
    if boxes.min() < 0:
        raise reader.damaged("a block has a cell outside the cover")
    depths, ranks = _values_at(reader, reader.depths, boxes), _values_at(reader, reader.ranks, boxes)
    rows = zip(boxes.tolist(), map(_cell, reader.cells(keys).tolist()), depths.tolist(), ranks.tolist(), strict=True)
    cells = [["box", "cell", "depth", "rank"], *([str(entry) for entry in row] for row in rows)]
    return aligned(cells, right=[0, 2, 3], indent="  ")


def _values_at(reader: Reader, column: Callable[[int], Integers], boxes: Integers) -> Integers:
    shards, places = np.divmod(boxes, reader.header.shard_boxes)
    values = np.empty_like(boxes)
    for shard in np.unique(shards).tolist():
        values[shards == shard] = column(shard)[places[shards == shard]]
    return values


def _cell(indices: list[int]) -> str:
    return f"({', '.join(map(str, indices))})"


def _diameter(reader: Reader, ends: Sides) -> str:
    return _root(reader, sum((hi - lo) ** 2 for lo, hi in ends))


def _root(reader: Reader, square: int) -> str:
    """The length whose square, in units, is given, rounded up."""
    return rounded_up(Fraction(math.isqrt((square << 128) - 1) + 1 if square else 0, 2**64) * _unit(reader), 9)


_BY_KIND = {
    MIXING: _Explanation(_explain_box, _explain_boxes_at),
    MORSE: _Explanation(explain_cell, explain_place),
    CHAOS: _Explanation(explain_tube, explain_tubes_at),
    ORBIT: _Explanation(explain_orbit_point, explain_orbit_at),
}
