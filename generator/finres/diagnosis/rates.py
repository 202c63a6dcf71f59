"""How strongly a map draws orbits to its attractor, from its Jacobians in plain floats."""

from functools import cached_property

import numpy as np

from finres.diagnosis.cause import Cause, HopelessError
from finres.diagnosis.lost import mod_advice
from finres.orbits.floats import scattered
from finres.orbits.orbit import Orbit

AWAY = 150  # steps, after which an orbit that is near the attractor will stay there


class Rates:
    def __init__(self, orbit: Orbit) -> None:
        self.orbit, self.floats = orbit, orbit.floats

    def kept_volume(self) -> Cause | None:
        """Find out whether the map preserves volume, in a space that no cover can fill."""
        if not self.orbit.map.lines or not (self.preserves_volume or self.cancels_out) or self.draws_in:
            return None
        volume = {1: "length", 2: "area"}.get(self.orbit.map.dimension, "volume")
        evidence = "has size 1 at every point tried" if self.preserves_volume else "averages 1 along the orbit"
        return Cause(
            f"the map seems to preserve {volume}: its Jacobian determinant {evidence}. Such a map has no trapping "
            "region, so every cover leaks and no resolution will do. It needs some damping, or a mod on each "
            f"variable.{mod_advice(self.orbit.follower)}",
            HopelessError,
        )

    @cached_property
    def attraction(self) -> float:
        """The slowest rate at which orbits are drawn in, at most 1: a negative Lyapunov exponent, without its sign."""
        frame = np.eye(self.orbit.map.dimension)
        growths = []
        for jacobian in self.floats.jacobians(self.orbit.points[-1500:]):
            frame, triangle = np.linalg.qr(jacobian @ frame)
            growths.append(np.log(np.maximum(np.abs(triangle.diagonal()), 1e-300)))
        exponents = np.sort(np.mean(growths[len(growths) // 3 :] or [[]], axis=0))
        if len(exponents) > 1 and not self.orbit.long_cloud.periodic:
            rotations = np.flatnonzero(np.abs(exponents[:-1]) < 1e-9)[: len(self.orbit.map.angles)]
            exponents = np.delete(exponents[:-1], rotations)  # they, and the greatest, are along the attractor
        return float(np.clip(-exponents[exponents < 1e-9].max(initial=-1), 1e-12, 1))

    @cached_property
    def preserves_volume(self) -> bool:
        """Whether the Jacobian determinant is 1 throughout, or -1 throughout, on the orbit and far around it."""
        points = self.orbit.points[::10]
        around = (2 * scattered(*points.shape) - 1) * self.orbit.size * np.geomspace(0.01, 10, len(points))[:, None]
        determinants = np.linalg.det(self.floats.jacobians(np.vstack([points, points + around])))
        return bool(len(determinants)) and any(np.abs(determinants - sign).max() < 1e-10 for sign in (1, -1))

    @cached_property
    def cancels_out(self) -> bool:
        """Whether volumes along an orbit that does not settle neither shrink nor grow: they just come and go."""
        cloud = self.orbit.long_cloud
        determinants = np.linalg.det(self.floats.jacobians(cloud.points))
        if cloud.periodic or len(determinants) < len(cloud.points) or determinants.min() * determinants.max() <= 0:
            return False
        sums = np.cumsum(np.log(np.abs(determinants)))
        return bool(np.ptp(sums) < 1.5 * np.ptp(sums[: len(sums) // 10]) + 1e-9)

    @cached_property
    def draws_in(self) -> bool:
        """Whether most orbits from outside join this one, as they can under a map that folds space onto itself."""
        cloud, outward = self.orbit.long_cloud, self.orbit.map.lines[0]
        points = cloud.points[::100].copy()
        points[:, outward] += np.ptp(cloud.points[:, outward]) + 4 * cloud.sides[outward]
        return bool(cloud.holds(self.floats.after(points, AWAY)).mean() > 0.5)
