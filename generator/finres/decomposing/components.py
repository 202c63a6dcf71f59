"""The strongly connected components among the open cells, by Tarjan's algorithm in Pearce's form."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finres.decomposing.graph import Graph
from finres.decomposing.tiling import CUT_OFF, EXITS, OPEN, SPLIT, STEEP, Tiling
from finres.runtime.arrays import Array, Integers
from finres.runtime.bits import signed, unsigned
from finres.runtime.jit import helper, kernel

# A cell's mark is 0 if it is closed, or on no cycle. It is positive while the search has it in hand.
UNSEEN = -1
FIRST_CYCLIC = -2  # and so on downward, for the components that have a cycle
STEPS = 2**21  # in one call of a kernel, so that progress shows and Ctrl-C is heard


class Cyclic(NamedTuple):
    """Figures of the components that have a cycle, by their numbers."""

    start: Array  # in the order
    size: Array
    first_leaf: Array  # the least number of a leaf in it
    last_cell: Array
    least_role: Array
    greatest_role: Array
    flags: Array  # those that any of its cells has
    steep: Array  # how many of its cells are


class Components(NamedTuple):
    marks: Array
    order: Array  # the open cells. Those of a component are together, and after all that they reach.
    cyclic: Cyclic

    def cells(self, number: int) -> Array:
        start = self.cyclic.start[number]
        return self.order[start : start + self.cyclic.size[number]]

    def numbers(self, cells: Array) -> Integers:
        """The cyclic component of each of some cells. It is negative for a cell on no cycle."""
        return FIRST_CYCLIC - self.marks[cells].astype(np.int64)

    def have_a_way_out(self, graph: Graph, asked: Array) -> Array:
        """Say for the components that are asked about whether a cell of theirs exits, or has an edge to another."""
        found: Array = asked & (self.cyclic.flags & (EXITS | CUT_OFF) != 0)
        for number in np.flatnonzero(asked & ~found & (self.cyclic.size > STEPS)).tolist():
            cells = self.cells(number)
            found[number] = any(
                _leads_out(graph, self.marks, cells[i : i + STEPS]) for i in range(0, len(cells), STEPS)
            )
        _lead_out(graph, self.marks, self.order, self.cyclic, asked & (self.cyclic.size <= STEPS), found)
        return found


class _Search(NamedTuple):
    """The path of the depth-first search, and how far the work has come."""

    cells: Array
    rows: Array  # for each cell on the path: the row that it has come to
    places: Array  # and the place in that row
    indices: Array  # and the index that it was given
    state: Array  # see `_search`


def components(tiling: Tiling, graph: Graph, advance: Callable[[int], None]) -> Components:
    marks = np.zeros(len(tiling), np.int32)
    count = 0
    for _, cells in tiling.having(OPEN):
        marks[cells] = UNSEEN
        count += len(cells)
    order = np.empty(count, np.int32)
    search = _Search(
        cells=np.empty(count, np.int32),
        rows=np.empty(count, np.uint32),
        places=np.empty(count, np.uint16),
        indices=np.empty(count, np.int32),
        state=np.array([0, 0, 0, count, 0, 0]),
    )
    seen = 0
    while search.state[2] < count:
        _search(graph, marks, order, search)
        advance(int(search.state[4]) - seen)
        seen = int(search.state[4])
    cyclic = Cyclic(*np.zeros((len(Cyclic._fields), search.state[5]), np.int64))
    _describe(marks, order, tiling.roles, tiling.flags, cyclic)
    return Components(marks, order, cyclic)


@kernel
def _search(graph: Graph, marks: Array, order: Array, search: _Search) -> None:
    """Go on for some steps. `order` has the finished cells at its start, and at its end those that wait for a root."""
    start, depth, finished, waiting, seen, cyclic = search.state[:6]
    for _ in range(STEPS):
        if finished == len(order):
            break
        if depth == 0:
            while marks[start] != UNSEEN:
                start += 1
            w = start
        else:
            w = _next_unseen(graph, marks, search, depth - 1)
        if w >= 0:
            seen += 1
            marks[w] = search.indices[depth] = seen
            search.cells[depth], search.rows[depth], search.places[depth] = w, graph.offsets[w], 0
            depth += 1
            continue
        depth -= 1
        u = search.cells[depth]
        if marks[u] < search.indices[depth]:
            waiting -= 1
            order[waiting] = u
            continue
        begun = finished
        while waiting < len(order) and marks[order[waiting]] >= marks[u]:
            order[finished] = order[waiting]
            finished, waiting = finished + 1, waiting + 1
        order[finished] = u
        finished += 1
        has_cycle = finished - begun > 1 or _has_loop(graph, u)
        for place in range(begun, finished):
            marks[order[place]] = FIRST_CYCLIC - cyclic if has_cycle else 0
        cyclic += has_cycle
    for place, value in enumerate((start, depth, finished, waiting, seen, cyclic)):
        search.state[place] = value


@helper
def _next_unseen(graph: Graph, marks: Array, search: _Search, depth: int) -> int:
    """Go through a cell's edges, up to one that leads to an unseen cell. Return that cell, or -1."""
    u = search.cells[depth]
    least, place = marks[u], signed(search.places[depth])
    for row in range(signed(search.rows[depth]), signed(graph.offsets[u + 1])):
        start = graph.starts[row]
        for w in range(start + place, start + graph.lengths[row]):
            mark = marks[unsigned(w)]
            if mark == UNSEEN:
                marks[u], search.rows[depth], search.places[depth] = least, row, w - start
                return w
            if 0 < mark < least:
                least = mark
        place = 0
    marks[u] = least
    return -1


@helper
def _has_loop(graph: Graph, u: int) -> bool:
    found = False
    for row in range(graph.offsets[u], graph.offsets[u + 1]):
        found |= graph.starts[row] <= u < graph.starts[row] + graph.lengths[row]
    return found


@kernel
def _describe(marks: Array, order: Array, roles: Array, flags: Array, cyclic: Cyclic) -> None:
    for place in range(len(order)):
        u = order[place]
        if marks[u] == 0:
            continue
        c = FIRST_CYCLIC - marks[u]
        if cyclic.size[c] == 0:
            cyclic.start[c], cyclic.first_leaf[c] = place, len(marks)
            cyclic.least_role[c] = cyclic.greatest_role[c] = roles[u]
        cyclic.size[c] += 1
        if roles[u] != SPLIT:
            cyclic.first_leaf[c] = min(cyclic.first_leaf[c], u)
        cyclic.last_cell[c] = max(cyclic.last_cell[c], u)
        cyclic.least_role[c] = min(cyclic.least_role[c], roles[u])
        cyclic.greatest_role[c] = max(cyclic.greatest_role[c], roles[u])
        cyclic.flags[c] |= flags[u]
        cyclic.steep[c] += flags[u] & STEEP != 0


@kernel
def _leads_out(graph: Graph, marks: Array, cells: Array) -> bool:
    for u in cells:
        for row in range(graph.offsets[u], graph.offsets[u + 1]):
            for w in range(graph.starts[row], graph.starts[row] + graph.lengths[row]):
                if marks[unsigned(w)] != marks[u]:
                    return True
    return False


@kernel
def _lead_out(graph: Graph, marks: Array, order: Array, cyclic: Cyclic, asked: Array, found: Array) -> None:
    for c in range(len(asked)):
        if asked[c] and not found[c]:
            found[c] = _leads_out(graph, marks, order[cyclic.start[c] : cyclic.start[c] + cyclic.size[c]])
