"""A formula that interval arithmetic cannot follow: its enclosures are far wider than its images."""

import numpy as np

from finres.errors import NoProofError
from finres.orbits.surroundings import Surroundings
from finres.planning.tuning import Expansion
from finres.runtime.arrays import Array

GROSS = 1000  # times too wide
VAST = 10**7  # boxes along a curve. Across it there are many more.


def overestimate(surroundings: Surroundings, expansion: Expansion) -> float:
    """How many times as much as the map its enclosures stretch a box, at a typical point of the orbit."""
    jacobians = surroundings.rates.jacobians(surroundings.orbit.points)
    if not len(jacobians):
        return 1
    stretch = float(np.median(np.abs(jacobians).max(axis=(1, 2))))
    return _typical_slope(expansion) / max(stretch, 1)


def require_fair_enclosures(surroundings: Surroundings, expansion: Expansion, widths: Array) -> None:
    """Raise NoProofError if the overestimate alone calls for cells, of these widths, that make the cover vast."""
    if _typical_slope(expansion) < GROSS or (cloud := surroundings.orbit.fine_cloud).periodic:
        return
    excess, least_boxes = overestimate(surroundings, expansion), len(cloud.cells) * (cloud.sides / widths).min()
    if excess > GROSS and least_boxes > VAST:
        raise NoProofError(
            f"interval arithmetic cannot follow this formula: it encloses an image about {_roundly(excess)} times too "
            f"widely, as it does when many steps are composed in one map. Cells would have to be {widths.max():.1g} "
            f"wide, and the cover would have over {_roundly(least_boxes)} boxes. Compose fewer steps, or use each "
            "variable fewer times."
        )


def _typical_slope(expansion: Expansion) -> float:
    return float(np.median(expansion.slopes.max(axis=(0, 1))))


def _roundly(value: float) -> str:
    return f"{float(f'{value:.1g}'):,.0f}"
