"""The combinatorial map F of section 5.1.3: for each cell, the block of cells that its image meets.

Each component is a sum of groups of terms (docs/format.md, Enclosures). A group in one variable is tabulated along
its axis, so that for a separable map a box costs a few integer additions. Groups in several variables are evaluated for
each box.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from finres.enclosure.grid import SLACK, Array, Cell, Grid
from finres.enclosure.program import Program, groups
from finres.engine.spans import lengths, numbers
from finres.runtime.bits import prefetch
from finres.runtime.jit import kernel
from finres.systems.formula import Formula
from finres.systems.system import System

BATCH = 2**14  # boxes at a time: their blocks stay in the cache


class OutsideError(Exception):
    """The image of `args[0]`, a cell, is undefined or leaves the grid."""


class Representation:
    """F on a grid. Blocks are int32 arrays indexed by axis, end (0 is first, 1 is last) and box."""

    def __init__(self, system: System, grid: Grid) -> None:
        self.grid = grid
        dimension = grid.dimension
        split = [groups(formula, system.variables, system.definitions) for formula in system.map]
        self.group_limits = [2**62 // len(component) - 1 for component in split]
        self.table_places = np.full((dimension, dimension), -1)  # where the table of a component on an axis starts
        self.table_size = 0
        self.tabulated: list[tuple[int, int, Program]] = []
        self.coupled_components: list[int] = []
        self.base = np.zeros((dimension, 2, 1), np.int64)  # the constant group and the pad, from the axis's origin

        def program(formulas: list[Formula]) -> Program:
            return Program(formulas, system.variables, system.parameters, system.definitions)

        coupled = []
        for i, component in enumerate(split):
            pad = len(component) + 1 + SLACK
            self.base[i, :, 0] = -pad - grid.origins[i], pad - grid.origins[i]
            for axes, formula in component.items():
                if not axes:
                    self._add_units(program([formula]).enclose(np.zeros((dimension, 2, 1)))[0], i, self.base[i])
                elif len(axes) == 1:
                    self.table_places[i, axes[0]] = self.table_size
                    self.table_size += grid.counts[axes[0]]
                    self.tabulated.append((i, axes[0], program([formula])))
                else:
                    self.coupled_components.append(i)
                    coupled.append(formula)
        self.coupled = program(coupled) if coupled else None
        self.shape, self.widths = np.array(grid.shape), np.array(grid.widths)

    def _add_units(self, enclosures: Array, component: int, totals: Array) -> None:
        _add_units(np.ascontiguousarray(enclosures), 1 / self.grid.unit, self.group_limits[component], totals)

    def tables(self) -> Array:
        """The enclosures of the groups in one variable, in units, as a flat array of lower and upper ends."""
        tables, place = np.empty((self.table_size, 2), np.int64), 0
        for component, axis, program in self.tabulated:
            for start in range(0, self.grid.counts[axis], BATCH):
                indices = np.arange(start, min(start + BATCH, self.grid.counts[axis]))
                boxes = np.zeros((self.grid.dimension, 2, len(indices)))
                boxes[axis] = self.grid.endpoints(axis, indices) * self.grid.unit
                units = np.zeros((2, len(indices)), np.int64)
                self._add_units(program.enclose(boxes)[0], component, units)
                tables[place : place + len(indices)] = units.T
                place += len(indices)
        return tables.ravel()

    def batches(self, spans: Array, tables: Array) -> Iterator[tuple[Array, Array]]:
        """Cut spans into batches, and yield each with its blocks. Raises OutsideError for the first bad cell."""
        starts = numbers(spans)
        cuts = [*starts.searchsorted(np.arange(0, starts[-1], BATCH)).tolist(), len(spans)]
        for begin, end in pairwise(cuts):
            if begin < end:
                yield spans[begin:end], self._blocks(spans[begin:end], int(starts[end] - starts[begin]), tables)

    def block(self, cell: Cell, tables: Array) -> Array:
        """The first and last index on each axis of one cell's block."""
        return self._blocks(np.array([self.grid.span_of(cell)]), 1, tables)[:, :, 0]

    def _blocks(self, spans: Array, size: int, tables: Array) -> Array:
        grid = self.grid
        heads = np.empty((len(spans), grid.dimension), np.int64)
        _first_cells(spans, self.shape, heads)
        coupled = np.empty(0)
        if self.coupled:
            cells = _all_cells(spans, heads)
            boxes = np.stack([grid.endpoints(axis, indices) for axis, indices in enumerate(cells.T)]) * grid.unit
            coupled = self.coupled.enclose(boxes)
        blocks, sums, inside = np.empty((grid.dimension, 2, size), np.int32), np.empty((2, size), np.int64), True
        for i, (width, count) in enumerate(zip(grid.widths, grid.counts, strict=True)):
            _sum_tables(spans, heads, self.base[i], self.table_places[i], tables, sums)
            for group, component in enumerate(self.coupled_components):
                if component == i:
                    self._add_units(coupled[group], i, sums)
            inside &= _locate(sums, 1 / width, count, blocks[i])
        if not inside:
            raise OutsideError(tuple(_all_cells(spans, heads)[(blocks < 0).any(axis=(0, 1)).argmax()].tolist()))
        return blocks

    def measure(self, blocks: Array) -> tuple[int, int, float, int]:
        """The number of edges, the most cells in a block, and the largest squared diameter with its first box."""
        return _measure(blocks, self.widths, np.zeros(blocks.shape[2]), np.ones(blocks.shape[2]))

    def arcs(self, blocks: Array) -> tuple[Array, Array]:
        """The blocks cut into spans, box by box and each in order; and how many spans each box has."""
        counts = np.empty(blocks.shape[2], np.int32)
        spans = np.empty(_count_arcs(blocks, counts) + 1, np.int64)
        _list_arcs(blocks, self.grid.shape, spans)
        return spans[:-1], counts


