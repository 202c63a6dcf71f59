"""Quadratic forms that grow along a cycle, whatever its multipliers are like, so long as none is on the unit circle.

They are the periodic solution of H[i] = J[i]ᵀ·H[i + 1]·(I + G[i]·H[i + 1])⁻¹·J[i] - C[i], for positive diagonal G and
C. Then H[i + 1] at J[i]·v + w exceeds H[i] at v, for each error w with wᵀ·G[i]⁻¹·w < vᵀ·C[i]·v.
"""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from finres.periodic.matrices import diagonals, identities, inverses, transposed
from finres.runtime.arrays import Array

DOUBLINGS = 60
FORGOTTEN = Decimal("1e-25")  # a derivative this small no longer carries a form back


class Weights(NamedTuple):
    """The diagonals of G and C, by point."""

    g: Array
    c: Array


class Steps(NamedTuple):
    """Each takes a form X back to H + Jᵀ·X·(I + G·X)⁻¹·J. Two in a row make one of the same shape."""

    j: Array
    g: Array
    h: Array

    def chosen(self, which: slice) -> "Steps":
        return Steps(self.j[which], self.g[which], self.h[which])

    def then(self, later: "Steps") -> "Steps":
        damping = inverses(identities(self.g) + self.g @ later.h)
        damped = damping @ self.j
        return Steps(
            j=later.j @ damped,
            g=later.g + later.j @ damping @ self.g @ transposed(later.j),
            h=self.h + transposed(self.j) @ later.h @ damped,
        )

    def back_from(self, forms: Array) -> Array:
        return np.asarray(self.h + transposed(self.j) @ forms @ inverses(identities(self.g) + self.g @ forms) @ self.j)


def growing_forms(jacobians: Array, weights: Weights) -> Array:
    """Return H for each point. Raises ArithmeticError if there is no solution."""
    steps = Steps(jacobians, diagonals(weights.g), -diagonals(weights.c))
    laps = _in_one(steps)
    for _ in range(DOUBLINGS):
        laps = laps.then(laps)
        if np.abs(laps.j).max() < FORGOTTEN:
            break
    else:
        raise ArithmeticError("the recursion does not settle")
    forms = [laps.h]
    for point in reversed(range(len(jacobians))):
        forms.append(steps.chosen(slice(point, point + 1)).back_from(forms[-1]))
    return np.concatenate(forms[:0:-1])


def _in_one(steps: Steps) -> Steps:
    """Compose all the steps, in pairs."""
    while len(steps.j) > 1:
        paired = len(steps.j) // 2 * 2
        pairs = steps.chosen(slice(0, paired, 2)).then(steps.chosen(slice(1, paired, 2)))
        steps = Steps(*map(np.concatenate, zip(pairs, steps.chosen(slice(paired, None)), strict=True)))
    return steps
