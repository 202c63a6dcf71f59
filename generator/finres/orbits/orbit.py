"""Orbits in plain floats. They prove nothing: they only suggest a region, a root and a cell shape."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, partial

import numpy as np

from finres.enclosure.chart import Chart, versions_for
from finres.enclosure.grid import Region
from finres.enclosure.program import Program
from finres.errors import NoProofError
from finres.orbits.cloud import Cloud
from finres.orbits.floats import STRIDES, FloatMap
from finres.orbits.flows import flow_advice
from finres.orbits.following import SAMPLE, USUAL_SIZE, EscapeError, Follower, Settled
from finres.orbits.lifts import Lift
from finres.runtime.arrays import Array
from finres.runtime.messages import show_box, show_point
from finres.systems.number import Range
from finres.systems.system import System, angles_of

LONG_SAMPLE, LONG_TRANSIENT = 20_000, 200_000  # steps
LARGEST_SIZE = 1e6  # times the least distance that counts
LEAST_SHARE = 1 / 4  # of the resolution: points nearer than this count as one
USUAL_RESOLUTION = 1e-6  # for that, where a grid is given
SEEDS = 40  # in each box that is tried
SEED_BOXES: list[tuple[float, float]] = [
    (0, 1),
    (-1, 1),
    (-0.1, 0.1),
    (0, 10),
    (-10, 10),
    (0, 100),
    (-100, 100),
    (0, 10**4),
]


class Orbit:
    """The orbit of the system's start or, if it has none, of the first seed that stays bounded and in the region."""

    def __init__(self, system: System, resolution: Fraction | None) -> None:
        self.system, self.floats = system, FloatMap(system)
        self.least = float(resolution or USUAL_RESOLUTION) * LEAST_SHARE
        self.program, self.angles = Chart(system).map(), angles_of(system)
        self.lines = [axis for axis in range(len(system.variables)) if axis not in self.angles]
        self.lift = Lift(system, self.program)
        self.follower = self._follower(self.program)

    @property
    def points(self) -> Array:
        """Points of the orbit after a transient, one in each row."""
        return self.settled.points

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud(self.points, self.floats, self.least)

    @cached_property
    def fine_cloud(self) -> Cloud:
        """Of the same points, and fine even if the resolution is not."""
        return Cloud(self.points, self.floats, self._fine)

    @cached_property
    def long_cloud(self) -> Cloud:
        """As fine, and of the many points that come next."""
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
        return min(size, LARGEST_SIZE * self.least)

    @cached_property
    def settled(self) -> Settled:
        strays: list[Array] = []
        failures: list[tuple[list[float], EscapeError]] = []
        for version in versions_for(self.system):  # an orbit that the older format allows comes first
            follower, strays, failures = self._follower(Chart(self.system, version=version).map()), [], []
            for seed in self._seeds():
                try:
                    settled = follower.settle(np.array(seed))
                except EscapeError as error:
                    failures.append((seed, error))
                    continue
                if self.system.region is None or self.stays_in(settled.points, self.system.region):
                    return settled
                strays.append(settled.points)
        if strays:
            self.require_no_drift(strays[0], 0)
            extent = show_box(np.stack([strays[0].min(axis=0), strays[0].max(axis=0)], axis=1), 4)
            raise NoProofError(
                f"the orbit leaves the region {show_box(self.system.region or [])}: it ranges over {extent}. "
                "Enlarge `region`, or remove it to have one found."
            )
        seed, first = failures[0]
        fate, how = first.fate, f"from {show_point(seed)}, it {first}"
        advice = self.lift.advice() + flow_advice(self.program, seed)
        if self.system.start is not None:
            raise NoProofError(
                f"the orbit {fate}: {how}. Check the map and its parameters, and give a `start` nearer to "
                f"the attractor, or remove it to have one found.{advice}"
            )
        raise NoProofError(
            f"the orbit {fate} from each of the {len(failures)} points tried: {how}. "
            f"Check the map and its parameters; if there is an attractor, give a `start` near it.{advice}"
        )

    @cached_property
    def late_point(self) -> list[float]:
        """A point much further on, for an orbit that settles slowly."""
        point: list[float] = self._go_on(self.points, LONG_TRANSIENT, SAMPLE)[-1].tolist()
        return point

    def place(self, point: Array) -> str:
        """A point that a search has ended at, in words: within the orbit's bounds, and with no idle digits."""
        points, digits = self.long_cloud.points, 3 - math.floor(math.log10(self.size))
        return show_point(point.clip(points.min(axis=0), points.max(axis=0)).round(digits) + 0.0)

    def further(self, count: int) -> Array:
        """The points that come after `points`."""
        return self._go_on(self.points, 0, count)

    def require_no_drift(self, points: Array, resolution: float) -> None:
        """Raise NoProofError if the orbit through these points goes off along a line."""
        if message := self.lift.drift(points, partial(self._go_on, points, 0), resolution, self.lines):
            raise NoProofError(message)

    def _follower(self, program: Program) -> Follower:
        laps = self.floats.turns.copy()
        laps[self.lift.axes] = self.lift.length
        return Follower(program, self.floats, laps, self.least)

    def _go_on(self, points: Array, transient: int, count: int) -> Array:
        try:
            return self.follower.follow(points[-1], transient, count)
        except EscapeError as error:
            raise NoProofError(
                f"the orbit diverges after a long transient: from {show_point(points[-1])}, it {error}. "
                "There may be no attractor for these parameters."
            ) from None

    def region(self, margin: Fraction, growth: int) -> Region:
        """The orbit's bounding box, with room on each side, rounded outward to short decimals."""
        region: list[Range] = []
        points = (
            self.points if self.system.start is None else np.vstack([self.points, np.array(self.system.start, float)])
        )
        for low, high in zip(map(Fraction, points.min(axis=0)), map(Fraction, points.max(axis=0)), strict=True):
            room = max((high - low) / 8, margin) * growth
            size = max(abs(low), Fraction(1))
            if not margin and room < size / 10**6:  # a fixed point has no extent to go by
                room = size * growth / 8
            step = Fraction(10) ** (int(f"{float(room):e}".split("e")[1]) - 1)
            region.append((math.floor((low - room) / step) * step, math.ceil((high + room) / step) * step))
        return region

    def with_circles(self, region: Region) -> Region:
        """The region, with the whole circle as the side of each angle."""
        return [(Fraction(0), self.angles[i].value) if i in self.angles else side for i, side in enumerate(region)]

    def _seeds(self) -> Iterator[list[float]]:
        system = self.system
        if system.start is not None:
            yield [float(x % self.angles[i].value if i in self.angles else x) for i, x in enumerate(system.start)]
            return
        steps = STRIDES[:16].tolist()
        boxes = [[(Fraction(a), Fraction(b))] * len(system.variables) for a, b in SEED_BOXES]
        for box in map(self.with_circles, [system.region] * 2 if system.region else boxes):
            for n in range(1, SEEDS + 1):
                yield [float(a) + float(b - a) * (n * step % 1) for (a, b), step in zip(box, steps, strict=False)]
            steps.reverse()

    def stays_in(self, points: Array, region: Region) -> bool:
        bounds = np.array(region, float)
        return bool(((bounds[:, 0] <= points) & (points <= bounds[:, 1]))[:, self.lines].all())
