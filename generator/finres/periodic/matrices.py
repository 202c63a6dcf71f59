"""Small matrices of Decimals, many at once: the first index numbers them. The caller sets the precision.

Decimal arithmetic gives the same digits on every machine. It raises an ArithmeticError where a matrix is unfit.
"""

from decimal import Decimal
from itertools import combinations

import numpy as np

from finres.runtime.arrays import Array

SWEEPS = 30
DIAGONAL_ENOUGH = Decimal("1e-24")  # the square of an entry, over the product of the two on its diagonal


def decimals(values: Array) -> Array:
    """Round doubles or whole numbers to the present precision."""
    return np.array([+Decimal(value) for value in values.ravel().tolist()], object).reshape(values.shape)


def transposed(matrices: Array) -> Array:
    return matrices.swapaxes(1, 2)


def diagonals(vectors: Array) -> Array:
    return np.asarray(vectors[:, :, None] * np.identity(vectors.shape[1], object))


def identities(like: Array) -> Array:
    return diagonals(np.full(like.shape[:2], Decimal(1)))


def inverses(matrices: Array) -> Array:
    """Eliminate, with the largest pivot in each column."""
    count, d, _ = matrices.shape
    each = np.arange(count)
    rows = np.concatenate([matrices, identities(matrices)], axis=2)
    for column in range(d):
        chosen = column + np.abs(rows[:, column:, column]).argmax(axis=1)
        pivots = rows[each, chosen] / rows[each, chosen, column, None]
        rows[each, chosen] = rows[:, column]
        rows[:, :, column:] -= rows[:, :, column, None] * pivots[:, None, column:]
        rows[:, column] = pivots
    return rows[:, :, d:]


def orthonormal_bases(forms: Array) -> Array:
    """Find for each positive definite form W a matrix B with Bᵀ·W·B = I."""
    forms, bases = forms.copy(), identities(forms)
    for k in range(forms.shape[1]):
        shares = forms[:, None, k, k + 1 :] / forms[:, k, k, None, None]
        for matrices in (bases, forms):
            matrices[:, :, k + 1 :] -= matrices[:, :, k, None] * shares
        bases[:, :, k] /= np.sqrt(forms[:, k, k, None])
    return bases


def diagonalised(forms: Array, bases: Array) -> tuple[Array, Array]:
    """Rotate each basis by Jacobi's method, until its form is diagonal in it. Return the diagonals and the bases."""
    forms, bases = transposed(bases) @ forms @ bases, bases.copy()
    for _ in range(SWEEPS):
        has_turned = False
        for p, q in combinations(range(forms.shape[1]), 2):
            off = np.flatnonzero(forms[:, p, q] ** 2 > DIAGONAL_ENOUGH * np.abs(forms[:, p, p] * forms[:, q, q]))
            if not len(off):
                continue
            has_turned = True
            cotangent = (forms[off, q, q] - forms[off, p, p]) / (2 * forms[off, p, q])  # of twice the angle
            tangent = np.where(cotangent < 0, -1, 1) / (np.abs(cotangent) + np.sqrt(1 + cotangent**2))
            cosine = 1 / np.sqrt(1 + tangent**2)[:, None]
            sine = tangent[:, None] * cosine
            for matrices in (bases, forms, transposed(forms)):
                first, second = matrices[off, :, p], matrices[off, :, q]
                matrices[off, :, p] = cosine * first - sine * second
                matrices[off, :, q] = sine * first + cosine * second
        if not has_turned:
            break
    return forms.diagonal(axis1=1, axis2=2), bases
