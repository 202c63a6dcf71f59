"""The generator's mean-value bounds on the image of one box (docs/format.md, Patches), and the numbers behind them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from finres.frc.reader import Reader
from finres.reports.image import Image, Sides, doubles, near, pieces_of
from finres.systems.system import System

if TYPE_CHECKING:
    from finres.enclosure.mean_value import MeanValue


class Expansion(NamedTuple):
    """Of one component on a patch."""

    value: tuple[int, int]  # at the centre, in units
    slopes: list[tuple[float, float]]  # along each variable

    def on(self, box: Sides, centre: Sequence[int]) -> Image:
        low, high = inner_high, inner_low = self.value
        for slope, ends, middle in zip(self.slopes, box, centre, strict=True):
            products = [sorted(Fraction(s) * (end - middle) for s in slope) for end in ends]
            below, above = [math.floor(p[0]) for p in products], [math.ceil(p[1]) for p in products]
            low, high = low + min(below), high + max(above)
            inner_low, inner_high = inner_low + min(above), inner_high + max(below)
        return Image(low, high, inner_low, inner_high)


class PatchImage(NamedTuple):
    """The lists of components are empty where the map or a slope is undefined."""

    intervals: Sides  # the patch's first and last on each axis
    patch: Sides
    expansions: list[Expansion]
    images: list[Image]


def centre_of(patch: Sides) -> list[int]:
    return [(lo + hi) // 2 for lo, hi in patch]


def patch_image(reader: Reader, system: System, cell: Sequence[int], side: int) -> PatchImage:
    from finres.enclosure.chart import Chart
    from finres.enclosure.mean_value import MeanValue

    unit, turns = Fraction(2) ** -reader.header.scale, reader.turns
    form = MeanValue(Chart(system, [turn * unit for turn in turns], reader.header.version))
    intervals = [(k - k % side, min(k - k % side + side, n) - 1) for k, n in zip(cell, reader.axes, strict=True)]
    ends = [(reader.interval(j, first)[0], reader.interval(j, last)[1]) for j, (first, last) in enumerate(intervals)]
    boxes = pieces_of([reader.interval(j, k) for j, k in enumerate(cell)], turns)
    patches = [pieces_of(ends, turns)[0], *boxes[1:]]
    expansions = [_expand(form, patch, unit) for patch in patches]
    if not all(expansions):
        return PatchImage(intervals, patches[0], [], [])
    images = []
    for own, turn in zip(zip(*expansions, strict=True), turns, strict=True):
        main, *others = map(Expansion.on, own, boxes, map(centre_of, patches))
        lows, highs = zip(main[:2], *(near(other[:2], main[:2], turn) for other in others), strict=True)
        images.append(main._replace(low=min(lows), high=max(highs)))
    return PatchImage(intervals, patches[0], expansions[0], images)


def _expand(form: "MeanValue", patch: Sides, unit: Fraction) -> list[Expansion]:
    slopes = form.on_patches(doubles(patch, unit, math.inf))[0][..., 0]
    values = form.at_centres.enclose(doubles([(c, c) for c in centre_of(patch)], unit, math.inf))[..., 0]
    if not (np.isfinite(slopes).all() and np.isfinite(values).all()):
        return []
    return [
        Expansion((math.floor(Fraction(low) / unit), math.ceil(Fraction(high) / unit)), list(map(tuple, own)))
        for (low, high), own in zip(values.tolist(), slopes.swapaxes(0, 1).tolist(), strict=True)
    ]
