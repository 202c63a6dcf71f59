"""What the orbits showed, in words: why there is no proof of chaos, or what a proof leaves out."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from finres.diagnosis.cause import at_middles
from finres.enclosure.map import Map
from finres.orbits.floats import FloatMap
from finres.runtime.messages import counted, show_point
from finres.systems.number import show_number
from finres.tubes.scouting import LONGEST_CYCLE, TRANSIENT, Scouted
from finres.tubes.search import MOST_LINKS, Search

UNEQUAL = 2**22  # a ratio of the extents of two variables, for which one unit of length is too few
NARROWER = "One proof must serve all the parameter values, so narrower ranges may help."


def none_found(f: Map, scouted: Scouted, is_cut_short: bool) -> str:
    if scouted.has_two_directions:
        return f"no chaos was proved, because {_two_directions(scouted)}. Tubes can follow only one."
    if scouted.is_chaotic:
        first = np.median(scouted.chaotic.exponents[0])
        seen = f"{at_middles(f.system)}orbits in floats look chaotic, with a Lyapunov exponent of about {first:.2g}"
        return f"no chaos was proved, though {seen}. {_hindrance(f, scouted, is_cut_short)}"
    cycles = sum(each.number for each in scouted.cycles)
    unstable = counted(cycles, "unstable cycle", "unstable cycles") if cycles else "no unstable cycle"
    calm = at_middles(f.system) + _calm_orbits(f, scouted)
    return (
        f"no chaos was found. {calm[0].upper()}{calm[1:]}. A search of the periods up to {LONGEST_CYCLE} found "
        f"{unstable}. That does not prove that the entropy is 0: the search may find chaos in "
        f"{'another' if f.system.region else 'a given'} `region`."
    )


def not_reached(f: Map, scouted: Scouted, search: Search) -> str:
    reached = search.best.entropy if search.best else Fraction(0)
    why = "Thinner tubes gain too little."
    if search.is_cut_short:
        limit = "its limit" if search.most_links == MOST_LINKS else "all that fits in the free memory"
        why = f"The search stopped at about {search.most_links:,} links, which is {limit}."
    if scouted.has_two_directions:
        why += f" Tubes can follow only one direction, and {_two_directions(scouted)}."
    elif _has_ranges(f):
        why += f" {NARROWER}"
    return (
        f"the entropy {show_number(search.wanted or Fraction(0))} was not reached, so nothing was written. "
        f"The best bound that was reached is {show_number(reached)}. {why}"
    )


def notes_on(f: Map, scouted: Scouted) -> Iterator[str]:
    system = f.system
    if scouted.has_two_directions:
        yield f"{_two_directions(scouted)}. Tubes can follow only one, so the bound may be far below the true entropy."
    if 2 * scouted.chaotic.number <= scouted.orbits.number:
        yield f"this chaos does not seem to attract most orbits: {at_middles(system)}{_calm_orbits(f, scouted)}."
    if system.period is not None or system.contains or system.sharp or system.attractors is not None:
        yield "a chaos certificate meets no claim that has `period`, `contains`, `sharp` or `attractors`."


def _has_ranges(f: Map) -> bool:
    return any(low < high for low, high in f.system.parameters.values())


def _two_directions(scouted: Scouted) -> str:
    if not scouted.is_chaotic:
        return "two directions expand at each unstable cycle that was found in floats"
    first, second = np.median(scouted.chaotic.exponents, axis=1)
    return f"two directions expand: orbits in floats have Lyapunov exponents of about {first:.2g} and {second:.2g}"


def _hindrance(f: Map, scouted: Scouted, is_cut_short: bool) -> str:
    """Name the likeliest reason why chaotic orbits have led to no proof."""
    first, second = np.median(scouted.chaotic.exponents, axis=1)
    extents = np.median(np.ptp(scouted.chaotic.points, axis=0), axis=1)[f.lines]
    if _has_ranges(f):
        return NARROWER
    if second > -first / 8:
        return f"The next is about {second:.2g}, and tubes need all the other directions to contract."
    if len(extents) and 2**-60 * extents.max() < extents.min() < extents.max() / UNEQUAL:
        return f"The extents of its variables differ by a factor of {extents.max() / extents.min():.1g}: rescale them."
    if is_cut_short and f.system.entropy is None:
        return "The default budget ran out; with a small --entropy, such as 0.01, the search goes on for longer."
    return "The map may be too steep for its enclosures, or expand or contract too little in one step."


def _calm_orbits(f: Map, scouted: Scouted) -> str:
    orbits, leave = scouted.calm, "leave the region" if f.system.region else "diverge or leave the map's domain"
    if not orbits.number:
        return f"all {scouted.starts} orbits that were followed in floats {leave}"
    fates = {
        leave: scouted.starts - scouted.orbits.number,
        f"still look chaotic after {TRANSIENT} steps": scouted.chaotic.number,
        "stay bounded and do not part from their neighbours": orbits.number,
    }
    listed = ", and ".join(f"{count} {fate}" for fate, count in fates.items() if count)
    words = f"of {scouted.starts} orbits in floats, {listed}"
    points = orbits.points[:, :, 0]
    tolerance = 1e-6 * (np.ptp(points, axis=0).max() + np.abs(points).max()) + 1e-30
    returns = np.flatnonzero(FloatMap(f).apart(points[-2::-1], points[-1]).max(axis=1) <= tolerance)
    if not len(returns):
        return f"{words}; the greatest Lyapunov exponent is about {round(orbits.exponents[0].max(), 2) + 0:.2f}"
    cycle = f"a cycle of period {returns[0] + 1} through" if returns[0] else "a fixed point at"
    return f"{words}; the first of those ends on {cycle} {show_point(points[-1])}"
