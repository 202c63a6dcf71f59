"""For an attractor that touches the edge of its basin: a formula that agrees with the map there, and traps it.

Only a variable that moves by itself gets one. Its orbits stay in an interval, which can be found far more exactly than
one orbit shows it, and a clamp at an end of that interval changes no value on it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from finres.orbits.following import SAMPLE
from finres.orbits.orbit import Orbit
from finres.systems.formula import Call, Formula, Number, show
from finres.systems.number import show_number
from finres.systems.system import System

# Relative to the length of an interval:
STEP = 4e-3  # the least step of the decimals at which it may be clamped
NEAR = 1e-9  # an end this near to such a decimal is tried there
ROUNDING = 1e-12  # by which floats may leave an interval that the map keeps
REPEATS = 5  # of a search that closes in on an end

End = Fraction | float  # a short decimal, or any other number


@dataclass(frozen=True)
class Clamp:
    original: System
    formulas: dict[int, Formula]  # by axis
    sides: dict[int, tuple[End, End]]  # the intervals on which those formulas are the map's own

    @property
    def system(self) -> System:
        """The clamped system, which has no region."""
        formulas = tuple(self.formulas.get(axis, own) for axis, own in enumerate(self.original.map))
        return replace(self.original, map=formulas, region=None)

    def advice(self) -> str:
        """Tell the user to write it. The caller must have seen its cover close."""
        names = self.original.variables
        text = "Write " + " and ".join(f'"{show(formula)}"' for formula in self.formulas.values())
        if len(names) > 1:
            text += " for " + " and ".join(names[axis] for axis in self.formulas)
        text += " instead, and remove `region`" if self.original.region else " instead"
        intervals = [
            f"{names[axis]} in [{show_number(low)}, {show_number(high)}]"
            for axis, (low, high) in self.sides.items()
            if isinstance(low, Fraction) and isinstance(high, Fraction)
        ]
        where = f"for {' and '.join(intervals)}" if len(intervals) == len(self.sides) else "on the attractor"
        return (
            f"{text}: in floats that agrees with the map {where}, and its cover closes. "
            "The theorem is then about that formula."
        )


def clamps(orbit: Orbit) -> Iterator[Clamp]:
    """Yield clamps, the simplest first. Each clamps only at ends that are short decimals."""
    f = orbit.map
    alone = [axis for axis in f.lines if f.groups[axis].keys() <= {(), (axis,)}]
    sides = {axis: side for axis in alone if (side := _kept_interval(orbit, axis))}
    for ends in ([0], [1], [0, 1]):
        chosen = {axis: side for axis, side in sides.items() if all(isinstance(side[end], Fraction) for end in ends)}
        if chosen:
            formulas = {axis: _clamped(f.system.map[axis], side, ends) for axis, side in chosen.items()}
            yield Clamp(f.system, formulas, chosen)


def _kept_interval(orbit: Orbit, axis: int) -> tuple[End, End] | None:
    """Find the least interval around the orbit that the map takes into itself, if there is one."""
    low, high = orbit.long_cloud.points[:, axis].min(), orbit.long_cloud.points[:, axis].max()
    if high - low <= orbit.least:
        return None
    for _ in range(REPEATS):
        least, greatest = _extremes(orbit, axis, low, high)
        low, high = min(low, least), max(high, greatest)
    side = _shortened(low, high - low), _shortened(high, high - low)
    least, greatest = _extremes(orbit, axis, float(side[0]), float(side[1]))
    rounding = ROUNDING * (high - low)
    return side if side[0] - rounding < least and greatest < side[1] + rounding else None


def _extremes(orbit: Orbit, axis: int, low: float, high: float) -> tuple[float, float]:
    """Find the least and the greatest value of a component on an interval. They are NaN if it is undefined there."""
    points = np.tile(orbit.points[-1], (SAMPLE, 1))
    found = []
    for place_of_extreme in (np.argmin, np.argmax):
        window = low, high
        for _ in range(REPEATS):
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


def _clamped(formula: Formula, side: tuple[End, End], ends: list[int]) -> Formula:
    for end in ends:
        value = Fraction(side[end])
        bound = Number(value) if value >= 0 else Call("neg", (Number(-value),))
        formula = Call("min" if end else "max", (bound, formula))
    return formula
