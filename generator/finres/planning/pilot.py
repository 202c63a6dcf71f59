"""Coarse closures, which take a moment and foretell the size of a fine one."""

import math
import time
from dataclasses import dataclass

import numpy as np

from finres.enclosure.grid import Grid, Region
from finres.enclosure.natural import OutsideError, Representation
from finres.engine import cover
from finres.engine import spans as sets
from finres.engine.state import Job, Run, State
from finres.engine.store import MemoryStore
from finres.engine.threads import Threads
from finres.errors import UsageError
from finres.runtime.progress import Progress
from finres.systems.system import System

MOST_INTERVALS = 2**22


@dataclass(frozen=True)
class Pilot:
    """A closure on a grid with `factor` times fewer intervals on each axis."""

    factor: int
    boxes: int
    closed: bool  # if not, it leaked or was stopped, and `boxes` says only how much work it took
    spans: int = 0
    arcs: float = 0  # for each box
    seconds: float = 0  # to find one box's block


class _TooManyError(Exception):
    pass


def fly(system: System, region: Region, grid: Grid, point: list[float], factor: int, most_boxes: int) -> Pilot:
    try:
        coarse = Grid.over(region, [math.ceil(count / factor) for count in grid.counts])
    except UsageError:
        return Pilot(factor, 0, False)
    job, threads = Job(Representation(system, coarse), MemoryStore()), Threads(1)
    state = cover.begin(job, coarse.cell_at(point))

    def watch(state: State) -> None:
        if state.boxes > most_boxes:
            raise _TooManyError

    try:
        cover.close(Run(job, threads, Progress()), state, 2**40, watch)
    except (OutsideError, cover.BlockTooLargeError, _TooManyError):
        return Pilot(factor, state.boxes, False)
    finally:
        threads.close()
    spans = np.concatenate([sets.to_spans(cover.known_cells(job, part)) for part in state.parts])
    sample, began = spans[:: len(spans) // 2000 + 1].copy(), time.perf_counter()
    batches = [blocks for _, blocks in job.representation.batches(sample, job.tables)]
    seconds, boxes = time.perf_counter() - began, sum(blocks.shape[2] for blocks in batches)
    arcs = sum(len(job.representation.arcs(blocks)[0]) for blocks in batches)
    return Pilot(factor, state.boxes, True, len(spans), arcs / boxes, seconds / max(boxes, 10_000))


def approach(system: System, region: Region, grid: Grid, point: list[float], boxes: int, known: list[Pilot]) -> None:
    """Add to `known` ever finer pilots, until one has about this many boxes or is the grid itself."""
    factor = known[-1].factor // 2 if known else 1 << (max(grid.counts) // 128).bit_length()
    while factor and sum(grid.counts) // factor <= MOST_INTERVALS and not (known and known[-1].boxes >= boxes):
        known.append(fly(system, region, grid, point, factor, 8 * boxes))
        factor //= 2
