"""Coarse closures, which take a moment and foretell the size of a fine one."""

import math
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from finres.enclosure.boxmap import OutsideError
from finres.enclosure.grid import Grid, Region
from finres.enclosure.kinds import make_box_map
from finres.engine import cover
from finres.engine.blocks import batches
from finres.engine.known import known_cells
from finres.engine.leader import Leader
from finres.engine.masks import to_spans
from finres.engine.state import EDGES_IN_A_BOX, State
from finres.engine.store import MemoryStore
from finres.engine.threads import Threads
from finres.engine.words import spans_of_blocks, strips_of
from finres.engine.workspace import Workspace
from finres.errors import UsageError
from finres.runtime.arrays import Array
from finres.runtime.progress import Progress
from finres.systems.system import System, angles_of

MOST_INTERVALS = 2**22
MOST_LEVELS = 2000
SMALL = 2**18  # a closure of so many boxes takes no time to speak of


class Closure(NamedTuple):
    """A cover as its last round left it. An attempt can go on from there."""

    workspace: Workspace
    state: State


@dataclass(frozen=True)
class Pilot:
    """A closure on a grid with `factor` times fewer intervals on each axis."""

    factor: int
    boxes: int
    closed: bool  # if not, it leaked or was stopped. By the time that it leaks, it has most of its boxes.
    spans: int = 0
    arcs: float = 0  # for each box
    seconds: float = 0  # to find one box's block
    leaked: bool = False
    centres: Array | None = None  # of a sample of its boxes, one in each row
    closure: Closure | None = None  # if it closed on the grid itself


@dataclass(frozen=True)
class Pilots:
    """The closures of one point, on grids over one region."""

    system: System
    region: Region
    point: list[float]
    spill: float
    version: int  # of the format whose rules hold

    def run(self, grid: Grid, factor: int, most_boxes: int) -> Pilot:
        """Find the closure on a coarsening of the grid, or give it up after about `most_boxes`."""
        try:
            counts = [math.ceil(count / factor) for count in grid.counts]
            coarse = Grid.over(self.region, counts, angles_of(self.system))
        except UsageError:
            return Pilot(factor, 0, False)
        workspace = Workspace(make_box_map(self.system, coarse, self.version, self.spill), MemoryStore())
        state = cover.begin(workspace, coarse.cell_at(self.point))

        def watch(state: State) -> None:
            if state.weight > most_boxes or state.levels > MOST_LEVELS:
                raise cover.TooLargeError

        try:
            with closing(Threads(1)) as threads:
                cover.close(Leader(workspace, threads, Progress()), state, 2**40, watch, EDGES_IN_A_BOX * most_boxes)
        except OutsideError:
            return measured(workspace, state, Pilot(factor, state.boxes, False, leaked=True))
        except (cover.BlockTooLargeError, cover.TooLargeError):
            return measured(workspace, state, Pilot(factor, state.boxes, False))
        closure = Closure(workspace, replace(state, phase="close")) if factor == 1 else None
        return measured(workspace, state, Pilot(factor, state.boxes, True, closure=closure))

    def ever_finer(self, grid: Grid, boxes: int, known: Sequence[Pilot] = ()) -> list[Pilot]:
        """Add ever finer pilots to the known ones, until one has about this many boxes or is the grid itself."""
        pilots = list(known)
        factor = pilots[-1].factor // 2 if pilots else 1 << (max(grid.counts) // 128).bit_length()
        while factor and sum(grid.counts) // factor <= MOST_INTERVALS and not (pilots and pilots[-1].boxes >= boxes):
            pilots.append(self.run(grid, factor, 8 * boxes))
            factor //= 2
        return pilots


def measured(workspace: Workspace, state: State, pilot: Pilot) -> Pilot:
    """Add the costs of a sample of its boxes to a pilot. The boxes that a state has counted all have blocks."""
    if not pilot.boxes:
        return pilot
    spans = np.concatenate([to_spans(known_cells(workspace, part)) for part in state.parts])
    sample = spans[:: len(spans) // 2000 + 1].copy()
    began = time.perf_counter()
    found = [blocks for _, blocks in batches(workspace, sample)]
    seconds = time.perf_counter() - began
    boxes = sum(blocks.shape[2] for blocks in found)
    arcs = sum(len(targets) for blocks in found for targets, _ in spans_of_blocks(workspace.grid, blocks))
    grid = workspace.grid
    centres = grid.centres(strips_of(grid, sample).firsts[::8])
    return replace(pilot, centres=centres, spans=len(spans), arcs=arcs / boxes, seconds=seconds / max(boxes, 10_000))
