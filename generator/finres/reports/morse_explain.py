"""One cell of a Morse certificate, laid out for checking by hand."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

import numpy as np

from finres.enclosure.leaves import LeafMap
from finres.enclosure.map import Map
from finres.errors import UsageError
from finres.frc.morse_header import EXIT, NO_SET, SPLIT
from finres.frc.morse_reader import MorseReader
from finres.reports.morse import region_text
from finres.reports.rows import exact_point, labelled, system_rows
from finres.runtime.arrays import Integers, indices_of
from finres.runtime.messages import aligned, show_grid
from finres.systems.number import show_number

MOST_LISTED = 64  # cells of one block


def explain_cell(reader: MorseReader, number: int) -> list[str]:
    """The lines of `finres explain --box`."""
    if not 0 <= number < reader.numbers[-1].stop:
        raise UsageError(f"there is no cell {number}: the cells are numbered 0 to {reader.numbers[-1].stop - 1}")
    return _explain(reader, [number])


def explain_place(reader: MorseReader, point: Sequence[Fraction]) -> list[str]:
    """The lines of `finres explain --at`: every leaf that holds the point."""
    shown = exact_point(point)
    choices = []
    for axis, (x, (low, high), count) in enumerate(zip(point, reader.region, reader.grids[-1], strict=True)):
        place = (x - low) / (high - low) * count
        place = place % count if axis in reader.circles else place
        choices.append({index for index in (math.ceil(place) - 1, math.floor(place)) if 0 <= index < count})
    if not all(choices):
        return [f"No leaf holds the point {shown}: it is outside the region."]
    leaves = np.unique(reader.leaves_at(np.array(list(product(*choices)))).numbers).tolist()
    numbers = f"{'cell' if len(leaves) == 1 else 'cells'} {', '.join(map(str, leaves))}"
    return [f"The point {shown} lies in {numbers}.", "", *_explain(reader, leaves)]


def _explain(reader: MorseReader, numbers: list[int]) -> list[str]:
    system = reader.system
    rows = [("region", region_text(system, reader.region)), ("resolution", show_number(reader.resolution))]
    return labelled([*system_rows(system), *rows]) + [line for each in numbers for line in _cell_lines(reader, each)]


def _cell_lines(reader: MorseReader, number: int) -> Iterator[str]:
    cell = reader.cell(number)
    counts = reader.grids[cell.level]
    index = indices_of(counts, cell.keys)[0]
    yield ""
    yield f"Cell {number}: ({', '.join(map(str, index))}) of level {cell.level}, on the grid {show_grid(counts)}"
    yield f"  {_sides(reader, cell.level, index, index + 1)}"
    yield f"  {', '.join(filter(None, _labels(reader, number)))}"
    yield f"  {_fate(reader.header.reaches[cell.reaches[0]])}"
    if cell.blocks[0] == SPLIT:
        yield "  It is split, and its children are on the next level."
        return
    if cell.blocks[0] == 0:
        yield "  It is blind: the certificate says nothing of the map on it."
        return
    leaf_map = LeafMap(Map(reader.system), reader.region)
    for case in leaf_map.map.enclose_in_cases(leaf_map.boxes(counts, cell.keys))[1].transpose(2, 0, 1).tolist():
        sides = (
            f"{name} in [{low!r}, {high!r}]" for name, (low, high) in zip(reader.system.variables, case, strict=True)
        )
        yield f"  image within {', '.join(sides)}"
    for first, size in zip(*reader.blocks_of(number), strict=True):
        yield from _block_lines(reader, cell.level, first, first + size)


def _block_lines(reader: MorseReader, level: int, start: Integers, stop: Integers) -> Iterator[str]:
    counts = np.array(reader.grids[level])
    is_circle = np.isin(np.arange(reader.dimension), reader.circles)
    indices = ", ".join(f"{first} to {last}" for first, last in zip(start, stop - 1, strict=True))
    exits = (~is_circle & ((start < 0) | (stop > counts))).any()
    start, stop = np.where(is_circle, start, start.clip(min=0)), np.where(is_circle, stop, np.minimum(stop, counts))
    if (start >= stop).any():
        yield f"  block of the indices {indices}, all outside the region"
        return
    yield f"  block of the indices {indices}{', which exits' * bool(exits)}: {_sides(reader, level, start, stop)}"
    sides = (range(low, min(high, low + MOST_LISTED)) for low, high in zip(start.tolist(), stop.tolist(), strict=True))
    cells = np.array(list(islice(product(*sides), MOST_LISTED))) % counts
    successors = np.unique(reader.leaves_at(cells * (np.array(reader.grids[-1]) // counts), level).numbers)
    yield from aligned(
        [[f"edge to cell {each}", *_labels(reader, each)] for each in successors.tolist()], indent="    "
    )
    if (rest := math.prod((stop - start).tolist()) - len(cells)) > 0:
        yield f"    and those for {rest:,} more cells"


def _labels(reader: MorseReader, number: int) -> list[str]:
    """The height and the reach of a cell; then its set, depth and rank, if it is in one."""
    cell = reader.cell(number)
    height, depth, rank = (each[0] for each in reader.tables.read("cells", cell.numbers, ["height", "depth", "rank"]))
    reach = ", ".join("exit" if each == EXIT else str(each) for each in reader.header.reaches[cell.reaches[0]])
    in_set = [f"set {cell.sets[0]}", f"depth {depth}", f"rank {rank}"] if cell.sets[0] != NO_SET else [""] * 3
    return [f"height {height}", f"reach {{{reach}}}", *in_set]


def _fate(reach: list[int]) -> str:
    ends = [f"ends in set {' or '.join(map(str, sets))}"] if (sets := sorted(set(reach) - {EXIT})) else []
    ends += ["leaves the region or meets a blind leaf"] * (EXIT in reach)
    return f"Every orbit from it {', or '.join(ends)}."


def _sides(reader: MorseReader, level: int, start: Integers, stop: Integers) -> str:
    """The ends are exact on a line. On a circle they are the nearest doubles."""
    sides = []
    for axis, (name, (low, high)) in enumerate(zip(reader.system.variables, reader.region, strict=True)):
        ends = [low + (high - low) * Fraction(int(each[axis]), reader.grids[level][axis]) for each in (start, stop)]
        shown = [repr(float(end)) if axis in reader.circles else show_number(end) for end in ends]
        sides.append(f"{name} in [{', '.join(shown)}]")
    return ", ".join(sides)
