"""Choosing the region, the grid and the root, and choosing again when an attempt fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from finres.enclosure.grid import Array, Cell, Grid, Region
from finres.enclosure.natural import Representation
from finres.planning import pilot
from finres.planning.estimate import Estimate, estimate
from finres.planning.orbit import Orbit
from finres.planning.request import Request
from finres.planning.tuning import Stretch, cell_widths

PILOT_BOXES = 30_000
PROBE_INTERVALS = 2**20
PILOT_SHARE, LONG_PILOT_BOXES = 100, 3_000_000  # a long run gets pilots of a hundredth its size, up to this
SHAPE_BOXES = 1_000_000  # from about here on, it pays to try several cell shapes
SMALL_GRID = 2**18  # cells: no estimate is needed
MOST_RETRIES = 12
CHEAP_BOXES = 2_000_000  # a leak in a closure larger than this is not chased with a finer grid


@dataclass(frozen=True)
class Plan:
    region: Region
    grid: Grid
    estimate: Estimate | None


class Planner:
    """Its choices depend on the system and the resolution or grid alone, never on the machine."""

    def __init__(self, request: Request) -> None:
        self.request, self.system = request, request.system
        self.orbit = Orbit(request.system)
        self.trouble: list[Array] = []  # points where blocks were too large
        self.leaks = 0
        self.misses = 0

    def plan(self, estimated: bool = False) -> Plan:
        """The next grid to try. A small one gets an estimate only if `estimated` is set."""
        resolution = self.request.resolution
        region = self.system.region or self.orbit.region(10 * (resolution or Fraction(0)), 4 ** min(self.leaks, 2))
        grids = [Grid.over(region, counts) for counts in self._choices(region)]
        if self.leaks and len(grids) > 1:  # another shape may close where the largest cells do not
            point = self._pilot_point()
            grids.sort(key=lambda grid: not pilot.fly(self.system, region, grid, point, 1, PILOT_BOXES).closed)
        grid, pilots = grids[0], list[pilot.Pilot]()
        if math.prod(grid.counts) <= SMALL_GRID and not estimated:
            return Plan(region, grid, None)
        point = self._pilot_point()
        # Coarse covers do not foretell one that collapses to a periodic orbit, so first try a fine one.
        probe = pilot.fly(self.system, region, grid, point, sum(grid.counts) // PROBE_INTERVALS + 1, PILOT_BOXES)
        if probe.closed:
            return Plan(region, grid, self._estimate(grid, [probe]))
        pilot.approach(self.system, region, grid, point, PILOT_BOXES, pilots)
        if len(grids) > 1 and pilots and pilots[-1].closed and pilots[-1].boxes * pilots[-1].factor > SHAPE_BOXES:
            factor = max(pilots[-1].factor // 2, 1)
            rivals = [pilot.fly(self.system, region, each, point, factor, 50 * PILOT_BOXES) for each in grids]
            best = min(range(len(grids)), key=lambda k: (not rivals[k].closed, rivals[k].boxes))
            grid, pilots = grids[best], [rivals[best]] if best else [*pilots, rivals[best]]
        found = self._estimate(grid, pilots)
        boxes = min(max(found.boxes // PILOT_SHARE if found else 0, 5 * PILOT_BOXES), LONG_PILOT_BOXES)
        pilot.approach(self.system, region, grid, point, boxes, pilots)
        return Plan(region, grid, self._estimate(grid, pilots))

    def roots(self, grid: Grid) -> Iterator[Cell]:
        """The cell of the start, if there is one, and then of the orbit once it has settled."""
        if self.system.start is not None:
            yield grid.cell_at([float(x) for x in self.system.start])
        yield grid.cell_at(self.orbit.points[-1])

    def after_leak(self, boxes: int) -> bool:
        """Prepare a finer grid, or a larger region, if either is ours to choose. False if there is nothing to try."""
        self.leaks += 1
        if self.request.resolution is None:
            return self.system.region is None and self.leaks <= 2
        return boxes < CHEAP_BOXES and self.leaks + self.misses <= MOST_RETRIES

    def after_miss(self, grid: Grid, cell: Cell) -> bool:
        """Prepare a grid that allows for the stretch at a cell whose block was too large."""
        self.misses += 1
        self.trouble.append(grid.box(cell).mean(axis=1))
        return self.leaks + self.misses <= MOST_RETRIES

    def _choices(self, region: Region) -> list[tuple[int, ...]]:
        if self.request.resolution is None:
            return [self.request.counts or ()]
        largest = max(float(high - low) for low, high in region)
        target = min(float(self.request.resolution), largest) * (1 - 1e-5)  # the bound is rounded up to six digits
        for leak in range(self.leaks):
            target *= 0.8 if leak < 2 else 0.5
        for miss in range(1, self.misses):
            target *= max(1 - 0.04 * miss * miss, 0.5)
        stretch = Stretch.at(self.orbit.program, np.vstack([self.orbit.points, *self.trouble]), target / 8)
        margin = 1.005 + 0.01 * self.misses
        return [
            tuple(math.ceil((high - low) / Fraction(w)) for (low, high), w in zip(region, widths, strict=True))
            for widths in cell_widths(stretch, target, margin, self.leaks > 0)
        ]

    def _pilot_point(self) -> list[float]:
        if self.request.resolution is None and self.system.start is not None:
            return [float(x) for x in self.system.start]
        point: list[float] = self.orbit.points[-1].tolist()
        return point

    def _estimate(self, grid: Grid, pilots: list[pilot.Pilot]) -> Estimate | None:
        request, tables = self.request, Representation(self.system, grid).table_size
        return estimate(grid, tables, pilots, request.tree, request.jobs, request.work_dir is not None)
