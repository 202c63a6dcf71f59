"""Searching a map for cycles in floats, and putting the best first."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from finres.diagnosis.evidence import Evidence
from finres.errors import NoProofError
from finres.orbits.cycles import cycles_from, guesses_from, near_returns
from finres.orbits.starts import spread_starts
from finres.periodic.local import ON_SEAM
from finres.periodic.stability import stabilities
from finres.runtime.arrays import Array
from finres.systems.system import System

STARTS = (256, 2048, 8192)  # in each round of a search
WORK = 128  # a period times the dimension beyond this takes fewer starts
LEAST_STARTS = 16
STRETCHES = 16  # of the settled orbit


class Search:
    def __init__(self, system: System) -> None:
        self.system = system
        self.usual_size = _usual_size(system)
        self.evidence = Evidence(system, system.resolution or Fraction(self.usual_size) / 10**6)
        self.floats = self.evidence.follower.floats
        self.start = None if system.start is None else self.point(system.start)

    def point(self, coordinates: tuple[Fraction, ...]) -> Array:
        turns = self.evidence.map.turns
        return np.array([x % turn if turn else x for x, turn in zip(coordinates, turns, strict=True)], float)

    def distances(self, points: Array, point: Array) -> Array:
        """Measure from each of some points, whose last index is the axis."""
        apart = np.moveaxis(self.floats.apart(points, point), -1, 0)
        return np.asarray(np.sqrt(sum(apart * apart)))

    def starting_at(self, cycle: Array, point: Array | None) -> Array:
        """Begin a cycle at its point that is nearest to this one; or else at its least."""
        first = np.lexsort(cycle.T[::-1])[0] if point is None else self.distances(cycle, point).argmin()
        return np.roll(cycle, -first, axis=0)

    def starts(self, period: int, effort: int) -> int:
        """How many starts a round of the search takes."""
        return max(effort * WORK // max(period * len(self.system.variables), WORK), LEAST_STARTS)

    def guesses(self, period: int, effort: int = STARTS[0], around: Array | None = None) -> Array:
        """Guess at cycles, first on the attractor. Without a region, some starts lie round it, or `around` a point."""
        known = [points for points in (self._attractor, around, self.start) if points is not None]
        middle = np.vstack(known if around is None else [around]) if known else None
        starts = spread_starts(self.floats.map, self.starts(period, effort), middle)
        if self.start is not None:
            starts[0] = self.start
        guesses = guesses_from(self.floats, period, starts)
        if self._attractor is None:
            return guesses
        stride = (len(self._attractor) - period) // STRETCHES
        runs = self._attractor[stride * np.arange(STRETCHES)[:, None] + np.arange(stride + period)]
        return np.concatenate([near_returns(self.floats, runs, period), guesses])

    def rounds(self, period: int) -> Iterator[list[Array]]:
        """Search harder and harder. Each round prefers cycles off the seams, then those in the region, then sinks."""
        for effort in STARTS:
            cycles = cycles_from(self.floats, self.guesses(period, effort))
            faults = [
                (self._is_on_seam(cycle), not self.is_in_region(cycle), stability)
                for cycle, stability in zip(cycles, stabilities(self.floats, cycles), strict=True)
            ]
            yield [cycles[number] for number in sorted(range(len(cycles)), key=faults.__getitem__)]

    def is_in_region(self, cycle: Array) -> bool:
        return self.system.region is None or self.floats.all_within(cycle, self.system.region)

    def _is_on_seam(self, cycle: Array) -> bool:
        return bool((self.floats.apart(cycle, np.zeros(1)) < ON_SEAM * self.floats.turns).any())

    @cached_property
    def _attractor(self) -> Array | None:
        with suppress(NoProofError):
            return self.evidence.orbit.points
        return None


def _usual_size(system: System) -> float:
    """The size of the coordinates, as far as the system shows it."""
    known = [x for side in system.region for x in side] if system.region else system.start or ()
    return float(max(map(abs, known), default=0)) or 1.0
