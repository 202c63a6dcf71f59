"""The close-ups of the attractors: of their small pieces, and from there on to single boxes."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap

from finres.frc.reader import Reader
from finres.plotting.filling import fill
from finres.plotting.raster import Window
from finres.plotting.search.overview import DOT, FINENESS, Space, add_orbit, painted
from finres.plotting.search.subjects import Subject
from finres.plotting.style import INK
from finres.plotting.windows import closing_in, magnification_to_boxes, with_margin
from finres.runtime.arrays import Array

MOST_CLOSE_UPS, MOST_OF_ONE = 8, 3
SMALL = 0.45  # of the whole, on each axis
ROOM = 1.2  # a window, over the piece in it
SAMPLE = 500  # points of an orbit
LEAST_STEP, USUAL_STEP, LARGEST_STEP = 2, 4, 12  # of magnification, from one close-up to the next


class CloseUp(NamedTuple):
    subject: Subject
    reader: Reader
    window: Window  # on the first two axes. On the line: a piece across, and the next one up.
    part: str  # what it shows of the subject, such as "piece of "
    is_nested: bool = False  # whether it is marked in the close-up before it


def close_ups_of(space: Space, subjects: list[Subject]) -> list[CloseUp]:
    """Share the panels among the attractors that have a proof. The first of each colour stands for the rest."""
    firsts: dict[str, tuple[Subject, Reader]] = {}
    for each in subjects:
        if each.reader and len(firsts) < MOST_CLOSE_UPS:
            firsts.setdefault(each.colour, (each, each.reader))
    count = min(MOST_CLOSE_UPS // max(len(firsts), 1), MOST_OF_ONE)
    choose = _on_line if len(space.sides) == 1 else _on_plane
    return [close_up for each, reader in firsts.values() for close_up in choose(space, each, reader, count)]


def _on_line(space: Space, subject: Subject, reader: Reader, count: int) -> list[CloseUp]:
    sides = subject.pieces[:, 0]
    windows = np.stack([sides, np.roll(sides, -1, axis=0)], axis=1)[np.argsort(sides[:, 0])[:count]]
    return [CloseUp(subject, reader, with_margin(window), "piece of " * (len(sides) > 1)) for window in windows]


def _on_plane(space: Space, subject: Subject, reader: Reader, count: int) -> list[CloseUp]:
    whole, pieces = space.sides[:2], subject.pieces[:, :2]
    lengths = np.ptp(whole, axis=1)
    shares = (np.ptp(pieces, axis=2) / lengths).max(axis=1)
    largest = [place for place in np.argsort(-shares) if shares[place] < SMALL][:count]
    found = []
    for place in sorted(largest, key=lambda place: pieces[place, 0, 0]):
        window = pieces[place].mean(axis=1)[:, None] + np.outer(lengths, [-0.5, 0.5]) * ROOM * shares[place]
        found.append(CloseUp(subject, reader, window, "piece of " * (len(pieces) > 1)))
    last = found[-1].window if found else whole
    total = magnification_to_boxes(last, subject.box[:2])
    if found and (total < LEAST_STEP or len(found) == count):
        return found
    total = max(total, LEAST_STEP)
    steps = min(count - len(found), math.ceil(math.log(total, USUAL_STEP)))
    point = _busiest_point(space, subject.orbit[:, :2], last)
    for window in closing_in(last, point, min(total, LARGEST_STEP**steps), steps + 1)[1:]:
        found.append(CloseUp(subject, reader, window, "part of ", is_nested=bool(found)))
    return found


def _busiest_point(space: Space, orbit: Array, window: Window) -> Array:
    """Find a point of an orbit in a window, with many others near it."""
    middle, turns = window.mean(axis=1), np.ptp(space.sides[:2], axis=1)
    offsets = np.where(space.is_circle[:2], (orbit - middle + turns / 2) % turns - turns / 2, orbit - middle)
    shares = offsets / np.ptp(window, axis=1)
    shares = shares[np.abs(shares).max(axis=1) <= 0.5][-SAMPLE:]
    if not len(shares):
        return np.asarray(middle)
    neighbours = (np.abs(shares[:, None] - shares).max(axis=2) < 1 / LARGEST_STEP).sum(axis=1)
    return np.asarray(middle + shares[neighbours.argmax()] * np.ptp(window, axis=1))


def fill_close_up(panel: Axes, space: Space, close_up: CloseUp) -> None:
    """Draw the cover in a panel that has its final size, on both sides of a seam."""
    reader, window = close_up.reader, close_up.window
    plane = 0, min(reader.dimension - 1, 1)
    pixels = round(FINENESS * panel.bbox.width), round(FINENESS * panel.bbox.height)
    colours = ScalarMappable(cmap=ListedColormap([close_up.subject.cover_colour]))
    shifts = []
    for axis, side in zip(plane, window, strict=True):
        turn = np.ptp(space.sides[axis])
        laps = range(math.floor(side[0] / turn), math.ceil(side[1] / turn)) if space.is_circle[axis] else [0]
        shifts.append([lap * turn for lap in laps])
    for x, y in product(*shifts):
        shift = np.array([x, y])
        fill(panel, reader, plane, painted(reader, plane, window - shift[:, None], pixels), colours, (x, y))
        if close_up.subject.shows_orbit:
            add_orbit(panel, close_up.subject.orbit + shift, INK, largest=DOT / 2)
