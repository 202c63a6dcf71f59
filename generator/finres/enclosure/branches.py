"""The operations that pieces are made of (docs/format.md, Pieces), on batches and at points. All are exact."""

import math
from collections.abc import Callable

import numpy as np

from finres.enclosure.interval import Batch

DECISIONS = ("compare", "floor")  # their values are whole numbers


def compare(out: Batch, u: Batch, v: Batch) -> None:
    """The sign of u - v."""
    with np.errstate(over="ignore"):
        np.sign(u - v[::-1], out=out)


def compare_at(x: float, y: float) -> float:
    return -1.0 if x < y else 1.0 if x > y else 0.0 if x == y else math.nan


def floor(out: Batch, u: Batch) -> None:
    np.floor(u, out=out)


def floor_at(x: float) -> float:
    return float(math.floor(x)) if math.isfinite(x) else math.nan


def settled(decision: Callable[..., None], out: Batch, *operands: Batch) -> None:
    """A decision, undefined unless it has one value."""
    decision(out, *operands)
    out[:, out[0] != out[1]] = math.nan


def first_if_less(out: Batch, u: Batch, v: Batch, first: Batch, second: Batch) -> None:
    """`first` where u < v throughout, `second` where v < u, and otherwise their hull."""
    out[0], out[1] = np.minimum(first[0], second[0]), np.maximum(first[1], second[1])
    undefined = np.isnan(out[0]) | np.isnan(u[0]) | np.isnan(v[0])
    np.copyto(out, first, where=u[1] < v[0])
    np.copyto(out, second, where=v[1] < u[0])
    out[:, undefined] = math.nan


def choose(out: Batch, sign: Batch, less: Batch, equal: Batch, greater: Batch) -> None:
    """The branch for a sign, whatever the others are. It is undefined if the sign is not one number."""
    out[:] = np.where(sign[1] < 0, less, np.where(sign[0] > 0, greater, equal))
    out[:, ~(sign[0] == sign[1])] = math.nan


def choose_at(sign: float, less: float, equal: float, greater: float) -> float:
    return less if sign < 0 else greater if sign > 0 else equal if sign == 0 else math.nan


def at_most(out: Batch, u: Batch, bound: Batch) -> None:
    """The values of u where u <= bound; undefined if there are none."""
    out[0], out[1] = u[0], np.minimum(u[1], bound[1])
    out[:, ~(out[0] <= out[1])] = math.nan


def at_least(out: Batch, u: Batch, bound: Batch) -> None:
    """The values of u where u >= bound; undefined if there are none."""
    out[0], out[1] = np.maximum(u[0], bound[0]), u[1]
    out[:, ~(out[0] <= out[1])] = math.nan


def modulus(out: Batch, p: Batch) -> None:
    """p, undefined where it reaches 0 or below."""
    out[:] = np.where(p[0] > 0, p, math.nan)


def otherwise(out: Batch, usual: Batch, other: Batch) -> None:
    """Of two enclosures of one value: the first, unless it is undefined."""
    out[:] = np.where(np.isnan(usual), other, usual)
