"""Where chaos may be, as orbits and unstable cycles in plain floats show it. They prove nothing."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.orbits.cycles import find_cycles
from finres.orbits.floats import STRIDES, FloatMap, bounded
from finres.orbits.starts import spread_starts
from finres.runtime.arrays import Array
from finres.tubes.algebra import applied, dot, norm, power_below

STARTS = 256
TRANSIENT, STEPS = 300, 500
SIGN = 16  # doublings in those steps. A mere shear gives about 9.
LONGEST_CYCLE = 8
BATCH = 2**20  # slopes that are found together
LAPS = 120  # steps round a cycle, to see whether it is unstable, and in which direction
CYCLE_SIGN = 4  # doublings in those steps


class Expansion(NamedTuple):
    """What the map does along some orbits. The last index is the orbit."""

    points: Array  # by step and axis
    direction: Array  # at the last point: the one that it expands most
    doublings: Array  # of that direction, and of the next

    def taken(self, chosen: Array) -> "Expansion":
        return Expansion(*(each[..., chosen] for each in self))

    @property
    def number(self) -> int:
        return int(self.points.shape[2])

    @property
    def exponents(self) -> Array:
        """The two greatest Lyapunov exponents."""
        exponents: Array = self.doublings * (math.log(2) / len(self.points))
        return exponents


class Scouted(NamedTuple):
    starts: int
    orbits: Expansion  # those that stay bounded, and in the region if there is one
    cycles: list[Expansion]  # the unstable ones, by period

    @property
    def chaotic(self) -> Expansion:
        return self.orbits.taken(self.orbits.doublings[0] > SIGN)

    @property
    def calm(self) -> Expansion:
        return self.orbits.taken(self.orbits.doublings[0] <= SIGN)

    @property
    def is_chaotic(self) -> bool:
        return self.chaotic.number > 0

    @property
    def has_two_directions(self) -> bool:
        """Whether two expand along most of the chaotic orbits; or, if there are none, along each of many cycles."""
        if self.is_chaotic:
            return bool(np.median(self.chaotic.doublings[1]) > SIGN)
        on_cycles = np.concatenate([each.doublings[1] for each in self.cycles])
        return len(on_cycles) > LONGEST_CYCLE and bool((on_cycles > CYCLE_SIGN).all())


def scout(f: Map) -> Scouted:
    floats, start = FloatMap(f), f.system.start
    starts = spread_starts(f, STARTS, None)
    if start is not None:
        starts = np.vstack([np.array(start, float), starts])
    orbits = followed(floats, starts)

    around = np.moveaxis(orbits.points[-1], 0, 1) if orbits.points.size else None
    near = np.vstack([spread_starts(f, STARTS, around), *([] if around is None else [around])])
    near = near[:: 1 + f.dimension**2 // 32]  # each costs far more in many dimensions
    cycles = []
    for period in range(1, LONGEST_CYCLE + 1):
        found = _within_region(floats, find_cycles(floats, period, near))
        along = _expansion(floats, np.tile(found, (1, -(-LAPS // period), 1)))
        cycles.append(along.taken(along.doublings[0] > CYCLE_SIGN))
    return Scouted(len(starts), orbits, cycles)


def followed(floats: FloatMap, starts: Array) -> Expansion:
    """Follow the orbit of each row past a transient. Keep those that settle, within the region if there is one."""
    points = [floats.after(starts, TRANSIENT)]
    for _ in range(STEPS - 1):
        points.append(floats.after(points[-1], 1))
    orbits = np.stack(points, axis=1)
    return _expansion(floats, _settled(floats.map, _within_region(floats, orbits)))


def _within_region(floats: FloatMap, orbits: Array) -> Array:
    """Keep those that are bounded, and in the region. They go by orbit, step and axis."""
    is_kept = bounded(orbits).all(axis=1)
    if (region := floats.map.system.region) is not None:
        is_kept &= floats.within(orbits, region).all(axis=1)
    kept: Array = orbits[is_kept]
    return kept


def _settled(f: Map, orbits: Array) -> Array:
    """Leave out those that diverge slowly. Their second halves reach much further than their first."""
    early, whole = (np.ptp(each[:, :, f.lines], axis=1) for each in (orbits[:, : STEPS // 2], orbits))
    kept: Array = orbits[whole.max(axis=1, initial=0) <= 8 * early.max(axis=1, initial=0)]
    return kept


def _expansion(floats: FloatMap, orbits: Array) -> Expansion:
    """Push two vectors along. They are rescaled by powers of two, so the count of doublings is exact."""
    count, _, d = orbits.shape
    vectors = np.repeat(np.stack([STRIDES[:d] % 1, STRIDES[1 : d + 1] % 1 - 0.5])[:, :, None], count, axis=2)
    doublings = np.zeros((2, count), np.int64)
    for jacobians in _jacobians(floats, orbits):
        first, second = (applied(jacobians, vector) for vector in vectors)
        second = second - first * (dot(first, second) / dot(first, first)) if d > 1 else 0 * first
        for k, image in enumerate((first, second)):
            size = norm(image)
            doublings[k] += np.where(size == 0, -64, np.frexp(np.nan_to_num(size, nan=1))[1] - 1)
            vectors[k] = np.where(size > 0, image / power_below(size), vectors[k])
    return Expansion(np.moveaxis(orbits, 0, 2), vectors[0], doublings)


def _jacobians(floats: FloatMap, orbits: Array) -> Iterator[Array]:
    """Yield those of each step, by component, variable and orbit."""
    count, steps, d = orbits.shape
    for some in np.array_split(orbits.swapaxes(0, 1), min(steps, 1 + orbits.size * d // BATCH)):
        slopes = floats.map.slopes(floats.boxes(some.reshape(-1, d), 0))[:, :, 0]
        yield from slopes.reshape(d, d, len(some), count).transpose(2, 1, 0, 3)
