"""What lies around an attractor, in plain floats: the evidence for why a cover leaks. None of it is a proof."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from finres.orbits.basins import ESCAPED, Basins
from finres.orbits.floats import beside
from finres.orbits.following import TRANSIENT, EscapeError
from finres.orbits.nearest import Nearest, nearest, trails_to
from finres.orbits.orbit import Orbit
from finres.orbits.poles import Poles
from finres.orbits.rates import Rates
from finres.orbits.saddles import rim_trails
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

EDGE_SAMPLE = 2000  # points
AWAY = 150  # steps, after which an orbit that is still near the attractor will stay there
WEAK = 0.01  # below this rate of attraction, one that is slow to come back looks like another attractor
STRETCH = 30  # steps before and after the nearest approach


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
        self.poles, self.rates = Poles(orbit), Rates(orbit)

    @cached_property
    def edge(self) -> Nearest | None:
        """The nearest point whose orbit does not come back."""
        cloud, size = self.orbit.long_cloud, self.orbit.size
        rims = rim_trails(cloud, self.rates.jacobians, size)
        inner = [rim for rim in rims if self.lost(rim[:, -1]).mean() < 0.1]  # a saddle on the edge loses half of them
        trails = np.concatenate([trails_to(cloud, cloud.thinned(EDGE_SAMPLE)), *inner])
        return nearest(cloud, trails, lambda *at: np.asarray(self._lost_beside(*at).any(axis=1)), size)

    @cached_property
    def fate(self) -> str:
        """Of an orbit from just beyond the edge, in words that follow "it"."""
        if self.edge is None:
            return "comes back"
        starts = beside(self.edge.point[None], self.edge.distance)
        start = starts[self.lost(starts).argmax()]
        try:
            end = self.orbit.follower.follow(start, TRANSIENT, 1)[-1]
        except EscapeError as error:
            return error.fate
        return f"goes to another attractor, near {show_point(end)}"

    @cached_property
    def gap(self) -> Gap | None:
        """To the edge of the basin, or to a pole that is nearer."""
        edge, pole, dimension = self.edge, self.poles.nearest, len(self.floats.turns)
        loads = np.full(dimension, 1 / self.rates.attraction)
        if pole and (not edge or pole.distance < edge.distance / 2) and pole.distance < self.orbit.size:
            return Gap(pole, 2 * loads)
        if edge and not self.orbit.long_cloud.periodic:  # kicks add up along the stretch that runs near the edge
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

    def _lost_beside(self, points: Array, radius: float) -> Array:
        """By point and axis, whether an orbit from this far along the axis, one way or the other, is lost."""
        return np.asarray(self.lost(beside(points, radius)).reshape(len(points), 2, -1).any(axis=1))

    def lost(self, points: Array) -> Array:
        """For each point, whether its orbit diverges, leaves the map's domain or stays away from the attractor."""
        labels = self._basins.sort(points, AWAY, 2)
        lost: Array = (labels == ESCAPED) | ((labels > 0) & (self.rates.attraction >= WEAK))
        return lost

    @cached_property
    def _basins(self) -> Basins:
        return Basins(self.orbit.follower, [self.orbit.long_cloud])
