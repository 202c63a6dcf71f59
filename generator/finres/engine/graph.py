"""Single boxes of a finished run, looked up in the store, and the closed walks that are traced through them."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import product

from finres.enclosure.grid import Cell
from finres.engine import spans as sets
from finres.engine.arcs import sources
from finres.engine.ranks import rank_column
from finres.engine.state import Job, Part, State


class Graph:
    def __init__(self, job: Job, state: State) -> None:
        self.job, self.state = job, state
        self.grid = job.representation.grid
        self.firsts = state.firsts()
        self.borders = [part.low for part in state.parts]

    def _place(self, box: int) -> tuple[Part, int]:
        index = bisect_right(self.firsts, box) - 1
        return self.state.parts[index], box - self.firsts[index]

    def _span(self, box: int) -> int:
        part, place = self._place(box)
        return sets.nth_cell(self.job.get(part, "spans"), self.job.get(part, "starts"), place)

    def cell(self, box: int) -> Cell:
        return self.grid.cell_of(self._span(box))

    def box(self, cell: Cell) -> int | None:
        """A cell's number, or None if it is not in the cover."""
        span = self.grid.span_of(cell)
        index = bisect_right(self.borders, span >> 12) - 1
        part = self.state.parts[index]
        place = sets.number_of(self.job.get(part, "spans"), self.job.get(part, "starts"), span)
        return None if place is None else self.firsts[index] + place

    def depth(self, box: int) -> int:
        part, place = self._place(box)
        return int(self.job.get(part, "depths")[place])

    def rank(self, box: int) -> int:
        part, place = self._place(box)
        return int(rank_column(self.job, part, place, place + 1)[0])

    def successors(self, box: int) -> Iterator[int]:
        block = self.job.representation.block(self.cell(box), self.job.tables).tolist()
        boxes = map(self.box, product(*(range(first, last + 1) for first, last in block)))
        return (box for box in boxes if box is not None)

    def predecessors(self, box: int) -> Iterator[int]:
        """In increasing order, wherever the parts are cut."""
        span = self._span(box)
        owner = bisect_right(self.borders, span >> 12) - 1
        for part, first in zip(self.state.parts, self.firsts, strict=False):
            if owner in part.targets:
                yield from (first + source for source in sources(self.job, part, span))

    def walks(self) -> list[list[int]]:
        """Closed walks whose GCD is the period: from the root down the BFS tree, over one edge, and back by ranks."""
        walks = []
        for box, successor_rank in self.state.closers:
            walk = [box]
            for depth in reversed(range(self.depth(box))):
                walk.append(next(u for u in self.predecessors(walk[-1]) if self.depth(u) == depth))
            walk.reverse()
            for rank in reversed(range(successor_rank + 1)):
                walk.append(next(v for v in self.successors(walk[-1]) if self.rank(v) == rank))
            walks.append(walk)
        return walks
