"""A map's values at the centres of patches, and its slopes on them (docs/format.md, Patches), as doubles."""

import math

import numpy as np

from finres.enclosure.program import Program
from finres.enclosure.slopes import Differentiator, settled
from finres.runtime.arrays import Array


class MeanValue:
    def __init__(self, program: Program, differentiator: type[Differentiator] = Differentiator) -> None:
        self.dimension = len(program.outputs)
        nodes = differentiator(settled(program.nodes))
        slopes = [slope for axis in range(self.dimension) for slope in nodes.along(axis, program.outputs)]
        self.at_centres = program.rebuilt(nodes.nodes, program.outputs)
        self._on_patches = program.rebuilt(nodes.nodes, [*slopes, *program.outputs])

    def on_patches(self, patches: Array) -> tuple[Array, Array]:
        """The slopes, by variable, component, end and patch; and the values, by component, end and patch.

        Where the map may not be Lipschitz on a patch, all of them are NaN.
        """
        found, d = self._on_patches.enclose(patches), self.dimension
        found[:, :, np.isnan(found[:, 0]).any(axis=0)] = math.nan
        return found[: d * d].reshape(d, d, 2, -1), found[d * d :]
