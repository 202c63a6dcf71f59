"""The drawing of a Morse graph, in axes of any size."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.patches import Rectangle

from finres.frc.morse_header import EXIT
from finres.frc.morse_summary import MorseSet
from finres.plotting.morse.colours import LEAVING_COLOUR
from finres.plotting.morse.layers import Layers, layers_of
from finres.plotting.style import GREY, HALO, INK, ink_on
from finres.runtime.arrays import Array

# Lengths are in points.
_LARGEST_RADIUS, _LARGEST_RISE, _LARGEST_STEP = 12.0, 95.0, 110.0
_SMALL_RADIUS, _SMALL_RISE = 6.0, 26.0  # at most, in the graph of a class
_LEAST_FONT, _SMALL_FONT, _NOTE_FONT = 4.0, 6.5, 8.0
_WIDE, _NARROW = 52, 24  # the room that a node needs for its figures in words, and for the figures alone
_BESIDE = 37  # the room for a period beside a node
_FOOT = 26  # below the attractors, for their figures
_FEW_SETS = 9  # with more, a period of 1 is given only for attractors
_FEW_ARROWS = 40  # more are drawn thinner and paler


def draw_graph(axes: Axes, sets: Sequence[MorseSet], colours: Sequence[str]) -> None:
    """Draw a node for each set, filled if it is attracting. The less room, the fewer labels.

    The axes must have their final size: their unit becomes the point.
    """
    width, height = _in_points(axes)
    if not sets:
        axes.text(width / 2, height / 2, "no Morse set", ha="center", va="center", color=GREY, size=9)
        return
    layers = layers_of(sets)
    steps = _steps(layers, width)
    foot = _FOOT if steps[0] >= _NARROW and height >= 4 * _FOOT else 0
    places, radius, rise = _placed(layers, width, height, foot, _LARGEST_RADIUS, _LARGEST_RISE)
    _arrows(axes, layers, places, radius)
    _nodes(axes, sets, colours, [str(number) for number in range(len(sets))], places, radius)
    if foot:
        for row, step in zip(layers.rows, steps, strict=True):
            for node in (node for node in row if 0 <= node < len(sets)):
                each, place = sets[node], places[node]
                if each.attracting:
                    _figures(axes, each, place - np.array([0, radius + 4]), step)
                elif rise >= 2 * _NOTE_FONT and (each.period > 1 or len(sets) <= _FEW_SETS):
                    room = width - place[0] - radius if node == row[-1] else step - 2 * radius
                    _period(axes, each, place + np.array([radius + 3, 0]), room)
    if layers.left_out:
        note = f"{len(layers.arrows):,} of {len(layers.arrows) + layers.left_out:,} arrows"
        axes.text(width, 0, note, ha="right", va="top", color=GREY, size=_NOTE_FONT)


def draw_class(axes: Axes, sets: Sequence[MorseSet]) -> None:
    """Draw a small graph with no numbers and no basins. An attracting set is filled, and shows its period."""
    width, height = _in_points(axes)
    if not sets:
        axes.text(width / 2, height / 2, "no set", ha="center", va="center", color=GREY, size=_NOTE_FONT)
        return
    layers = layers_of(sets)
    places, radius, _ = _placed(layers, width, height, 0, _SMALL_RADIUS, _SMALL_RISE)
    _arrows(axes, layers, places, radius)
    _nodes(axes, sets, [INK] * len(sets), [str(each.period) * each.attracting for each in sets], places, radius)


def _in_points(axes: Axes) -> tuple[float, float]:
    width, height = np.array(axes.bbox.size) * 72 / axes.figure.dpi
    axes.set(xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    return width, height


def _steps(layers: Layers, width: float) -> list[float]:
    return [min(width / len(row), _LARGEST_STEP) for row in layers.rows]


def _placed(
    layers: Layers, width: float, height: float, foot: float, largest_radius: float, largest_rise: float
) -> tuple[dict[int, Array], float, float]:
    """Return the centre of each node, their radius, and the rise from one layer to the next."""
    steps = _steps(layers, width)
    rise = min((height - foot) / len(layers.rows), largest_rise)
    radius = min(largest_radius, 0.43 * min(steps), 0.3 * rise)
    rise = min((height - foot - 2.5 * radius) / max(len(layers.rows) - 1, 1), largest_rise)
    bottom = (height + foot - rise * (len(layers.rows) - 1)) / 2
    places = {
        node: np.array([width / 2 + step * (place - (len(row) - 1) / 2), bottom + rise * level])
        for level, (row, step) in enumerate(zip(layers.rows, steps, strict=True))
        for place, node in enumerate(row)
    }
    return places, radius, rise


def _arrows(axes: Axes, layers: Layers, places: dict[int, Array], radius: float) -> None:
    lines, heads = [], []
    crowding = max(len(layers.arrows) / _FEW_ARROWS, 1)
    length = min(max(0.55 * radius, min(0.8 * radius, 4.5)), 6)
    for arrow in layers.arrows:
        line = _rounded(np.array([places[node] for node in arrow]))
        direction = (line[-1] - line[-2]) / math.dist(line[-1], line[-2])
        tip = line[-1] - 1.1 * radius * direction
        line[-1] = tip - length * direction
        sideways = 0.36 * length * np.array([-direction[1], direction[0]])
        lines.append(line)
        heads.append([tip, line[-1] + sideways, line[-1] - sideways])
    width, alpha = max(min(radius / 8, crowding**-0.4), 0.25), max(crowding**-0.25, 0.3)
    axes.add_collection(LineCollection(lines, colors=GREY, linewidths=width, alpha=alpha, zorder=1, gid="arrows"))
    axes.add_collection(PolyCollection(heads, facecolors=GREY, linewidths=0, zorder=1))


def _rounded(corners: Array) -> Array:
    """Replace each corner of a line with a short curve."""
    t = np.linspace(0, 1, 9)[:, None]
    curves = [
        corner + 0.3 * ((1 - t) ** 2 * (before - corner) + t**2 * (after - corner))
        for (before, corner), (_, after) in pairwise(pairwise(corners))
    ]
    return np.concatenate([corners[:1], *curves, corners[-1:]])


def _nodes(
    axes: Axes,
    sets: Sequence[MorseSet],
    colours: Sequence[str],
    names: Sequence[str],
    places: dict[int, Array],
    radius: float,
) -> None:
    faces = [colour if each.attracting else "white" for each, colour in zip(sets, colours, strict=True)]
    diameter = max(2 * radius, 1.5)
    centres = np.array([places[number] for number in range(len(sets))])
    discs = EllipseCollection(diameter, diameter, 0, units="xy", offsets=centres, offset_transform=axes.transData)
    discs.set(facecolor=faces, edgecolor=colours, linewidth=max(radius / 7, 0.4), zorder=2, gid="nodes", clip_on=False)
    axes.add_collection(discs)
    font = min(10, radius * (1.3, 1.3, 1.1, 0.8, 0.6)[min(max(map(len, names)), 4)])
    if font >= _LEAST_FONT:
        for name, face, (x, y) in zip(names, faces, centres, strict=True):
            axes.text(x, y, name, ha="center", va="center_baseline", color=ink_on(face), size=font)
    if EXIT in places:
        _exit(axes, places[EXIT], radius)


def _exit(axes: Axes, place: Array, radius: float) -> None:
    width, height = np.array([2.3, 1.6]) * max(radius, 1.5)
    box = Rectangle((place[0] - width / 2, place[1] - height / 2), width, height, clip_on=False, zorder=2)
    box.set(facecolor=LEAVING_COLOUR, edgecolor=GREY, linewidth=radius / 14)
    axes.add_patch(box)
    font = min(9, radius)
    if font >= _LEAST_FONT:
        axes.text(place[0], place[1], "exit", ha="center", va="center_baseline", color=INK, size=font)


def _figures(axes: Axes, attractor: MorseSet, place: Array, room: float) -> None:
    """Write an attractor's period and basin, in as many words as fit."""
    period, basin = attractor.period, _percent(attractor.basin)
    if room >= _WIDE:
        words, size = f"period {period:,}\nbasin {basin}", _NOTE_FONT
    else:
        words, size = basin + f"\nper. {period}" * (period > 1), _SMALL_FONT
    axes.text(place[0], place[1], words, ha="center", va="top", color=GREY, size=size)


def _period(axes: Axes, each: MorseSet, place: Array, room: float) -> None:
    if room >= _BESIDE:
        words, size = f"period {each.period:,}", _NOTE_FONT
    elif room >= _NARROW and each.period > 1:
        words, size = f"per. {each.period}", _SMALL_FONT
    else:
        return
    axes.text(place[0], place[1], words, va="center_baseline", color=GREY, size=size, path_effects=HALO)


def _percent(share: Fraction) -> str:
    """Write the share that surely lies in a basin, rounded down."""
    tenths = math.floor(1000 * share)
    return f"{tenths / 10:g}%" if tenths else "<0.1%"
