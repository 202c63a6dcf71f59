"""The first cuts of the region: where the map has no enclosure, and where it only seems to leave."""

import numpy as np

from finres.decomposing.graph import leaf_blocks
from finres.decomposing.tiling import CHOSEN, Tiling
from finres.decomposing.work import Work
from finres.enclosure.leaves import Blocks
from finres.runtime.arrays import Array, Integers

FEW = 2**10  # blind cells on a level are all split. Of more, only those are in which the map is defined at a corner.
MOST = 2**18  # children on one level
NEARLY_ALL = 0.75  # a pole makes at most half of its cell's children blind


def refine_borders(work: Work, tiling: Tiling) -> None:
    """Split blind cells until they are within the resolution. Split those that exit until some cell surely leaves.

    Where nearly all cells are blind, though the map is defined at their corners, go on: they are only too coarse.
    """
    some_leave = False
    for level in range(work.levels.nominal if work.resolution is None else len(tiling.grids) - 1):
        counts = tiling.grids[level]
        cells = np.arange(*tiling.starts[level : level + 2])
        blocks = leaf_blocks(work.leaf_map, tiling, level, cells)
        exits, leaves = _exits(work, counts, blocks)
        some_leave |= bool(leaves.any())
        blind = cells[blocks.counts == 0]
        is_small = work.resolution is not None and work.leaf_map.square(counts, [1] * len(counts)) <= work.resolution**2
        if is_small or len(blind) > FEW:
            blind = blind[_is_defined_at_a_corner(work, counts, tiling.keys[blind])]
        if is_small and len(blind) < NEARLY_ALL * len(cells):
            blind = blind[:0]
        chosen = blind if some_leave or level >= work.levels.nominal else np.append(blind, cells[exits])
        if not 0 < len(chosen) * tiling.children(level) <= MOST:
            return
        tiling.flags[chosen] |= CHOSEN
        tiling.split_chosen()


def _exits(work: Work, counts: tuple[int, ...], blocks: Blocks) -> tuple[Array, Array]:
    """Say for each cell whether a block of it reaches outside the region; and whether it has only blocks outside."""
    owners = np.repeat(np.arange(len(blocks.counts)), blocks.counts)
    inside = work.leaf_map.inside_sizes(counts, blocks)
    is_cut = (inside <= blocks.last - blocks.first).any(axis=1)
    exits, stays = (
        np.bincount(owners[which], minlength=len(blocks.counts)) > 0 for which in (is_cut, inside[:, 0] > 0)
    )
    return exits, exits & ~stays


def _is_defined_at_a_corner(work: Work, counts: tuple[int, ...], keys: Integers) -> Array:
    """Try two opposite corners and those next to them. Up to three dimensions, that is all of them."""
    boxes, d = work.leaf_map.boxes(counts, keys), len(counts)
    beside = np.eye(d + 1, d, dtype=np.int64)
    found = np.zeros(len(keys), bool)
    for ends in np.vstack([beside, 1 - beside]):
        corners = boxes[np.arange(d), ends]
        found |= np.isfinite(work.leaf_map.map.enclose(np.stack([corners, corners], axis=1))).all(axis=(0, 1))
    return found
