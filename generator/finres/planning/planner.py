"""Choosing the region, the grid and the root, for the first attempt and for each retry."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from finres.enclosure.chart import Chart
from finres.enclosure.grid import Cell, Grid, Region, require_size
from finres.enclosure.mean_value import MeanValue
from finres.errors import NoProofError, UsageError
from finres.orbits.following import USUAL_SIZE
from finres.orbits.jumps import Approach, Jumps
from finres.orbits.orbit import Orbit
from finres.orbits.surroundings import Surroundings
from finres.planning.estimate import Estimate
from finres.planning.overestimate import require_fair_enclosures
from finres.planning.patches import with_patches
from finres.planning.pilot import Pilots
from finres.planning.request import Request
from finres.planning.retries import Retries
from finres.planning.sharp import Looseness, SharpExpansion
from finres.planning.trials import best_grid, closing_first
from finres.planning.tuning import Expansion, cell_widths, require_moderate_slopes
from finres.runtime.arrays import Array
from finres.systems.system import angles_of

SMALL_GRID = 2**18  # cells: no estimate is needed
DETOUR_BOXES = 2**18  # in the closure of a start that is off the attractor
DWARFING = 10  # a length that is this many times another dwarfs it
LEAST_AROUND = 16  # intervals on a circle
MOST_ANGLES = 14  # with more, those intervals make more cells than a grid can have


@dataclass(frozen=True)
class Plan:
    region: Region
    grid: Grid
    estimate: Estimate | None


class Planner:
    """Its choices depend on the system and the resolution or grid alone, never on the machine."""

    def __init__(self, request: Request, surroundings: Surroundings | None = None) -> None:
        _require_possible_grid(request)
        self.request, self.system = request, request.system
        self.surroundings = surroundings or Surroundings(Orbit(request.system, request.resolution))
        self.orbit = self.surroundings.orbit
        self.jumps = Jumps(self.orbit)
        self.target = math.inf  # the resolution that the last grids were chosen for
        self.retries = Retries(request, self.surroundings)

    def plan(self, estimated: bool = False) -> Plan:
        """The next grid to try. A small one gets an estimate only if `estimated` is set."""
        region, grids = self.candidates()
        if self.retries.refinements and len(grids) > 1:  # another shape may close where the largest cells do not
            grids = closing_first(self.pilots(region), grids)
        if math.prod(grids[0].counts) <= SMALL_GRID and not estimated:
            return Plan(region, grids[0], None)
        return Plan(region, *best_grid(self.request, self.pilots(region), grids, self.orbit))

    def candidates(self) -> tuple[Region, list[Grid]]:
        """The next region, and the grids on it that are worth a look. The one with the largest cells comes first."""
        resolution = self.resolution
        self.surroundings.poles.require_none()
        if self.retries.leaks == bool(self.system.region):  # in a given region, only a leak raises the question
            self.orbit.require_no_drift(self.orbit.points, float(resolution or 0))
        region = self.system.region or self.orbit.region(10 * (resolution or Fraction(0)), 4**self.retries.growths)
        region = self.orbit.with_circles(region)
        try:
            return region, [Grid.over(region, counts, self.orbit.angles) for counts in self._choices(region)]
        except UsageError:  # a pole makes the region huge and the cells tiny
            self.surroundings.poles.require_none(thorough=True)
            raise
        except NoProofError:  # another resolution may cure that, but none cures a map that keeps volume
            self.surroundings.rates.require_contraction()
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

    @property
    def resolution(self) -> Fraction | None:
        """The one asked for, unless it dwarfs the attractor: an automatic region is sized by it, and would be vast."""
        wanted = self.request.resolution
        if wanted is None or self.system.region or wanted <= USUAL_SIZE / DWARFING:
            return wanted
        size = max(float(np.abs(self.orbit.points).max()), USUAL_SIZE)
        coarsest = size / DWARFING if self.retries.leaks else size * DWARFING
        return min(wanted, Fraction(max(coarsest, DWARFING * float(self.surroundings.blur.max()))))

    @cached_property
    def approach(self) -> Approach | None:
        """How near the orbit comes to a jump that the resolution cannot hold."""
        return self.jumps.near(self.largest_jump) if self.request.resolution else None

    @property
    def largest_jump(self) -> float:
        """That a proof at the requested resolution could hold."""
        return float(self.request.resolution or 0) * (2 if self.system.sharp else 1)

    def _choices(self, region: Region) -> list[tuple[int, ...]]:
        if self.request.resolution is None:
            return [self.request.counts or ()]
        largest = max(float(high - low) for low, high in region)
        target = min(float(self.resolution or 0), largest) * (1 - 1e-5)  # the bound is rounded up to six digits
        if self.approach and self.approach.inside:
            raise NoProofError(self.jumps.in_attractor(self.jumps.largest_inside(self.approach.jump)))
        self.target = target = self.retries.refined(min(target, self.approach.distance if self.approach else target))
        trouble = self.retries.trouble
        points = np.vstack([self.orbit.points, *trouble])
        require_moderate_slopes(self.orbit.program, self.orbit.points, target)
        if not self.system.sharp:
            expansion = Expansion.everywhere(self.orbit.program, points, target / 8)
            return self._counts(region, self._enclosed(expansion, points, target / 2), target)
        looseness = Looseness(self.system)
        expansion = self._enclosed(SharpExpansion.of(looseness, points, target), points, target)
        choices = self._counts(region, expansion, target)
        return [looseness.aligned(region, counts, trouble) for counts in choices] if trouble else choices

    def _enclosed(self, natural: Expansion, points: Array, width: float) -> Expansion:
        """The model for the enclosure that is asked for."""
        if spill := self.request.spill:
            return with_patches(natural, MeanValue(Chart(self.system)), points, width, spill).where_defined()
        return natural.where_defined()

    def _counts(self, region: Region, expansion: Expansion, target: float) -> list[tuple[int, ...]]:
        least = [LEAST_AROUND if axis in self.orbit.angles else 1 for axis in range(len(region))]
        choices = cell_widths(expansion, target, 1.005 + 0.01 * self.retries.misses, self.retries.refinements > 0)
        require_fair_enclosures(self.surroundings, expansion, choices[0])
        return [
            tuple(
                max(math.ceil((high - low) / Fraction(w)), n)
                for (low, high), w, n in zip(region, widths, least, strict=True)
            )
            for widths in choices
        ]


def _require_possible_grid(request: Request) -> None:
    """Raise UsageError, before any orbit is followed, if no grid can be as fine as is asked for."""
    if request.counts:
        require_size(request.counts)
    elif (angles := len(angles_of(request.system))) > MOST_ANGLES:
        raise UsageError(
            f"the grid would be too large at any resolution: it has {LEAST_AROUND} intervals or more on each circle, "
            f"which allows {MOST_ANGLES} angles, and this map has {angles}"
        )
