"""Finding the sets: cells on cycles are split, until each component vanishes or is fine enough to be a set."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from finres.decomposing import trials
from finres.decomposing.components import Components
from finres.decomposing.graph import Graph
from finres.decomposing.labels import ONLY_SET_0
from finres.decomposing.levels import Levels
from finres.decomposing.steepness import is_near_a_pole, steepest_point
from finres.decomposing.tiling import BLIND, CHOSEN, EXITS, LEAF, OPEN, SPLIT, SPURIOUS, STEEP, WIDE, Tiling
from finres.decomposing.witnesses import witnesses
from finres.decomposing.work import Work
from finres.errors import NoProofError
from finres.frc.morse_header import MAX_SETS
from finres.runtime.allocator import return_freed_memory
from finres.runtime.arrays import Array, Integers, counted_from
from finres.runtime.messages import show_point

LARGE = 2**20  # cells. Before a larger component is split, the cause of its steepness is looked into.
POLE_SHARE = 16  # beside a pole, one in so many of its cells may be declared blind
CROWD = 4  # components that touch, and do not vanish, are joined. Fewer could be a sink between two saddles.
THRONG = 2**14  # so many are joined without a trial


class Guard(Protocol):
    """It is called before the chosen cells are split, for the sets or for the basins, and may raise an error."""

    def __call__(self, tiling: Tiling, levels: Levels, *, for_sets: bool) -> None: ...


@dataclass(frozen=True)
class Found:
    """A set. Its cells have its number as their role."""

    level: int
    root_key: int
    size: int
    period: int
    is_attracting: bool
    exits: bool  # whether any of its leaves does


class Sets:
    """`found` has the sets by number. One that has become part of a larger component is left out."""

    def __init__(self, work: Work, tiling: Tiling, guard: Guard) -> None:
        self.work = work
        self.tiling = tiling
        self.guard = guard
        self.found: dict[int, Found] = {}
        self._numbered = 0

    def refine(self) -> None:
        """Split the chosen cells, and go on until no cell is open."""
        while True:
            if self.tiling.count(CHOSEN):
                self.guard(self.tiling, self.work.levels, for_sets=True)
                if len(self.tiling) > LARGE:
                    return_freed_memory()
                self.tiling.split_chosen()
            if not self.tiling.count(OPEN):
                return
            self.judge(*self.work.analyse(self.tiling))

    def are_new(self, found: Components) -> Array:
        """Say which cyclic components are not sets yet."""
        sizes = np.zeros(MAX_SETS, np.int64)
        sizes[list(self.found)] = [each.size for each in self.found.values()]
        role = found.cyclic.least_role
        is_new: Array = (role < 0) | (role != found.cyclic.greatest_role) | (sizes[role] != found.cyclic.size)
        return is_new

    def judge(self, graph: Graph, found: Components) -> None:
        """Decide what becomes of each new component, and close all other cells.

        One that is on a single level and not steep is *ready*, and becomes a set; unless it is spurious, or in a crowd.
        A crowd's cells are made wide, and stay open. In any other component, the coarsest leaves are chosen.
        """
        tiling, cyclic = self.tiling, found.cyclic
        is_new = self.are_new(found)
        levels = np.searchsorted(tiling.starts, cyclic.first_leaf, "right") - 1
        is_level = is_new & (cyclic.last_cell < tiling.starts[levels + 1])
        is_last = levels == len(tiling.grids) - 1
        is_steep = is_level & (cyclic.flags & STEEP != 0)
        is_ready = is_level & ~is_steep & (is_last | (cyclic.flags & SPURIOUS == 0))
        has_way_out = found.have_a_way_out(graph, is_ready)
        is_spurious, is_crowded, is_blinded = np.zeros((3, len(levels)), bool)
        if is_ready.any():
            clusters = self._clusters(found, levels, is_level)
            company = _in_cluster(clusters, is_level)
            is_ready &= (company < CROWD) | (_in_cluster(clusters, is_steep) == 0)  # a crowd stays on one level
            is_narrow = is_ready & (cyclic.flags & WIDE == 0)
            is_spurious = self._vanish(found, levels, is_narrow & has_way_out & (company <= THRONG))
            is_crowded = is_ready & (_in_cluster(clusters, is_ready & ~is_spurious) >= CROWD)
            is_crowded &= _in_cluster(clusters, is_narrow) > 0  # or it has been widened in vain
            is_spurious &= ~is_crowded
            is_ready &= ~is_spurious & ~is_crowded
        for number in np.flatnonzero(is_steep & (is_last | (cyclic.size > LARGE))).tolist():
            is_blinded[number] = self._blind_beside_a_pole(found.cells(number), is_last[number])

        is_split = is_new & ~is_ready & ~is_crowded & ~is_blinded
        added = SPURIOUS * is_spurious + WIDE * is_crowded + OPEN * (is_new & ~is_ready)
        self._mark(found, is_new, added.astype(np.uint8), np.where(is_split, levels, -1))
        if is_ready.any():
            self._settle(graph, found, np.flatnonzero(is_ready), has_way_out)

    def _clusters(self, found: Components, levels: Integers, wanted: Array) -> Integers:
        """Give one number to those of some components that touch on one level. Each other one keeps its own."""
        clusters = np.arange(len(levels))
        wanted = wanted & (found.cyclic.size <= LARGE)
        for level, cells in self._cells_of(found, levels, wanted) if np.count_nonzero(wanted) >= CROWD else ():
            owners = found.numbers(cells)
            np.minimum.at(clusters, owners, trials.touching(self.work, level, self.tiling.keys[cells], owners))
        return clusters

    def _vanish(self, found: Components, levels: Integers, wanted: Array) -> Array:
        """Say which of some components vanish on finer cells."""
        vanish = np.zeros(len(levels), bool)
        for level, cells in self._cells_of(found, levels, wanted & (found.cyclic.size <= trials.LARGEST)):
            vanish[trials.vanishing(self.work, level, self.tiling.keys[cells], found.numbers(cells))] = True
        return vanish

    def _cells_of(self, found: Components, levels: Integers, wanted: Array) -> Iterator[tuple[int, Integers]]:
        """List the cells of some components that each lie on one level, by level and in order."""
        for level in np.unique(levels[wanted]).tolist():
            here = wanted & (levels == level)
            yield level, np.sort(found.order[counted_from(found.cyclic.start[here], found.cyclic.size[here])])

    def _blind_beside_a_pole(self, cells: Array, is_last: bool) -> bool:
        """Declare a component's steep cells blind, if a pole makes a few too steep for any grid. Say whether it did."""
        if self.work.resolution is None:
            return False
        steep = np.sort(cells[self.tiling.flags[cells] & STEEP != 0])
        point = steepest_point(self.work, self.tiling, steep)
        if (is_last or POLE_SHARE * len(steep) <= len(cells)) and is_near_a_pole(self.work, point):
            self.tiling.roles[steep] = BLIND
            return True
        if is_last:
            raise NoProofError(
                f"near {show_point(point)}, the finest grid that a certificate allows does not reach the resolution: "
                "the map is too steep there, or the region is too large. Ask for a coarser one, or give --grid."
            )
        return False

    def _mark(self, found: Components, is_new: Array, added: Array, split_levels: Integers) -> None:
        """Close each open cell, and give it the flags of its component. On that one's `split_level`, choose leaves."""
        tiling = self.tiling
        for level, cells in tiling.having(OPEN):
            tiling.flags[cells] ^= OPEN
            cells = cells[found.marks[cells] != 0]
            cells = cells[is_new[found.numbers(cells)]]
            numbers, roles = found.numbers(cells), tiling.roles[cells]
            for absorbed in np.unique(roles[roles >= 0]).tolist():
                self.found.pop(absorbed, None)
            tiling.roles[cells] = np.minimum(roles, LEAF)
            is_cut = split_levels[numbers] == level
            chosen = (added[numbers] & SPURIOUS) | np.uint8(CHOSEN) * (roles > SPLIT)
            tiling.flags[cells] |= np.where(is_cut, chosen, added[numbers])

    def _settle(self, graph: Graph, found: Components, numbers: Integers, has_way_out: Array) -> None:
        tiling, cyclic = self.tiling, found.cyclic
        if self._numbered + len(numbers) > MAX_SETS:
            raise NoProofError(f"there are over {MAX_SETS:,} sets; try a smaller region or a coarser resolution")
        advance = self.work.stage("witnesses", tiling, 2 * int(cyclic.size[numbers].sum()))
        cells, depths, ranks, periods = witnesses(graph, found, numbers, advance)
        tiling.depths = tiling.depths.astype(np.promote_types(tiling.depths.dtype, depths.dtype), copy=False)
        tiling.ranks = tiling.ranks.astype(np.promote_types(tiling.ranks.dtype, ranks.dtype), copy=False)
        tiling.depths[cells], tiling.ranks[cells] = depths, ranks
        for number in numbers:
            cells, root = found.cells(number), cyclic.first_leaf[number]
            tiling.roles[cells] = self._numbered
            if not has_way_out[number]:  # so its label is decided
                tiling.heights[cells], tiling.reaches[cells] = 0, ONLY_SET_0 + self._numbered
            self.found[self._numbered] = Found(
                level=tiling.level_of(root),
                root_key=int(tiling.keys[root]),
                size=len(cells),
                period=int(periods[number]),
                is_attracting=not has_way_out[number],
                exits=bool(cyclic.flags[number] & EXITS),
            )
            self._numbered += 1


def _in_cluster(clusters: Integers, which: Array) -> Array:
    """Count for each component those of its cluster that are among some."""
    counts: Array = np.bincount(clusters[which], minlength=len(clusters))[clusters]
    return counts
