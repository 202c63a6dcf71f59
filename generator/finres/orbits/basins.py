"""Sorting points by the attractor that their orbits reach, in plain floats."""

import numpy as np

from finres.orbits.cloud import Cloud
from finres.orbits.creeping import moves_on
from finres.orbits.floats import bounded
from finres.orbits.following import SAMPLE, EscapeError, Follower
from finres.runtime.arrays import Array, Integers

ESCAPED, UNDECIDED = -1, -2
LOOK_EVERY, LOOKS = 25, 12  # steps; and looks in a round
LONG_TRANSIENT = 100_000  # chaos that lasts this long counts as an attractor


class Basins:
    """`clouds` has the attractors that have been met so far."""

    def __init__(self, follower: Follower, clouds: list[Cloud]) -> None:
        self.follower, self.floats, self.clouds = follower, follower.floats, clouds

    def sort(self, points: Array, transient: int, rounds: int) -> Integers:
        """Give each point the number of its cloud, or ESCAPED or UNDECIDED.

        An orbit that is in a cloud after `transient` steps is taken to stay there. After each round, one orbit that is
        in none is followed to its end.
        """
        labels = np.full(len(points), UNDECIDED)
        cases = np.arange(len(points))  # the numbers of the points that are still followed
        for look in range(-(transient // LOOK_EVERY), rounds * LOOKS):
            points = self.floats.after(points, LOOK_EVERY)
            found = np.where(bounded(points), UNDECIDED, ESCAPED)
            for number, cloud in enumerate(self.clouds if look >= -1 else []):
                found[(found == UNDECIDED) & cloud.holds(points)] = number
            if look >= 0 and (look + 1) % LOOKS == 0 and (found == UNDECIDED).any():
                first = (found == UNDECIDED).argmax()
                found[first] = self.adopt(points[first])
            labels[cases] = found
            points, cases = points[found == UNDECIDED], cases[found == UNDECIDED]
            if not len(points):
                break
        return labels

    def adopt(self, point: Array) -> int:
        """Follow an orbit, and return the number of the cloud that it ends in, which may be a new one."""
        try:
            points = self.follower.settle(point).points
            if self._joined(points) is None and not self._cloud(points).periodic:
                run = self.follower.follow(points[-1], 0, LONG_TRANSIENT)
                if any(moves_on(values, self.follower.least) for values in run.T):  # it drifts off
                    return ESCAPED
                points = run[-SAMPLE:].copy()
        except EscapeError:
            return ESCAPED
        if (number := self._joined(points)) is not None:
            return number
        self.clouds.append(self._cloud(points))
        return len(self.clouds) - 1

    def one_apart_from(self, cloud: Cloud, others: list[Cloud]) -> Cloud | None:
        """Find another cloud that a far longer orbit never meets. A short orbit may show only arcs of a curve."""
        if not others:
            return None
        try:
            whole = self._cloud(self.follower.follow(cloud.points[-1], 0, LONG_TRANSIENT))
        except EscapeError:
            return None
        return next((other for other in others if not whole.holds(other.points).any()), None)

    def _joined(self, points: Array) -> int | None:
        return next((number for number, cloud in enumerate(self.clouds) if cloud.is_joined_by(points)), None)

    def _cloud(self, points: Array) -> Cloud:
        return Cloud(points, self.floats, self.follower.least)
