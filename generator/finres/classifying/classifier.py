"""From the cover of an attractor to the certificate of a sink or of chaos within it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from finres.classifying.chaos import chaos_within
from finres.classifying.sinks import sink_within
from finres.enclosure.map import Map
from finres.frc.chaos_file import write_chaos
from finres.frc.membership import open_cover
from finres.frc.orbit_file import write_orbit
from finres.orbits.floats import FloatMap, scattered
from finres.plotting.steps import CHAOS, SINK, Behaviour
from finres.runtime.files import whole_file
from finres.runtime.threads import Threads
from finres.systems.system import System
from finres.tubes.scouting import followed

STARTS = 32


@np.errstate(all="ignore")  # NaN stands for what is undefined
def classify(system: System, cover: Path, attractor: int | None, path_for: Callable[[str], Path]) -> Behaviour | None:
    """Write one certificate, at the path for its kind, and say what it proves. Write nothing if none is found.

    `cover` is a certificate of mixing, or else a Morse certificate whose set has the number `attractor`.
    """
    system = replace(system, region=None, start=None, resolution=None, contains=())
    cells = open_cover(cover, attractor)
    starts = cells.points_at(scattered(STARTS, len(system.variables) + 1))
    orbits = followed(FloatMap(Map(system)), starts)
    if sink := sink_within(system, cells, orbits):
        with whole_file(path_for(SINK)) as file:
            write_orbit(file, system, sink)
        return Behaviour(SINK, period=len(sink.centres))
    if chaos := chaos_within(system, cells, starts, orbits):
        with whole_file(path_for(CHAOS)) as file, Threads(1) as threads:
            write_chaos(file, system, chaos, threads)
        return Behaviour(CHAOS, entropy=chaos.entropy)
    return None
