"""The generator's mean-value bounds on the image of one box (docs/format.md, Patches), and the numbers behind them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.exact import Image, Sides, doubles, fragments_of, near
from finres.enclosure.map import Map


class LinearForm(NamedTuple):
    """The mean-value form of one component on a patch."""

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
    """What a patch gives for one box. Its lists are empty where the map or a slope is undefined."""

    patch: Sides
    forms: list[LinearForm]
    images: list[Image]


def centre_of(patch: Sides) -> list[int]:
    return [(lo + hi) // 2 for lo, hi in patch]


def patch_image(f: Map, box: Sides, patch: Sides, unit: Fraction) -> PatchImage:
    turns = [int(turn / unit) for turn in f.turns]
    boxes = fragments_of(box, turns)
    patches = [fragments_of(patch, turns)[0], *boxes[1:]]
    forms = [_linear_forms(f, each, unit) for each in patches]
    if not all(forms):
        return PatchImage(patches[0], [], [])
    images = []
    for own, turn in zip(zip(*forms, strict=True), turns, strict=True):
        main, *others = map(LinearForm.on, own, boxes, map(centre_of, patches))
        lows, highs = zip(main[:2], *(near(other[:2], main[:2], turn) for other in others), strict=True)
        images.append(main._replace(low=min(lows), high=max(highs)))
    return PatchImage(patches[0], forms[0], images)


def _linear_forms(f: Map, patch: Sides, unit: Fraction) -> list[LinearForm]:
    slopes = f.slopes(doubles(patch, unit, math.inf))[..., 0]
    values = f.mean_value.at_centres.enclose(doubles([(c, c) for c in centre_of(patch)], unit, math.inf))[..., 0]
    if not (np.isfinite(slopes).all() and np.isfinite(values).all()):
        return []
    return [
        LinearForm((math.floor(Fraction(low) / unit), math.ceil(Fraction(high) / unit)), list(map(tuple, own)))
        for (low, high), own in zip(values.tolist(), slopes.swapaxes(0, 1).tolist(), strict=True)
    ]
