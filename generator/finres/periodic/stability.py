"""Whether cycles attract or repel, as far as floats show. It only helps to choose among them."""

from enum import IntEnum

import numpy as np

from finres.orbits.floats import FloatMap
from finres.runtime.arrays import Array

SQUARINGS = 40
NO_GROWTH = 2**-20  # bits in a lap


class Stability(IntEnum):
    """The cycles that make the most useful theorems are first."""

    ATTRACTS = 0
    REPELS = 1
    NEUTRAL = 2


def stabilities(floats: FloatMap, cycles: Array) -> list[Stability]:
    """See how the powers of each cycle's derivative grow. One that has no derivative counts as neutral."""
    count, period, d = cycles.shape
    slopes = floats.map.slopes(floats.boxes(cycles.reshape(-1, d), 0))[:, :, 0].T.reshape(count, period, d, d)
    products, bits = np.tile(np.identity(d), (count, 1, 1)), np.zeros(count)
    for point in range(period):
        products, more = _normal_products(slopes[:, point], products)
        bits += more
    for squaring in range(1, SQUARINGS + 1):
        products, more = _normal_products(products, products)
        bits += more / 2**squaring
    attracts, repels = (bits < -NO_GROWTH) | ~products.any(axis=(1, 2)), bits > NO_GROWTH
    found = np.select([attracts, repels], [Stability.ATTRACTS, Stability.REPELS], Stability.NEUTRAL)
    found[np.isnan(products).any(axis=(1, 2))] = Stability.NEUTRAL
    return [Stability(value) for value in found]


def _normal_products(left: Array, right: Array) -> tuple[Array, Array]:
    """Multiply matrices in pairs, and take out of each product a power of two, whose exponent comes second."""
    products = sum(left[:, :, k, None] * right[:, None, k] for k in range(left.shape[1]))
    bits = np.frexp(np.abs(products).max(axis=(1, 2)))[1]
    return np.ldexp(products, -bits[:, None, None]), bits
