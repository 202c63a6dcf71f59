"""Short labels in a panel, each put where it hides the least; and the marks of close-ups."""

import math
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, Bbox, Transform

from finres.plotting.raster import Window
from finres.plotting.style import HALO, INK
from finres.runtime.arrays import Array

_FONT = 8.5  # in points, as are the other lengths
_LETTER_WIDTH = 0.55 * _FONT
_GAP = 2.0
_JOINED = 8.0  # things so small and so near share a label
_LEAST_WINDOW = 12.0  # a smaller window is marked larger than it is
_OUTLINE_HALO = [withStroke(linewidth=1.5, foreground="white")]
_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1), (0, -1), (1, -1), (-1, -1)])  # the best first


class Label(NamedTuple):
    text: str
    point: Array  # in the panel's coordinates
    half: Array  # how far the thing that it names reaches to each side of the point


def add_windows(panel: Axes, is_circle: Array, windows: Mapping[str, Window]) -> list[Label]:
    """Outline the windows of close-ups, on both sides of a seam that they cross. Return a label for each."""
    outer = np.array([panel.get_xlim(), panel.get_ylim()])
    lengths = np.ptp(outer, axis=1)
    point = lengths / panel.bbox.size * panel.figure.dpi / 72
    labels = []
    for name, window in windows.items():
        centre = np.where(is_circle, window.mean(axis=1) % lengths, window.mean(axis=1))
        half = np.ptp(window, axis=1) / 2
        drawn = np.maximum(half, _LEAST_WINDOW / 2 * point)
        for turns in product(*((-1, 0, 1) if each else (0,) for each in is_circle)):
            copy = centre + turns * lengths
            if (copy + half > outer[:, 0]).all() and (copy - half < outer[:, 1]).all():
                left, bottom = copy - drawn
                outline = Rectangle((left, bottom), 2 * drawn[0], 2 * drawn[1], fill=False, color=INK, linewidth=0.7)
                outline.set(zorder=5, path_effects=_OUTLINE_HALO, clip_on=bool((drawn == half).any()))
                panel.add_patch(outline)
        labels.append(Label(name, centre, drawn / point))
    return labels


def write_labels(panel: Axes, labels: list[Label]) -> None:
    """The panel must have its final size and limits."""
    to_points = panel.transData + Affine2D().scale(72 / panel.figure.dpi)
    frame = panel.viewLim.transformed(to_points)
    labels = _joined(labels, to_points)
    taken = [_box(to_points.transform(label.point), label.half) for label in labels if label.half.max() <= _JOINED]
    for text, point, half in sorted(labels, key=lambda label: label.point[0]):
        place, reach = to_points.transform(point), np.array([_LETTER_WIDTH * len(text), _FONT]) / 2
        centres = [place + side * (half + reach + (0 if side.all() else _GAP)) for side in _SIDES]
        boxes = [_box(centre.clip(frame.min + reach + 1, frame.max - reach - 1), reach) for centre in centres]
        best = min(boxes, key=lambda box: round(sum(_overlap(box, other) for other in taken)))
        taken.append(best.padded(_GAP))
        offset = best.get_points().mean(axis=0) - place
        written = panel.annotate(text, tuple(point), tuple(offset), textcoords="offset points", annotation_clip=False)
        written.set(ha="center", va="center_baseline", size=_FONT, color=INK, path_effects=HALO, zorder=6)


def _joined(labels: list[Label], to_points: Transform) -> list[Label]:
    joined: list[Label] = []
    for label in labels:
        for place, other in enumerate(joined):
            half = np.maximum(label.half, other.half)
            distance = math.dist(to_points.transform(label.point), to_points.transform(other.point))
            if max(distance, *half) <= _JOINED:
                joined[place] = Label(f"{other.text} {label.text}", other.point, half)
                break
        else:
            joined.append(label)
    return joined


def _box(centre: Array, half: Array) -> Bbox:
    return Bbox([centre - half, centre + half])


def _overlap(one: Bbox, other: Bbox) -> float:
    shared = Bbox.intersection(one, other)
    return 0 if shared is None else shared.width * shared.height
