"""Orbits along the unstable manifolds of an attractor's saddles. They make its rim, which other orbits seldom visit."""

from collections.abc import Iterator

import numpy as np

from finres.diagnosis.nearest import BROOD, KICK, TRAIL
from finres.orbits.cloud import Cloud
from finres.orbits.floats import bounded, scattered
from finres.runtime.arrays import Array

PERIODS = 1, 2, 3
NEWTON_STEPS = 12
FURTHER = 12  # the most steps that an orbit takes after it has left a saddle


def rim_trails(cloud: Cloud, size: float) -> Iterator[Array]:
    """Yield, for each saddle of a low period that is near the cloud, trails that end soon after they leave it."""
    floats = cloud.floats
    found: list[Array] = []
    for period in () if cloud.periodic or floats.turns.any() else PERIODS:
        saddle = _periodic_point(cloud, period, size)
        if saddle is None or not cloud.is_near(saddle) or any(np.allclose(saddle, each) for each in found):
            continue
        found.append(saddle)
        draws = scattered(BROOD, len(saddle) + 1)
        steps = [np.tile(saddle, (BROOD, 1))] * TRAIL + [saddle + KICK * size * (2 * draws[:, 1:] - 1)]
        for _ in range(2 * TRAIL):
            steps.append(floats.images(steps[-1]))
        orbits = np.stack(steps, axis=1)
        away = ~(np.abs(orbits - saddle)[:, TRAIL::period] < size / 16).all(axis=2)
        ends = np.minimum(TRAIL + period * away.argmax(axis=1) + (draws[:, 0] * FURTHER).astype(np.int64), 3 * TRAIL)
        trails = orbits[np.arange(BROOD)[:, None], ends[:, None] + np.arange(-TRAIL, 1)]
        if away.any(axis=1).all() and bounded(trails[:, -1]).all():
            yield trails


def _periodic_point(cloud: Cloud, period: int, size: float) -> Array | None:
    """Seek one by Newton's method, from where the orbit comes nearest to having this period."""
    points = cloud.points
    point: Array = points[np.abs(points[period:] - points[:-period]).max(axis=1).argmin()]
    for _ in range(NEWTON_STEPS):
        cycle = np.vstack([cloud.floats.after(point[None], steps) for steps in range(period + 1)])
        if np.abs(cycle[-1] - point).max() < KICK * size / 10:
            return point
        slope = identity = np.eye(len(point))
        for jacobian in cloud.floats.jacobians(cycle[:-1]):
            slope = jacobian @ slope
        if not (bounded(cycle).all() and 1e-9 < abs(np.linalg.det(slope - identity)) < 1e100):
            break
        point = point - np.linalg.solve(slope - identity, cycle[-1] - point)
    return None
