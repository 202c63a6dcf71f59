"""Single boxes of a finished graph, looked up in the store, and the closed walks that are traced through them."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import product

from finres.enclosure.grid import Cell
from finres.engine.predecessors import sources
from finres.engine.rank_planes import rank_column
from finres.engine.spans import nth_cell, number_of, word_of
from finres.engine.state import Part, State
from finres.engine.words import cell_of, span_of
from finres.engine.workspace import Workspace


class Graph:
    def __init__(self, workspace: Workspace, state: State) -> None:
        self.workspace = workspace
        self.state = state
        self.grid = workspace.grid
        self.firsts = state.firsts()
        self.borders = [part.low for part in state.parts]

    def _place(self, box: int) -> tuple[Part, int]:
        index = bisect_right(self.firsts, box) - 1
        return self.state.parts[index], box - self.firsts[index]

    def _span(self, box: int) -> int:
        part, place = self._place(box)
        return nth_cell(self.workspace.get(part, "spans"), self.workspace.get(part, "starts"), place)

    def cell(self, box: int) -> Cell:
        return cell_of(self.grid, self._span(box))

    def box(self, cell: Cell) -> int | None:
        """A cell's number, or None if it is not in the cover. Its indices may have gone round a circle."""
        span = span_of(self.grid, self.grid.wrapped(cell))
        index = bisect_right(self.borders, word_of(span)) - 1
        part = self.state.parts[index]
        place = number_of(self.workspace.get(part, "spans"), self.workspace.get(part, "starts"), span)
        return None if place is None else self.firsts[index] + place

    def holds(self, block: list[range]) -> bool:
        """Whether each cell of a block is in the cover."""
        return all(self.box(cell) is not None for cell in product(*block))

    def depth(self, box: int) -> int:
        part, place = self._place(box)
        return int(self.workspace.get(part, "depths")[place])

    def rank(self, box: int) -> int:
        part, place = self._place(box)
        return int(rank_column(self.workspace, part, place, place + 1)[0])

    def successors(self, box: int) -> Iterator[int]:
        boxes = map(self.box, product(*self.workspace.block(self.cell(box))))
        return (box for box in boxes if box is not None)

    def predecessors(self, box: int) -> Iterator[int]:
        """Yield the boxes that lead to a box, in increasing order wherever the parts are cut."""
        span = self._span(box)
        owner = bisect_right(self.borders, word_of(span)) - 1
        for part, first in zip(self.state.parts, self.firsts, strict=False):
            if owner in part.targets:
                yield from (first + source for source in sources(self.workspace, part, span))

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
