"""Which enclosure serves a map better."""

import math
from contextlib import suppress
from dataclasses import replace

from finres.diagnosis.evidence import Evidence
from finres.errors import NoProofError, UsageError
from finres.planning.planner import Planner
from finres.planning.request import Request
from finres.planning.trials import probe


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
    """Say whether they save boxes, by allowing larger cells. A small proof does without, and so keeps format 1."""
    region, (plain, *_) = natural.candidates()
    if probe(natural.pilots(region), plain).closed:
        return False
    _, (grid, *_) = patch.candidates()
    return math.prod(grid.counts) < math.prod(plain.counts)
