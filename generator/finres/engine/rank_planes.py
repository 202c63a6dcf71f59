"""How a part keeps its ranks, so that a round writes far less than a column.

A round that ranks very few boxes adds them to the list `few`, of pairs of a box and its rank. Any other round is
*dense*, and a box that it ranks gets the round's place among the part's dense rounds. That place is kept as the bit
planes of its Gray code, since a round then rewrites one plane, and the bitmap `unranked`. For a box in `few`, the
planes and the bitmap mean nothing.
"""

from dataclasses import replace

import numpy as np

from finres.engine.state import Part
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.bits import LAST_PLACE, MASK_BITS, PLACE_BITS, masks_for, members
from finres.runtime.jit import kernel

FEW_IN_A_ROUND, FEW_IN_ALL = 1 / 1024, 1 / 128  # of the part's boxes


def drop_ranked(workspace: Workspace, part: Part, boxes: Array) -> None:
    """Clear the boxes that have a rank from a bitmap."""
    if part.dense:
        boxes &= workspace.get(part, "unranked")
    _clear(boxes, _few(workspace, part))


def give_rank(workspace: Workspace, part: Part, rank: int, boxes: Array, count: int) -> Part:
    """Give a rank to the `count` boxes in a bitmap, and return the changed part."""
    few = _few(workspace, part)
    are_few = count < FEW_IN_A_ROUND * part.boxes and len(few) + count < FEW_IN_ALL * part.boxes
    if are_few:
        pairs = np.concatenate([few, np.column_stack([members(boxes), np.full(count, rank)])], dtype=np.int32)
        return replace(part, arrays=part.arrays | {"few": workspace.put(part, "few", pairs.ravel(), rank)})
    if place := len(part.dense):
        unranked = workspace.get(part, "unranked")
        plane = f"plane{(place & -place).bit_length() - 1}"  # the bit in which the codes of place - 1 and place differ
        flipped = workspace.get(part, plane) ^ unranked if plane in part.arrays else unranked
        changed = {plane: flipped, "unranked": unranked ^ boxes}
    else:
        changed = {"unranked": ~boxes}
    stored = {role: workspace.put(part, role, array, rank) for role, array in changed.items()}
    return replace(part, arrays=part.arrays | stored, dense=[*part.dense, rank])


def rank_column(workspace: Workspace, part: Part, begin: int, end: int) -> Array:
    """The ranks of the part's boxes begin to end - 1."""
    planes = sum(role.startswith("plane") for role in part.arrays)
    places: Array = np.zeros(end - begin, np.uint8 if planes <= 8 else np.uint32)
    held = slice(begin // MASK_BITS, masks_for(end))  # the masks of a plane that hold these boxes
    binary = np.zeros(held.stop - held.start, np.int64)
    for plane in reversed(range(planes)):
        binary ^= workspace.get(part, f"plane{plane}")[held]
        bits = np.unpackbits(binary.astype("<i8", copy=False).view(np.uint8), bitorder="little")
        places += places
        places += bits[begin % MASK_BITS :][: end - begin]
    ranks: Array = np.array(part.dense or [0], np.int32).take(places)
    few = _few(workspace, part)
    boxes, their_ranks = few[(begin <= few[:, 0]) & (few[:, 0] < end)].T
    ranks[boxes - begin] = their_ranks
    return ranks


def _few(workspace: Workspace, part: Part) -> Array:
    return workspace.get(part, "few").reshape(-1, 2) if "few" in part.arrays else np.empty((0, 2), np.int32)


@kernel
def _clear(bitmap: Array, pairs: Array) -> None:
    for i in range(len(pairs)):
        bitmap[pairs[i, 0] >> PLACE_BITS] &= ~(1 << (pairs[i, 0] & LAST_PLACE))