def _all_cells(spans: Array, heads: Array) -> Array:
    """A row for each cell of these spans, given their first cells."""
    counts = lengths(spans)
    cells = np.repeat(heads, counts, axis=0)
    cells[:, 0] += np.arange(len(cells)) - np.repeat(numbers(spans)[:-1], counts)
    return cells


@kernel
def _add_units(enclosures: Array, units_in_one: float, limit: int, totals: Array) -> None:
    """Round outward to units and add. A value that is undefined or past the limit becomes too wide for any grid."""
    bound = limit * 0.999
    for n in range(enclosures.shape[1]):
        lower, upper = enclosures[0, n] * units_in_one, enclosures[1, n] * units_in_one
        usable = -bound < lower and upper < bound
        totals[0, n] += np.int64(np.floor(lower)) if usable else -limit
        totals[1, n] += np.int64(np.ceil(upper)) if usable else limit


@kernel
def _first_cells(spans: Array, shape: Array, cells: Array) -> None:
    for i in range(len(spans)):
        rest = np.uint64(spans[i] >> 12)
        for axis in range(len(shape) - 1):
            quotient = rest // np.uint64(shape[axis])
            cells[i, axis], rest = rest - quotient * np.uint64(shape[axis]), quotient
        cells[i, len(shape) - 1] = rest
        cells[i, 0] = 64 * cells[i, 0] + (spans[i] >> 6 & 63)


