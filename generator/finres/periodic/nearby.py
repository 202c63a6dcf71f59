"""The cycle through a point that the user gives."""

from fractions import Fraction

import numpy as np

from finres.orbits.cycles import beside_cycle, cycles_from, orbits_of
from finres.orbits.floats import scattered
from finres.periodic.searching import Search
from finres.periodic.settling import near_periods
from finres.periodic.splicing import splices
from finres.periodic.stability import Stability, stabilities
from finres.runtime.arrays import Array

DIGITS, TRUSTED_DIGITS = 15, 7  # significant ones: of a double, and those of a point that are taken to be right
SEARCHED, TRIED = 12, 64  # each period up to these gets a search of the whole map, and one from the point
HEADS = 16  # orbits from next to the point
ALMOST = 4  # a cycle of a lesser period may be this many times as far as the nearest
SPLICES, ROUNDS = 96, 24
PATIENCE = 3  # rounds of splices in which the distance must be halved


class Nearby:
    """The digits that are given of the point say how far from it a cycle may be."""

    def __init__(self, search: Search, near: tuple[Fraction, ...]) -> None:
        self.search, self.floats = search, search.floats
        self.point = search.point(near)
        self._last_places = _last_places(near)
        size = _leading_place(max(map(abs, near)) or Fraction(search.usual_size))
        self._trusted = float(size / 10 ** (TRUSTED_DIGITS - 1))
        self._tolerances = np.maximum(self._last_places, self._trusted)

    def is_next_to(self, cycle: Array) -> bool:
        """Whether it agrees with the point in all the digits that are given, or in enough of them."""
        return self._passes_within(cycle, self._tolerances)

    def distance(self, cycle: Array) -> float:
        return float(self.search.distances(cycle, self.point).min())

    def of_least_period(self) -> Array | None:
        """Find the cycle of the least period next to the point; or else one that is about as near as any."""
        _, returns = near_periods(self.search, self.point)
        periods = sorted({*range(1, TRIED + 1), *returns})
        heads = self._heads(periods[-1], HEADS, self._tolerances)
        nearest = []
        for period in periods:
            guesses = heads[:, :period]
            if period <= SEARCHED:
                guesses = np.concatenate([guesses, self.search.guesses(period, around=self.point)])
            for cycle in self._nearest_first(cycles_from(self.floats, guesses))[:1]:
                if self.is_next_to(cycle):
                    return cycle
                nearest.append(cycle)
        least = min(map(self.distance, nearest), default=0)
        return next((cycle for cycle in nearest if self.distance(cycle) <= ALMOST * least), None)

    def of_period(self, period: int) -> list[Array]:
        """List cycles of this least period, the nearest first."""
        heads = self._heads(period, HEADS, self._tolerances)
        cycles = self._nearest_first(cycles_from(self.floats, heads))
        if cycles and self._passes_within(cycles[0], np.minimum(self._last_places, self._trusted)):
            return cycles
        pool = cycles_from(self.floats, np.concatenate([heads, self.search.guesses(period, around=self.point)]))
        if not len(pool):
            pool = np.array(next((found for found in self.search.rounds(period) if found), []))
        cycles, idle = self._nearest_first(pool), 0
        for number in range(ROUNDS if cycles else 0):
            distance = self.distance(cycles[0])
            if self._matches(cycles[0]) or idle == PATIENCE:
                break
            guesses = splices(self.search, self._heads(period, SPLICES, distance), cycles[0], pool, number)
            found = self._nearest_first(cycles_from(self.floats, guesses))
            if found and self.distance(found[0]) < distance:
                cycles.insert(0, found[0])
            idle = 0 if self.distance(cycles[0]) < distance / 2 else idle + 1
        return cycles

    def of_lesser_period(self, period: int) -> Array | None:
        """Find a cycle next to the point whose period divides this one."""
        for divisor in range(1, min(period // 2, TRIED) + 1):
            if period % divisor == 0:
                for cycle in self._nearest_first(cycles_from(self.floats, self._heads(divisor, 1, 0.0))):
                    if self.is_next_to(cycle):
                        return cycle
        return None

    def sink_for(self, cycle: Array) -> Array:
        """Take a sink in a cycle's place, if there is one so near it that the point's digits do not tell them apart."""
        twins = cycles_from(self.floats, np.concatenate([cycle[None], beside_cycle(self.floats, cycle)]))
        for twin, stability in zip(twins, stabilities(self.floats, twins), strict=True):
            if stability is Stability.ATTRACTS and self._matches(twin):
                return self.search.starting_at(twin, self.point)
        return cycle

    def _matches(self, cycle: Array) -> bool:
        return self._passes_within(cycle, self._last_places)

    def _passes_within(self, cycle: Array, gaps: Array) -> bool:
        return bool((self.floats.apart(cycle, self.point) <= gaps).all(axis=1).any())

    def _nearest_first(self, cycles: Array) -> list[Array]:
        found = [self.search.starting_at(cycle, self.point) for cycle in cycles]
        return sorted(found, key=lambda cycle: (not self._matches(cycle), self.distance(cycle)))

    def _heads(self, length: int, count: int, reach: Array | float) -> Array:
        """Follow the point itself, and others at many distances from it, up to `reach`."""
        shrinking = np.ldexp(reach, -(np.arange(count) % 16)[:, None])
        offsets = shrinking * (2 * scattered(count, len(self.point)) - 1)
        offsets[0] = 0
        return orbits_of(self.floats, self.point + offsets, length)


def _last_places(near: tuple[Fraction, ...]) -> Array:
    """Find the place of each coordinate's last digit. Zeros may have been left off, so the longest one counts too."""
    if not any(near):
        return np.zeros(len(near))
    digits = {x: _significant_digits(abs(x)) for x in near if x}
    size = max(map(abs, near))
    coarsest = min(_leading_place(size) / 10 ** (max(digits.values()) - 1), size / 5)
    own = [_leading_place(abs(x)) / 10 ** (digits[x] - 1) if x else coarsest for x in near]
    return np.array([min(place, coarsest) for place in own], float)


def _leading_place(size: Fraction) -> Fraction:
    """The greatest power of ten that is at most a positive number."""
    power = Fraction(10) ** (len(str(size.numerator)) - len(str(size.denominator)))
    return power if power <= size else power / 10


def _significant_digits(size: Fraction) -> int:
    scaled = size / _leading_place(size)
    return next((digits for digits in range(1, DIGITS) if (scaled * 10 ** (digits - 1)).denominator == 1), DIGITS)
