"""From the cover of an attractor to the certificate of a sink or of chaos within it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from finres.classifying.chaos import chaos_within
from finres.classifying.sinks import attracting_cycle, sink_within
from finres.enclosure.map import Map
from finres.frc.chaos_file import write_chaos
from finres.frc.membership import Cover, open_cover
from finres.frc.orbit_file import write_orbit
from finres.orbits.floats import FloatMap, scattered
from finres.periodic.searching import Search
from finres.plotting.steps import CHAOS, SINK, Behaviour
from finres.runtime.files import whole_file
from finres.runtime.threads import Threads
from finres.systems.system import System
from finres.tubes.scouting import Scouted, followed

STARTS = 32


@np.errstate(all="ignore")  # NaN stands for what is undefined
def classify(system: System, cover: Path, attractor: int | None, path_for: Callable[[str], Path]) -> Behaviour | None:
    """Write one certificate, at the path for its kind, and say what it proves. Write nothing if none is found.

    `cover` is a certificate of mixing, or else a Morse certificate whose set has the number `attractor`.
    """
    system = replace(system, region=None, start=None, resolution=None, contains=())
    cells, search = open_cover(cover, attractor), Search(system)
    scouted = _scout(search.floats, cells)
    cycle = attracting_cycle(search, cells, scouted.calm)
    if cycle is not None and (sink := sink_within(search, cells, cycle)):
        with whole_file(path_for(SINK)) as file:
            write_orbit(file, system, sink)
        return Behaviour(SINK, period=len(sink.centres))

    may_be_in_window = cycle is not None or scouted.is_chaotic
    for end in _ends_of_ranges(system) if may_be_in_window else []:
        if not _is_mostly_chaotic(scouted):
            scouted = _scout(FloatMap(Map(end)), cells)
    if _is_mostly_chaotic(scouted) and (chaos := chaos_within(Map(system), cells, scouted)):
        with whole_file(path_for(CHAOS)) as file, Threads(1) as threads:
            write_chaos(file, system, chaos, threads)
        return Behaviour(CHAOS, entropy=chaos.entropy)
    return None


def _scout(floats: FloatMap, cover: Cover) -> Scouted:
    """Follow orbits from all over the cover."""
    starts = cover.points_at(scattered(STARTS, floats.map.dimension + 1))
    return Scouted(STARTS, followed(floats, starts), cycles=[])


def _is_mostly_chaotic(scouted: Scouted) -> bool:
    return scouted.chaotic.number > scouted.calm.number


def _ends_of_ranges(system: System) -> list[System]:
    """Give the system with each parameter at its highest, and at its lowest; or nothing, if it has no ranges."""
    ends = ({name: (values[end],) * 2 for name, values in system.parameters.items()} for end in (1, 0))
    return [replace(system, parameters=each) for each in ends if each != system.parameters]
