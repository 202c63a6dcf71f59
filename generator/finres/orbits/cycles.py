"""Cycles of a given period, by Newton's method on all their points at once, in plain floats. It proves nothing.

A *guess* is a list of points that need not be an orbit. Guesses and cycles come in arrays by cycle, point and axis.
"""

from typing import NamedTuple

import numpy as np

from finres.orbits.floats import STRIDES, FloatMap, scattered
from finres.orbits.shooting import solve_cyclic
from finres.runtime.arrays import Array, Integers

NEWTON_STEPS = 200
PATIENCE = 10  # steps in which a residual must be halved
TRANSIENT, WINDOW = 64, 64  # steps of each start's orbit: before near returns count, and while they do
SMALLEST, LARGEST = 1e-150, 1e100
ROUNDING = 2**-51  # of the terms of an equation: a residual that small is noise
CANCELLED = 2**-40  # of a coordinate: a step that leaves less has made it 0
MOST_NOISE = 2**-20  # of the usual point's size. Far out, rounding can make anything look like a cycle.
WORST_BLUR = 2**-16  # of a cycle's size, where its equations are singular


class Refined(NamedTuple):
    """The guesses that have converged, in their order."""

    cycles: Array
    blur: Array  # by cycle and axis: points that are no further apart may be the same


def find_cycles(floats: FloatMap, period: int, starts: Array) -> Array:
    """Search from some starts, one in each row, for distinct cycles of this least period.

    Those on which the starts' orbits nearly close come first. 256 starts find all of Hénon's cycles up to period 12.
    """
    return cycles_from(floats, guesses_from(floats, period, starts))


def cycles_from(floats: FloatMap, guesses: Array) -> Array:
    """Refine the guesses, and keep the first of each cycle whose least period is their length."""
    found = refine(floats, guesses)
    is_least = least_periods(floats, found) == guesses.shape[1]
    return _distinct(floats, Refined(found.cycles[is_least], found.blur[is_least]))


def guesses_from(floats: FloatMap, period: int, starts: Array) -> Array:
    """Make up to three guesses for each start: where its orbit best closes, how it begins, and some unrelated starts.

    The last kind finds the cycles that no orbit stays near, such as those of a horseshoe.
    """
    runs = orbits_of(floats, starts, TRANSIENT + WINDOW + period)
    places = scattered(len(starts) * period, 2)
    shuffled = starts[(places[:, 0] * places[:, 1] * 2**20).astype(int) % len(starts)]
    unrelated = shuffled.reshape(len(starts), period, -1)
    return np.concatenate([near_returns(floats, runs[:, TRANSIENT:], period), unrelated, runs[:, :period]])


def orbits_of(floats: FloatMap, starts: Array, count: int) -> Array:
    """List the first points of each start's orbit, by start, point and axis. They are NaN where it is undefined."""
    points = [floats.reduced(starts)]
    for _ in range(count - 1):
        points.append(floats.after(points[-1], 1))
    return np.stack(points, axis=1)


def near_returns(floats: FloatMap, runs: Array, period: int) -> Array:
    """Cut from each run the stretch that comes nearest to closing. The nearest of all is first."""
    runs = runs[(np.abs(runs) < LARGEST).all(axis=(1, 2))]
    gaps = floats.apart(runs[:, period:], runs[:, :-period]).max(axis=2)
    order = np.argsort(gaps.min(axis=1), kind="stable")
    return np.asarray(runs[order[:, None], gaps.argmin(axis=1)[order, None] + np.arange(period)])


def refine(floats: FloatMap, guesses: Array) -> Refined:
    """Run Newton's method from each guess. Each point of a cycle stays in the place of the guess's point."""
    cycles = _converged(floats, guesses)
    effects = np.abs(_effects_of_noise(floats, cycles)).max(axis=(1, 3))
    sizes = _sizes(floats, cycles)
    return Refined(cycles, np.fmin(2 * effects, WORST_BLUR * sizes.max(axis=1, keepdims=True)) + 8 * ROUNDING * sizes)


def beside_cycle(floats: FloatMap, cycle: Array) -> Array:
    """Guess at a twin of a cycle, born with it at a fold. That lies along the direction in which it is least firm."""
    direction = _effects_of_noise(floats, cycle[None])[0, :, :, 1]
    steps = np.ldexp(1.0, np.arange(0, 40, 2))
    return np.asarray(cycle + np.concatenate([steps, -steps])[:, None, None] * direction)


