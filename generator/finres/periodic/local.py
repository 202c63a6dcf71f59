"""Local enclosures (docs/format.md), in units. Each holds all that a checker may lose."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.enclosure.precise import PreciseValues
from finres.frc.layout import MAX_TURN, VALUE_BOUND
from finres.frc.local import Units
from finres.periodic.obstacles import Obstacle, ObstacleError
from finres.runtime.arrays import Array, Integers
from finres.systems.periodicity import periodic_angles
from finres.systems.system import System, angles_of

PAD = 2.5  # units: a checker scales an interval, rounds it outward, and then rounds its middle down
MAX_SCALE, MAX_SLOPE_BITS = 1000, 62
ON_SEAM = 2**-40  # of a turn
ROUNDING = 2**-51  # relative, of a few operations on doubles


class Balls(NamedTuple):
    middle: Array
    radius: Array

    @property
    def size(self) -> Array:
        return np.asarray(np.abs(self.middle) + self.radius)


def balls_around(low: Array, high: Array) -> Balls:
    """Hold some intervals, whose ends may have been rounded to doubles."""
    middle = low / 2 + high / 2
    return Balls(middle, (high - low) / 2 + ROUNDING * np.maximum(-low, high))


def bits_for(size: float, room: float) -> int:
    """Find about the greatest k for which size·2^k is less than `room`."""
    return math.frexp(room)[1] - math.frexp(size)[1] - 1


class SmoothMap:
    """The map, with each angle in turns, on boxes where it is continuously differentiable."""

    def __init__(self, system: System) -> None:
        angles, axes = angles_of(system), range(len(system.variables))
        self.map = Map(system, [Fraction(axis in angles) for axis in axes])
        self.is_circle = np.array(self.map.turns, bool)
        self.has_seam = self.is_circle & ~np.isin(axes, periodic_angles(system))  # where the formulas may jump
        self.lengths = [angles[axis].value if axis in angles else Fraction(1) for axis in axes]
        self.room = VALUE_BOUND / (len(axes) + 1) * (1 - 2**-10)  # for a value or a slope, as a whole number
        self.precise = PreciseValues(self.map)

    def unit_lengths(self, units: Units) -> list[Fraction]:
        counts = [units.turn if is_circle else Fraction(2) ** units.scale for is_circle in self.is_circle]
        return [length / count for length, count in zip(self.lengths, counts, strict=True)]

    def on(self, boxes: Array) -> tuple[Balls, Balls]:
        """The values, by box and component; and the slopes, by box, component and variable. Raises ObstacleError."""
        on_circles = boxes[self.has_seam]
        _refuse(((on_circles <= 0) | (on_circles >= 1)).any(axis=(0, 1)), Obstacle.SEAM)
        slopes, values = self.map.smooth_mean_value.on_patches(boxes)
        is_rough = np.isnan(values[0, 0])
        if is_rough.any():
            cases = np.bincount(self.map.enclose_in_cases(boxes)[0], minlength=len(is_rough))
            _refuse(cases != 1, Obstacle.BORDER)
            _refuse(np.isnan(self.map.slopes(boxes)[0, 0, 0]), Obstacle.NO_SLOPE)
            _refuse(is_rough, Obstacle.KINK)
        return balls_around(*values.transpose(1, 2, 0)), balls_around(*slopes.transpose(2, 3, 1, 0))


class LocalMap:
    """The same in units, which leave room for numbers of some sizes on the lines, and in turns. Points are rows."""

    def __init__(self, f: SmoothMap, on_lines: float, on_circles: float) -> None:
        self.smooth = f
        self.scale = min(max(bits_for(on_lines, f.room), -MAX_SCALE), MAX_SCALE)
        self.turn = min(1 << max(bits_for(on_circles, f.room), 0), MAX_TURN)
        self.per_length = np.where(f.is_circle, float(self.turn), math.ldexp(1, self.scale))
        self._unit = np.array([1 / Fraction(count) for count in self.per_length], object)

    def on_first_lap(self, centres: Integers) -> Integers:
        """A centre that has strayed just past a seam is put back, since a checker would move it by a whole turn."""
        return np.where(self.smooth.is_circle, centres.clip(0, self.turn - 1), centres)

    def slopes(self, centres: Integers, radii: Integers) -> tuple[Balls, int]:
        """Enclose the slopes on some boxes, and choose `slope_bits`. Raises ObstacleError."""
        room = self.smooth.room
        if not (np.abs(centres.astype(float)) + radii < min(room, 2**60)).all():
            raise ObstacleError(Obstacle.PRECISION)
        values, slopes = self.smooth.on(self._in_doubles(centres, radii))
        ratios = self.per_length[:, None] / self.per_length
        bits = min(bits_for((slopes.size * ratios).max(), room), MAX_SLOPE_BITS)
        if bits < 0 or not (values.size * self.per_length < room).all():
            raise ObstacleError(Obstacle.PRECISION)
        return Balls(slopes.middle * ratios, slopes.radius * ratios + math.ldexp(PAD, -bits)), bits

    def residuals(self, centres: Integers) -> Balls:
        """Enclose the image of each centre, less the next centre and the nearest whole turns. It must have slopes."""
        is_circle = self.smooth.is_circle
        blur = is_circle.astype(np.int64)  # a checker may lose in scaling an angle
        lows, highs = (centres - blur).astype(object) * self._unit, (centres + blur).astype(object) * self._unit
        points = [list(zip(*ends, strict=True)) for ends in zip(lows, highs, strict=True)]
        values = np.array(self.smooth.precise.at(points, self._in_doubles(centres, blur)), object)
        ends = np.frompyfunc(Fraction, 1, 1)(values.transpose(2, 0, 1)) / self._unit
        ends -= np.roll(centres, -1, axis=0).astype(object)
        ends[:, :, is_circle] -= (ends[0][:, is_circle] + self.turn // 2) // self.turn * self.turn
        residuals = balls_around(*ends.astype(float))
        return Balls(residuals.middle, residuals.radius + PAD)

    def _in_doubles(self, centres: Integers, radii: Integers) -> Array:
        """Make a batch of boxes that hold these."""
        low = np.nextafter((centres - radii).astype(float), -np.inf) / self.per_length
        high = np.nextafter((centres + radii).astype(float), np.inf) / self.per_length
        return np.stack([low.T, high.T], axis=1)


def _refuse(is_met: Array, obstacle: Obstacle) -> None:
    if is_met.any():
        raise ObstacleError(obstacle, int(is_met.argmax()))
