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
FALLBACK = (Fraction(-10), Fraction(10))


def chosen_region(system: System, resolution: Fraction | None) -> tuple[Region, str]:
    """Return a region that leaves room round the attractors that orbits reach, and what it was chosen for."""
    evidence = Evidence(system, resolution)
    try:
        orbit = evidence.orbit
    except NoProofError:
        return [FALLBACK] * len(system.variables), "as no orbit that was tried settles"
    basins = Basins(evidence.follower, [orbit.cloud])
    basins.sort(spread_starts(orbit.map, STARTS, orbit.points), TRANSIENT, ROUNDS)
    points = np.vstack([cloud.points for cloud in basins.clouds])
    nudged = orbit.floats.after(beside(points, float(resolution or 0)), 1)  # a jump may throw these further
    is_near = (np.abs(nudged - points.mean(axis=0)) <= 2 * np.ptp(points, axis=0)).all(axis=1)
    return region_around(
        orbit, 10 * (resolution or Fraction(0)), 2, points, nudged[is_near]
    ), "round the attractors that orbits reach"
