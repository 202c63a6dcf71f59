"""Which variables on lines could as well be angles, as in a map of a circle that was typed without its mod."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.systems.formula import Call, Formula, Name, Number

# Points with nothing special about them, in turns. They lie on both sides of 0, where a map in pieces may change.
PROBES = np.sqrt(np.arange(2.5, 98)).reshape(6, 16) % 1 + np.arange(-3, 3)[:, None]

_PI, _TWO = Call("pi", ()), Number(Fraction(2))
_USUAL_LENGTHS: list[tuple[float, Formula]] = [
    (1, Number(Fraction(1))),
    (2 * math.pi, Call("*", (_TWO, _PI))),
    (math.pi, _PI),
    (2, _TWO),
    (360, Number(Fraction(360))),
]


class Lift(NamedTuple):
    """The variables of `axes` could be angles, on circles whose `length` is written as `formula`."""

    axes: list[int]
    length: float
    formula: Formula


def find_lift(f: Map) -> Lift:
    """Find the length, among the usual ones and the parameters, that suits the most axes. They may be none."""
    named = [(float(low), Name(name)) for name, (low, high) in f.system.parameters.items() if 1e-3 < low == high < 1e6]
    lifts = [Lift(_periodic_axes(f, length), length, formula) for length, formula in [*_USUAL_LENGTHS, *named]]
    return max(lifts, key=lambda lift: len(lift.axes))


def _periodic_axes(f: Map, length: float) -> list[int]:
    """The most axes on which a shift by `length` moves the image only by whole turns, of these axes and of circles."""
    turns = np.array(f.turns, float)
    points = np.where(turns > 0, PROBES[:, : len(turns)] % 1 * turns, PROBES[:, : len(turns)] * length)
    images = np.array([f.step(point) for point in points])
    moves = {}  # for each axis that may do: the lines that its shift moves
    with np.errstate(all="ignore"):
        for axis in np.flatnonzero(turns == 0).tolist():
            shifted = np.array([f.step(point) for point in points + length * np.eye(len(turns))[axis]])
            laps = (shifted - images) / np.where(turns > 0, turns, length)
            whole = np.round(laps[0])
            if (np.abs(laps - whole) < 1e-9).all() and (np.abs(whole) < 1000).all():
                moves[axis] = set(np.flatnonzero((whole != 0) & (turns == 0)).tolist())
    while unfit := [axis for axis, moved in moves.items() if not moved <= moves.keys()]:
        del moves[unfit[0]]
    return [axis for axis in moves if any(axis in moved for moved in moves.values())]
