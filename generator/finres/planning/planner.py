"""Choosing the region, the grid and the root, and choosing again when an attempt fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from finres.enclosure.chart import Chart
from finres.enclosure.grid import Cell, Grid, Region
from finres.enclosure.mean_value import MeanValue
from finres.errors import NoProofError, UsageError
from finres.planning.estimate import Estimate
from finres.planning.jumps import Approach, Jumps
from finres.planning.orbit import Orbit
from finres.planning.patches import with_patches
from finres.planning.pilot import Pilots
from finres.planning.request import Request
from finres.planning.sharp import Looseness, SharpExpansion
from finres.planning.surroundings import Surroundings
from finres.planning.trials import best_grid, closing_first
from finres.planning.tuning import Expansion, cell_widths, require_moderate_slopes
from finres.runtime.arrays import Array

SMALL_GRID = 2**18  # cells: no estimate is needed
MOST_RETRIES = 12
SHARP_RETRIES = 6  # more, in small steps: for a sharp resolution the first cells are several times as large
CHEAP_BOXES = 2_000_000  # a leak in a closure larger than this is not chased with a finer grid
CHEAP_PATCHED_BOXES = 4_000_000  # the same with patches, where the finer proof is still checked in under a minute
LEVEL_BOXES = 500  # that take about as long as a level of a closure does by itself
MOST_GROWTHS, GROWING_BOXES = (
    4,
    20_000_000,
)  # a region does not grow for ever, nor after a leak far larger than the first
# Below this rate of attraction a cover can fill any room that it is given, and slowly, so its boxes weigh more.
FEEBLE, FEEBLE_WEIGHT = 1e-3, 32
DETOUR_BOXES = 2**18  # in the closure of a start that is off the attractor
JUMP_RETRIES = 4  # after a cover reaches a jump that the orbit stays clear of
LEAST_AROUND = 16  # intervals on a circle


@dataclass(frozen=True)
class Plan:
    region: Region
    grid: Grid
    estimate: Estimate | None


class Planner:
    """Its choices depend on the system and the resolution or grid alone, never on the machine."""

    def __init__(self, request: Request, surroundings: Surroundings | None = None) -> None:
        self.request, self.system = request, request.system
        self.surroundings = surroundings or Surroundings(Orbit(request.system, request.resolution))
        self.orbit = self.surroundings.orbit
        self.jumps = Jumps(self.orbit)
        self.target = math.inf  # the resolution that the last grids were chosen for
        self.trouble: list[Array] = []  # points where blocks were too large
        self.leaks = 0  # that were met with a finer grid
        self.growths = 0  # of an automatic region
        self.failures = 0  # all leaks
        self.first_work = 0  # in boxes, that the first took
        self.misses = 0
        self.tears = 0
        self.more_retries = SHARP_RETRIES if self.system.sharp else 0

    def plan(self, estimated: bool = False) -> Plan:
        """The next grid to try. A small one gets an estimate only if `estimated` is set."""
        region, grids = self.candidates()
        if self.leaks and len(grids) > 1:  # another shape may close where the largest cells do not
            grids = closing_first(self.pilots(region), grids)
        if math.prod(grids[0].counts) <= SMALL_GRID and not estimated:
            return Plan(region, grids[0], None)
        return Plan(region, *best_grid(self.request, self.pilots(region), grids))

    def candidates(self) -> tuple[Region, list[Grid]]:
        """The next region, and the grids on it that are worth a look. The one with the largest cells comes first."""
        resolution = self.request.resolution
        self.surroundings.require_no_pole()
        if self.failures == (self.system.region is not None):  # in a given region, only a leak raises the question
            self.orbit.require_no_drift(self.orbit.points, float(resolution or 0))
        region = self.system.region or self.orbit.region(10 * (resolution or Fraction(0)), 4**self.growths)
        region = self.orbit.with_circles(region)
        try:
            return region, [Grid.over(region, counts, self.orbit.angles) for counts in self._choices(region)]
        except UsageError:  # a pole makes the region huge and the cells tiny
            self.surroundings.require_no_pole(thorough=True)
            raise

    def pilots(self, region: Region) -> Pilots:
        system = replace(self.system, sharp=False)  # a pilot only counts boxes
        if self.request.resolution is None and system.start is not None and self.orbit.settled.direct:
            return Pilots(system, region, [float(x) for x in system.start], self.request.spill)
        return Pilots(system, region, self.orbit.points[-1].tolist(), self.request.spill)

    def roots(self, plan: Plan) -> Iterator[Cell]:
        """The cell of the start, unless its closure is a long detour; and then of the orbit once it has settled."""
        if self.system.start is not None and self.request.from_start:
            start = np.array(self.system.start, float)
            plain = self.request.resolution is None and self.orbit.settled.direct
            pilots = replace(self.pilots(plan.region), point=start.tolist())
            if plain or self.orbit.cloud.is_near(start) or pilots.fly(plan.grid, 1, DETOUR_BOXES).closed:
                yield plan.grid.cell_at(start.tolist())
        yield plan.grid.cell_at(self.orbit.points[-1])

    def after_leak(self, grid: Grid, boxes: int, levels: int, outside: Cell | None) -> bool:
        """Prepare a larger region or a finer grid, if either is ours to choose. False if there is nothing to try.

        `outside` is a cell whose image left the region. If its orbit comes back, the region is to blame.
        """
        self.failures += 1
        work, automatic = boxes + LEVEL_BOXES * levels + sum(grid.counts) // 8, self.system.region is None
        self.first_work = self.first_work or work
        if self.request.resolution is None:
            self.growths += 1
            return automatic and outside is not None and self.growths <= 2
        if automatic and outside is not None and self.surroundings.returns(grid.centre(outside)):
            if self.surroundings.attraction < FEEBLE:
                work *= FEEBLE_WEIGHT
            if self.growths < MOST_GROWTHS and work < max(GROWING_BOXES, 16 * self.first_work):
                self.growths += 1
                return True
        self.leaks += 1
        self.growths = max(self.growths, min(self.leaks, 2))
        return work < (CHEAP_PATCHED_BOXES if self.request.spill else CHEAP_BOXES) and self.may_retry()

    def after_miss(self, grid: Grid, cell: Cell) -> bool:
        """Prepare a grid that allows for the expansion at a cell whose block was too large."""
        self.misses += 1
        self.trouble.append(grid.centre(cell))
        return self.may_retry()

    def after_tear(self, boxes: int) -> bool:
        """Prepare a finer grid, whose cover may stay clear of a jump as the orbit does."""
        self.tears += 1
        return self.request.resolution is not None and self.tears <= JUMP_RETRIES and boxes < CHEAP_BOXES // 8

    @cached_property
    def approach(self) -> Approach | None:
        """How near the orbit comes to a jump that the resolution cannot hold."""
        return self.jumps.near(self.largest_jump) if self.request.resolution else None

    @property
    def largest_jump(self) -> float:
        """That a proof at the requested resolution could hold."""
        return float(self.request.resolution or 0) * (2 if self.system.sharp else 1)

    def may_retry(self) -> bool:
        return self.leaks + self.misses <= MOST_RETRIES + self.more_retries

    def _choices(self, region: Region) -> list[tuple[int, ...]]:
        if self.request.resolution is None:
            return [self.request.counts or ()]
        largest = max(float(high - low) for low, high in region)
        target = min(float(self.request.resolution), largest) * (1 - 1e-5)  # the bound is rounded up to six digits
        if self.approach and self.approach.inside:
            raise NoProofError(self.jumps.in_attractor(self.approach.jump))
        target = min(target, self.approach.distance if self.approach else target) / 4**self.tears
        for leak in range(self.leaks):
            target *= 0.8 if leak < 2 + self.more_retries else 0.5
        for miss in range(1, self.misses):
            target *= max(1 - 0.04 * miss * miss, 0.5)
        self.target, points = target, np.vstack([self.orbit.points, *self.trouble])
        require_moderate_slopes(self.orbit.program, self.orbit.points, target)
        if not self.system.sharp:
            expansion = Expansion.everywhere(self.orbit.program, points, target / 8)
            return self._counts(region, self._enclosed(expansion, points, target / 2), target)
        looseness = Looseness(self.system)
        expansion = self._enclosed(SharpExpansion.of(looseness, points, target), points, target)
        choices = self._counts(region, expansion, target)
        return [looseness.aligned(region, counts, self.trouble) for counts in choices] if self.trouble else choices

    def _enclosed(self, natural: Expansion, points: Array, width: float) -> Expansion:
        """The model for the enclosure that is asked for."""
        if spill := self.request.spill:
            return with_patches(natural, MeanValue(Chart(self.system)), points, width, spill).where_defined()
        return natural.where_defined()

    def _counts(self, region: Region, expansion: Expansion, target: float) -> list[tuple[int, ...]]:
        least = [LEAST_AROUND if axis in self.orbit.angles else 1 for axis in range(len(region))]
        return [
            tuple(
                max(math.ceil((high - low) / Fraction(w)), n)
                for (low, high), w, n in zip(region, widths, least, strict=True)
            )
            for widths in cell_widths(expansion, target, 1.005 + 0.01 * self.misses, self.leaks > 0)
        ]
