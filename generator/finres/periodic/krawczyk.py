"""Boxes round a cycle that pass Krawczyk's test (docs/format.md, Orbit certificates).

The test is made in doubles, with room for their rounding. It only gets easier as an enclosure shrinks, and a checker's
enclosures lie within these.
"""

from typing import NamedTuple

import numpy as np

from finres.frc.layout import VALUE_BOUND
from finres.frc.local import Units
from finres.frc.orbit_file import MAX_ENTRY_BITS
from finres.orbits.cycles import SMALLEST
from finres.orbits.shooting import solve_cyclic
from finres.periodic.local import ON_SEAM, ROUNDING, Balls, LocalMap, SmoothMap, bits_for
from finres.periodic.obstacles import Obstacle, ObstacleError
from finres.runtime.arrays import Array, Integers

NEWTON_STEPS, ROUNDS = 4, 60
INFLATION = 1 + 1 / 32  # of the radii that are needed
HEADROOM = 4  # for the radii to grow beyond their first estimate
LONG_SUM, SHORT_SUM = 2**-40, 2**-48  # bounds on the relative rounding of 2,048 terms, and of 18
TIGHT = 2**-30  # of the room. A wider box that meets a seam or a kink has only grown too far.
NEAR_ONE = 1e-4


class Enclosed(NamedTuple):
    """All is in units, and the first index of the centres, the radii and the slopes is the point."""

    units: Units
    centres: Integers
    radii: Integers
    slopes: Balls
    preconditioner: Integers
    entry_bits: int


@np.errstate(over="ignore", invalid="ignore")
def enclose_cycle(smooth: SmoothMap, cycle: Array, usual_size: float) -> Enclosed:
    """Prove a cycle, which is in the map's own coordinates. Raises ObstacleError.

    `usual_size` sets the unit for a cycle that has no size of its own, such as the origin.
    """
    points = cycle / np.array(smooth.lengths, float)
    points[:, smooth.is_circle] -= np.floor(points[:, smooth.is_circle] + ON_SEAM)  # next to 0, and not to a whole turn
    f = _in_units(smooth, points, usual_size)
    centres, jacobians, residuals = _polished(f, f.on_first_lap(_whole(points * f.per_length)))
    test = _Test(jacobians, residuals)
    needed = test.needed(np.zeros(points.shape), np.zeros(jacobians.shape))
    for _ in range(ROUNDS):
        try:
            radii = _whole(needed * INFLATION + 1)
            slopes, slope_bits = f.slopes(centres, radii)
        except ObstacleError as error:
            if error.obstacle is not Obstacle.PRECISION and needed.max() < TIGHT * smooth.room:
                raise
            break
        needed = test.needed(radii, np.abs(slopes.middle - jacobians) + slopes.radius)
        if (needed < radii).all():
            _require_disjoint(f, centres, radii)
            reach = residuals.size + _times(slopes.size, radii) + np.roll(radii, -1, axis=0)
            if (reach[:, smooth.is_circle] >= f.turn / 2).any():
                break
            return Enclosed(Units(f.scale, f.turn, slope_bits), centres, radii, slopes, test.entries, test.entry_bits)
    raise ObstacleError(_why_ill_conditioned(test.inverse, points.shape[1]))


class _Test:
    """The letters are those of the format: Y is `inverse`, and R is the middle of `residuals`."""

    def __init__(self, jacobians: Array, residuals: Balls) -> None:
        period, d, _ = jacobians.shape
        self.jacobians, self.residuals = jacobians, residuals
        inverse = _inverse(jacobians)
        self.entry_bits = min(bits_for(np.abs(inverse).max(), VALUE_BOUND / 2), MAX_ENTRY_BITS)
        if self.entry_bits < 0:
            raise ObstacleError(_why_ill_conditioned(inverse, d))
        self.entries = _whole(np.ldexp(inverse, self.entry_bits))
        self.inverse = np.ldexp(self.entries.astype(float), -self.entry_bits)
        by_point = self.inverse.reshape(-1, period, d)
        product = -np.roll(by_point, 1, axis=1)  # Y·D
        for axis in range(d):
            product += by_point[:, :, axis, None] * jacobians[:, axis]
        self._defect = np.abs(product.reshape(period * d, -1) - np.identity(period * d))
        self._sizes = np.abs(self.inverse)
        self._newton_step = np.abs(_times(self.inverse, residuals.middle.ravel()))

    def needed(self, radii: Array, slope_radii: Array) -> Array:
        """Bound |Y·R| + |Y|·E + |I - Y·D|·r from above."""
        rounding = SHORT_SUM * (_times(np.abs(self.jacobians), radii) + np.roll(radii, -1, axis=0))
        rounding += LONG_SUM * np.abs(self.residuals.middle)
        spread = self.residuals.radius + _times(slope_radii, radii) + rounding
        total = self._newton_step + _times(self._sizes, spread.ravel()) + _times(self._defect, radii.ravel())
        return np.asarray(total.reshape(radii.shape) * (1 + 4 * LONG_SUM))


