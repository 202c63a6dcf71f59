"""The combinatorial map F of section 5.1.3: for each cell, the block of cells that its image meets.

Each component is a sum of groups of terms (docs/format.md, Enclosures). A group in one variable is tabulated along
its axis, so that for a separable map a box costs a few integer additions. Groups in several variables are evaluated for
each box.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from finres.engine.grid import SLACK, Array, Cell, Grid
from finres.engine.spans import numbers
from finres.jit import kernel
from finres.program import Program, groups
from finres.system import System
from finres.tree import Tree

BATCH = 2**14  # boxes at a time: their blocks stay in the cache


class OutsideError(Exception):
    """The image of `args[0]`, a cell, is undefined or leaves the grid."""


class Representation:
    """F on a grid. Blocks are int32 arrays indexed by axis, end (0 is first, 1 is last) and box."""

    def __init__(self, system: System, grid: Grid) -> None:
        self.grid = grid
        dimension = grid.dimension
        split = [groups(tree, system.variables, system.definitions) for tree in system.map]
        self.group_limits = [2**62 // len(component) - 1 for component in split]
        self.table_places = [np.empty(0, np.int64)] * dimension  # for each component: axis, start, axis, start, ...
        self.table_size = 0
        self.tabulated: list[tuple[int, int, Program]] = []
        self.coupled_components: list[int] = []
        self.base = np.zeros((dimension, 2, 1), np.int64)  # the constant group and the pad, from the axis's origin

        def program(trees: list[Tree]) -> Program:
            return Program(trees, system.variables, system.parameters, system.definitions)

        coupled = []
        for i, component in enumerate(split):
            pad = len(component) + 1 + SLACK
            self.base[i, :, 0] = -pad - grid.origins[i], pad - grid.origins[i]
            for axes, tree in component.items():
                if not axes:
                    self._add_units(program([tree]).enclose(np.zeros((dimension, 2, 1)))[0], i, self.base[i])
                elif len(axes) == 1:
                    self.table_places[i] = np.append(self.table_places[i], [axes[0], self.table_size])
                    self.table_size += grid.counts[axes[0]]
                    self.tabulated.append((i, axes[0], program([tree])))
                else:
                    self.coupled_components.append(i)
                    coupled.append(tree)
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
        cells = np.empty((grid.dimension, size), np.int32)
        _list_cells(spans, self.shape, cells)
        sums = np.zeros((grid.dimension, 2, size if self.coupled else 0), np.int64)
        if self.coupled:
            boxes = np.stack([grid.endpoints(axis, indices) for axis, indices in enumerate(cells)]) * grid.unit
            for component, enclosures in zip(self.coupled_components, self.coupled.enclose(boxes), strict=True):
                self._add_units(enclosures, component, sums[component])
        blocks, inside = np.empty((grid.dimension, 2, size), np.int32), True
        for i, (base, width, count) in enumerate(zip(self.base, grid.widths, grid.counts, strict=True)):
            inside &= _locate(cells, base, self.table_places[i], tables, sums[i], 1 / width, count, blocks[i])
        if not inside:
            outside = (blocks[:, 0] < 0).any(axis=0)
            raise OutsideError(tuple(cells[:, outside.argmax()].tolist()))
        return blocks

    def measure(self, blocks: Array) -> tuple[int, int, float, int]:
        """The number of edges, the most cells in a block, and the largest squared diameter with its first box."""
        return _measure(blocks, self.widths, np.zeros(blocks.shape[2]), np.ones(blocks.shape[2]))

    def arcs(self, blocks: Array) -> tuple[Array, Array]:
        """The blocks cut into spans, box by box and each in order; and how many spans each box has."""
        counts = np.empty(blocks.shape[2], np.int32)
        spans = np.empty(_count_arcs(blocks, counts), np.int64)
        _list_arcs(blocks, self.shape, spans)
        return spans, counts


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
def _list_cells(spans: Array, shape: Array, cells: Array) -> None:
    n = 0
    for span in spans:
        first, length = span >> 6 & 63, (span & 63) - (span >> 6 & 63) + 1
        rest = span >> 12
        for axis in range(len(shape)):
            quotient = 0 if axis == len(shape) - 1 else np.int64(np.uint64(rest) // np.uint64(shape[axis]))
            index, step = rest - quotient * shape[axis], 0
            if axis == 0:
                index, step = 64 * index + first, 1
            rest = quotient
            for j in range(length):
                cells[axis, np.uint64(n + j)] = index + step * j
        n += length


@kernel
def _locate(
    cells: Array, base: Array, places: Array, tables: Array, sums: Array, density: float, count: int, block: Array
) -> bool:
    """One axis of each block, from the groups of that component. What lies outside is marked, and gives False."""
    inside, coupled, base_lower, base_upper = True, sums.shape[1] > 0, base[0, 0], base[1, 0]
    for n in range(cells.shape[1]):
        lower, upper = base_lower, base_upper
        if coupled:
            lower, upper = lower + sums[0, n], upper + sums[1, n]
        table = 0
        while table < len(places):
            entry = 2 * (places[table + 1] + cells[np.uint64(places[table]), n])
            lower, upper = lower + tables[np.uint64(entry)], upper + tables[np.uint64(entry + 1)]
            table += 2
        if lower < 0 or upper * density >= count:
            block[0, n], inside = -1, False
        else:
            block[0, n], block[1, n] = np.int32(lower * density), np.int32(upper * density)
    return inside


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
def _list_arcs(blocks: Array, shape: Array, spans: Array) -> None:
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
            for _ in range(layer * (blocks[axis, 1, n] - blocks[axis, 0, n])):
                spans[np.uint64(size)] = spans[np.uint64(size - layer)] + step
                size += 1
