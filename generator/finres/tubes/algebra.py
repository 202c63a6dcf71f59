"""Small vectors and matrices, many at once. The last index is the item.

Nothing here calls BLAS or libm, so it gives the same bits on every machine.
"""

from typing import Any, TypeVar

import numpy as np

from finres.runtime.arrays import Array

Table = TypeVar("Table", bound=tuple[Any, ...])  # a named tuple of arrays


def taken(table: Table, chosen: Array | slice) -> Table:
    return type(table)(*(column[..., chosen] for column in table))


def joined(tables: list[Table]) -> Table:
    return type(tables[0])(*(np.concatenate(columns, axis=-1) for columns in zip(*tables, strict=True)))


def total(rows: Array) -> Array:
    """Add up along the first index, in its order."""
    result: Array = rows[0]
    for row in rows[1:]:
        result = result + row
    return result


def dot(one: Array, other: Array) -> Array:
    return total(one * other)


def norm(vectors: Array) -> Array:
    """The greatest magnitude of an entry."""
    norms: Array = np.abs(vectors).max(axis=0)
    return norms


def applied(matrices: Array, vectors: Array) -> Array:
    return total(matrices.swapaxes(0, 1) * vectors[:, None])


def product(left: Array, right: Array) -> Array:
    return total(left.swapaxes(0, 1)[:, :, None] * right[:, None])


def row_sums(matrices: Array) -> Array:
    """Add up the magnitudes in each row."""
    return total(np.abs(matrices).swapaxes(0, 1))


def identity(dimension: int, count: int) -> Array:
    return np.repeat(np.identity(dimension)[:, :, None], count, axis=2)


def entry(rows: Array, index: Array) -> Array:
    """Take the row with each item's own index."""
    return np.take_along_axis(rows, np.expand_dims(index, tuple(range(rows.ndim - 1))), axis=0).squeeze(axis=0)


def inverse(matrices: Array) -> Array:
    """Gauss and Jordan's elimination, with pivoting. The result is not finite for a singular matrix."""
    d, _, count = matrices.shape
    rows = np.concatenate([matrices, identity(d, count)], axis=1)
    for k in range(d):
        for i in range(k + 1, d):
            is_greater = np.abs(rows[i, k]) > np.abs(rows[k, k])
            rows[k], rows[i] = np.where(is_greater, rows[i], rows[k]), np.where(is_greater, rows[k], rows[i])
        pivot = rows[k] / rows[k, k]
        rows -= rows[:, k, None] * pivot
        rows[k] = pivot
    return rows[:, d:]


def across(direction: Array, candidates: Array) -> Array:
    """Make orthonormal columns at right angles to a direction, from the candidate columns that stand out most."""
    d = len(direction)
    columns = np.empty((d, d - 1, direction.shape[1]))
    for k in range(d):
        unit = direction / np.sqrt(dot(direction, direction))
        if k:
            columns[:, k - 1] = unit
        candidates = candidates - unit[:, None] * dot(unit[:, None], candidates)
        direction = entry(candidates.swapaxes(0, 1), dot(candidates, candidates).argmax(axis=0))
    return columns


def power_below(values: Array | float) -> Array:
    """Round positive numbers down to powers of two."""
    powers: Array = np.ldexp(0.5, np.frexp(values)[1])
    return powers
