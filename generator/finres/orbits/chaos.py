"""Whether orbits show any sign of chaos, in plain floats: whether the map expands some direction along them."""

import math

import numpy as np

from finres.orbits.floats import FloatMap
from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array

SHEAR_POWER = 1.5  # in n steps, a mere shear expands by about n. More than this power of n is a sign.
STEPS = 500  # of each further orbit


def shows_no_chaos(orbit: Orbit, further_starts: Array | None) -> bool:
    """Say whether the orbit is calm, and those of any further starts too. A map with no slopes is not."""
    floats = orbit.floats
    if not _is_calm(floats, orbit.points):
        return False
    if not (orbit.fine_cloud.periodic or _is_calm(floats, orbit.long_cloud.points)):  # chaos may be slow
        return False
    if further_starts is None:
        return True
    steps = [further_starts]
    for _ in range(STEPS):
        steps.append(floats.after(steps[-1], 1))
    return all(_is_calm(floats, points) for points in np.stack(steps, axis=1))


def _is_calm(floats: FloatMap, points: Array) -> bool:
    jacobians = floats.jacobians(points)
    if len(jacobians) < len(points) / 2:
        return False
    return _log_of_product(jacobians) < SHEAR_POWER * math.log(len(jacobians))


def _log_of_product(matrices: Array) -> float:
    """The logarithm of the size of their product, the first on the right. They are multiplied in pairs."""
    total = 0.0
    while True:
        sizes = np.abs(matrices).max(axis=(1, 2))
        if not sizes.all():
            return -math.inf
        matrices = matrices / sizes[:, None, None]
        total += float(np.log(sizes).sum())
        if len(matrices) == 1:
            return total
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[1:paired:2] @ matrices[0:paired:2], matrices[paired:]])
