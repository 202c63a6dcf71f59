"""The box map of the natural enclosure.

Each component is a sum of groups of terms (docs/format.md, Enclosures). A group in one variable is tabulated along
its axis, so that for a separable map a box costs a few integer additions. Groups in several variables are evaluated for
each box.
"""

from collections.abc import Callable

import numpy as np

from finres.enclosure import seams
from finres.enclosure.boxmap import BoxMap, OutsideError, Strips
from finres.enclosure.grid import SLACK, Grid
from finres.enclosure.map import Map
from finres.enclosure.program import Program
from finres.runtime.arrays import Array
from finres.runtime.bits import prefetch, unsigned
from finres.runtime.jit import kernel

BATCH = 2**14  # intervals that are tabulated at a time
ROW_BYTES = 16  # a row of the tables is the lower and the upper end of an enclosure
LOOK_AHEAD = 8  # strips


class NaturalBoxMap(BoxMap):
    def __init__(self, f: Map, grid: Grid) -> None:
        self.grid, self.version = grid, f.version
        dimension, components = grid.dimension, f.groups
        self.group_limits = [2**62 // len(component) - 1 for component in components]
        self.table_rows = np.full((dimension, dimension), -1)  # where the table of a component on an axis starts
        self.tabulated: list[tuple[int, int, Program]] = []  # for each table: its component, its axis, its group
        self.coupled_components: list[int] = []  # for each group in several variables
        self.base = np.zeros((dimension, 2, 1), np.int64)  # the constant group and the pad, from the axis's origin

        rows, coupled, varying = 0, [], []
        for i, component in enumerate(components):
            pad = len(component) + 1 + SLACK
            self.base[i, :, 0] = -pad - grid.origins[i], pad - grid.origins[i]
            for axes, (group, _) in component.items():
                varying += [(i, group)] if axes else []
                if not axes:
                    constant = f.program([(i, group)]).enclose(np.zeros((dimension, 2, 1)))[0]
                    self._add_units(constant, i, self.base[i])
                elif len(axes) == 1:
                    self.table_rows[i, axes[0]] = rows
                    rows += grid.counts[axes[0]]
                    self.tabulated.append((i, axes[0], f.program([(i, group)])))
                else:
                    self.coupled_components.append(i)
                    coupled.append((i, group))
        self.coupled = f.program(coupled) if coupled else None
        self.past_seams = (f.program(varying), [i for i, _ in varying]) if grid.circles else None
        self.table_bytes = rows * ROW_BYTES

    def tables(self) -> Array:
        """The enclosures of the groups in one variable, in units, as a flat array of lower and upper ends."""
        tables = np.empty(self.table_bytes // 8, np.int64)
        self._tabulate(tables, self._on_intervals)
        return tables

    def blocks(self, strips: Strips, tables: Array) -> Array:
        blocks, inside = self.located(strips, tables)
        if not inside:
            require_inside(strips, blocks)
        return blocks

    def located(self, strips: Strips, tables: Array) -> tuple[Array, bool]:
        """Find the blocks, with -1 for an end where a cell has none. Also say whether every cell has one."""
        grid, size = self.grid, int(strips.lengths.sum())
        coupled, fragments = self._enclose_coupled(strips), self._enclose_fragments(strips)
        blocks, sums, inside = np.empty((grid.dimension, 2, size), np.int32), np.empty((2, size), np.int64), True
        for i, turn in enumerate(grid.turns):
            self._sum_groups(i, strips, tables, coupled, sums)
            if fragments:
                seams.take_in_fragments(sums, fragments[0], fragments[1][i], turn)
            inside &= locate(grid, i, sums, blocks[i])
        return blocks, inside

    def _tabulate(self, tables: Array, bounds: Callable[[Program, Array], Array]) -> None:
        """Fill the tables with `bounds` of each group on its intervals, rounded outward."""
        rows, row = tables.reshape(-1, 2), 0
        for component, axis, program in self.tabulated:
            for start in range(0, self.grid.counts[axis], BATCH):
                indices = np.arange(start, min(start + BATCH, self.grid.counts[axis]))
                boxes = np.zeros((self.grid.dimension, 2, len(indices)))
                boxes[axis] = self.grid.main_fragments(axis, indices)
                units = np.zeros((2, len(indices)), np.int64)
                self._add_units(bounds(program, boxes), component, units)
                rows[row : row + len(indices)] = units.T
                row += len(indices)

    def _on_intervals(self, group: Program, boxes: Array) -> Array:
        enclosures: Array = group.enclose(boxes)[0]
        return enclosures

    def _sum_groups(self, i: int, strips: Strips, tables: Array, coupled: list[tuple[int, Array]], sums: Array) -> None:
        """Put both ends of component i on each box into `sums`: padded, and in units from the origin of its axis."""
        _sum_tables(strips.firsts, strips.lengths, self.base[i], self.table_rows[i], tables, sums)
        for component, enclosures in coupled:
            if component == i:
                self._add_units(enclosures, i, sums)

    def _enclose_coupled(self, strips: Strips) -> list[tuple[int, Array]]:
        """Enclose each group in several variables on each box. Return it with the number of its component."""
        if self.coupled is None:
            return []
        sides = [self.grid.main_fragments(axis, indices) for axis, indices in enumerate(strips.cells().T)]
        enclosures = self.coupled.enclose(np.stack(sides))
        return list(zip(self.coupled_components, enclosures, strict=True))

    def _enclose_fragments(self, strips: Strips) -> tuple[Array, Array] | None:
        """Enclose the map on the fragments past a seam, as `_sum_groups` does on a box. Return their boxes too."""
        if self.past_seams is None:
            return None
        owners, fragments = seams.other_fragments(self.grid, strips)
        if not len(owners):
            return None
        (program, components), sums = self.past_seams, np.repeat(self.base, len(owners), axis=2)
        for i, enclosures in zip(components, program.enclose(fragments), strict=True):
            self._add_units(enclosures, i, sums[i])
        return owners, sums

    def _add_units(self, enclosures: Array, component: int, totals: Array) -> None:
        _add_units(np.ascontiguousarray(enclosures), 1 / self.grid.unit, self.group_limits[component], totals)


def locate(grid: Grid, axis: int, ends: Array, indices: Array) -> bool:
    """Put the first and the last interval that each enclosure meets into `indices`. False if any is -1, for none."""
    if turn := grid.turns[axis]:
        return seams.locate_round(ends, turn, grid.counts[axis], indices)
    return _locate(ends.ravel(), 1 / grid.widths[axis], grid.counts[axis], indices.ravel())


def require_inside(strips: Strips, blocks: Array) -> None:
    """Raise OutsideError for the first cell that has no block."""
    if (outside := (blocks < 0).any(axis=(0, 1))).any():
        raise OutsideError(tuple(strips.cells()[outside.argmax()].tolist()))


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
def _sum_tables(firsts: Array, lengths: Array, base: Array, table_rows: Array, tables: Array, sums: Array) -> None:
    """Add up one component's tabulated groups for each box. Along a strip, only the group on axis 0 changes.

    `table_rows` has the start of the component's table on each axis, or -1.
    """
    lowers, uppers, n = sums[0], sums[1], unsigned(0)
    along = table_rows[0] >= 0
    for i in range(len(lengths)):
        if along and i + LOOK_AHEAD < len(lengths):
            for offset in (0, 8, 16, 24):  # four lines of the cache
                prefetch(tables, 2 * (table_rows[0] + firsts[i + LOOK_AHEAD, 0]) + offset)
        lower, upper = base[0, 0], base[1, 0]
        for axis in range(1, len(table_rows)):
            if table_rows[axis] >= 0:
                entry = 2 * (table_rows[axis] + firsts[i, axis])
                lower, upper = lower + tables[unsigned(entry)], upper + tables[unsigned(entry + 1)]
        entry, end = 2 * (table_rows[0] + firsts[i, 0]), n + unsigned(lengths[i])
        while n < end:
            lowers[n] = lower + (tables[unsigned(entry)] if along else 0)
            uppers[n] = upper + (tables[unsigned(entry + 1)] if along else 0)
            n, entry = n + unsigned(1), entry + 2


@kernel
def _locate(ends: Array, density: float, count: int, indices: Array) -> bool:
    """The interval that holds each end, in units from the origin. An end off the axis is -1, and gives False."""
    least = np.int32(0)
    for n in range(len(ends)):
        place = ends[n] * density
        index = np.int32(place if (place >= 0) & (place < count) else -1.0)
        indices[n], least = index, min(least, index)
    return bool(least == 0)
