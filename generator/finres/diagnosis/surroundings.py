"""What lies around an attractor, in plain floats: the evidence for why a cover leaks. None of it is a proof."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from finres.diagnosis.nearest import Nearest, nearest, trails_to
from finres.diagnosis.poles import Poles
from finres.diagnosis.rates import AWAY, Rates
from finres.diagnosis.saddles import rim_trails
from finres.orbits.basins import ESCAPED, Basins
from finres.orbits.floats import beside
from finres.orbits.following import TRANSIENT, EscapeError
from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

EDGE_SAMPLE = 2000  # points
WEAK = 0.01  # below this rate of attraction, one that is slow to come back looks like another attractor
PASSAGE = 30  # steps before and after the nearest approach


class Clearance(NamedTuple):
    """The room around an attractor. A kick along an axis, in each step, adds up to `loads` times its size."""

    nearest: Nearest
    loads: Array

    def strain(self, kicks: Array) -> float:
        """The share of the clearance that an orbit could cross with kicks of these sizes."""
        return float(self.loads @ kicks) / self.nearest.distance


class Surroundings:
    def __init__(self, orbit: Orbit, rates: Rates, poles: Poles) -> None:
        self.orbit, self.floats = orbit, orbit.floats
        self.poles, self.rates = poles, rates

    @cached_property
    def edge(self) -> Nearest | None:
        """The nearest point whose orbit does not come back."""
        cloud, size = self.orbit.long_cloud, self.orbit.size
        rims = rim_trails(cloud, size)
        inner = [rim for rim in rims if self.lost(rim[:, -1]).mean() < 0.1]  # a saddle on the edge loses half of them
        trails = np.concatenate([trails_to(cloud, cloud.thinned(EDGE_SAMPLE)), *inner])
        return nearest(cloud, trails, lambda *at: np.asarray(self._lost_beside(*at).any(axis=1)), size)

    @cached_property
    def fate(self) -> str:
        """What an orbit from just beyond the edge does, in words that follow "it"."""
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
    def clearance(self) -> Clearance | None:
        """The room up to the edge of the basin, or up to a pole that is nearer."""
        edge, pole = self.edge, self.poles.nearest
        loads = np.full(self.orbit.map.dimension, 1 / self.rates.attraction)
        if pole and (not edge or pole.distance < edge.distance / 2) and pole.distance < self.orbit.size:
            return Clearance(pole, 2 * loads)
        if edge and not self.orbit.long_cloud.periodic:  # kicks add up along the passage that runs near the edge
            passage = [*edge.trail[-PASSAGE:]]
            for _ in range(PASSAGE):
                passage.append(self.floats.after(passage[-1][None], 1)[0])
            shares = [self._lost_beside(np.array(passage), edge.distance * k) / k for k in 2 ** np.arange(6)]
            loads = np.maximum(loads, np.max(shares, axis=0).sum(axis=0))
        return Clearance(edge, loads) if edge else None

    def returns(self, point: Array) -> bool:
        return not self.lost(point[None])[0]

    def _lost_beside(self, points: Array, radius: float) -> Array:
        """Say by point and axis whether an orbit from this far along the axis, one way or the other, is lost."""
        return np.asarray(self.lost(beside(points, radius)).reshape(len(points), 2, -1).any(axis=1))

    def lost(self, points: Array) -> Array:
        """Say for each point whether its orbit diverges, leaves the map's domain or stays away from the attractor."""
        labels = self._basins.sort(points, AWAY, 2)
        lost: Array = (labels == ESCAPED) | ((labels > 0) & (self.rates.attraction >= WEAK))
        return lost

    @cached_property
    def _basins(self) -> Basins:
        return Basins(self.orbit.follower, [self.orbit.long_cloud])
