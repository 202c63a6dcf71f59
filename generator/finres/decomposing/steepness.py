"""Components whose blocks stay too wide for the resolution, however often their cells are split."""

import numpy as np

from finres.decomposing.graph import leaf_blocks
from finres.decomposing.tiling import Tiling
from finres.decomposing.work import Work
from finres.diagnosis.cause import WideRangesError
from finres.enclosure.leaves import LeafMap
from finres.runtime.arrays import Array, Integers
from finres.runtime.messages import show_point

SAMPLE = 2**16  # cells


def blur(leaf_map: LeafMap, points: Array) -> Array:
    """Find the diameter of the enclosure of each point's image, which no grid can undercut. Points are columns."""
    owners, images = leaf_map.map.enclose_in_cases(np.stack([points, points], axis=1))
    with np.errstate(over="ignore"):
        squares = np.square(images[:, 1] - images[:, 0]).sum(axis=0)
    diameters = np.zeros(points.shape[1])
    np.maximum.at(diameters, owners, np.nan_to_num(np.sqrt(squares)))
    return diameters


def too_blurred(point: Array, diameter: float) -> WideRangesError:
    return WideRangesError(
        f"the image of the single point {show_point(point)}, which may be recurrent, is known only to {diameter:.3g} "
        "over the ranges of the parameters. Narrow them, ask for a coarser resolution, or give --grid."
    )


def steepest_point(work: Work, tiling: Tiling, cells: Integers) -> Array:
    """Find the centre of the cell with the widest block, among some of these. Raises NoProofError if it is blurred."""
    level = tiling.level_of(cells[0])
    counts, cells = tiling.grids[level], cells[:: len(cells) // SAMPLE + 1]
    blocks = leaf_blocks(work.leaf_map, tiling, level, cells)
    sides = work.leaf_map.inside_sizes(counts, blocks) * work.leaf_map.widths(counts)
    steepest = np.repeat(cells, blocks.counts)[np.square(sides).sum(axis=1).argmax()]
    point: Array = work.leaf_map.boxes(counts, tiling.keys[[steepest]]).mean(axis=1)
    if (diameter := blur(work.leaf_map, point)[0]) >= float(work.resolution or np.inf):
        raise too_blurred(point[:, 0], diameter)
    return point[:, 0]


def is_near_a_pole(work: Work, point: Array) -> bool:
    """Whether the map has no enclosure on the part of the region that is within two resolutions of a point."""
    room, outer = 2 * float(work.resolution or 0), work.leaf_map.axes.outer
    box = np.clip(point[:, None] + [-room, room], outer[:, :1], outer[:, 1:])
    return bool(np.isnan(work.leaf_map.map.enclose(box[:, :, None])).any())
