"""Chaos within a cover. The tubes grow from seeds whose axes lie in it, and one of those is kept as tube 0."""

import numpy as np

from finres.enclosure.map import Map
from finres.frc.chaos_file import ChaosProof, Frames
from finres.frc.membership import Cover
from finres.runtime.arrays import Array
from finres.runtime.threads import Threads
from finres.tubes.algebra import joined, norm, power_below, taken
from finres.tubes.scaled import Gauge
from finres.tubes.scouting import Scouted
from finres.tubes.seeds import Seeds, seeds_of
from finres.tubes.stage import Shares, Stage

BUDGET = 300_000  # links of a small map of the plane
WIDTHS = [2.0**-bits for bits in (6, 9, 12, 15, 18)]
STEEP = 0.9  # doublings in a step. Slower chaos loses too much at its folds for the first width.
SHARES = Shares(early=0.99, late=0.99)  # in so small a search the rounds cost more than the links
PIECES = 64  # into which a checker cuts the axis of tube 0
LONGEST = 128  # cells from a seed's centre to its end, at most
HALVINGS = 8  # of a seed that does not fit
THINNEST = 64  # grains. Rounding may make a thinner frame singular.


def chaos_within(f: Map, cover: Cover, scouted: Scouted) -> ChaosProof | None:
    """Take ever thinner frames, until one width gives a bound. The scouts must have seen chaotic orbits."""
    if scouted.has_two_directions or (seeds := seeds_of(f, scouted)) is None:
        return None
    budget: float = BUDGET
    with Threads(1) as threads:
        for gauge in seeds.gauges(WIDTHS if seeds.growth > STEEP else WIDTHS[1:]):
            fine_grained = gauge._replace(grain=seeds.f.finest_grain)  # since a seed may be far thinner than the rest
            first = _frames_within(cover, seeds, fine_grained)
            if not first.centre.size:
                break
            stage = Stage(seeds, fine_grained, first, threads, SHARES)
            stage.grow(budget, wanted=None, on_round=lambda _: None)
            budget -= stage.work
            if (proof := stage.proof(from_seed=True)) is not None or budget <= 0:
                return proof
    return None


def _frames_within(cover: Cover, seeds: Seeds, gauge: Gauge) -> Frames:
    """Shrink the frame of each seed until its axis lies in the cover. Leave out those for which it never does."""
    sizes, grain = seeds.f.true_sizes, gauge.grain
    waiting, found = seeds.frames(gauge), []
    cells = norm(waiting.matrix[:, 0] * sizes / cover.cell_sides[:, None])
    factors = np.minimum(power_below(LONGEST / cells), 1)
    for _ in range(HALVINGS):
        frames = Frames(waiting.centre, np.rint(waiting.matrix * factors / grain) * grain)
        fits = _holds_segments(cover, frames.centre * sizes, frames.matrix[:, 0] * sizes)
        found.append(taken(frames, fits & (factors * gauge.width >= THINNEST * grain)))
        waiting, factors = taken(waiting, ~fits), factors[~fits] / 2
        if fits.all():
            break
    return joined(found)


def _holds_segments(cover: Cover, centre: Array, half: Array) -> Array:
    """Make the test of docs/format.md, Within a cover, on the lines from centre - half to centre + half."""
    cuts = centre.T + half.T * (np.arange(PIECES + 1) * (2 / PIECES) - 1)[:, None, None]
    lows, highs = (ends(cuts[:-1], cuts[1:]).reshape(-1, len(centre)) for ends in (np.minimum, np.maximum))
    return np.asarray(cover.holds(lows, highs).reshape(PIECES, -1).all(axis=0))
