"""The linear equations of multiple shooting round a cycle: J[i]·x[i] - x[i + 1] = b[i], where x[n] is x[0].

They are solved by plane rotations, block by block. Elimination would be unstable on a long saddle, and a library's
solver would give other bits on another machine.
"""

import math

import numpy as np

from finres.runtime.arrays import Array
from finres.runtime.jit import helper, kernel


def solve_cyclic(jacobians: Array, sides: Array) -> Array:
    """Solve for many cycles. The last two indices of J are row and column, and those of b and x are axis and case.

    The first two of each are cycle and point. Where the equations are singular, x is not finite.
    """
    _, period, d, _ = jacobians.shape
    solutions = np.array(sides, np.float64, order="C")
    _solve_each(np.array(jacobians, np.float64, order="C"), solutions, np.empty((period * d, 3 * d)))
    return solutions


@kernel
def _solve_each(jacobians: Array, sides: Array, rows: Array) -> None:
    """Each of the `rows` has the coefficients of three points: its own, the next one and the last one."""
    cycles, period, d, cases = sides.shape
    for cycle in range(cycles):
        side = sides[cycle].reshape(period * d, cases)
        _fill(rows, jacobians[cycle])
        _triangulate(rows, side, d)
        _substitute(rows, side, d)


@helper
def _fill(rows: Array, jacobians: Array) -> None:
    """The last d rows close the cycle. They meet each of the others in turn, starting with those of point 0."""
    period, d, _ = jacobians.shape
    for row in range(period * d):
        point, axis = row // d, row % d
        own, following = (2 * d, 0) if point == period - 1 else (0, d)
        for column in range(3 * d):
            rows[row, column] = 0.0
        for column in range(d):
            rows[row, own + column] = jacobians[point, axis, column]
        rows[row, following + axis] = -1.0


@helper
def _triangulate(rows: Array, side: Array, d: int) -> None:
    closing = len(rows) - d
    for first in range(0, closing, d):
        for column in range(d):
            for row in range(first + column + 1, first + d):
                _rotate(rows, side, first + column, row, column)
            for row in range(closing, closing + d):
                _rotate(rows, side, first + column, row, column)
        for row in range(closing, closing + d):  # the next point becomes their own
            for column in range(d):
                rows[row, column], rows[row, d + column] = rows[row, d + column], 0.0
    for row in range(closing, closing + d):  # and now their own is the last
        for column in range(d):
            rows[row, column] += rows[row, 2 * d + column]
    for column in range(d):
        for row in range(closing + column + 1, closing + d):
            _rotate(rows, side, closing + column, row, column)


@kernel
def _rotate(rows: Array, side: Array, kept: int, cleared: int, column: int) -> None:
    """Rotate two rows so that the second has 0 in this column."""
    a, b = rows[kept, column], rows[cleared, column]
    if b == 0.0:
        return
    size = abs(a) + abs(b)
    a, b = a / size, b / size
    length = math.sqrt(a * a + b * b)
    cosine, sine = a / length, b / length
    for k in range(column, rows.shape[1]):
        a, b = rows[kept, k], rows[cleared, k]
        rows[kept, k], rows[cleared, k] = cosine * a + sine * b, cosine * b - sine * a
    for k in range(side.shape[1]):
        a, b = side[kept, k], side[cleared, k]
        side[kept, k], side[cleared, k] = cosine * a + sine * b, cosine * b - sine * a


@helper
def _substitute(rows: Array, side: Array, d: int) -> None:
    closing = len(rows) - d
    for row in range(len(rows) - 1, -1, -1):
        axis = row % d
        for column in range(axis + 1, 3 * d if row < closing else d):
            known = row - axis + column if column < 2 * d else closing + column - 2 * d
            for case in range(side.shape[1]):
                side[row, case] -= rows[row, column] * side[known, case]
        for case in range(side.shape[1]):
            side[row, case] /= rows[row, axis]
