"""Following one orbit in plain floats, until it has settled on what seems to be an attractor."""

import math
from array import array
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.orbits.cloud import Cloud
from finres.orbits.creeping import destination
from finres.orbits.floats import ESCAPE, FloatMap, bounded, scattered
from finres.orbits.lifts import find_lift
from finres.runtime.arrays import Array
from finres.runtime.messages import counted, show_point

TRANSIENT, SAMPLE = 3000, 3000
ORDINARY = 1e6  # numbers up to this are of ordinary size
USUAL_RESOLUTION = 1e-6  # where only a grid is given
USUAL_SIZE = 1.0  # of coordinates, where an orbit shows none. A coarse resolution does not make it greater.
# Without a nudge, rounding can trap an orbit on a repelling point: every double falls to 0 under mod(2*x, 1).
NUDGES = [1 + (k * k % 101 - 50) * 2**-49 for k in range(101)]
LONGEST_CYCLE = 16  # that a seed is seen to lie on
# Relative to the size of the coordinates:
ON_SET, KICK, OFF_SET = 1e-10, 1e-8, 1e-5
KICKS = 8


class EscapeError(Exception):
    """An orbit became huge or undefined; `args[0]` says how."""

    fate = "diverges"


class DomainError(EscapeError):
    """It reached a point of ordinary size at which the map is undefined."""

    fate = "leaves the map's domain"


class Settled(NamedTuple):
    points: Array  # one in each row
    repeller: Array | None = None  # a point of an unstable set that the seed's own orbit stays on
    hurried: bool = False

    @property
    def direct(self) -> bool:
        """Whether the seed's own orbit soon reaches these points."""
        return self.repeller is None and not self.hurried


class Follower:
    """It follows the orbits of one map. Points that are nearer than `least` count as one."""

    def __init__(self, f: Map, resolution: Fraction | None) -> None:
        self.map = f
        self.least = float(resolution or USUAL_RESOLUTION) / 4
        self.floats = FloatMap(f)
        self.lift = find_lift(f)
        self.laps = self.floats.turns.copy()  # the length of each variable that is an angle, or could be one
        self.laps[self.lift.axes] = self.lift.length

    def under_rules_of(self, f: Map) -> "Follower":
        """Return a follower for the same map in another format, where it may be undefined in more places."""
        other = copy(self)
        other.map = f
        return other

    def settle(self, seed: Array) -> Settled:
        """Follow a seed to an attractor, or raise EscapeError. If it stays on an unstable set, it is kicked off."""
        cycle = self._cycle(seed)
        try:
            settled = self._rest(seed)
        except EscapeError:
            if cycle is None:
                raise
            return self._kicked(seed)._replace(repeller=seed)
        points = settled.points
        if cycle is not None and self.floats.apart(cycle, points[-1]).max(axis=1).min() > OFF_SET * self._size(points):
            settled = settled._replace(repeller=seed)
        flat = self._is_flat(points, ON_SET)
        if flat or not points.all():  # no nudge moves an orbit off x = 0, or off x = y
            twin = self._kicked(points[-1])
            lifted = flat and not self._is_flat(twin.points, OFF_SET)
            # The orbit itself may still be on its way, so a twin that has moved is also held against its future.
            if lifted or not (self._joins(twin, points) or self._joins(twin, self._rest(points[-1]).points)):
                return twin._replace(repeller=points[-1])
        return settled

    def follow(self, start: Sequence[float] | Array, transient: int, count: int) -> Array:
        """List `count` points of an orbit, after a transient. Raises EscapeError."""
        point = self.floats.reduced(np.array(start, float)).tolist()
        points = array("d")
        steps = np.arange(transient, transient + count)
        seen: dict[tuple[float, ...], int] = {}
        for done in range(0, transient + count, len(NUDGES)):
            if (first := seen.setdefault(tuple(point), done)) < done:  # it repeats to the last bit, nudges and all
                steps = np.where(steps < done, steps, first + (steps - first) % (done - first))
                break
            point = self._lap(point, done, min(len(NUDGES), transient + count - done), points)
        return np.array(points).reshape(-1, len(point))[steps]

    def _lap(self, point: list[float], done: int, count: int, points: "array[float]") -> list[float]:
        """Take a step with each of the first nudges, add the images to `points`, and return the last."""
        step = self.map.step
        circles = [(axis, length) for axis, length in enumerate(self.floats.turns.tolist()) if length]
        for n, nudge in enumerate(NUDGES[:count], done):
            image = [x * nudge for x in step(point)]
            if not sum(map(abs, image)) < ESCAPE:
                operation = self.map.undefined_operation(np.array([point, point]).T)
                where = f"reaches {show_point(point)} after {counted(n, 'step', 'steps')}"
                undefined = operation and any(map(math.isnan, image)) and max(map(abs, point)) < ORDINARY
                raise (DomainError if undefined else EscapeError)(
                    f"{where}, where the map needs {operation}" if operation else where
                )
            for axis, length in circles:  # a factor would leave the angle 0 where it is
                image[axis] = (image[axis] + (nudge - 1) * length) % length
            points.extend(point := image)
        return point

    def _rest(self, seed: Array) -> Settled:
        """Follow an orbit until its transient is over, however slow that is."""
        points = self.follow(seed, TRANSIENT, SAMPLE)
        reach = np.where(self.laps > 0, self.laps, ORDINARY * max(self._size(points), 1))  # beyond that it drifts off
        lap = len(NUDGES)  # over so many steps the nudges cancel
        with suppress(EscapeError):  # a leap may overshoot
            end = destination(points, reach, lambda point: self.follow(point, lap, 6 * lap), self.least / 1e6)
            if end is not None and np.abs(end - points[-1]).max() > self.least / 1e3:
                return Settled(self.follow(end, lap, SAMPLE), hurried=True)
        return Settled(points)

    def _kicked(self, point: Array) -> Settled:
        """The first bounded orbit from next to a point. The first kick is upward on each axis, as populations need."""
        directions = 2 * scattered(KICKS // 2, len(point)) - 1
        directions[0] = np.abs(directions[0])
        failures = []
        for direction in (*directions, *-directions):
            try:
                return self._rest(point + KICK * self._size(point) * direction)
            except EscapeError as error:
                failures.append(error)
        raise type(failures[0])(f"stays on an unstable set at {show_point(point)}; an orbit next to it {failures[0]}")

    def _joins(self, twin: Settled, points: Array) -> bool:
        return Cloud(points, self.floats, self.least).is_joined_by(twin.points)

    def _cycle(self, seed: Array) -> Array | None:
        """The seed's orbit, if it is periodic."""
        points = [seed]
        while len(points) <= LONGEST_CYCLE and bounded(points[-1]):
            points.append(np.array(self.map.step(points[-1].tolist())))
            if np.isfinite(points[-1]).all() and self.floats.apart(points[-1], seed).max() < ON_SET * self._size(seed):
                return np.array(points)
        return None

    def _is_flat(self, points: Array, thickness: float) -> bool:
        """Whether the points lie in a hyperplane."""
        thinnest = np.linalg.svd(points - points[0], compute_uv=False)[-1]
        return bool(thinnest < thickness * self._size(points) * math.sqrt(len(points)))

    def _size(self, points: Array) -> float:
        return max(float(np.abs(points).max()), min(self.least, USUAL_SIZE))
