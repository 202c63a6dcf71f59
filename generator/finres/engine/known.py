"""The cells that a part has found while the cover grows.

They are two sets of masks: `masks`, and `recent` for those found since that was last written. So a round that finds
little writes little, which counts when the store is on a disk.
"""

from dataclasses import replace

import numpy as np

from finres.engine.masks import absorb, clip_masks, to_spans
from finres.engine.state import Part
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array

RECENT_SHARE = 1 / 3  # of the size of `masks`, at which the two are joined
NOTHING = np.empty(0, np.int64)


def known_cells(workspace: Workspace, part: Part) -> Array:
    """Return all the cells that the part has found, as masks."""
    return _joined(_load(workspace, part, "masks"), _load(workspace, part, "recent"))


def learn(workspace: Workspace, part: Part, cells: Array, level: int) -> tuple[Part, Array]:
    """Add sorted spans to what a part knows. Return the changed part, and the cells that were new to it, as spans."""
    masks, recent = _load(workspace, part, "masks"), _load(workspace, part, "recent")
    union, outside = absorb(masks, cells)
    more_recent, fresh = absorb(recent, outside)
    arrays = dict(part.arrays)
    if len(fresh) and len(more_recent) < RECENT_SHARE * len(masks):
        arrays["recent"] = workspace.put(part, "recent", more_recent, level)
    elif len(fresh):
        arrays["masks"] = workspace.put(part, "masks", _joined(union, recent), level)
        arrays.pop("recent", None)
    return replace(part, arrays=arrays), fresh


def _load(workspace: Workspace, part: Part, role: str) -> Array:
    return clip_masks(workspace.get(part, role), part.low, part.high) if role in part.arrays else NOTHING


def _joined(masks: Array, more: Array) -> Array:
    return absorb(masks, to_spans(more))[0] if len(more) else masks
