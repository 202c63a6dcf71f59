"""Covers by open boxes, on the line, in the plane or beyond, with the Euclidean metric."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any, Self

from finres.errors import UsageError
from finres.runtime.messages import show_box
from finres.systems.number import parse_number
from finres.theory.balls import BallSearch
from finres.theory.cover import Cover
from finres.theory.length import Bounds, Length
from finres.theory.open_set import Box, OpenSet, closed, closure, difference, meet, opened, read_box, without_closed_box


class BoxCover(Cover[OpenSet]):
    """A cover of the union of its elements, as in section 5. Each element is given as a box or an OpenSet.

    The inner resolution and the thickness are exact on the line. In higher dimensions their bounds are proved, and
    differ by at most `tolerance` times the outer resolution.
    """

    def __init__(self, elements: Iterable[OpenSet | Iterable[Any]]) -> None:
        sets = [element if isinstance(element, OpenSet) else OpenSet(element) for element in elements]
        self.space = OpenSet(*_boxes(sets))
        super().__init__(self.space, sets)

    def diameter(self, indices: Iterable[int]) -> Length:
        pairs = combinations_with_replacement(_boxes(self.elements[index] for index in indices), 2)
        return Length(square=max((_farthest_square(first, second) for first, second in pairs), default=Fraction(0)))

    def inner_resolution(self, tolerance: object = "0.01") -> Bounds:
        return self._search(tolerance).inner_resolution()

    def thickness(self, tolerance: object = "0.01") -> Bounds:
        radii = list(map(self._search(tolerance).largest_ball, range(len(self))))
        return Bounds(min(radius.lower for radius in radii), min(radius.upper for radius in radii))

    def _search(self, tolerance: object) -> BallSearch:
        ratio = parse_number(tolerance)
        if ratio <= 0:
            raise UsageError("the tolerance must be positive")
        return BallSearch(self.elements, ratio**2 * self.outer_resolution().square)

    def _has_own_ball(self, element: OpenSet, others: Sequence[OpenSet]) -> bool:
        return bool(difference(map(opened, element.boxes), map(closed, _boxes(others))))

    def _make_room(self, element: OpenSet, others: Sequence[OpenSet]) -> list[OpenSet] | None:
        # A closed box stands in for the paper's closed ball, so that what is left is still a union of boxes.
        for box in element.boxes:
            for brick in difference([opened(box)], map(opened, _boxes(others))):
                point = [(low + high) / 2 for low, high in closure(brick)]
                hole = tuple(((low + x) / 2, (x + high) / 2) for x, (low, high) in zip(point, box, strict=True))
                return [without_closed_box(other, hole) for other in others]
        return None

    def _with_elements(self, elements: Sequence[OpenSet]) -> Self:
        return type(self)(elements)

    def _minimal_images(self, f: Callable[..., Any]) -> list[set[int]]:
        # An open set meets a set exactly when it meets its closure, so it does not matter which ends f attains.
        images: list[set[int]] = [set() for _ in self.elements]
        for indices, element in zip(images, self.elements, strict=True):
            for box in element.boxes:
                image = opened(read_box(f(*box)))
                if difference([image], map(opened, self.space.boxes)):
                    sides = show_box(closure(image))
                    raise UsageError(f"the image of {OpenSet(box)}, about {sides}, is not inside the space")
                indices.update(j for j, w in enumerate(self.elements) if any(meet(image, opened(b)) for b in w.boxes))
        return images

    def __repr__(self) -> str:
        return f"<BoxCover {list(self.elements)}>"


def _boxes(sets: Iterable[OpenSet]) -> list[Box]:
    return [box for open_set in sets for box in open_set.boxes]


def _farthest_square(first: Box, second: Box) -> Fraction:
    """The greatest squared distance between a point of one closed box and a point of another."""
    return sum((max(d - a, b - c) ** 2 for (a, b), (c, d) in zip(first, second, strict=True)), Fraction(0))
