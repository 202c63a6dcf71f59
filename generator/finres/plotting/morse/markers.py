"""What is drawn over a panel: dots on tiny sets, the windows of close-ups, and what their labels say."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from finres.plotting.labels import Label
from finres.plotting.morse.close_ups import by_importance
from finres.plotting.morse.colours import BLIND_COLOUR
from finres.plotting.morse.painting import BLIND, Painting
from finres.runtime.arrays import Array

_SPECK = 30  # pixels across a piece of a set that gets a dot
_MOST_SPECKS = 32  # of one set
_MOST_NUMBERED, _MOST_LABELS, _MOST_JOINED = 100, 40, 3  # sets in a panel, labels in it, and numbers in a label
_MOST_REPEATS = 4  # of one set's number
_DOT = 6.0  # points across


def add_dots(panel: Axes, painting: Painting, colours: Sequence[str]) -> None:
    """Put a dot on each piece of a set whose pieces are all tiny, filled if it is attracting. Blind ones are square."""
    sets = painting.sheet.reader.summary.sets
    dots = [(number, point) for number in by_importance(painting.sheet)[::-1] for point in _specks(painting, number)]
    if dots:
        size = float(np.clip(3000 / len(dots), 4, _DOT**2))
        edges = [colours[number] for number, _ in dots]
        faces = [colours[number] if sets[number].attracting else "white" for number, _ in dots]
        x, y = _in_window(painting, np.array([point for _, point in dots])).T
        panel.scatter(x, y, size, faces, edgecolors=edges, linewidths=size**0.5 / 4.5, zorder=4, clip_on=False)
    x, y = _in_window(painting, _specks(painting, BLIND)).T
    panel.scatter(x, y, 14, BLIND_COLOUR, marker="s", linewidths=0, zorder=4, clip_on=False)


def set_labels(painting: Painting) -> list[Label]:
    """Number the sets, unless they are too many. Sets at one place share a label."""
    labels = []
    for place, numbers in _label_groups(painting).items():
        text = ", ".join([*map(str, numbers[:_MOST_JOINED]), *["…"] * (len(numbers) > _MOST_JOINED)])
        labels.append(Label(text, _in_window(painting, np.array(place)), np.full(2, _DOT / 2 + 1)))
    return labels


def _label_groups(painting: Painting) -> dict[tuple[float, float], list[int]]:
    """Find the pixels at which numbers go: a few of a set's dots, or else its top."""
    numbers = [number for number in by_importance(painting.sheet) if number in painting.spots]
    groups: dict[tuple[float, float], list[int]] = defaultdict(list)
    marks = painting.marks
    for number in numbers if len(numbers) <= _MOST_NUMBERED else ():
        anchors = _specks(painting, number)
        if len(anchors) > _MOST_REPEATS:
            anchors = anchors[-1:]
        elif not len(anchors):
            rows, columns = np.nonzero(marks == number)
            top = columns[rows == rows.max(initial=0)]
            anchors = np.array([(top[len(top) // 2], rows[-1])]) + 0.5 if len(top) else painting.points(number)[-1:]
        for x, y in anchors:
            place = next((each for each in groups if np.hypot(each[0] - x, each[1] - y) < _SPECK), (x, y))
            if number not in groups[place]:
                groups[place].append(number)
    return groups if len(groups) <= _MOST_LABELS else {}


def _specks(painting: Painting, mark: int) -> Array:
    """Find the centres of the pieces of a set, or of BLIND, in pixels; but none unless all are tiny and apart."""
    if mark in painting.plain or mark not in painting.spots:
        return np.empty((0, 2))
    points = painting.points(mark)
    distances = np.abs(points[:, None] - points).max(axis=2)
    is_near = distances <= _SPECK
    centres = np.unique(is_near @ points / is_near.sum(axis=1, keepdims=True), axis=0)
    is_scattered = not (~is_near & (distances <= 1.5 * _SPECK)).any() and len(centres) <= _MOST_SPECKS
    return centres if is_scattered else np.empty((0, 2))


def _in_window(painting: Painting, points: Array) -> Array:
    window = painting.scene.window
    return np.asarray(window[:, 0] + points / painting.pixels * np.ptp(window, axis=1))
