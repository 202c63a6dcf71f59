"""Whether orbits show any sign of chaos, in plain floats: whether the map stretches some direction along them."""

import math

import numpy as np

from finres.orbits.orbit import Orbit
from finres.orbits.rates import Rates
from finres.orbits.starts import spread_starts
from finres.runtime.arrays import Array

SHEAR_POWER = 1.5  # in n steps, a mere shear stretches by about n. More than this power of n is a sign.
STARTS, STEPS = 32, 500  # for the orbits that fill a space


def shows_no_chaos(orbit: Orbit, everywhere: bool) -> bool:
    """Along the orbit; and with `everywhere`, along others from all over the space. False if the map has no slopes."""
    rates = Rates(orbit)
    if not _is_calm(rates, orbit.points):
        return False
    if not (orbit.fine_cloud.periodic or _is_calm(rates, orbit.long_cloud.points)):  # chaos may be slow
        return False
    if not everywhere:
        return True
    steps = [spread_starts(orbit, STARTS, None)]
    for _ in range(STEPS):
        steps.append(orbit.floats.after(steps[-1], 1))
    return all(_is_calm(rates, points) for points in np.stack(steps, axis=1))


def _is_calm(rates: Rates, points: Array) -> bool:
    jacobians = rates.jacobians(points)
    if len(jacobians) < len(points) / 2:
        return False
    return _log_stretch(jacobians) < SHEAR_POWER * math.log(len(jacobians))


def _log_stretch(matrices: Array) -> float:
    """The logarithm of the size of their product, the first on the right. They are multiplied in pairs."""
    total = 0.0
    while True:
        sizes = np.abs(matrices).max(axis=(1, 2))
        if not sizes.all():
            return -math.inf
        matrices, total = matrices / sizes[:, None, None], total + float(np.log(sizes).sum())
        if len(matrices) == 1:
            return total
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[1:paired:2] @ matrices[0:paired:2], matrices[paired:]])
