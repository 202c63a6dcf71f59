"""An orbit that creeps is hurried along: it leaps the way it is going, settles, and leaps again."""

from collections.abc import Callable

import numpy as np

from finres.runtime.arrays import Array

MOST_LEAPS = 150
STEADY = 0.7  # a leap that changes the speed by less than this factor is followed by a longer one


def moves_on(values: Array, least: float) -> bool:
    """Whether the last third of the values lies well to one side of the first."""
    early, _, late = np.array_split(values, 3)
    return bool(max(late.min() - early.max(), early.min() - late.max()) > least)


def destination(points: Array, reach: Array, run_from: Callable[[Array], Array], near: float) -> Array | None:
    """Where an orbit that creeps comes to rest, to within about `near`; or None if that is out of `reach` on an axis.

    `run_from` gives a few points of the orbit of a point. Each axis has its own stride, in steps of the map.
    """
    point: Array = points[-1]
    landing: Array = point
    speeds, strides = _speeds(points), np.full(len(point), float(len(points)))
    for _ in range(MOST_LEAPS):
        if not speeds.any():
            return landing  # from where it has come to rest, or bursts out of a quiet spell
        leap = strides * speeds
        landing = np.asarray(point + leap)
        run = run_from(landing)
        point, before, speeds = run[-1], speeds, _speeds(run)
        if (np.abs(point - points[-1]) > reach).any():
            break
        ratios = np.divide(speeds, before, out=np.ones_like(speeds), where=before != 0)
        steady = (ratios > STEADY) & (ratios < 1 / STEADY)
        if speeds.any() and ((np.abs(leap) < near) & (ratios < STEADY) | (speeds == 0)).all():
            return landing
        strides *= np.where(before == 0, 1, np.where(steady, 2, 0.5))
    return None


def _speeds(points: Array) -> Array:
    """For each axis, how far a step takes the orbit on average; or 0 if it goes to and fro."""
    early, middle, late = np.array_split(points, 3)
    speeds = (np.cumsum(late, axis=0)[-1] - np.cumsum(early, axis=0)[-1]) / len(early) / (len(early) + len(middle))
    return np.array([speed if moves_on(points[:, i], 0) else 0 for i, speed in enumerate(speeds)], float)
