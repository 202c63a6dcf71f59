"""Depth in a flat picture: what is far is pale, and what lies just behind an edge is in its shadow."""

import numpy as np

from finres.plotting.raster import EMPTY, grown
from finres.runtime.arrays import Array, Integers

_PALEST = 0.36  # of its colour, that the farthest keeps
_SHADOW, _SHADOW_STEPS = 0.6, 3  # how dark the deepest shadow is; and its width, in pairs of pixels
_LEAST_STEP, _FULL_STEP = 0.02, 0.08  # in nearness: what throws no shadow, and how much more throws the deepest


def nearness_of(heights: Integers, lowest: float, highest: float) -> Array:
    """Scale heights so that the highest is 1 and the lowest is 0. EMPTY becomes -1."""
    return np.where(heights == EMPTY, -1, 1 - (float(highest) - heights) / max(highest - lowest, 1)).astype(np.float32)


def faded(colours: Array, nearness: Array) -> Array:
    """Make colours paler with their distance. They are RGBA in bytes, along the last axis."""
    result = colours.copy()
    result[..., :3] = 255 - (255 - colours[..., :3]) * (_PALEST + (1 - _PALEST) * nearness.clip(0))[..., None]
    return result


def in_relief(image: Array, nearness: Array) -> Array:
    """Fade an image, and darken it beside what is much nearer."""
    shadow, nearest = np.zeros_like(nearness), nearness
    for _ in range(_SHADOW_STEPS):
        nearest = grown(nearest, 2)
        shadow += ((nearest - nearness - _LEAST_STEP) / _FULL_STEP).clip(0, 1) / _SHADOW_STEPS
    result = faded(image, nearness)
    result[..., :3] = result[..., :3] * (1 - _SHADOW * shadow * (nearness >= 0))[..., None]
    return result
