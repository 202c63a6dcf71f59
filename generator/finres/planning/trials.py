"""Trying candidate grids on pilots: which is best, and how large its cover will be."""

import math
from dataclasses import replace
from typing import NamedTuple

from finres.enclosure.grid import Grid
from finres.orbits.orbit import Orbit
from finres.planning.estimate import Estimate, cost
from finres.planning.pilot import Closure, Pilot, Pilots
from finres.planning.request import Request

PILOT_BOXES = 30_000
PROBE_INTERVALS = 2**20
FEW_INTERVALS = 2**16  # on a grid with no more, the cover may well be too small for its shape to matter
LONG_PILOT_BOXES = 3_000_000  # a large cover gets pilots of a hundredth its size, up to this
SHAPE_BOXES = 1_000_000  # from about here on, it pays to try several cell shapes
LEAST_ON_ORBIT = 0.1  # the share of a pilot's boxes that an orbit visits, if an estimate is to go by it


class Choice(NamedTuple):
    grid: Grid
    estimate: Estimate | None
    closure: Closure | None = None  # if a pilot has found the cover on this very grid


def closing_first(pilots: Pilots, grids: list[Grid]) -> list[Grid]:
    """Sort to the front the grids on which the cover soon closes."""
    return sorted(grids, key=lambda grid: not pilots.run(grid, 1, PILOT_BOXES).closed)


def probe(pilots: Pilots, grid: Grid, most_boxes: int = PILOT_BOXES) -> Pilot:
    """Run a pilot on the grid itself, or on one as fine as small tables allow."""
    return pilots.run(grid, sum(grid.counts) // PROBE_INTERVALS + 1, most_boxes)


def best_grid(request: Request, pilots: Pilots, grids: list[Grid], orbit: Orbit) -> Choice:
    """Choose the first grid, unless the cover is large and another grid makes it smaller.

    A small cover is sooner found than foretold, so the first pilot runs on the grid itself.
    """
    grid = grids[0]
    fine = probe(pilots, grid, SHAPE_BOXES if sum(grid.counts) <= FEW_INTERVALS else PILOT_BOXES)
    if fine.closed:
        is_whole = fine.factor == 1 or orbit.fine_cloud.periodic  # round a cycle, finer cells take no more boxes
        return Choice(grid, cost(request, grid, fine, fine.boxes * (1 if is_whole else fine.factor)), fine.closure)
    coarse = pilots.ever_finer(grid, PILOT_BOXES)
    if len(grids) > 1 and coarse and coarse[-1].closed and coarse[-1].boxes * coarse[-1].factor > SHAPE_BOXES:
        grid, coarse = _compare_shapes(pilots, grids, coarse)
    first = _extrapolate(request, grid, coarse, orbit)
    if first and orbit.fine_cloud.periodic:  # no coarse cover foretells when the cover collapses to it
        return Choice(grid, first)
    worthwhile = first.boxes // 100 if first and first.known else 0
    finer = pilots.ever_finer(grid, min(max(worthwhile, 5 * PILOT_BOXES), LONG_PILOT_BOXES), coarse)
    return Choice(grid, _extrapolate(request, grid, finer, orbit))


def _compare_shapes(pilots: Pilots, grids: list[Grid], coarse: list[Pilot]) -> tuple[Grid, list[Pilot]]:
    """Find the grid with the smallest cover at the next finer factor, and its pilots. `coarse` has the first grid's."""
    factor = max(coarse[-1].factor // 2, 1)
    rivals = [pilots.run(grid, factor, 50 * PILOT_BOXES) for grid in grids]
    best = min(range(len(grids)), key=lambda k: (not rivals[k].closed, rivals[k].boxes))
    if best:  # it takes two pilots to show the rate of growth
        coarse = [pilots.run(grids[best], 2 * factor, 50 * PILOT_BOXES)]
    return grids[best], [*coarse, rivals[best]]


def _extrapolate(request: Request, grid: Grid, pilots: list[Pilot], orbit: Orbit) -> Estimate | None:
    """Estimate from the last pilots that ended as the finest one did. Return None if that one has no boxes."""
    if not pilots or not pilots[-1].boxes:
        return None
    pilots = [pilot for pilot in pilots if pilot.boxes]
    last = pilots[-1]
    alike = [pilot for pilot in pilots if pilot.closed == last.closed]
    earlier = alike[-3:][0] if len(alike) > 1 else pilots[-2:][0]
    growth = math.log(last.boxes / earlier.boxes, earlier.factor / last.factor) if earlier.factor > last.factor else 1
    estimate = cost(request, grid, last, last.boxes * last.factor ** min(max(growth, 0), grid.dimension))
    return replace(estimate, known=_foretells(last, orbit))


def _foretells(pilot: Pilot, orbit: Orbit) -> bool:
    """Say whether finer covers will grow from this one at a steady rate, and not shed most of it."""
    if pilot.centres is None or not (pilot.closed or pilot.leaked):  # nothing says how far it would have gone
        return False
    if pilot.factor == 1:
        return True
    if orbit.fine_cloud.periodic:
        return False
    fills_space = not orbit.map.lines  # as the covers of a map that preserves area do, wherever one orbit goes
    return fills_space or bool(orbit.fine_cloud.holds(pilot.centres).mean() >= LEAST_ON_ORBIT)
