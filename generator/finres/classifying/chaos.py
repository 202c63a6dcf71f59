"""Chaos within a cover. The tubes grow from seeds whose axes lie in it, and one of those is kept as tube 0."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from finres.enclosure.map import Map
from finres.frc.chaos_file import ChaosProof, Frames
from finres.frc.membership import Cover
from finres.orbits.floats import FloatMap
from finres.runtime.arrays import Array
from finres.runtime.threads import Threads
from finres.systems.system import System
from finres.tubes.algebra import joined, norm, power_below, taken
from finres.tubes.scaled import Gauge
from finres.tubes.scouting import Expansion, Scouted, followed
from finres.tubes.seeds import Seeds, seeds_of
from finres.tubes.stage import Stage

BUDGET = 400_000  # links of a small map of the plane
ELSEWHERE = (Fraction(7, 8), Fraction(1, 8))  # shares of each range
PIECES = 64  # into which a checker cuts the axis of tube 0
LONGEST, HALVINGS = 128, 8  # cells from a seed's centre to its end; and how often that may be halved
THINNEST = 16  # grains


def chaos_within(system: System, cover: Cover, starts: Array, orbits: Expansion) -> ChaosProof | None:
    """`orbits` are those of the `starts`, at the middles of the ranges. Nothing is tried unless some look chaotic."""
    scouted = next((each for each in _scoutings(system, starts, orbits) if each.is_chaotic), None)
    if scouted is None or scouted.has_two_directions:
        return None
    seeds = seeds_of(Map(system), scouted)
    if seeds is None:
        return None
    budget: float = BUDGET
    with Threads(1) as threads:
        for gauge in (each._replace(grain=seeds.f.finest_grain) for each in seeds.gauges()):
            first = _frames_within(cover, seeds, gauge)
            if not first.centre.size:
                break
            stage = Stage(seeds, gauge, first, threads)
            stage.grow(budget, None, lambda _: None)
            budget -= stage.work
            if (proof := stage.proof(from_seed=True)) is not None or budget <= 0:
                return proof
    return None


def _scoutings(system: System, starts: Array, orbits: Expansion) -> Iterator[Scouted]:
    """Yield what the orbits do at the middles of the ranges, and then at other values in them."""
    yield Scouted(len(starts), orbits, [])
    if all(low == high for low, high in system.parameters.values()):
        return
    for share in ELSEWHERE:
        values = {name: (low + share * (high - low),) * 2 for name, (low, high) in system.parameters.items()}
        yield Scouted(len(starts), followed(FloatMap(Map(replace(system, parameters=values))), starts), [])


def _frames_within(cover: Cover, seeds: Seeds, gauge: Gauge) -> Frames:
    """Shrink the frame of each seed until its axis lies in the cover. Leave out those for which it never does."""
    sizes, grain = seeds.f.true_sizes, gauge.grain
    centre, matrix = seeds.frames(gauge)
    cells = norm(matrix[:, 0] * sizes / cover.cell_sides[:, None])
    waiting, found = Frames(centre, matrix * np.minimum(power_below(LONGEST / cells), 1)), []
    for _ in range(HALVINGS):
        frames = Frames(waiting.centre, np.rint(waiting.matrix / grain) * grain)
        is_solid = norm(frames.matrix).min(axis=0) >= THINNEST * grain
        fits = is_solid & _holds_segments(cover, frames.centre * sizes, frames.matrix[:, 0] * sizes)
        found.append(taken(frames, fits))
        waiting = taken(Frames(waiting.centre, waiting.matrix / 2), ~fits)
        if fits.all():
            break
    return joined(found)


def _holds_segments(cover: Cover, centre: Array, half: Array) -> Array:
    """Make the test of docs/format.md, Within a cover, on the lines from centre - half to centre + half."""
    cuts = centre.T + half.T * (np.arange(PIECES + 1) * (2 / PIECES) - 1)[:, None, None]
    lows, highs = (ends(cuts[:-1], cuts[1:]).reshape(-1, len(centre)) for ends in (np.minimum, np.maximum))
    return np.asarray(cover.holds(lows, highs).reshape(PIECES, -1).all(axis=0))
