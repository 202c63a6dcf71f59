"""Several attractors of one map, in one picture."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from finres.frc.extent import BoundingBox
from finres.frc.reader import Reader
from finres.plotting import style
from finres.plotting.raster import EMPTY, Canvas, Plane, Window, shard_bars
from finres.plotting.recognition import SURVEY_DPI
from finres.plotting.steps import Behaviour
from finres.runtime.arrays import Array
from finres.runtime.messages import counted
from finres.systems.decimals import rounded_up
from finres.systems.system import System, angles_of

PIXELS = 1800, 1400
SPECKS = 400  # a cover of no more pixels is drawn with a dot on each
PLACES = 30  # on a side of a panel: labels in one place are joined
MOST_KEYS = 24


class Exhibit(NamedTuple):
    reader: Reader | None  # without a proof, only the orbit is drawn
    orbit: Array
    bounds: BoundingBox
    behaviour: Behaviour | None = None


def draw_gallery(system: System, resolution: Fraction, exhibits: list[Exhibit], output: Path, signature: str) -> None:
    """Write a picture with a panel for each pair of the first three variables. On a line, each attractor has a row."""
    planes = list(combinations(range(min(len(system.variables), 3)), 2))
    legend_rows = -(-min(len(exhibits), MOST_KEYS) // (4 if len(planes) > 1 else 2))
    width, height = {0: (7, min(1.2 + 0.3 * len(exhibits), 8)), 1: (7, 5.4)}.get(len(planes), (11, 4))
    size = width, height + 0.2 * legend_rows
    figure = Figure(figsize=size, dpi=SURVEY_DPI, layout="constrained", facecolor="white")
    for place, plane in enumerate(planes, 1):
        _plane_panel(figure.add_subplot(1, len(planes), place), system, plane, exhibits)
    if not planes:
        _line_panel(figure.add_subplot(), system, exhibits)
    found = counted(len(exhibits), "attractor", "attractors")
    kind = "sharp resolution" if system.sharp else "resolution"
    title = style.titled(system, f"{found} found, at {kind} {rounded_up(resolution)}")
    figure.suptitle(title, size=11, color=style.INK)
    keys = [
        Line2D([], [], color=_colour(number, each), marker="o", linestyle="", label=f"{number + 1}:  {_facts(each)}")
        for number, each in enumerate(exhibits[:MOST_KEYS])
    ]
    columns = -(-len(keys) // legend_rows)
    style.add_legend(figure, keys, columns)
    style.save_survey(figure, output, signature)


def _facts(exhibit: Exhibit) -> str:
    if exhibit.reader is None:
        return "no proof; an orbit is shown"
    return f"period {exhibit.reader.header.statement.period}, {counted(exhibit.reader.header.boxes, 'box', 'boxes')}"


def _colour(number: int, exhibit: Exhibit) -> str:
    return style.PALETTE[number % len(style.PALETTE)] if exhibit.reader else style.FRAME


def _side(system: System, axis: int, exhibits: list[Exhibit]) -> tuple[float, float]:
    angle = angles_of(system).get(axis)
    ends = np.array([(0, angle.value)] if angle else [each.bounds[axis] for each in exhibits], float)
    room = np.ptp(ends) / (40 if angle else 9) or 1
    return ends.min() - room, ends.max() + room


def _covered(reader: Reader, plane: Plane, window: Window, pixels: tuple[int, int]) -> Array:
    canvas = Canvas(reader, plane, window, pixels)
    for shard in range(reader.shards):
        canvas.paint(shard_bars(reader, plane, shard), None)
    return np.asarray(canvas.image() != EMPTY)


def _thickened(pixels: Array) -> Array:
    """Set the neighbours of each pixel that is set. The margins of a window are empty, so nothing rolls round."""
    for axis in (0, 1):
        pixels = pixels | np.roll(pixels, 1, axis) | np.roll(pixels, -1, axis)
    return pixels


def _plane_panel(panel: Axes, system: System, plane: Plane, exhibits: list[Exhibit]) -> None:
    """Draw one plane. Attractors that lie behind one another become rings, one round the other, with one label."""
    window = np.array([_side(system, axis, exhibits) for axis in plane])
    corner, extent = window[:, 0], np.ptp(window, axis=1)
    image = np.zeros((*PIXELS[::-1], 4), np.float32)
    places: dict[tuple[float, ...], list[tuple[int, Array]]] = defaultdict(list)
    for number, each in enumerate(exhibits):
        colour = _colour(number, each)
        orbit = each.orbit[:, plane]
        anchor = orbit[orbit[:, 1].argmax()]
        here = places[tuple(np.rint((anchor - corner) / extent * PLACES + 0.123))]
        here.append((number, anchor))
        if each.reader is None:
            size = 2.0 if len(np.unique(orbit.round(6))) > SPECKS else 30.0
            panel.scatter(orbit[:, 0], orbit[:, 1], s=size, color=colour, linewidths=0)
            continue
        covered = _covered(each.reader, plane, window, PIXELS)
        image[_thickened(covered)] = to_rgba(colour)
        if covered.sum() <= SPECKS:
            dots = corner + (np.argwhere(covered)[:, ::-1] + 0.5) / PIXELS * extent
            size = (5.5 * min(len(here), 4) ** 0.9) ** 2
            panel.scatter(dots[:, 0], dots[:, 1], s=size, color=colour, linewidths=0, zorder=3 - len(here) / 1000)
    panel.imshow(image, origin="lower", extent=tuple(window.ravel()), aspect="auto")
    for here in places.values():
        label = ", ".join(str(number + 1) for number, _ in here[:4]) + (", …" if len(here) > 4 else "")
        offset = 0, 3 + 2.5 * min(len(here), 4)
        text = panel.annotate(label, tuple(here[0][1]), offset, textcoords="offset points", ha="center")
        text.set(size=9, color=style.INK, path_effects=style.HALO)
    style.frame(panel, window, ticks=6)
    panel.set_xlabel(style.axis_label(system, plane[0]), color=style.INK)
    panel.set_ylabel(style.axis_label(system, plane[1]), color=style.INK)


def _line_panel(panel: Axes, system: System, exhibits: list[Exhibit]) -> None:
    side = _side(system, 0, exhibits)
    marks = np.linspace(*side, PIXELS[0], endpoint=False) + np.ptp(side) / PIXELS[0] / 2
    for number, each in enumerate(exhibits):
        xs = each.orbit[:, 0]
        if each.reader:
            xs = marks[_covered(each.reader, (0, 0), np.stack([side, each.reader.extent(0)]), (PIXELS[0], 1))[0]]
        panel.scatter(xs, np.full(len(xs), number + 1), s=120, marker="|", color=_colour(number, each), linewidths=1.5)
    style.frame(panel, np.array([side, [len(exhibits) + 0.6, 0.4]]), ticks=8)
    panel.set_yticks(range(1, len(exhibits) + 1, len(exhibits) // MOST_KEYS + 1))
    panel.set_xlabel(style.axis_label(system, 0), color=style.INK)
    panel.set_ylabel("attractor", color=style.INK)