@kernel
def _sum_tables(spans: Array, cells: Array, base: Array, places: Array, tables: Array, sums: Array) -> None:
    """Add up one component's tabulated groups for each box. Along a span, only the group on axis 0 changes.

    `places` has the start of the component's table on each axis, or -1. `cells` has each span's first cell.
    """
    lowers, uppers, n = sums[0], sums[1], np.uint64(0)
    along = places[0] >= 0
    for i in range(len(spans)):
        if along and i + 8 < len(spans):
            for offset in (0, 8, 16, 24):
                prefetch(tables, 2 * (places[0] + cells[i + 8, 0]) + offset)
        lower, upper = base[0, 0], base[1, 0]
        for axis in range(1, len(places)):
            if places[axis] >= 0:
                entry = 2 * (places[axis] + cells[i, axis])
                lower, upper = lower + tables[np.uint64(entry)], upper + tables[np.uint64(entry + 1)]
        entry, end = 2 * (places[0] + cells[i, 0]), n + np.uint64((spans[i] & 63) - (spans[i] >> 6 & 63) + 1)
        while n < end:
            lowers[n] = lower + (tables[np.uint64(entry)] if along else 0)
            uppers[n] = upper + (tables[np.uint64(entry + 1)] if along else 0)
            n, entry = n + np.uint64(1), entry + 2


@kernel
def _locate(sums: Array, density: float, count: int, block: Array) -> bool:
    """One axis of each block, from that component's enclosure in units. An end off the axis is -1, and gives False."""
    ends, indices, least = sums.ravel(), block.ravel(), np.int32(0)
    for n in range(len(ends)):
        place = ends[n] * density
        index = np.int32(place if (place >= 0) & (place < count) else -1.0)
        indices[n], least = index, min(least, index)
    return bool(least == 0)


@kernel
def _measure(blocks: Array, widths: Array, squares: Array, volumes: Array) -> tuple[int, int, float, int]:
    for axis in range(len(widths)):
        first, last, width = blocks[axis, 0], blocks[axis, 1], widths[axis]
        for n in range(len(squares)):
            size = float(np.int32(last[n] - first[n])) + 1
            squares[n] += (size * width) * (size * width)
            volumes[n] *= size
    edges, most, square, widest = 0.0, 0.0, 0.0, 0
    for n in range(len(squares)):
        edges += volumes[n]
        if volumes[n] > most:
            most = volumes[n]
        if squares[n] > square:
            square, widest = squares[n], n
    return np.int64(edges), np.int64(most), square, widest  # type: ignore[return-value]


@kernel
def _count_arcs(blocks: Array, counts: Array) -> int:
    for n in range(len(counts)):
        counts[n] = (blocks[0, 1, n] >> 6) - (blocks[0, 0, n] >> 6) + 1
    for axis in range(1, len(blocks)):
        first, last = blocks[axis, 0], blocks[axis, 1]
        for n in range(len(counts)):
            counts[n] *= last[n] - first[n] + 1
    total = 0
    for n in range(len(counts)):
        total += counts[n]
    return total


@kernel
def _list_arcs(blocks: Array, shape: tuple[int, ...], spans: Array) -> None:
    """`spans` has one entry to spare. `shape` is a tuple, so that the loops over axes are unrolled."""
    size = 0
    for n in range(blocks.shape[2]):
        corner = 0  # the first word of the block's first row
        for axis in range(len(shape) - 1, 0, -1):
            corner = (corner + blocks[axis, 0, n]) * shape[axis - 1]
        begin, first, last = size, np.int64(blocks[0, 0, n]), np.int64(blocks[0, 1, n])
        while first >> 6 < last >> 6:
            spans[np.uint64(size)] = ((corner << 6) + first) << 6 | 63
            size += 1
            first = (first | 63) + 1
        spans[np.uint64(size)] = ((corner << 6) + first) << 6 | last & 63
        size += 1
        step = 1 << 12
        for axis in range(1, len(shape)):  # repeat all that is listed so far, along one more axis
            step *= shape[axis - 1]
            layer = size - begin
            end = size + layer * (blocks[axis, 1, n] - blocks[axis, 0, n])
            while True:  # the first copy is made even if none is due, which spares a hard branch
                spans[np.uint64(size)] = spans[np.uint64(size - layer)] + step
                size += 1
                if size >= end:
                    break
            size = end
