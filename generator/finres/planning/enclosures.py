"""Which enclosure serves a map better."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from finres.diagnosis.evidence import Evidence
from finres.diagnosis.slopes import overestimate
from finres.enclosure.boxmap import Strips
from finres.enclosure.patches import Patcher
from finres.errors import NoProofError, UsageError
from finres.planning.planner import Planner
from finres.planning.request import Request
from finres.planning.trials import probe
from finres.planning.tuning import Expansion

PATCH_COST = 4  # to a checker, in natural enclosures
LOOSE = 30  # times too wide: such natural enclosures have blocks of thousands of cells
SAMPLE = 200  # points of the orbit


def planners_for(request: Request, evidence: Evidence | None = None) -> list[Planner]:
    """Make a planner for each enclosure that is worth a try, the better first."""
    natural = Planner(replace(request, enclosure="natural"), evidence)
    wanted = request.enclosure or ("natural" if request.counts else None)
    if wanted == "natural" or natural.map.separates:
        return [natural]
    patch = Planner(replace(request, enclosure="patch"), natural.evidence)
    if wanted:
        return [patch]
    with suppress(NoProofError, UsageError):  # if one has no grid, its own plan will say why
        if _patches_pay(natural, patch):
            return [patch, natural]
    return [natural, patch]


def _patches_pay(natural: Planner, patch: Planner) -> bool:
    """Say whether they save a checker's time. A small proof keeps the natural enclosure, and so the older format."""
    orbit = natural.evidence.orbit
    region, (plain, *_) = natural.candidates()
    if probe(natural.pilots(region), plain).closed:  # its natural enclosures are checked in about a second
        return False
    expansion = Expansion.measured(orbit.map, orbit.points, min(plain.widths) * plain.unit)
    if overestimate(orbit, expansion.where_defined()) > LOOSE:
        return True
    _, (grid, *_) = patch.candidates()
    patcher = Patcher(grid, orbit.map.on(grid).mean_value, patch.request.spill)
    patches, owners = patcher.patches(Strips.of(np.array([grid.cell_at(x) for x in orbit.points[-SAMPLE:]])))
    sides = np.append(patches.sides, 0)[owners].tolist()
    cost = math.fsum(PATCH_COST / (side * math.sqrt(side)) if side else 1 for side in sides) / SAMPLE
    return cost * math.prod(grid.counts) < math.prod(plain.counts)
