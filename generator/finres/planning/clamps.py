"""For an attractor that touches the edge of its basin: a formula that agrees with the map there, and traps it.

Only a variable that moves by itself gets one. Its orbits stay in an interval, which can be found far more exactly than
one orbit shows it, and a clamp at an end of that interval changes no value on it.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from finres.errors import NoProofError, UsageError
from finres.orbits.orbit import Orbit
from finres.planning.planner import Planner
from finres.planning.trials import PILOT_BOXES
from finres.systems.formula import Call, Formula, Number

# Relative to the length of an interval:
STEP = 4e-3  # the least step of the decimals at which it may be clamped
NEAR = 1e-9  # an end this near to such a decimal is tried there
ROUNDING = 1e-12  # by which floats may leave an interval that the map keeps
SAMPLE, ZOOMS, GROWTHS = 4097, 5, 4

End = Fraction | float  # a short decimal, or any other number


@dataclass(frozen=True)
class Clamp:
    """By axis: the new formulas; and the intervals on which they are the map's own."""

    formulas: dict[int, Formula]
    sides: dict[int, tuple[End, End]]


def find_clamp(planner: Planner) -> Clamp | None:
    """The simplest one whose cover closes in an automatic region. It clamps only at an end that is a short decimal."""
    orbit, own = planner.orbit, planner.system.map
    groups = orbit.floats.chart.groups()
    alone = [axis for axis in orbit.lines if groups[axis].keys() <= {(), (axis,)}]
    sides = {axis: side for axis in alone if (side := _kept_interval(orbit, axis))}
    for ends in ([0], [1], [0, 1]):
        chosen = {axis: side for axis, side in sides.items() if all(isinstance(side[end], Fraction) for end in ends)}
        formulas = {axis: _clamped(own[axis], side, ends) for axis, side in chosen.items()}
        system = replace(planner.system, map=tuple(formulas.get(*each) for each in enumerate(own)), region=None)
        if formulas and _closes(Planner(replace(planner.request, system=system))):
            return Clamp(formulas, chosen)
    return None


def _kept_interval(orbit: Orbit, axis: int) -> tuple[End, End] | None:
    """The least interval around the orbit that the map takes into itself, if there is one."""
    low, high = orbit.long_cloud.points[:, axis].min(), orbit.long_cloud.points[:, axis].max()
    if high - low <= orbit.least:
        return None
    for _ in range(GROWTHS):
        least, greatest = _extremes(orbit, axis, low, high)
        low, high = min(low, least), max(high, greatest)
    side = _shortened(low, high - low), _shortened(high, high - low)
    least, greatest = _extremes(orbit, axis, float(side[0]), float(side[1]))
    rounding = ROUNDING * (high - low)
    return side if side[0] - rounding < least and greatest < side[1] + rounding else None


def _extremes(orbit: Orbit, axis: int, low: float, high: float) -> tuple[float, float]:
    """The least and the greatest value of a component on an interval. They are NaN if it is undefined there."""
    points, found = np.tile(orbit.points[-1], (SAMPLE, 1)), []
    for place_of_extreme in (np.argmin, np.argmax):
        window = low, high
        for _ in range(ZOOMS):
            points[:, axis] = np.linspace(*window, SAMPLE)
            values = orbit.floats.images(points)[:, axis]
            best = int(place_of_extreme(values))
            window = points[max(best - 1, 0), axis], points[min(best + 1, SAMPLE - 1), axis]
        found.append(float(values[best]))
    return found[0], found[1]


def _shortened(end: float, length: float) -> End:
    step = Fraction(10) ** math.ceil(math.log10(STEP * length))
    decimal = round(Fraction(end) / step) * step
    return decimal if abs(decimal - end) < NEAR * length else float(end)


def _closes(planner: Planner) -> bool:
    with suppress(NoProofError, UsageError):
        region, (grid, *_) = planner.candidates()
        return any(pilot.closed for pilot in planner.pilots(region).approach(grid, PILOT_BOXES))
    return False


def _clamped(formula: Formula, side: tuple[End, End], ends: list[int]) -> Formula:
    for end in ends:
        value = Fraction(side[end])
        bound = Number(value) if value >= 0 else Call("neg", (Number(-value),))
        formula = Call("min" if end else "max", (bound, formula))
    return formula
