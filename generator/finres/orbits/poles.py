"""Where a map is undefined, near its attractor: a pole, or the edge of its domain. It is found in plain floats."""

from functools import cached_property

import numpy as np

from finres.enclosure.cases import MOST_CASES, TOO_MANY_CASES
from finres.orbits.dead_ends import HopelessError
from finres.orbits.floats import beside
from finres.orbits.nearest import Nearest, nearest, trails_to
from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array

NEAR_POLE = 32  # unless a search is thorough, an orbit must come this much nearer to one than the attractor's size
LONGEST_SAMPLE = 200_000  # steps


class Poles:
    def __init__(self, orbit: Orbit) -> None:
        self.orbit, self.floats = orbit, orbit.floats

    @cached_property
    def nearest(self) -> Nearest | None:
        """The nearest place where the map is undefined."""
        cloud = self.orbit.fine_cloud
        return nearest(cloud, trails_to(cloud, np.arange(len(cloud.points))), self._undefined, self.orbit.size)

    def require_none(self, thorough: bool = False) -> None:
        """Raise HopelessError if the attractor seems to reach a place where the map is undefined."""
        if not (thorough or self._undefined(self.orbit.points, self.orbit.size / NEAR_POLE).any()):
            return
        if (pole := self.nearest) and (pole.touches or (thorough and self._closes_in)):
            operation = self.floats.program.undefined_operation(self.floats.boxes(pole.point[None], pole.distance))
            place = self.orbit.place(pole.point)
            if operation == TOO_MANY_CASES:
                raise HopelessError(
                    f"near {place}, which the attractor seems to reach, the map has {operation}. A box may have "
                    f"{MOST_CASES} cases, so no resolution will do. Write it with fewer floors and comparisons."
                )
            text = f"the map is undefined near {place}, which the attractor seems to reach: it needs"
            if np.isnan(self.floats.images(beside(pole.point[None], 4 * pole.distance))).any():
                raise HopelessError(
                    f"{text} {operation}. An open cover goes past the edge of the map's domain, so no resolution "
                    "will do. Define the formula beyond that edge, as sqrt(max(0, x)) does."
                )
            raise HopelessError(f"{text} {operation}. No resolution will do for a pole in the attractor.")

    @cached_property
    def _closes_in(self) -> bool:
        """Whether a very long orbit comes far nearer to a pole than the search did, as one with quiet spells can."""
        if self.nearest is None or self.orbit.fine_cloud.periodic or self.nearest.distance > np.ptp(self.orbit.points):
            return False
        return bool(self._undefined(self.orbit.further(LONGEST_SAMPLE), self.nearest.distance / 4).any())

    def _undefined(self, points: Array, radius: float) -> Array:
        return np.asarray(np.isnan(self.floats.program.enclose(self.floats.boxes(points, radius))).any(axis=(0, 1)))
