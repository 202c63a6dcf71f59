"""Where a map is undefined, near its attractor: a pole, or the edge of its domain. It is found in plain floats."""

from functools import cached_property

import numpy as np

from finres.diagnosis.cause import Cause, HopelessError
from finres.diagnosis.nearest import Nearest, nearest, trails_to
from finres.enclosure.cases import MOST_CASES, TOO_MANY_CASES
from finres.orbits.floats import beside
from finres.orbits.orbit import LONGEST_RUN, Orbit
from finres.runtime.arrays import Array

NEAR_POLE = 32  # unless a search is thorough, an orbit must come this much nearer to one than the attractor's size


class Poles:
    def __init__(self, orbit: Orbit) -> None:
        self.orbit, self.floats = orbit, orbit.floats

    @cached_property
    def nearest(self) -> Nearest | None:
        """The nearest place where the map is undefined."""
        cloud = self.orbit.fine_cloud
        return nearest(cloud, trails_to(cloud, np.arange(len(cloud.points))), self._undefined, self.orbit.size)

    def in_attractor(self, thorough: bool = False) -> Cause | None:
        """Find out whether the attractor reaches a place where the map is undefined."""
        if not (thorough or self._undefined(self.orbit.points, self.orbit.size / NEAR_POLE).any()):
            return None
        pole = self.nearest
        if not pole or not (pole.touches or (thorough and self._closes_in)):
            return None
        return Cause(self._describe(pole), HopelessError)

    def _describe(self, pole: Nearest) -> str:
        operation = self.floats.map.undefined_operation(self.floats.boxes(pole.point[None], pole.distance))
        place = self.orbit.place(pole.point)
        if operation == TOO_MANY_CASES:
            return (
                f"near {place}, which the attractor seems to reach, the map has {operation}. A box may have "
                f"{MOST_CASES} cases, so no resolution will do. Write it with fewer floors and comparisons."
            )
        text = f"the map is undefined near {place}, which the attractor seems to reach: it needs {operation}."
        if np.isnan(self.floats.images(beside(pole.point[None], 4 * pole.distance))).any():
            return (
                f"{text} An open cover goes past the edge of the map's domain, so no resolution will do. "
                "Define the formula beyond that edge, as sqrt(max(0, x)) does."
            )
        return f"{text} No resolution will do for a pole in the attractor."

    @cached_property
    def _closes_in(self) -> bool:
        """Whether a very long orbit comes far nearer to a pole than the search did, as one with quiet spells can."""
        if self.nearest is None or self.orbit.fine_cloud.periodic or self.nearest.distance > np.ptp(self.orbit.points):
            return False
        return bool(self._undefined(self.orbit.further(LONGEST_RUN), self.nearest.distance / 4).any())

    def _undefined(self, points: Array, radius: float) -> Array:
        return np.asarray(np.isnan(self.floats.map.enclose(self.floats.boxes(points, radius))).any(axis=(0, 1)))