def least_periods(floats: FloatMap, found: Refined) -> Integers:
    """Find after how many points each cycle repeats."""
    period = found.cycles.shape[1]
    least = np.full(len(found.cycles), period)
    for divisor in range(period // 2, 0, -1):
        if period % divisor == 0:
            gaps = floats.apart(found.cycles, np.roll(found.cycles, divisor, axis=1)).max(axis=1)
            least[(gaps <= found.blur).all(axis=1)] = divisor
    return least


@np.errstate(all="ignore")
def _converged(floats: FloatMap, guesses: Array) -> Array:
    cycles = np.full(guesses.shape, np.nan)
    numbers, points = np.arange(len(guesses)), floats.reduced(guesses)
    least, gained_at = np.full(len(guesses), np.inf), np.zeros(len(guesses), int)  # each one's residual, and its step
    for step in range(NEWTON_STEPS):
        if not len(points):
            break
        residuals, jacobians, noise = _equations(floats, points)
        is_close = (np.abs(residuals) <= noise).all(axis=(1, 2))
        is_done = is_close & np.isfinite(cycles[numbers, 0, 0])  # a second time, with the last digits
        cycles[numbers[is_close]] = points[is_close]
        sizes = np.abs(residuals).max(axis=(1, 2))
        gains = sizes < least[numbers] / 2
        least[numbers[gains]], gained_at[numbers[gains]] = sizes[gains], step
        moved = points - solve_cyclic(jacobians, residuals[..., None])[..., 0]
        moved[np.abs(moved) < np.maximum(CANCELLED * np.abs(points), SMALLEST)] = 0
        goes_on = ~is_done & (step - gained_at[numbers] < PATIENCE) & (np.abs(moved) < LARGEST).all(axis=(1, 2))
        numbers, points = numbers[goes_on], floats.reduced(moved[goes_on])
    return np.asarray(cycles[np.isfinite(cycles[:, 0, 0])])


@np.errstate(all="ignore")
def _equations(floats: FloatMap, points: Array) -> tuple[Array, Array, Array]:
    """Give f(x[i]) - x[i + 1], the Jacobians, and how much of the first may be noise. A missing slope counts as 0."""
    boxes = floats.boxes(points.reshape(-1, points.shape[2]), 0)
    low, high = floats.map.enclose(boxes).transpose(1, 2, 0).reshape(2, *points.shape)
    jacobians = floats.map.slopes(boxes)[:, :, 0].T.reshape(*points.shape, points.shape[2])
    widths = np.where(np.isnan(jacobians[..., 0]), 0, high - low)  # at a jump it is no measure of rounding
    jacobians = np.where(np.isnan(jacobians), 0, jacobians)
    following = np.roll(points, -1, axis=1)
    residuals = low + widths / 2 - following
    for axis in np.flatnonzero(floats.turns):
        residuals[..., axis] -= np.rint(residuals[..., axis] / floats.turns[axis]) * floats.turns[axis]
    terms = np.abs(following) + floats.turns
    for variable in range(points.shape[2]):
        terms += np.abs(jacobians[..., variable] * points[..., variable, None])
    noise = widths + ROUNDING * terms
    noise += CANCELLED * noise.max(axis=(1, 2), keepdims=True)
    usual = np.sort(np.abs(points).max(axis=2), axis=1)[:, (points.shape[1] - 1) // 2, None, None]
    return residuals, jacobians, np.minimum(noise, MOST_NOISE * (usual + floats.turns + 1e-3))


def _effects_of_noise(floats: FloatMap, cycles: Array) -> Array:
    """How far rounding may move each point. The last index is one of two patterns of its signs."""
    _, jacobians, noise = _equations(floats, cycles)
    signs = np.where(scattered(*cycles.shape[1:]) < 0.5, -1, 1)
    return solve_cyclic(jacobians, np.stack([noise, noise * signs], axis=3))


def _sizes(floats: FloatMap, cycles: Array) -> Array:
    """The size of the coordinates, by cycle and axis."""
    return np.asarray(np.maximum(np.abs(cycles).max(axis=1), floats.turns))


def _distinct(floats: FloatMap, found: Refined) -> Array:
    """Start each cycle at its lowest point along a skew direction, and sort by that. Equal ones are then neighbours."""
    cycles, blur = found
    if not len(cycles):
        return cycles
    count, period, d = cycles.shape
    sizes = _sizes(floats, cycles).max(axis=0)
    sizes += CANCELLED * sizes.max() or 1
    shifted = floats.reduced(cycles + floats.turns / STRIDES[-1])  # since many cycles lie on a seam
    heights = sum(shifted[..., axis] / sizes[axis] * STRIDES[axis] for axis in range(d))
    order = np.argsort(np.min(heights, axis=1), kind="stable")
    aligned = cycles[order[:, None], (np.argmin(heights, axis=1)[order, None] + np.arange(period)) % period]
    is_new = np.ones(count, bool)
    is_new[1:] = (floats.apart(aligned[1:], aligned[:-1]).max(axis=1) > blur[order[1:]] + blur[order[:-1]]).any(axis=1)
    return np.asarray(cycles[np.sort(np.minimum.reduceat(order, np.flatnonzero(is_new)))])
