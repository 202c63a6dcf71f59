"""The cycle on which the system's start settles."""

import math
from collections.abc import Iterator

import numpy as np

from finres.diagnosis.lost import drift
from finres.errors import NoProofError
from finres.frc.orbit_file import MAX_UNKNOWNS
from finres.orbits.cycles import least_periods, refine
from finres.orbits.floats import FloatMap, bounded
from finres.periodic.request import longest_period
from finres.periodic.searching import Search
from finres.periodic.stability import Stability, stabilities
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

RUN, LONG_TRANSIENT = 6000, 100_000  # steps
STRETCHES = 8  # of a run, in each of which it must come nearer to a cycle
ON_CYCLE, CLOSE = 2**-26, 2**-12  # of the size of the coordinates


def settled_cycle(search: Search, notes: list[str]) -> Array:
    """Raises NoProofError if the orbit does not seem to be periodic."""
    start = search.start
    if start is not None:  # the nudges that keep an orbit off repellers can also throw it out of a tiny basin
        run = plain_run(search.floats, start, RUN)
        if len(run) == RUN and (cycle := _limit_of(search, run, CLOSE)) is not None:
            return cycle
    orbit = search.evidence.orbit
    unstable_start = None if orbit.settled.repeller is None else start
    for skipped, reach in ((0, CLOSE), (LONG_TRANSIENT, math.inf)):
        if (cycle := _limit_of(search, orbit.further(RUN, skipped), reach)) is not None:
            if unstable_start is not None:
                notes.append("the start's own orbit stays on an unstable set, so one next to it was followed.")
            return cycle
    if unstable_start is not None:
        for cycle in closings(search, unstable_start):
            if _distances(search, unstable_start[None], cycle)[0] <= ON_CYCLE:
                notes.append("the start lies on this cycle, but the orbits next to it settle on none.")
                return cycle
    if cause := drift(orbit, orbit.least):
        raise NoProofError(cause.text)
    whose = "the orbit that was followed" if start is None else f"the orbit of {show_point(start)}"
    raise NoProofError(
        f"{whose} is not periodic, as far as floats show: in {LONG_TRANSIENT:,} steps it settles on no cycle with a "
        f"period up to {longest_period(search.system):,}. If it is chaotic, `finres chaos` may prove that. "
        "To prove a cycle that does not attract it, give --period or --near."
    )


def plain_run(floats: FloatMap, start: Array, count: int) -> Array:
    """List the first points of an orbit, with no nudges. There are fewer if it escapes."""
    points = [start]
    while len(points) < count and bounded(image := np.array(floats.map.step(points[-1].tolist()))):
        points.append(floats.reduced(image))
    return np.array(points)


def near_periods(search: Search, point: Array, longest: int = MAX_UNKNOWNS) -> tuple[Array, list[int]]:
    """Follow a point, and list the steps at which it comes back much nearer than it has before."""
    run = plain_run(search.floats, point, min(longest, longest_period(search.system)) + 1)
    periods, nearest = [], math.inf
    for period, gap in enumerate(search.distances(run[1:], point).tolist(), 1):
        if gap < nearest / 2:
            periods.append(period)
            nearest = gap
    return run, periods


def _limit_of(search: Search, run: Array, reach: float) -> Array | None:
    """Find a cycle that does not repel, and that a run has reached; or is within `reach` of, and steadily nears."""
    for cycle in closings(search, run[-1]):
        if stabilities(search.floats, cycle[None]) != [Stability.REPELS]:
            gaps = np.array([_distances(search, stretch, cycle).max() for stretch in np.split(run, STRETCHES)])
            if gaps[-1] <= ON_CYCLE or (gaps[-1] <= reach and (np.diff(gaps) < 0).all()):
                return cycle
    return None


def closings(search: Search, point: Array, longest: int = MAX_UNKNOWNS) -> Iterator[Array]:
    """Yield the cycles that the near returns of a point suggest."""
    run, periods = near_periods(search, point, longest)
    for period in periods:
        found = refine(search.floats, run[None, :period])
        for cycle, least in zip(found.cycles, least_periods(search.floats, found), strict=True):
            yield cycle[:least]


def _distances(search: Search, points: Array, cycle: Array) -> Array:
    """Measure how far each point is from a cycle, as a share of the size of the coordinates."""
    size = max(np.abs(cycle).max(), search.floats.turns.max(), search.usual_size * CLOSE)
    return np.asarray(search.distances(points[:, None], cycle).min(axis=1) / size)
