"""Trying candidate grids on pilots: which is best, and what it will cost."""

from finres.enclosure.grid import Grid
from finres.orbits.orbit import Orbit
from finres.planning.estimate import Estimate, estimate, estimate_collapsed
from finres.planning.pilot import Pilot, Pilots
from finres.planning.request import Request

PILOT_BOXES = 30_000
PROBE_INTERVALS = 2**20
PILOT_SHARE, LONG_PILOT_BOXES = 100, 3_000_000  # a large cover gets pilots of a hundredth its size, up to this
SHAPE_BOXES = 1_000_000  # from about here on, it pays to try several cell shapes


def closing_first(pilots: Pilots, grids: list[Grid]) -> list[Grid]:
    """The grids on which the cover soon closes, and then the others."""
    return sorted(grids, key=lambda grid: not pilots.fly(grid, 1, PILOT_BOXES).closed)


def probe(pilots: Pilots, grid: Grid, most_boxes: int) -> Pilot:
    """A pilot on the grid itself, or on one as fine as small tables allow."""
    return pilots.fly(grid, sum(grid.counts) // PROBE_INTERVALS + 1, most_boxes)


def best_grid(request: Request, pilots: Pilots, grids: list[Grid], orbit: Orbit) -> tuple[Grid, Estimate | None]:
    """The first grid, unless the cover is large and another grid makes it smaller; and the estimate for it."""
    grid = grids[0]
    # Coarse covers do not foretell one that collapses to a periodic orbit, so first try a fine one.
    if (fine := probe(pilots, grid, PILOT_BOXES)).closed:
        return grid, estimate_collapsed(request, grid, fine, orbit)
    flown = pilots.approach(grid, PILOT_BOXES)
    if len(grids) > 1 and flown and flown[-1].closed and flown[-1].boxes * flown[-1].factor > SHAPE_BOXES:
        grid, flown = _compare_shapes(pilots, grids, flown)
    return grid, _refined_estimate(request, pilots, grid, flown, orbit)


def _compare_shapes(pilots: Pilots, grids: list[Grid], flown: list[Pilot]) -> tuple[Grid, list[Pilot]]:
    """The grid with the smallest cover at the next finer factor, and its pilots. Those `flown` are the first grid's."""
    factor = max(flown[-1].factor // 2, 1)
    rivals = [pilots.fly(grid, factor, 50 * PILOT_BOXES) for grid in grids]
    best = min(range(len(grids)), key=lambda k: (not rivals[k].closed, rivals[k].boxes))
    coarser = [pilots.fly(grids[best], 2 * factor, 50 * PILOT_BOXES)] if best else flown  # two show the rate of growth
    return grids[best], [*coarser, rivals[best]]


def _refined_estimate(
    request: Request, pilots: Pilots, grid: Grid, flown: list[Pilot], orbit: Orbit
) -> Estimate | None:
    """A first estimate says how large a pilot is worth its time."""
    rough = estimate(request, grid, flown, orbit)
    if rough and orbit.fine_cloud.periodic:  # no coarse cover foretells when the cover collapses to it
        return rough
    boxes = min(max(rough.boxes // PILOT_SHARE if rough and rough.known else 0, 5 * PILOT_BOXES), LONG_PILOT_BOXES)
    return estimate(request, grid, pilots.approach(grid, boxes, flown), orbit)
