"""One orbit that has settled, in plain floats. It stands for the attractor, and proves nothing."""

import math
from functools import cached_property

import numpy as np

from finres.errors import NoProofError
from finres.orbits.cloud import Cloud
from finres.orbits.following import ORDINARY, SAMPLE, USUAL_SIZE, EscapeError, Follower, Settled
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

LONG_SAMPLE, LONGEST_RUN = 20_000, 200_000  # steps


class Orbit:
    def __init__(self, follower: Follower, settled: Settled) -> None:
        self.follower = follower
        self.map = follower.map
        self.floats = follower.floats
        self.least = follower.least
        self.settled = settled
        self.points = settled.points  # one in each row

    @cached_property
    def cloud(self) -> Cloud:
        """The cells that the points visit, at about the resolution."""
        return Cloud(self.points, self.floats, self.least)

    @cached_property
    def fine_cloud(self) -> Cloud:
        """The cells that the points visit, which are fine even if the resolution is not."""
        return self.cloud if self._fine == self.least else Cloud(self.points, self.floats, self._fine)

    @cached_property
    def long_cloud(self) -> Cloud:
        """The fine cells that many further points visit."""
        return Cloud(self.further(LONG_SAMPLE), self.floats, self._fine)

    @property
    def _fine(self) -> float:
        extent = float(np.ptp(self.points, axis=0).max())
        return float(np.clip(extent / 1000, min(self.least, USUAL_SIZE) / 1000, self.least))

    @cached_property
    def size(self) -> float:
        """The attractor's extent, without the rare flights that a pole causes; or, for a point, a length that suits."""
        middle = np.median(self.points, axis=0)
        extent = 4 * float(np.median(np.abs(self.points - middle), axis=0).max())
        size = max(extent, float(np.abs(middle).max()) / 1000, min(self.least, USUAL_SIZE))
        return min(size, ORDINARY * self.least)

    @cached_property
    def late_point(self) -> list[float]:
        """A point much further on, for an orbit that settles slowly."""
        point: list[float] = self.further(SAMPLE, skipped=LONGEST_RUN)[-1].tolist()
        return point

    def place(self, point: Array) -> str:
        """Put into words a point that a search has ended at: within the orbit's bounds, and with no idle digits."""
        points = self.long_cloud.points
        digits = 3 - math.floor(math.log10(self.size))
        return show_point(point.clip(points.min(axis=0), points.max(axis=0)).round(digits) + 0.0)

    def further(self, count: int, skipped: int = 0) -> Array:
        """List the points that come after `points`. Raises NoProofError if the orbit escapes after all."""
        try:
            return self.follower.follow(self.points[-1], skipped, count)
        except EscapeError as error:
            raise NoProofError(
                f"the orbit diverges after a long transient: from {show_point(self.points[-1])}, it {error}. "
                "There may be no attractor for these parameters."
            ) from None
