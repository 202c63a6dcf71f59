"""How fast the paths of links multiply: estimates that steer the search, and weights that prove a bound."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import MAX_WEIGHT, Links
from finres.runtime.arrays import Array
from finres.runtime.jit import kernel
from finres.tubes.tower import Tubes

DIGITS = 6  # of a bound, after the point
MOST_LOWERINGS = 300
TRICKLE = 1e-12
EXACT = Context(30)


class Flow(NamedTuple):
    """In one step, the length of the followed tubes grows by the factor `kept` within them, and `lost` outside."""

    kept: float
    lost: float


@kernel
def _add_along(sources: Array, targets: Array, values: Array, sums: Array) -> None:
    for link in range(len(sources)):
        sums[targets[link]] += values[sources[link]]


def carried(sources: Array, targets: Array, values: Array) -> Array:
    """Add up, for each tube, the values of the tubes that lead to it."""
    sums = np.zeros(len(values))
    _add_along(sources, targets, values, sums)
    return sums


def ordered_sum(values: Array) -> float:
    """Unlike `sum`, this adds in one order on every machine."""
    return float(np.cumsum(values)[-1]) if len(values) else 0.0


def spread_mass(tubes: Tubes, links: Links, seeds: int, sweeps: int) -> Flow:
    """Bring the masses nearer to the left eigenvector. A followed tube keeps some of its own, so that none cycles.

    Until paths multiply, that vector says nothing. So a trickle flows in at the first tubes, which are the seeds.
    """
    mass, inner, outer = tubes.mass, tubes.length * tubes.is_followed, tubes.length * ~tubes.is_followed
    flow = Flow(0, 0)
    for _ in range(sweeps):
        mass[:seeds] += TRICKLE
        arriving, held = carried(links.tube, links.target, mass), ordered_sum(mass * inner)
        if not held:
            break
        flow = Flow(ordered_sum(arriving * inner) / held, ordered_sum(arriving * outer) / held)
        arriving /= max(sum(flow), 1)
        mass[:] = np.where(tubes.is_followed, (mass + 3 * arriving) / 4, arriving)
        if sum(flow) > 1:
            mass /= held
    return flow


def reached(root: int, sources: Array, targets: Array, count: int) -> Array:
    """Say which tubes a path from the root reaches, if each link goes from its source to its target."""
    marks, before = np.zeros(count), 0.0
    marks[root] = 1
    while marks.sum() > before:
        before = marks.sum()
        _add_along(sources, targets, marks, marks)
        np.minimum(marks, 1, out=marks)
    return marks > 0


def eigenvector(links: Links, weights: Array, sweeps: int) -> tuple[float, Array]:
    """Bring weights nearer to the right eigenvector. Return them, after the growth of their sum."""
    growth = 0.0
    for _ in range(sweeps):
        sums = carried(links.target, links.tube, weights)
        growth = ordered_sum(sums) / ordered_sum(weights)
        if not growth or not (np.abs(sums - growth * weights) > 1e-7 * growth * weights + 1e-11).any():
            break
        weights = weights + sums * (3 / growth)
        weights /= weights.max()
    return growth, weights


def proved_weights(links: Links, weights: Array, entropy: Fraction) -> Array | None:
    """Lower whole weights until each tube meets the bound. Some may fall to 0. Give None if they go on falling."""
    growth = float(EXACT.exp(EXACT.divide(*entropy.as_integer_ratio()))) * (1 + 2**-36)
    weights = np.floor(weights * (MAX_WEIGHT / weights.max()))
    for _ in range(MOST_LOWERINGS):
        allowed = np.floor(carried(links.target, links.tube, weights) / growth)
        if (weights <= allowed).all():
            return weights if weights.any() else None
        weights = np.minimum(weights, allowed)
    return None


def entropy_below(growth: float, slack: int) -> Fraction:
    """Round a logarithm down, and take so many of its last digit off."""
    return Fraction(math.floor(EXACT.ln(Decimal(growth)).scaleb(DIGITS)) - slack, 10**DIGITS)
