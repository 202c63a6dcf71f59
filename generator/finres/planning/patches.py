"""How a map expands boxes that are enclosed on patches."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from finres.enclosure.map import Map
from finres.planning.sharp import SharpExpansion
from finres.planning.tuning import Expansion
from finres.runtime.arrays import Array

BORDER_SHARE = 1 / 200  # of the orbit's extent: a point this near to a border stands for the boxes on it
Model = TypeVar("Model", bound=Expansion)


def with_patches(natural: Model, f: Map, points: Array, width: float, spill: float) -> Model:
    """Adjust a model for patches, at the same points. No cell is much wider than `width`.

    Near a border between pieces, or where a slope has no bound, boxes keep their natural enclosures.
    """

    def slopes_within(radii: Array | float) -> Array:
        return f.slopes(np.stack([(points - radii).T, (points + radii).T], axis=1)).swapaxes(0, 1)

    slopes = slopes_within(width / 2)
    own_axis = spill * np.eye(points.shape[1])[:, :, None]
    patched = ~np.isnan(slopes[0, 0, 0])
    if f.has_pieces:
        patched &= ~np.isnan(slopes_within(np.ptp(points, axis=0) * BORDER_SHARE)[0, 0, 0])
    tighter = {"slopes": np.minimum(np.abs(slopes).max(axis=2), natural.slopes) + own_axis}
    if isinstance(natural, SharpExpansion):
        tighter["loose"] = np.minimum(np.maximum(np.ptp(slopes, axis=2) / 2, own_axis), tighter["slopes"])
    return replace(natural, **{name: np.where(patched, new, vars(natural)[name]) for name, new in tighter.items()})
