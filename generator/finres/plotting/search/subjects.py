"""The attractors as they are drawn: their colours, their lines in the legend, and the pieces of their covers."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context, Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from finres.frc.extent import BoundingBox
from finres.frc.reader import Reader
from finres.plotting.raster import indices_on
from finres.plotting.steps import SINK, Behaviour
from finres.plotting.style import PALETTE
from finres.runtime.arrays import Array
from finres.runtime.messages import counted

NO_PROOF = "#7d8791"
TINT = 0.65  # of its colour, that a cover keeps beneath its orbit
FAT, SHORT_CYCLE = 0.25, 64  # the share of the boxes round its pieces that a fat cover fills; and a number of points


class Exhibit(NamedTuple):
    reader: Reader | None  # without a proof, only the orbit is drawn
    orbit: Array
    bounds: BoundingBox
    behaviour: Behaviour | None = None


@dataclass(frozen=True)
class Subject:
    number: int  # from 1
    reader: Reader | None
    orbit: Array
    colour: str
    pieces: Array  # a box round each cyclic piece, or round the orbit: by piece, axis and end. It may cross a seam.

    @property
    def box(self) -> Array:
        """The sides of a box of the cover."""
        reader = self.reader
        return np.array([np.ptp(reader.extent(k)) / count for k, count in enumerate(reader.axes)] if reader else [])

    @cached_property
    def shows_orbit(self) -> bool:
        """Whether the orbit is drawn on the cover. It is in the plane, unless it would hide a thin one."""
        if self.reader is None or self.reader.dimension != 2:
            return False
        is_fat = self.reader.header.boxes * self.box.prod() > FAT * np.ptp(self.pieces, axis=2).prod(axis=1).sum()
        return bool(is_fat) or len(np.unique(np.rint(self.orbit / self.box), axis=0)) <= SHORT_CYCLE

    @property
    def cover_colour(self) -> str:
        red, green, blue = 1 - (1 - np.array(to_rgb(self.colour))) * (TINT if self.shows_orbit else 1)
        return to_hex((red, green, blue))


def subjects_of(exhibits: list[Exhibit]) -> tuple[list[Subject], list[tuple[str, str]]]:
    """Also return the legend, as colours with words. If the colours are too few, attractors of one kind share one."""
    are_few = len(exhibits) < len(PALETTE)
    kinds = defaultdict(list)
    for number, each in enumerate(exhibits, 1):
        kinds[number if are_few else _kind(each)].append(number)
    colours: dict[int, str] = {}
    legend = []
    for place, numbers in enumerate(sorted(kinds.values(), key=len, reverse=True)):
        group = [exhibits[number - 1] for number in numbers]
        colour = PALETTE[min(place, len(PALETTE) - 1)] if group[0].reader else NO_PROOF
        colours |= dict.fromkeys(numbers, colour)
        if colour != PALETTE[-1]:
            name = str(numbers[0]) if are_few else counted(len(group), "attractor", "attractors")
            legend.append((colour, f"{name}:  {_facts(group)}"))
    if PALETTE[-1] in colours.values():
        legend.append((PALETTE[-1], "other kinds"))
    subjects = [
        Subject(number, each.reader, each.orbit, colours[number], _pieces(each))
        for number, each in enumerate(exhibits, 1)
    ]
    return subjects, legend


def _kind(exhibit: Exhibit) -> object:
    behaviour = exhibit.behaviour and exhibit.behaviour._replace(entropy=None)
    return exhibit.reader and (exhibit.reader.header.statement.period, behaviour)


def _facts(group: list[Exhibit]) -> str:
    """Say what is proved of each of some attractors of one kind."""
    reader, behaviour = group[0].reader, group[0].behaviour
    if reader is None:
        return "no proof; an orbit is shown"
    facts = f"period {reader.header.statement.period}"
    if len(group) == 1:
        facts += f", {counted(reader.header.boxes, 'box', 'boxes')}"
    if behaviour is None:
        return facts
    facts += "; holds" if len(group) == 1 else "; each holds"
    if behaviour.kind == SINK:
        return f"{facts} a sink of period {behaviour.period}"
    least = min(each.behaviour.entropy for each in group if each.behaviour and each.behaviour.entropy)
    bound = Context(prec=2, rounding=ROUND_FLOOR).divide(Decimal(least.numerator), Decimal(least.denominator))
    return f"{facts} chaos, entropy ≥ {bound:f}"


def _pieces(exhibit: Exhibit) -> Array:
    reader = exhibit.reader
    if reader is None:
        return np.array([exhibit.bounds], float)
    period = reader.header.statement.period
    origins = np.full(period, -1)  # the key of one box of each piece
    low, high = np.zeros((2, reader.dimension, period), np.int64)  # how far its other boxes are from that one
    for shard in range(reader.shards):
        keys = reader.keys(shard)
        piece = reader.depths(shard) % period if period > 1 else np.zeros_like(keys)
        is_new = origins[piece] < 0
        origins[piece[is_new]] = keys[is_new]
        for axis, count in enumerate(reader.axes):
            offsets = indices_on(reader, axis, keys) - indices_on(reader, axis, origins)[piece]
            if reader.turns[axis]:
                offsets = (offsets + count // 2) % count - count // 2
            np.minimum.at(low[axis], piece, offsets)
            np.maximum.at(high[axis], piece, offsets)
    sides = []
    for axis, count in enumerate(reader.axes):
        ends = reader.coordinates(axis, indices_on(reader, axis, origins))
        side = ends + np.stack([low[axis], high[axis]], axis=1) * np.ptp(reader.extent(axis)) / count
        if reader.turns[axis]:
            side -= (side[:, 1:] > reader.extent(axis)[1]) * np.ptp(reader.extent(axis))
        is_all = high[axis] - low[axis] >= count - 1
        sides.append(np.where(is_all[:, None], reader.extent(axis), side))
    return np.stack(sides, axis=1)
