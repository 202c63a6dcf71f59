"""What lies around an attractor, in plain floats: the evidence for why a cover leaks. None of it is a proof."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from finres.enclosure.mean_value import MeanValue
from finres.planning.basins import ESCAPED, Basins
from finres.planning.cloud import Cloud
from finres.planning.dead_ends import HopelessError
from finres.planning.floats import scattered
from finres.planning.following import TRANSIENT, EscapeError
from finres.planning.nearest import Nearest, nearest, trails_to
from finres.planning.orbit import Orbit
from finres.planning.saddles import rim_trails
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

LONG_SAMPLE, LONGEST_SAMPLE = 20_000, 200_000  # steps
EDGE_SAMPLE = 2000  # points
AWAY = 150  # steps, after which an orbit that is still near the attractor will stay there
WEAK = 0.01  # below this rate of attraction, one that is slow to come back looks like another attractor
LARGEST_SIZE = 1e6  # times the least distance that counts
NEAR_POLE = 32  # one that no point of the orbit is this much nearer to than the attractor's size is not looked for
STRETCH = 30  # steps before and after the nearest approach
LEAST_LOAD = 1.0


class Gap(NamedTuple):
    """The room around an attractor. A kick along an axis, in each step, adds up to `loads` times its size."""

    nearest: Nearest
    loads: Array

    def strain(self, kicks: Array) -> float:
        """The share of the gap that an orbit could cross with kicks of these sizes."""
        return float(self.loads @ kicks) / self.nearest.distance


class Surroundings:
    def __init__(self, orbit: Orbit) -> None:
        self.orbit, self.floats = orbit, orbit.floats

    @cached_property
    def cloud(self) -> Cloud:
        """Longer than the orbit's own, and fine even if the resolution is not."""
        extent = float(np.ptp(self.orbit.points, axis=0).max())
        least = np.clip(extent / 1000, self.orbit.least / 1000, self.orbit.least)
        return Cloud(self.orbit.further(LONG_SAMPLE), self.floats, float(least))

    @cached_property
    def size(self) -> float:
        """The attractor's extent, without the rare flights that a pole causes; or, for a point, a length that suits."""
        middle = np.median(self.orbit.points, axis=0)
        extent = 4 * float(np.median(np.abs(self.orbit.points - middle), axis=0).max())
        least = self.orbit.least
        return min(max(extent, float(np.abs(middle).max()) / 1000, least), LARGEST_SIZE * least)

    @cached_property
    def pole(self) -> Nearest | None:
        """The nearest place where the map is undefined."""
        cloud = self.orbit.cloud
        return nearest(cloud, trails_to(cloud, np.arange(len(cloud.points))), self._undefined, self.size)

    def require_no_pole(self, thorough: bool = False) -> None:
        """Raise HopelessError if the attractor seems to reach a place where the map is undefined."""
        if not (thorough or self._undefined(self.orbit.points, self.size / NEAR_POLE).any()):
            return
        if (pole := self.pole) and (pole.touches or (thorough and self._closes_in)):
            operation = self.floats.program.undefined_operation(self.floats.boxes(pole.point[None], pole.distance))
            text = f"the map is undefined near {show_point(pole.place)}, which the attractor seems to reach: it needs"
            if np.isnan(self.floats.images(self._beside(pole.point[None], 4 * pole.distance))).any():
                raise HopelessError(
                    f"{text} {operation}. An open cover goes past the edge of the map's domain, so no resolution "
                    "will do. Define the formula beyond that edge, as sqrt(max(0, x)) does."
                )
            raise HopelessError(f"{text} {operation}. No resolution will do for a pole in the attractor.")

    @cached_property
    def _closes_in(self) -> bool:
        """Whether a very long orbit comes far nearer to a pole than the search did, as one with quiet spells can."""
        if self.pole is None or self.orbit.cloud.periodic or self.pole.distance > np.ptp(self.orbit.points):
            return False
        return bool(self._undefined(self.orbit.further(LONGEST_SAMPLE), self.pole.distance / 4).any())

    def _undefined(self, points: Array, radius: float) -> Array:
        return np.asarray(np.isnan(self.floats.program.enclose(self.floats.boxes(points, radius))).any(axis=(0, 1)))

    @cached_property
    def edge(self) -> Nearest | None:
        """The nearest point whose orbit does not come back."""
        rims = rim_trails(self.cloud, self._jacobians, self.size)
        inner = [rim for rim in rims if self.lost(rim[:, -1]).mean() < 0.1]  # a saddle on the edge loses half of them
        trails = np.concatenate([trails_to(self.cloud, self.cloud.thinned(EDGE_SAMPLE)), *inner])
        return nearest(self.cloud, trails, lambda *at: np.asarray(self._lost_beside(*at).any(axis=1)), self.size)

    @cached_property
    def fate(self) -> str:
        """Of an orbit from just beyond the edge, in words that follow "it"."""
        if self.edge is None:
            return "comes back"
        beside = self._beside(self.edge.point[None], self.edge.distance)
        start = beside[self.lost(beside).argmax()]
        try:
            end = self.orbit.follower.follow(start, TRANSIENT, 1)[-1]
        except EscapeError as error:
            return error.fate
        return f"goes to another attractor, near {show_point(end)}"

    @cached_property
    def gap(self) -> Gap | None:
        """To the edge of the basin, or to a pole that is nearer."""
        edge, pole, dimension = self.edge, self.pole, len(self.floats.turns)
        loads = np.full(dimension, max(1 / self.attraction, LEAST_LOAD))
        if pole and (not edge or pole.distance < edge.distance / 2) and pole.distance < self.size:
            return Gap(pole, 2 * loads)
        if edge and not self.cloud.periodic:  # kicks add up along the stretch of orbit that runs near the edge
            stretch = [*edge.trail[-STRETCH:]]
            for _ in range(STRETCH):
                stretch.append(self.floats.after(stretch[-1][None], 1)[0])
            shares = [self._lost_beside(np.array(stretch), edge.distance * k) / k for k in 2 ** np.arange(6)]
            loads = np.maximum(loads, np.max(shares, axis=0).sum(axis=0))
        return Gap(edge, loads) if edge else None

    @cached_property
    def blur(self) -> Array:
        """For each axis, how far the parameter ranges can move an image from where their middles put it."""
        enclosures = self.orbit.program.enclose(self.floats.boxes(self.orbit.points, 0))
        blur: Array = np.nan_to_num(enclosures[:, 1] - enclosures[:, 0]).max(axis=1) / 2
        return blur

    def returns(self, point: Array) -> bool:
        return not self.lost(point[None])[0]

    def _beside(self, points: Array, radius: float) -> Array:
        """For each point, those this far up each axis, and then those this far down."""
        axes = np.eye(points.shape[1])
        moved: Array = (points[:, None, :] + radius * np.vstack([axes, -axes])).reshape(-1, len(axes))
        return moved

    def _lost_beside(self, points: Array, radius: float) -> Array:
        """By point and axis, whether an orbit from this far along the axis, one way or the other, is lost."""
        return np.asarray(self.lost(self._beside(points, radius)).reshape(len(points), 2, -1).any(axis=1))

    def lost(self, points: Array) -> Array:
        """For each point, whether its orbit diverges, leaves the map's domain or stays away from the attractor."""
        labels = self._basins.sort(points, AWAY, 2)
        lost: Array = (labels == ESCAPED) | ((labels > 0) & (self.attraction >= WEAK))
        return lost

    @cached_property
    def _basins(self) -> Basins:
        return Basins(self.orbit.follower, [self.cloud])

    @cached_property
    def attraction(self) -> float:
        """The slowest rate at which orbits are drawn in, at most 1: a negative Lyapunov exponent, without its sign."""
        frame, growths = np.eye(len(self.floats.turns)), []
        for jacobian in self._jacobians(self.orbit.points[-1500:]):
            frame, triangle = np.linalg.qr(jacobian @ frame)
            growths.append(np.log(np.maximum(np.abs(triangle.diagonal()), 1e-300)))
        exponents = np.sort(np.mean(growths[len(growths) // 3 :] or [[]], axis=0))
        if len(exponents) > 1 and not self.cloud.periodic:
            rotations = np.flatnonzero(np.abs(exponents[:-1]) < 1e-9)[: len(self.orbit.angles)]
            exponents = np.delete(exponents[:-1], rotations)  # they, and the greatest, are along the attractor
        return float(np.clip(-exponents[exponents < 1e-9].max(initial=-1), 1e-12, 1))

    @cached_property
    def preserves_volume(self) -> bool:
        """Whether the Jacobian determinant is 1 throughout, or -1 throughout, on the orbit and far around it."""
        points = self.orbit.points[::10]
        around = (2 * scattered(*points.shape) - 1) * self.size * np.geomspace(0.01, 10, len(points))[:, None]
        determinants = np.linalg.det(self._jacobians(np.vstack([points, points + around])))
        return bool(len(determinants)) and any(np.abs(determinants - sign).max() < 1e-10 for sign in (1, -1))

    @cached_property
    def neutral(self) -> bool:
        """Whether volumes along an orbit that does not settle neither shrink nor grow: they just come and go."""
        points = self.cloud.points
        determinants = np.linalg.det(self._jacobians(points))
        if self.cloud.periodic or len(determinants) < len(points) or determinants.min() * determinants.max() <= 0:
            return False
        sums = np.cumsum(np.log(np.abs(determinants)))
        return bool(np.ptp(sums) < 1.5 * np.ptp(sums[: len(sums) // 10]) + 1e-9)

    @cached_property
    def draws_in(self) -> bool:
        """Whether most orbits from outside join this one, as they can under a map that folds space onto itself."""
        points, outward = self.cloud.points[::100].copy(), self.orbit.lines[0]
        points[:, outward] += np.ptp(self.cloud.points[:, outward]) + 4 * self.cloud.sides[outward]
        return bool(self.cloud.holds(self.floats.after(points, AWAY)).mean() > 0.5)

    @cached_property
    def _mean_value(self) -> MeanValue:
        return MeanValue(self.floats.chart)

    def _jacobians(self, points: Array) -> Array:
        """At those of the points where there is one."""
        slopes = self._mean_value.on_patches(self.floats.boxes(points, 0))[0].mean(axis=2).T
        jacobians: Array = slopes[np.isfinite(slopes).all(axis=(1, 2))]
        return jacobians
