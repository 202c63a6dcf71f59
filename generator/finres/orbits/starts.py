"""Where to start orbits: seeds, until one settles; or many starts at once, to meet other attractors."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.grid import Region
from finres.enclosure.map import Map
from finres.orbits.floats import STRIDES, scattered
from finres.orbits.following import EscapeError, Follower, Settled
from finres.runtime.arrays import Array

SEEDS = 40  # in each box that is tried
SEED_SIDES = [(0, 1), (-1, 1), (-0.1, 0.1), (0, 10), (-10, 10), (0, 100), (-100, 100), (0, 10**4)]


class Stray(NamedTuple):
    """An orbit settles, but outside the system's region."""

    points: Array


class Escapes(NamedTuple):
    """The orbit of each seed escapes. `seed` is the first, and `error` says how its orbit did."""

    seeds: int
    seed: list[float]
    error: EscapeError


def first_orbit(follower: Follower) -> Settled | Stray | Escapes:
    """Settle the system's start or, if it has none, the first seed that stays bounded and in the region."""
    for f in follower.map.in_each_format():  # an orbit that the older format allows comes first
        found = _first_orbit(follower.under_rules_of(f))
        if isinstance(found, Settled):
            break
    return found


def _first_orbit(follower: Follower) -> Settled | Stray | Escapes:
    region, seeds = follower.map.system.region, list(_seeds(follower.map))
    strays, escapes = [], []
    for seed in seeds:
        try:
            settled = follower.settle(np.array(seed))
        except EscapeError as error:
            escapes.append(Escapes(len(seeds), seed, error))
            continue
        if region is None or follower.floats.all_within(settled.points, region):
            return settled
        strays.append(Stray(settled.points))
    return strays[0] if strays else escapes[0]


def _seeds(f: Map) -> Iterator[list[float]]:
    system = f.system
    if system.start is not None:
        yield [float(x % turn if turn else x) for x, turn in zip(system.start, f.turns, strict=True)]
        return
    strides = STRIDES[:16].tolist()
    for box in map(f.with_circles, [system.region] * 2 if system.region else _seed_boxes(f)):
        for n in range(1, SEEDS + 1):
            yield [float(a) + float(b - a) * (n * stride % 1) for (a, b), stride in zip(box, strides, strict=False)]
        strides.reverse()


def _seed_boxes(f: Map) -> list[Region]:
    return [[(Fraction(low), Fraction(high))] * f.dimension for low, high in SEED_SIDES]


def spread_starts(f: Map, count: int, around: Array | None) -> Array:
    """Spread points over the region. Without one, they fill boxes of several sizes about 0, and around some points."""
    boxes = _seed_boxes(f)
    if around is not None:
        middle = around.mean(axis=0)
        extent = np.ptp(around, axis=0) + np.abs(around).max(axis=0) / 8
        for k in (0.6, 2, 0.6, 2):
            boxes.append([(Fraction(m - k * e), Fraction(m + k * e)) for m, e in zip(middle, extent, strict=True)])
    sides = np.array([f.with_circles(box) for box in ([f.system.region] if f.system.region else boxes)], float)
    low, high = sides[np.arange(count) % len(sides)].transpose(2, 0, 1)
    starts: Array = low + (high - low) * scattered(count, f.dimension)
    return starts
