"""The region to decompose, for a system that gives none."""

from fractions import Fraction

import numpy as np

from finres.diagnosis.evidence import Evidence
from finres.enclosure.grid import Region
from finres.errors import NoProofError
from finres.orbits.basins import Basins
from finres.orbits.floats import beside
from finres.orbits.starts import spread_starts
from finres.planning.regions import region_around
from finres.systems.system import System

STARTS, TRANSIENT, ROUNDS = 256, 100, 8  # of the search for attractors
GROWTHS = (2, 16)  # of the room round them, in eighths of their extent
FALLBACK = (Fraction(-10), Fraction(10))
ROUND_ATTRACTORS = "round the attractors that orbits reach"


def chosen_regions(system: System, resolution: Fraction | None) -> tuple[list[Region], str]:
    """List ever larger regions round the attractors that orbits reach, and say what they were chosen for."""
    evidence = Evidence(system, resolution)
    try:
        orbit = evidence.orbit
    except NoProofError:
        return [[FALLBACK] * len(system.variables)], "as no orbit that was tried settles"
    basins = Basins(evidence.follower, [orbit.cloud])
    basins.sort(spread_starts(orbit.map, STARTS, orbit.points), TRANSIENT, ROUNDS)
    points = np.vstack([cloud.points for cloud in basins.clouds])
    nudged = orbit.floats.after(beside(points, float(resolution or 0)), 1)  # a jump may throw these further
    is_near = (np.abs(nudged - points.mean(axis=0)) <= 2 * np.ptp(points, axis=0)).all(axis=1)
    margin = 10 * (resolution or Fraction(0))
    regions = [region_around(orbit, margin, growth, points, nudged[is_near]) for growth in GROWTHS]
    return regions, ROUND_ATTRACTORS


def region_for_all(systems: list[System], resolution: Fraction | None) -> tuple[Region, str]:
    """Choose one region for several values of the parameters."""
    chosen = [chosen_regions(system, resolution) for system in systems]
    settled = [regions[0] for regions, why in chosen if why == ROUND_ATTRACTORS]
    if not settled:
        return chosen[0][0][0], chosen[0][1]
    by_axis = zip(*settled, strict=True)
    return [(min(low for low, _ in sides), max(high for _, high in sides)) for sides in by_axis], ROUND_ATTRACTORS
