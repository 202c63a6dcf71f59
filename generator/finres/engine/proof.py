"""One attempt at a proof, on one grid from one root: cover, edges, witnesses, file."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np

from finres.enclosure.grid import Array, Grid
from finres.enclosure.program import Program
from finres.engine import arcs, cover, ranks, writer
from finres.engine.dfs import Search
from finres.engine.graph import Graph
from finres.engine.state import Job, Part, Run, State
from finres.engine.threads import Threads
from finres.errors import NoProofError
from finres.frc.extent import Bounds
from finres.runtime.files import whole_file
from finres.systems.formula import show
from finres.systems.system import System

POINT_PAD = 4  # units: the checker's loss on one group, and the grid's slack


@dataclass(frozen=True)
class Result:
    boxes: int
    edges: int
    resolution: Fraction
    period: int
    grid: tuple[int, ...]
    bounds: Bounds
    digest: str
    file_bytes: int


class NotConnectedError(Exception):
    """Some boxes of the closure do not lead back to the root."""


def reached(job: Job, state: State) -> Fraction:
    """The outer resolution of the closure so far, rounded up."""
    block = job.representation.block(tuple(state.widest_cell), job.tables)
    return job.representation.grid.diameter((block[:, 1] - block[:, 0] + 1).tolist())


def build_graph(run: Run, state: State, expected_boxes: int, watch: Callable[[State], None]) -> None:
    """Take a run, from wherever it stands, as far as having its arcs."""
    if state.phase == "close":
        cover.close(run, state, expected_boxes, watch)
    watch(state)
    if state.phase == "settle":
        _each_part(run, state, "depths", cover.settle, state.levels)
        state.phase = "link"
        run.save(state)
    if state.phase == "link":
        _each_part(run, state, "edges", arcs.link, np.array([part.low for part in state.parts]))
        state.phase = "rank"
        run.save(state)


def _each_part(run: Run, state: State, name: str, task: Callable[..., Part], argument: object) -> None:
    with run.progress.phase(name, state.boxes) as advance:
        for index, part in enumerate(run.map(task, [(part, argument) for part in state.parts])):
            state.parts[index] = part
            advance(part.boxes)


def finish(run: Run, state: State, system: System, tree: str, resolution: Fraction, output: Path) -> Result:
    """Find the witnesses of a graph that has its arcs, and write the certificate."""
    job, grid = run.job, run.job.representation.grid
    root = Graph(job, state).box(tuple(state.root)) or 0
    with _depth_first(run, state, root, tree) as finish_search:
        ranks.rank(run, state)
        if state.ranked < state.boxes:
            raise NotConnectedError
        _require_period(system, state.period, resolution)
        with run.progress.timed("walks"):
            graph = Graph(job, state)
            walks, point_blocks = graph.walks(), _point_blocks(system, graph)
        state.parts = [arcs.without_arcs(part) for part in state.parts]
        run.release(state)
        shards = writer.encode(run, state, "compress", writer.encode_shards)
        search = finish_search()
    size = writer.shard_boxes(state.boxes)
    depths = writer.encode(run, state, "tree", writer.encode_depths, search, size)
    header = {
        "statement": writer.statement(system, resolution, state.period),
        "scale": grid.scale,
        "axes": list(grid.counts),
        "boxes": state.boxes,
        "edges": state.edges,
        "shard_boxes": size,
        "tree": tree,
        "root": root,
        "max_depth": search.deepest() if search else state.levels - 1,
        "max_rank": state.ranks - 2,  # the last round ranked nothing
        "walks": walks,
        "point_blocks": point_blocks,
    }
    with whole_file(output) as file:
        written = writer.write(run, file, header, shards, depths)
    bounds = writer.bounding_box(grid, shards)
    return Result(state.boxes, state.edges, resolution, state.period, grid.counts, bounds, *written)


@contextmanager
def _depth_first(run: Run, state: State, root: int, tree: str) -> Iterator[Callable[[], Search | None]]:
    """If the tree is DFS, let the search take one of the threads. Yields the function that waits for it."""
    if tree != "dfs":
        yield lambda: None
        return
    search, boxes = Search(run, state, root), state.boxes
    beside = isinstance(run.workers, Threads) and run.workers.count > 1
    threads = run.workers if isinstance(run.workers, Threads) and beside else Threads(1)
    early = threads.pool.submit(search.run) if beside else None

    def result() -> Search:
        future, shown = early or threads.pool.submit(search.run), search.visited
        with run.progress.phase("dfs", boxes, shown) as advance:
            while shown < boxes and not (future.done() and future.exception()):
                wait([future], timeout=0.2)
                advance(-shown + (shown := search.visited))
        future.result()
        return search

    try:
        yield result
    finally:
        search.cancelled = True
        if not beside:
            threads.close()


def _require_period(system: System, period: int, resolution: Fraction) -> None:
    if system.period in (None, period):
        return
    step = "coarser" if period > (system.period or 1) else "finer"
    raise NoProofError(
        f"the period is {period} at resolution {float(resolution):g}, but the system requires {system.period}. "
        f"Try a {step} resolution, or set `period = {period}` to certify what was found."
    )


def point_enclosures(system: System) -> list[Array]:
    """Each point of `contains`, enclosed for all parameter values: a row for each axis."""
    enclosures, nowhere = [], np.zeros((len(system.variables), 2, 1))
    for point in system.contains:
        program = Program(point, system.variables, system.parameters, system.definitions)
        if operation := program.undefined_operation(nowhere[:, :, 0]):
            raise NoProofError(f"the point ({', '.join(map(show, point))}) of `contains` is undefined: {operation}")
        enclosures.append(program.enclose(nowhere)[:, :, 0])
    return enclosures


def _point_blocks(system: System, graph: Graph) -> list[list[list[int]]]:
    blocks = []
    for point, enclosure in zip(system.contains, point_enclosures(system), strict=True):
        block = _block_around(graph.grid, enclosure)
        if not block or any(graph.box(cell) is None for cell in product(*block)):
            place = ", ".join(f"{(low + high) / 2:.6g}" for low, high in enclosure)
            raise NoProofError(
                f"the point ({', '.join(map(show, point))}), near ({place}), is not inside the cover. "
                "Remove it from `contains`, or try a coarser resolution, narrower ranges or another `start`."
            )
        blocks.append([[side.start, len(side)] for side in block])
    return blocks


def _block_around(grid: Grid, enclosure: Array) -> list[range] | None:
    """The intervals that hold an enclosure on each axis, or None if they are off the grid or too many."""
    if np.abs(enclosure).max() > 2**60 * grid.unit:
        return None
    pad = POINT_PAD * grid.unit
    block = [range(grid.index(i, low - pad), grid.index(i, high + pad) + 1) for i, (low, high) in enumerate(enclosure)]
    inside = all(side.start >= 0 and side.stop <= count for side, count in zip(block, grid.counts, strict=True))
    return block if inside and math.prod(map(len, block)) <= cover.MOST_BLOCK_CELLS else None
