"""What every step of a decomposition works with."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from finres.decomposing.components import Components, components
from finres.decomposing.graph import BlocksOf, Builder, Graph
from finres.decomposing.levels import Levels
from finres.decomposing.tiling import OPEN, Tiling
from finres.enclosure.leaves import LeafMap
from finres.runtime.messages import show_grid
from finres.runtime.progress import Progress
from finres.runtime.threads import Threads

SAFETY = 1 - 2.0**-40  # more than the rounding of a squared diameter in doubles


@dataclass(frozen=True)
class Work:
    leaf_map: LeafMap
    levels: Levels
    resolution: Fraction | None  # or else the sets end on the nominal grid
    threads: Threads
    progress: Progress

    def steep(self, level: int) -> float:
        """The squared diameter above which a block of this level is too wide for a set."""
        if self.resolution is None:
            return -1.0 if level < self.levels.nominal else np.inf
        return float(self.resolution**2) * SAFETY

    def stage(self, name: str, tiling: Tiling, total: int) -> Callable[[int], None]:
        """Begin a stage of the progress display. Its caller reports further cells to the function that this returns."""
        return self.progress.stage(f"{name}, on {show_grid(tiling.grids[tiling.levels - 1])}", total)

    def analyse(
        self, tiling: Tiling, whole: bool = False, blocks_of: BlocksOf | None = None
    ) -> tuple[Graph, Components]:
        """Find the graph on the open cells, and its components. The options are those of `Builder.graph`."""
        count = tiling.count(OPEN)
        builder = Builder(self.leaf_map, self.threads, self.steep)
        graph = builder.graph(tiling, self.stage("edges", tiling, count), whole, blocks_of)
        return graph, components(tiling, graph, self.stage("cycles", tiling, count))
