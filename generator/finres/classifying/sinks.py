"""A sink within a cover."""

import numpy as np

from finres.frc.membership import Cover
from finres.frc.orbit_file import OrbitProof, true_boxes
from finres.periodic.cones import find_cones
from finres.periodic.krawczyk import enclose_cycle
from finres.periodic.local import SmoothMap
from finres.periodic.obstacles import ObstacleError
from finres.periodic.prover import orbit_proof
from finres.periodic.searching import Search
from finres.periodic.settling import closings
from finres.periodic.stability import Stability, stabilities
from finres.runtime.arrays import Array
from finres.tubes.scouting import Expansion

LONGEST_PERIOD = 128


def attracting_cycle(search: Search, cover: Cover, orbits: Expansion) -> Array | None:
    """Find the cycle on which the calmest of these orbits seems to settle. Newton's method may stray from the cover."""
    if not orbits.number:
        return None
    for cycle in closings(search, orbits.points[-1, :, orbits.doublings[0].argmin()], LONGEST_PERIOD):
        if cover.holds(cycle, cycle).any() and stabilities(search.floats, cycle[None]) == [Stability.ATTRACTS]:
            return cycle
    return None


def sink_within(search: Search, cover: Cover, cycle: Array) -> OrbitProof | None:
    """Prove that a cycle is a sink for all the ranges, with one of its boxes inside the cover."""
    smooth = SmoothMap(search.system)
    try:
        enclosed = enclose_cycle(smooth, cycle, search.usual_size)
    except ObstacleError:
        return None
    boxes = np.array(true_boxes(enclosed.centres, enclosed.radii, smooth.unit_lengths(enclosed.units)), float)
    if not cover.holds(boxes[:, :, 0], boxes[:, :, 1]).any():
        return None
    cones = find_cones(enclosed.slopes, enclosed.radii)
    return orbit_proof(enclosed, cones) if cones and cones.unstable == 0 else None
