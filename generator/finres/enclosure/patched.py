"""The box map of mean-value enclosures (docs/format.md, Patches). A box with no use for a patch has the natural one."""

from typing import NamedTuple

import numpy as np

from finres.enclosure import seams
from finres.enclosure.boxmap import BoxMap, SharpBoxMap, Strips
from finres.enclosure.grid import SLACK
from finres.enclosure.map import Map
from finres.enclosure.natural import NaturalBoxMap, locate, require_inside
from finres.enclosure.patches import Patcher
from finres.enclosure.sharp import SharpNaturalBoxMap, add_axis
from finres.runtime.arrays import Array, Integers
from finres.runtime.jit import kernel

NOWHERE = 2**61  # the enclosure from minus this to this is too wide for any grid


class _Images(NamedTuple):
    blocks: Array
    sides: Integers
    bounds: Integers  # where there is a patch: (L, H) and (H′, L′), by component, pair, end and box


class PatchBoxMap(BoxMap):
    natural_share = 1.0  # a box that is its own patch takes its natural block, if that has at most this share of cells

    def __init__(self, f: Map, natural: NaturalBoxMap, spill: float) -> None:
        self.grid, self.version, self.natural = natural.grid, f.version, natural
        self.table_bytes = natural.table_bytes
        self.patcher = Patcher(self.grid, f.mean_value, spill)

    def tables(self) -> Array:
        return self.natural.tables()

    def blocks(self, strips: Strips, tables: Array) -> Array:
        return self._images(strips, tables).blocks

    def blocks_and_sides(self, strips: Strips, tables: Array) -> tuple[Array, Integers]:
        return self._images(strips, tables)[:2]

    def _images(self, strips: Strips, tables: Array) -> _Images:
        grid, cells = self.grid, strips.cells()
        patches, owners = self.patcher.patches(strips)
        boxes = np.stack([grid.main_fragments(axis, indices) for axis, indices in enumerate(cells.T)])
        bounds, sides = self._bounds(patches.ends, patches.slopes, owners, boxes), np.append(patches.sides, 0)[owners]
        if grid.circles:
            self._take_in_fragments(strips, bounds, sides)
        blocks = np.empty((grid.dimension, 2, len(cells)), np.int32)
        if not all([locate(grid, axis, bounds[axis, 0], blocks[axis]) for axis in range(grid.dimension)]):
            sides[(blocks < 0).any(axis=(0, 1))] = 0
        if len(small := np.flatnonzero(sides <= 1)):
            natural, _ = self.natural.located(Strips.of(cells[small]), tables)
            better = (natural >= 0).all(axis=(0, 1))
            better &= _volumes(natural) <= self.natural_share * _volumes(blocks[:, :, small])
            better |= sides[small] == 0
            blocks[:, :, small[better]], sides[small[better]] = natural[:, :, better], 0
            require_inside(Strips.of(cells[small]), blocks[:, :, small])
        return _Images(blocks, sides, bounds)

    def _bounds(self, patches: Array, slopes: Array, owners: Integers, boxes: Array) -> Integers:
        """Bound the images, padded and in units from the origins. A box with no usable patch gets NOWHERE."""
        grid = self.grid
        centres = np.floor((patches[:, 0] + patches[:, 1]) / (2 * grid.unit)) * grid.unit
        values = self.patcher.form.at_centres.enclose(np.stack([centres, centres], axis=1)) / grid.unit
        pad = 3 * grid.dimension + 2 + SLACK  # a checker may lose 2d + 1, and `_expand` loses d + 1
        starts = np.array(grid.origins)[:, None] + [pad, -pad]
        bounds = np.empty((grid.dimension, 2, 2, len(owners)), np.int64)
        _expand(values, centres, np.ascontiguousarray(slopes), owners, boxes, 1 / grid.unit, starts, bounds)
        return bounds

    def _take_in_fragments(self, strips: Strips, bounds: Integers, sides: Integers) -> None:
        """Widen the bounds by the fragments past a seam, each a patch of its own. If one fails, its box has none."""
        boxes, fragments = seams.other_fragments(self.grid, strips)
        if len(boxes):
            slopes = self.patcher.slopes(fragments)
            usable = ~np.isnan(slopes[0, 0, 0])
            more = self._bounds(fragments, slopes, np.where(usable, np.arange(len(boxes)), -1), fragments)
            sides[boxes[more[0, 0, 0] == -NOWHERE]] = 0
            for axis, turn in enumerate(self.grid.turns):
                seams.take_in_fragments(bounds[axis, 0], boxes, more[axis, 0], turn)


class SharpPatchBoxMap(PatchBoxMap, SharpBoxMap):
    natural: SharpNaturalBoxMap
    natural_share = 0.25  # since it has poorer inner bounds

    def needs(self, strips: Strips, blocks: Array, tables: Array) -> Array:
        _, sides, bounds = self._images(strips, tables)
        squares, reaches = np.full(len(sides), np.inf), np.zeros(len(sides))
        for axis, (outer, inner) in enumerate(bounds):
            add_axis(self.grid, axis, blocks[axis], outer, inner, squares, reaches)
        if len(plain := np.flatnonzero(sides == 0)):
            squares[plain] = self.natural.needs(Strips.of(strips.cells()[plain]), blocks.take(plain, axis=2), tables)
        return squares


def _volumes(blocks: Array) -> Array:
    volumes: Array = np.cumprod(blocks[:, 1] - blocks[:, 0] + 1.0, axis=0)[-1]
    return volumes


@kernel
def _expand(
    values: Array,
    centres: Array,
    slopes: Array,
    owners: Array,
    boxes: Array,
    units_in_one: float,
    starts: Array,
    bounds: Array,
) -> None:
    """The value at the centre, plus each slope times the offset of the box's ends."""
    for i in range(len(values)):
        for n in range(len(owners)):
            p = owners[n]
            if p < 0 or np.isnan(values[i, 0, p]):
                bounds[i, 0, 0, n], bounds[i, 0, 1, n] = -NOWHERE, NOWHERE
                bounds[i, 1, 0, n], bounds[i, 1, 1, n] = -NOWHERE, NOWHERE
                continue
            low, high, inner_high, inner_low = 0.0, 0.0, 0.0, 0.0
            for j in range(len(values)):
                a, b = slopes[j, i, 0, p], slopes[j, i, 1, p]
                left, right = boxes[j, 0, n] - centres[j, p], boxes[j, 1, n] - centres[j, p]
                below = min(a * left, b * left), min(a * right, b * right)
                above = max(a * left, b * left), max(a * right, b * right)
                low, high = low + min(below[0], below[1]), high + max(above[0], above[1])
                inner_high, inner_low = inner_high + max(below[0], below[1]), inner_low + min(above[0], above[1])
            least = np.int64(np.floor(values[i, 0, p])) - starts[i, 0]
            most = np.int64(np.ceil(values[i, 1, p])) - starts[i, 1]
            bounds[i, 0, 0, n] = least + np.int64(np.floor(low * units_in_one))
            bounds[i, 0, 1, n] = most + np.int64(np.ceil(high * units_in_one))
            bounds[i, 1, 0, n] = least + np.int64(np.floor(inner_high * units_in_one))
            bounds[i, 1, 1, n] = most + np.int64(np.ceil(inner_low * units_in_one))
