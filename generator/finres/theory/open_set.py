"""Finite unions of open boxes with rational corners, and the exact set algebra that covers need."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from finres.errors import UsageError
from finres.systems.number import parse_number, show_number

Box = tuple[tuple[Fraction, Fraction], ...]  # (low, high) on each axis

# A brick is a box each of whose ends is open or closed. The end (a, 0) is a itself, (a, 1) is just above a and (a, -1)
# just below, so ends compare as tuples, and a side holds a point exactly when low <= high.
End = tuple[Fraction, int]
Brick = tuple[tuple[End, End], ...]


class OpenSet:
    """The union of some open boxes. A box is a pair (low, high) for each axis; on the line, one pair will do.

    `<=` is inclusion, `==` is equality as sets, `|` is union, and `in` takes a tuple of coordinates or one number.
    """

    def __init__(self, *boxes: Iterable[Any]) -> None:
        self.boxes = tuple(dict.fromkeys(map(read_box, boxes)))
        if len({len(box) for box in self.boxes}) > 1:
            raise UsageError("the boxes differ in dimension")
        if any(low == high for box in self.boxes for low, high in box):
            raise UsageError("an open box needs low < high on each axis")

    def __bool__(self) -> bool:
        return bool(self.boxes)

    def __le__(self, other: "OpenSet") -> bool:
        return not difference(map(opened, self.boxes), map(opened, other.boxes))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OpenSet) and self._hull() == other._hull() and self <= other <= self

    def __hash__(self) -> int:
        return hash(self._hull())

    def __or__(self, other: "OpenSet") -> "OpenSet":
        return OpenSet(*self.boxes, *other.boxes)

    def __contains__(self, point: object) -> bool:
        brick = closed(read_box([(x, x) for x in (point if isinstance(point, tuple | list) else [point])]))
        return any(meet(brick, opened(box)) for box in self.boxes)

    def __repr__(self) -> str:
        boxes = (" × ".join(f"({show_number(low)}, {show_number(high)})" for low, high in box) for box in self.boxes)
        return " ∪ ".join(boxes) or "∅"

    def _hull(self) -> Box:
        axes = zip(*self.boxes, strict=True)
        return tuple((min(low for low, _ in sides), max(high for _, high in sides)) for sides in axes)


def read_box(box: Any) -> Box:
    """The exact box that a pair for each axis, or a single pair, describes."""
    sides = list(box) if _is_sequence(box) else []
    if not any(map(_is_sequence, sides)):
        sides = [sides]
    ends = [[parse_number(end) for end in side] if _is_sequence(side) else [] for side in sides]
    if not all(len(side) == 2 and side[0] <= side[1] for side in ends):
        raise UsageError(f"expected a box, with a pair (low, high) for each axis, not {box!r}")
    return tuple((low, high) for low, high in ends)


def opened(box: Box) -> Brick:
    """The box without its boundary. A side whose ends are equal stays as that one value."""
    return tuple(((low, int(low < high)), (high, -int(low < high))) for low, high in box)


def closed(box: Box) -> Brick:
    return tuple(((low, 0), (high, 0)) for low, high in box)


def closure(brick: Brick) -> Box:
    return tuple((low[0], high[0]) for low, high in brick)


def meet(first: Brick, second: Brick) -> bool:
    if len(first) != len(second):
        raise UsageError(f"the dimensions {len(first)} and {len(second)} differ")
    return all(a <= d and c <= b for (a, b), (c, d) in zip(first, second, strict=True))


def difference(bricks: Iterable[Brick], holes: Iterable[Brick]) -> list[Brick]:
    """Nonempty bricks that make up what is left of the given ones outside the holes."""
    rest = list(bricks)
    for hole in holes:
        rest = [part for brick in rest for part in (_around(brick, hole) if meet(brick, hole) else [brick])]
    return rest


def without_closed_box(open_set: OpenSet, hole: Box) -> OpenSet:
    """The open set less a closed box. What is left of a box is its open slabs below and above the hole on each axis."""
    boxes = []
    for box in open_set.boxes:
        if not meet(opened(box), closed(hole)):
            boxes.append(box)
            continue
        for axis, ((low, high), (first, last)) in enumerate(zip(box, hole, strict=True)):
            boxes += [(*box[:axis], (a, b), *box[axis + 1 :]) for a, b in [(low, first), (last, high)] if a < b]
    return OpenSet(*boxes)


def _around(brick: Brick, hole: Brick) -> Iterator[Brick]:
    """Disjoint bricks that make up a brick less a hole that it meets."""
    inside: Brick = ()
    for axis, ((low, high), (first, last)) in enumerate(zip(brick, hole, strict=True)):
        for side in (low, (first[0], first[1] - 1)), ((last[0], last[1] + 1), high):
            if side[0] <= side[1]:
                yield (*inside, side, *brick[axis + 1 :])
        inside += ((max(low, first), min(high, last)),)


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)