def _in_units(smooth: SmoothMap, points: Array, usual_size: float) -> LocalMap:
    """Choose the units, from a first estimate of the boxes and their images."""
    blur = np.abs(points) * ROUNDING + SMALLEST**2
    values, slopes = smooth.on(np.stack([(points - blur).T, (points + blur).T], axis=1))
    radii = _times(np.abs(_inverse(slopes.middle)), values.radius.ravel()).reshape(points.shape)
    radii = HEADROOM * radii + smooth.is_circle  # a whole turn, so that slopes from a circle to a line are moderate
    sizes = np.maximum(np.abs(points) + radii, values.size + _times(slopes.size, radii))
    on_lines, on_circles = sizes[:, ~smooth.is_circle].max(initial=0), sizes[:, smooth.is_circle].max(initial=1)
    return LocalMap(smooth, 2 * on_lines if on_lines > SMALLEST else usual_size, on_circles)


def _polished(f: LocalMap, centres: Integers) -> tuple[Integers, Array, Balls]:
    """Take Newton's method beyond doubles. Return the centres, and the Jacobians and the residuals there."""
    for steps_left in reversed(range(NEWTON_STEPS)):
        jacobians, residuals = f.slopes(centres, np.ones_like(centres))[0].middle, f.residuals(centres)
        if not steps_left or (np.abs(residuals.middle) < residuals.radius / 4).all():
            break
        step = solve_cyclic(jacobians[None], residuals.middle[None, :, :, None])[0, :, :, 0]
        if not np.abs(step).max() < f.smooth.room / 2**10:  # it is no longer a polish
            break
        centres = f.on_first_lap(centres - _whole(step))
    return centres, jacobians, residuals


def _whole(values: Array) -> Integers:
    if not (np.abs(values) < VALUE_BOUND).all():
        raise ObstacleError(Obstacle.PRECISION)
    return np.asarray(np.rint(values), np.int64)


def _inverse(jacobians: Array) -> Array:
    period, d, _ = jacobians.shape
    identity = np.identity(period * d)
    inverse = solve_cyclic(jacobians[None], identity.reshape(1, period, d, -1)).reshape(identity.shape)
    if not np.isfinite(inverse).all():
        raise ObstacleError(Obstacle.MULTIPLIER)
    return inverse


def _times(matrices: Array, vectors: Array) -> Array:
    """Multiply each vector by its matrix. The terms are added in their order, so every machine gets the same bits."""
    return np.asarray(np.cumsum(matrices * vectors[..., None, :], axis=-1)[..., -1])


def _require_disjoint(f: LocalMap, centres: Integers, radii: Integers) -> None:
    for point in range(1, len(centres)):
        apart = np.abs(centres[:point] - centres[point])
        apart = np.where(f.smooth.is_circle, np.minimum(apart, f.turn - apart), apart)
        if (apart <= radii[:point] + radii[point]).all(axis=1).any():
            raise ObstacleError(Obstacle.BOXES_MEET, point)


def _why_ill_conditioned(inverse: Array, d: int) -> Obstacle:
    """The top right block of the inverse has the eigenvalue 1/(m - 1) for each multiplier m."""
    is_near_one = np.abs(np.linalg.eigvals(inverse[:d, -d:])).max() > 1 / NEAR_ONE
    return Obstacle.MULTIPLIER if is_near_one else Obstacle.PRECISION
