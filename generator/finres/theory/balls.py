"""How large a ball fits in an element of a box cover, by branch and bound.

B(x, d) lies in U exactly when d ≤ dist(x, X − U): call that distance the room at x in U. It changes no faster than x
does, so its bounds on a box close in as the box shrinks. The search counts in whole units, and squares every distance.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product

from finres.theory.length import Bounds, Length, Square
from finres.theory.open_set import Box, OpenSet, closure, difference, opened

Cell = tuple[tuple[int, int], ...]  # a closed box, in units
Value = int | float  # a squared distance in units, or its negative; the only floats are infinite


class BallSearch:
    """Bounds for the cover by `elements`. They are exact on the line, and otherwise at most √slack apart."""

    def __init__(self, elements: Sequence[OpenSet], slack: Square) -> None:
        boxes = [box for element in elements for box in element.boxes]
        dimension = len(boxes[0])
        # Ends and their midpoints are whole, and a cell one unit wide is within the slack.
        self.scale = 2 * math.lcm(*(end.denominator for box in boxes for side in box for end in side))
        while slack * self.scale**2 < dimension:
            self.scale *= 2
        self.slack = 0 if dimension == 1 else math.floor(slack * self.scale**2)
        self.insides = [self._cells(element.boxes) for element in elements]
        self.outsides = [
            self._cells(map(closure, difference(map(opened, boxes), map(opened, element.boxes))))
            for element in elements
        ]
        # Cells are split first halfway between two ends, where the nearest end changes. On the line the bounds are
        # exact between the ends and all such marks. Beyond it, the middles of the overlaps are worth trying first.
        ends = [sorted({end for side in sides for end in side}) for sides in zip(*self._cells(boxes), strict=True)]
        if dimension == 1:
            self.marks = [sorted({*ends[0], *((a + b) // 2 for a, b in combinations(ends[0], 2))})]
        else:
            self.marks = [[(a + b) // 2 for a, b in pairwise(axis)] for axis in ends]

    def inner_resolution(self) -> Bounds:
        """The infimum, over x in X, of the most room that any element has at x."""

        def least_room(cell: Cell) -> Value:
            return max(
                min((_least_square(cell, part) for part in outside), default=math.inf)
                for inside, outside in zip(self.insides, self.outsides, strict=True)
                if any(_least_square(cell, part) == 0 for part in inside)
            )

        return self._bounds(*self._minimise(least_room, [cell for inside in self.insides for cell in inside]))

    def largest_ball(self, index: int) -> Bounds:
        """The supremum of the room in one element."""

        def minus_most_room(cell: Cell) -> Value:
            return -min((_greatest_square(cell, part) for part in self.outsides[index]), default=math.inf)

        lower, upper = self._minimise(minus_most_room, self.insides[index])
        return self._bounds(-upper, -lower)

    def _minimise(self, bound: Callable[[Cell], Value], cells: Iterable[Cell]) -> tuple[Value, Value]:
        """Bound the minimum of a function over the cells. `bound` is below it on a cell, and equal on a point."""
        queue = sorted((bound(cell), cell) for cell in cells)
        best: Value = math.inf
        while True:
            lower, cell = heapq.heappop(queue)
            best = min(best, *(bound(tuple((x, x) for x in corner)) for corner in product(*cell)))
            if lower == best or _are_close(lower, best, self.slack):
                return lower, best
            for half in self._halves(cell):
                heapq.heappush(queue, (bound(half), half))

    def _halves(self, cell: Cell) -> list[Cell]:
        """The cell split across its longest side that holds a mark, or else across its longest side."""
        marks = [[x for x in axis if low < x < high] for axis, (low, high) in zip(self.marks, cell, strict=True)]
        axis = max(range(len(cell)), key=lambda i: (bool(marks[i]), cell[i][1] - cell[i][0]))
        low, high = cell[axis]
        middle = marks[axis][len(marks[axis]) // 2] if marks[axis] else (low + high) // 2
        return [(*cell[:axis], side, *cell[axis + 1 :]) for side in [(low, middle), (middle, high)]]

    def _cells(self, boxes: Iterable[Box]) -> list[Cell]:
        return [tuple((int(low * self.scale), int(high * self.scale)) for low, high in box) for box in boxes]

    def _bounds(self, *values: Value) -> Bounds:
        return Bounds(*(Length(square=v if v == math.inf else Fraction(v) / self.scale**2) for v in values))


def _least_square(first: Cell, second: Cell) -> int:
    """The least squared distance between a point of one cell and a point of another."""
    return sum(max(c - b, a - d, 0) ** 2 for (a, b), (c, d) in zip(first, second, strict=True))


def _greatest_square(first: Cell, second: Cell) -> int:
    """The greatest squared distance from a point of the first cell to the second cell."""
    return sum(max(c - a, b - d, 0) ** 2 for (a, b), (c, d) in zip(first, second, strict=True))


def _are_close(a: Value, b: Value, slack: int) -> bool:
    """For a and b of one sign, whether √|a| and √|b| differ by at most √slack: |a + b| − slack ≤ 2√(ab)."""
    excess = max(a + b, -a - b) - slack
    return excess <= 0 or excess**2 <= 4 * a * b
