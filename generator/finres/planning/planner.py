"""Choosing the region, the grid and the root of an attempt."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from finres.diagnosis.cause import refuse
from finres.diagnosis.evidence import Evidence
from finres.diagnosis.jumps import Approach
from finres.diagnosis.lost import drift
from finres.diagnosis.slopes import gross_overestimate, steep_slope, wide_ranges
from finres.enclosure.grid import Cell, Grid, Region, require_size
from finres.enclosure.map import Map
from finres.errors import NoProofError, UsageError
from finres.orbits.following import USUAL_SIZE
from finres.planning.estimate import Estimate
from finres.planning.patches import with_patches
from finres.planning.pilot import SMALL, Closure, Pilots
from finres.planning.regions import region_around
from finres.planning.request import Request
from finres.planning.sharp import Looseness, SharpExpansion
from finres.planning.trials import best_grid, closing_first
from finres.planning.tuning import Expansion, cell_widths
from finres.runtime.arrays import Array

DWARFING = 10  # a length that is this many times another dwarfs it
LEAST_AROUND = 16  # intervals on a circle
MOST_ANGLES = 14  # with more, those intervals make more cells than a grid can have


@dataclass(frozen=True)
class Effort:
    """How a plan is to differ from the first, after some failures."""

    fineness: float = 1  # the share of the resolution to aim at
    growth: int = 1  # of the room around the orbit, in an automatic region
    margin: float = 1.005  # by which images are taken to be wider than they were measured
    trouble: tuple[Array, ...] = ()  # points where blocks were too large
    leaked: bool = False  # some cover did
    other_shapes: bool = False  # prefer cells of a shape with which a small cover closes


FIRST = Effort()


@dataclass(frozen=True)
class Plan:
    request: Request
    region: Region
    effort: Effort
    grid: Grid
    estimate: Estimate | None
    closure: Closure | None = None  # that a pilot has found on this grid

    def __str__(self) -> str:
        text = f"grid {self.grid}, with patches" if self.request.spill else f"grid {self.grid}"
        return f"{text}: {self.estimate}" if self.estimate else text


def formats_for(request: Request, f: Map) -> list[Map]:
    """List the map for each format that is worth trying, oldest first. Patches need format 2."""
    return [f] if request.spill else f.in_each_format()


class Planner:
    """Its choices depend on the system and the resolution or grid alone, never on the machine."""

    def __init__(self, request: Request, evidence: Evidence | None = None) -> None:
        self.request, self.system = request, request.system
        self.evidence = evidence or Evidence(request.system, request.resolution)
        self.map = self.evidence.map
        if request.counts:
            require_size(request.counts)
        elif len(self.map.angles) > MOST_ANGLES:
            raise UsageError(
                f"the grid would be too large at any resolution: it has {LEAST_AROUND} intervals or more on each "
                f"circle, which allows {MOST_ANGLES} angles, and this map has {len(self.map.angles)}"
            )

    def plan(self, effort: Effort = FIRST, estimated: bool = False) -> Plan:
        """Choose a grid. A small one gets an estimate only if `estimated` is set. Raises NoProofError for a cause."""
        region, grids = self.candidates(effort)
        pilots = self.pilots(region)
        if effort.other_shapes and len(grids) > 1:
            grids = closing_first(pilots, grids)
        if math.prod(grids[0].counts) <= SMALL and not estimated:
            return Plan(self.request, region, effort, grids[0], None)
        return Plan(self.request, region, effort, *best_grid(self.request, pilots, grids, self.evidence.orbit))

    def candidates(self, effort: Effort = FIRST) -> tuple[Region, list[Grid]]:
        """Choose the region, and list the grids on it that are worth a look. The largest cells come first."""
        refuse(self.evidence.poles.in_attractor())
        region = self.map.with_circles(self.system.region or self._automatic_region(effort))
        try:
            choices = [self.request.counts] if self.request.counts else self._counts(region, effort)
            return region, [Grid.over(region, counts, self.map.angles) for counts in choices]
        except UsageError:  # a pole makes the region huge and the cells tiny
            refuse(self.evidence.poles.in_attractor(thorough=True))
            raise
        except NoProofError:  # another resolution may cure that, but none cures a map that keeps volume
            refuse(self.evidence.rates.kept_volume())
            raise

    def pilots(self, region: Region) -> Pilots:
        point = self._start if self._start_is_root else self.evidence.orbit.points[-1].tolist()
        system = replace(self.system, sharp=False)  # they only count boxes
        return Pilots(system, region, point, self.request.spill, formats_for(self.request, self.map)[-1].version)

    def roots(self, plan: Plan) -> Iterator[Cell]:
        """Yield the cell of the start, unless its closure is a long detour; and then a cell of the settled orbit."""
        orbit, start = self.evidence.orbit, self._start
        if start and self.request.from_start:
            pilots = replace(self.pilots(plan.region), point=start)
            if self._start_is_root or orbit.cloud.is_near(np.array(start)) or pilots.run(plan.grid, 1, SMALL).closed:
                yield plan.grid.cell_at(start)
        yield plan.grid.cell_at(orbit.points[-1])

    def target(self, region: Region, effort: Effort) -> float:
        """Choose the resolution that the cells are made for. It keeps their boxes clear of a jump."""
        longest_side = max(float(high - low) for low, high in region)
        target = min(float(self._resolution(effort)), longest_side) * (1 - 1e-5)  # it is rounded up to six digits
        if self._approach:
            target = min(target, self._approach.distance)
        return target * effort.fineness

    @property
    def _start(self) -> list[float]:
        return [float(x) for x in self.system.start or ()]

    @property
    def _start_is_root(self) -> bool:
        """Whether the user has fixed the cover, by giving both a grid and a start that leads to the attractor."""
        return bool(self.request.counts and self.system.start and self.evidence.orbit.settled.direct)

    @cached_property
    def _approach(self) -> Approach | None:
        """How near the orbit comes to a jump that the resolution cannot hold."""
        return self.evidence.jumps.near(self.request.largest_jump)

    def _resolution(self, effort: Effort) -> Fraction:
        """Return the one asked for, or 0. If that dwarfs the attractor it is capped, or the region would be vast."""
        wanted = self.request.resolution or Fraction(0)
        if self.system.region or wanted <= USUAL_SIZE / DWARFING:
            return wanted
        size = max(float(np.abs(self.evidence.orbit.points).max()), USUAL_SIZE)
        coarsest = size / DWARFING if effort.leaked else size * DWARFING
        return min(wanted, Fraction(max(coarsest, DWARFING * float(self.evidence.blur.max()))))

    def _automatic_region(self, effort: Effort) -> Region:
        resolution = self._resolution(effort)
        if not effort.leaked:
            refuse(drift(self.evidence.orbit, float(resolution)))
        return region_around(self.evidence.orbit, 10 * resolution, effort.growth)

    def _counts(self, region: Region, effort: Effort) -> list[tuple[int, ...]]:
        """List some choices for the number of intervals on each axis."""
        orbit = self.evidence.orbit
        if self._approach and self._approach.inside:
            refuse(self.evidence.jumps.in_attractor(self._approach.jump))
        target = self.target(region, effort)
        refuse(steep_slope(orbit, target))
        expansion = self._expansion(np.vstack([orbit.points, *effort.trouble]), target)
        refuse(wide_ranges(expansion, expansion.blur_share * effort.margin, target))
        shapes = cell_widths(expansion, target, effort.margin, effort.other_shapes)
        refuse(gross_overestimate(orbit, expansion, shapes[0]))
        choices = [self._intervals(region, widths) for widths in shapes]
        if self.system.sharp and effort.trouble:
            return [Looseness(self.map).aligned(region, counts, effort.trouble) for counts in choices]
        return choices

    def _expansion(self, points: Array, target: float) -> Expansion:
        """Model the kind of resolution and the enclosure that are asked for."""
        if self.system.sharp:
            model: Expansion = SharpExpansion.of(Looseness(self.map), points, target)
        else:
            model = Expansion.measured(self.map, points, target / 8)
        if self.request.spill:
            widest_cell = target if self.system.sharp else target / 2
            model = with_patches(model, self.map, points, widest_cell, self.request.spill)
        return model.where_defined()

    def _intervals(self, region: Region, widths: Array) -> tuple[int, ...]:
        counts = [math.ceil((high - low) / Fraction(width)) for (low, high), width in zip(region, widths, strict=True)]
        return tuple(max(count, LEAST_AROUND if axis in self.map.angles else 1) for axis, count in enumerate(counts))
