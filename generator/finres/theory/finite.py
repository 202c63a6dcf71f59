"""Finite metric spaces and their covers. Every subset is open, and every quantity is exact."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations, product
from typing import Any, Self

from finres.errors import UsageError
from finres.systems.number import parse_number
from finres.theory.cover import Cover
from finres.theory.length import Bounds, Length

Points = frozenset[Hashable]


class MetricSpace:
    """Finitely many points, and a function that gives their distances as numbers or lengths.

    Without a function, distinct points are 1 apart. The axioms of a metric are checked.
    """

    def __init__(self, points: Iterable[Hashable], distance: Callable[[Any, Any], object] | None = None) -> None:
        self.points = tuple(dict.fromkeys(points))
        self._distances = {
            (x, y): Length.of(int(x != y) if distance is None else distance(x, y))
            for x, y in product(self.points, repeat=2)
        }
        for (x, y), length in self._distances.items():
            if (length == 0) != (x == y) or length == math.inf:
                raise UsageError(f"not a metric: the distance from {x!r} to {y!r} is {length}")
            if length != self.distance(y, x):
                raise UsageError(f"not a metric: the distance from {x!r} to {y!r} differs from the distance back")
        for triangle in combinations(self.points, 3):
            a, b, c = sorted(self.distance(x, y).square for x, y in combinations(triangle, 2))
            if c > a + b and (c - a - b) ** 2 > 4 * a * b:  # √c > √a + √b, squared twice
                raise UsageError(f"not a metric: the points {triangle!r} break the triangle inequality")

    @classmethod
    def euclidean(cls, points: Iterable[Hashable]) -> Self:
        """Numbers, or tuples of numbers, with the Euclidean distance."""

        def distance(x: object, y: object) -> Length:
            xs, ys = (point if isinstance(point, tuple) else (point,) for point in (x, y))
            if len(xs) != len(ys):
                raise UsageError(f"the points {x!r} and {y!r} differ in dimension")
            return Length(square=sum((parse_number(a) - parse_number(b)) ** 2 for a, b in zip(xs, ys, strict=True)))

        return cls(points, distance)

    def distance(self, x: Hashable, y: Hashable) -> Length:
        if (x, y) not in self._distances:
            raise UsageError(f"{x!r} and {y!r} are not both points of the space")
        return self._distances[x, y]

    def ball(self, centre: Hashable, radius: object) -> Points:
        """The open ball. As in the paper, the ball of radius 0 is its centre."""
        length = Length.of(radius)
        return frozenset(x for x in self.points if self.distance(centre, x) < length or x == centre)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MetricSpace) and self._distances == other._distances

    def __hash__(self) -> int:
        return hash(frozenset(self.points))

    def __repr__(self) -> str:
        return f"<MetricSpace of {list(self.points)}>"


class FiniteCover(Cover[Points]):
    """A cover of a finite metric space. Each element is given by its points, and is kept as a frozenset."""

    def __init__(self, space: MetricSpace, elements: Iterable[Iterable[Hashable]]) -> None:
        super().__init__(space, map(frozenset, elements))
        self.space = space
        for point in frozenset().union(*self.elements).symmetric_difference(space.points):
            raise UsageError(f"not a cover: {point!r} is {'in no element' if point in space.points else 'not in X'}")

    def diameter(self, indices: Iterable[int]) -> Length:
        union = frozenset().union(*(self.elements[index] for index in indices))
        return max((self.space.distance(x, y) for x, y in combinations(union, 2)), default=Length.of(0))

    def inner_resolution(self) -> Bounds:
        value = min(max(self._room(x, element) for element in self.elements) for x in self.space.points)
        return Bounds(value, value)

    def thickness(self) -> Bounds:
        value = min(max(self._room(x, element) for x in element) for element in self.elements)
        return Bounds(value, value)

    def _room(self, x: Hashable, element: Points) -> Length:
        """The radius of the largest ball around x in the element: the distance from x to the rest of the space."""
        distances = (self.space.distance(x, y) for y in self.space.points if y not in element)
        return min(distances, default=Length(square=math.inf))

    def _has_own_ball(self, element: Points, others: Sequence[Points]) -> bool:
        return bool(element.difference(*others))

    def _make_room(self, element: Points, others: Sequence[Points]) -> None:
        """Return None: a single point is a ball, so the others cover an element without one of its own."""

    def _with_elements(self, elements: Sequence[Points]) -> Self:
        return type(self)(self.space, elements)

    def _minimal_images(self, f: Callable[..., Any]) -> list[set[int]]:
        holders = {}
        for x in self.space.points:
            image = f(x)
            holders[x] = {index for index, element in enumerate(self.elements) if image in element}
            if not holders[x]:
                raise UsageError(f"f takes {x!r} to {image!r}, which is not in the space")
        return [set().union(*(holders[x] for x in element)) for element in self.elements]

    def __repr__(self) -> str:
        return f"<FiniteCover {[[x for x in self.space.points if x in element] for element in self.elements]}>"
