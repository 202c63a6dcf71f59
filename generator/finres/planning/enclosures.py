"""Which enclosure serves a map better."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from finres.enclosure.boxmap import Strips
from finres.enclosure.chart import Chart
from finres.enclosure.mean_value import MeanValue
from finres.enclosure.patches import Patcher
from finres.errors import NoProofError, UsageError
from finres.orbits.surroundings import Surroundings
from finres.planning.overestimate import overestimate
from finres.planning.planner import Planner
from finres.planning.request import Request
from finres.planning.trials import probe
from finres.planning.tuning import Expansion

FEW_BOXES = 30_000  # their natural enclosures are checked in about a second
PATCH_COST = 4  # to a checker, in natural enclosures
LOOSE = 30  # times too wide: such natural enclosures have blocks of thousands of cells
SAMPLE = 200  # points of the orbit


def planners_for(request: Request, surroundings: Surroundings | None = None) -> list[Planner]:
    """One for each enclosure that is worth a try, the better first."""
    natural = Planner(replace(request, enclosure="natural"), surroundings)
    wanted = request.enclosure or ("natural" if request.counts else None)
    if wanted == "natural" or Chart(request.system).separates():
        return [natural]
    patch = Planner(replace(request, enclosure="patch"), natural.surroundings)
    if wanted:
        return [patch]
    with suppress(NoProofError, UsageError):  # if one has no grid, its own plan will say why
        if _patches_pay(natural, patch):
            return [patch, natural]
    return [natural, patch]


def _patches_pay(natural: Planner, patch: Planner) -> bool:
    """Whether they save a checker's time. A small proof keeps the natural enclosure, and so the older format."""
    region, (plain, *_) = natural.candidates()
    if probe(natural.pilots(region), plain, FEW_BOXES).closed:
        return False
    expansion = Expansion.everywhere(natural.orbit.program, natural.orbit.points, min(plain.widths) * plain.unit)
    if overestimate(natural.surroundings, expansion.where_defined()) > LOOSE:
        return True
    _, (grid, *_) = patch.candidates()
    patcher = Patcher(grid, MeanValue(Chart.on(grid, patch.system)), patch.request.spill)
    patches, owners = patcher.patches(Strips.of(np.array([grid.cell_at(x) for x in patch.orbit.points[-SAMPLE:]])))
    sides = np.append(patches.sides, 0)[owners].tolist()
    cost = math.fsum(PATCH_COST / (side * math.sqrt(side)) if side else 1 for side in sides) / SAMPLE
    return cost * math.prod(grid.counts) < math.prod(plain.counts)
