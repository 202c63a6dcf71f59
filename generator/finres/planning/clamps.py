"""For an attractor that touches the edge of its basin: a formula that agrees with the map there, and traps it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from finres.errors import NoProofError, UsageError
from finres.planning.planner import Planner
from finres.planning.trials import PILOT_BOXES
from finres.runtime.arrays import Array
from finres.systems.formula import Call, Formula, Number
from finres.systems.number import Range

STEP = 4e-3  # of an attractor's extent: the least step of the decimals that its ends are rounded to
SLACK = 5e-4  # of its extent, by which an orbit may fall short of its ends
SAMPLE = 4097  # points of a side, with its ends and its middle


@dataclass(frozen=True)
class Clamp:
    """By axis: the new formulas; and sides within which they are the map's own, if each axis has one."""

    formulas: dict[int, Formula]
    sides: dict[int, Range] | None


def find_clamp(planner: Planner) -> Clamp | None:
    """The simplest one whose cover closes in an automatic region. It clamps only at an end that is a short decimal."""
    points, own = planner.orbit.long_cloud.points, planner.system.map
    extents = np.ptp(points, axis=0)
    sides = {i: _rounded(points[:, i]) for i in planner.orbit.lines if extents[i] > planner.orbit.least}
    for ends in ([0], [1], [0, 1]):
        formulas = {}
        for axis, side in sides.items():
            if all(np.abs(points[:, axis] - float(side[end])).min() < SLACK * extents[axis] for end in ends):
                formulas[axis] = _clamped(own[axis], side, ends)
        system = replace(planner.system, map=tuple(formulas.get(*each) for each in enumerate(own)), region=None)
        if formulas and _closes(Planner(replace(planner.request, system=system))):
            kept = all(_keeps(planner, axis, sides[axis]) for axis in formulas)
            return Clamp(formulas, {axis: sides[axis] for axis in formulas} if kept else None)
    return None


def _rounded(values: Array) -> Range:
    """Outward, but for the rounding of floats."""
    low, high = Fraction(values.min()), Fraction(values.max())
    step, rounding = Fraction(10) ** math.ceil(math.log10(STEP * (high - low))), (high - low) / 10**11
    return math.floor((low + rounding) / step) * step, math.ceil((high - rounding) / step) * step


def _closes(planner: Planner) -> bool:
    with suppress(NoProofError, UsageError):
        region, (grid, *_) = planner.candidates()
        return any(pilot.closed for pilot in planner.pilots(region).approach(grid, PILOT_BOXES))
    return False


def _keeps(planner: Planner, axis: int, side: Range) -> bool:
    """Whether the map keeps a coordinate within a side."""
    (low, high), sample = map(float, side), planner.orbit.long_cloud.points[:SAMPLE].copy()
    sample[:, axis] = np.linspace(low, high, SAMPLE)
    values, rounding = planner.orbit.floats.images(sample)[:, axis], 1e-11 * (high - low)
    return bool(low - rounding < values.min() and values.max() < high + rounding)


def _clamped(formula: Formula, side: Range, ends: list[int]) -> Formula:
    for end in ends:
        bound = Number(side[end]) if side[end] >= 0 else Call("neg", (Number(-side[end]),))
        formula = Call("min" if end else "max", (bound, formula))
    return formula
