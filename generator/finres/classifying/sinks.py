"""A sink within a cover."""

from contextlib import suppress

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
from finres.systems.system import System
from finres.tubes.scouting import Expansion

LONGEST = 128  # period


def sink_within(system: System, cover: Cover, orbits: Expansion) -> OrbitProof | None:
    """Prove the cycle on which the calmest of these orbits settles."""
    if not orbits.number:
        return None
    search = Search(system)
    for cycle in closings(search, orbits.points[-1, :, orbits.doublings[0].argmin()], LONGEST):
        if stabilities(search.floats, cycle[None]) == [Stability.ATTRACTS]:
            with suppress(ObstacleError):
                return _proved(search, cover, cycle)
            break
    return None


def _proved(search: Search, cover: Cover, cycle: Array) -> OrbitProof | None:
    """Give None if no box fits in the cover, or the multipliers are not shown to be small. Raises ObstacleError."""
    smooth = SmoothMap(search.system)
    enclosed = enclose_cycle(smooth, cycle, search.usual_size)
    boxes = np.array(true_boxes(enclosed.centres, enclosed.radii, smooth.unit_lengths(enclosed.units)), float)
    if not cover.holds(boxes[:, :, 0], boxes[:, :, 1]).any():
        return None
    cones = find_cones(enclosed.slopes, enclosed.radii)
    return orbit_proof(enclosed, cones) if cones and cones.unstable == 0 else None
