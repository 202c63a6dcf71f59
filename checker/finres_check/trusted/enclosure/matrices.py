"""Matrices of whole numbers, many at once. Their entries are Python's integers, so nothing overflows or is rounded."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arithmetic import HIGH, LOW

Exact = NDArray[np.object_]


def exact(values: NDArray[Any]) -> Exact:
    return values.astype(object)


def applied(matrices: Exact, vectors: Exact) -> Exact:
    """Multiply each vector by its matrix."""
    products: Exact = (matrices @ vectors[..., None])[..., 0]
    return products


class Balls(NamedTuple):
    """Intervals, from middle - radius to middle + radius."""

    middle: Exact
    radius: Exact


def doubled_balls(ends: Exact) -> Balls:
    """Write twice each interval as a ball, which needs no rounding. The last axis has the two ends of each."""
    low, high = ends[..., LOW], ends[..., HIGH]
    return Balls(high + low, high - low)


class Inverses(NamedTuple):
    """Each inverse is a matrix divided by a number. That is positive, or 0 if there is no inverse."""

    numerator: Exact
    denominator: Exact


def inverses(matrices: Exact) -> Inverses:
    """This is the recursion of Faddeev and LeVerrier. Each division in it is exact.

    Its coefficients are those of the characteristic polynomial, up to sign. So the last is the determinant, up to sign,
    and by the Cayley-Hamilton theorem the last product is that number times the identity.
    """
    identity = exact(np.identity(matrices.shape[-1], np.int64))
    product, coefficient = np.zeros_like(matrices), exact(np.full(len(matrices), -1))
    for k in range(1, len(identity) + 1):
        factor = product - coefficient[:, None, None] * identity
        product = matrices @ factor
        coefficient = product.trace(axis1=1, axis2=2) // k
    return Inverses(np.sign(coefficient)[:, None, None] * factor, abs(coefficient))
