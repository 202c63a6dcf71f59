"""One attempt, on one grid from one root. The data flows one way: cover, edges, witnesses, file."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from finres.enclosure.boxmap import OutsideError
from finres.enclosure.chart import Chart, versions_for
from finres.enclosure.grid import Cell
from finres.enclosure.kinds import make_box_map
from finres.enclosure.points import block_around, point_enclosures
from finres.engine import cluster, components, cover, output, ranks
from finres.engine.build import build_graph, drop_arcs
from finres.engine.checkpoint import Checkpoints
from finres.engine.graph import Graph
from finres.engine.leader import Leader, Workers
from finres.engine.resolution import outer_resolution, sharp_resolution
from finres.engine.state import State
from finres.engine.store import MemoryStore
from finres.engine.tree import start_tree
from finres.engine.workspace import Workspace
from finres.errors import NoProofError
from finres.frc.header import Header
from finres.frc.layout import MAX_BLOCK_CELLS
from finres.frc.statement import make_statement
from finres.frc.writer import choose_shard_boxes
from finres.orbits.orbit import Orbit
from finres.planning.planner import Plan
from finres.planning.request import Request
from finres.proving import diagnosis
from finres.proving.outcome import Failure, Leak, Miss, Proof, Split
from finres.runtime.files import whole_file
from finres.runtime.machine import free_memory
from finres.runtime.messages import counted
from finres.runtime.progress import Progress

FINISH_BOXES = 2**18  # a closure this small goes on after it misses the bound, to find its largest block
BOX_BYTES, ARC_BYTES = {"bfs": 3, "dfs": 12}, 2  # at least, if the state is kept in memory

Observer = Callable[[Workspace, State], None]  # it sees the closure after each round, and when it is whole


class _MissedError(Exception):
    """The closure has a block that is too large for the resolution."""


def attempt(
    request: Request, plan: Plan, root: Cell, workers: Workers, progress: Progress, path: Path, observe: Observer
) -> Proof | Failure:
    """Write a certificate to `path`, in the oldest format that can hold it; or say why not."""
    in_format = partial(_attempt, request, plan, root, workers, progress, path, observe)
    first, *later = (2,) if request.enclosure == "patch" else versions_for(request.system)
    if later:
        old, new = (Chart.on(plan.grid, request.system, version) for version in (first, *later))
        if not all(old.program(list(enumerate(p))).defined_on(plan.grid.box(root)) for p in request.system.contains):
            return in_format(new.version)
    outcome = in_format(first)
    if later and isinstance(outcome, Leak):
        box = plan.grid.box(outcome.cells[0])
        if new.map().defined_on(box) and not old.map().defined_on(box):
            return in_format(new.version)
    return outcome


def _attempt(
    request: Request,
    plan: Plan,
    root: Cell,
    workers: Workers,
    progress: Progress,
    path: Path,
    observe: Observer,
    version: int,
) -> Proof | Failure:
    """Its checkpoints are kept only if the machine fails it."""
    patience = cluster.FILE_SECONDS if request.scheduler else 0
    identity = plan.grid, root, version, request.enclosure
    checkpoints = Checkpoints(request.work_dir, identity, patience) if request.work_dir else None
    box_map = make_box_map(request.system, plan.grid, version, request.spill)
    workspace = Workspace(box_map, checkpoints.store if checkpoints else MemoryStore())
    leader = Leader(workspace, workers, progress, checkpoints.save if checkpoints else None)
    state = _first_state(leader, checkpoints, root)
    discard = checkpoints.discard if checkpoints else lambda: None
    try:
        outcome = (
            _build(request, plan, leader, state, observe)
            or _finish(request, leader, state, path)
            or _split(request, workspace, state)
        )
    except NoProofError:
        discard()
        raise
    if not isinstance(outcome, Proof):
        discard()
    return outcome


def _first_state(leader: Leader, checkpoints: Checkpoints | None, root: Cell) -> State:
    with leader.progress.timed("tables"):
        if checkpoints and (state := checkpoints.resume()):
            leader.progress.say(
                f"resuming after round {checkpoints.round}, with {counted(state.boxes, 'box', 'boxes')}"
            )
            return state
        return cover.begin(leader.workspace, root)


def _build(request: Request, plan: Plan, leader: Leader, state: State, observe: Observer) -> Leak | Miss | None:
    """Find the cover and its edges, or why there are none on this grid."""
    free, resolution = free_memory().size, request.resolution
    reached = sharp_resolution if request.system.sharp else outer_resolution

    def watch(state: State) -> None:
        if request.work_dir is None and state.boxes * BOX_BYTES[request.tree] + state.arcs * ARC_BYTES > free:
            raise MemoryError
        judged = state.phase != "close" or state.boxes > FINISH_BOXES
        if resolution and judged and reached(leader.workspace, state) > resolution:
            raise _MissedError(resolution)
        observe(leader.workspace, state)

    try:  # even a poor estimate sizes the parts better than none
        build_graph(leader, state, plan.estimate.boxes if plan.estimate else 0, watch)
    except OutsideError as error:
        kind, message = diagnosis.bad_image(request.system, plan.region, plan.grid, error.cell)
        return Leak(kind, message, state.weight, state.levels, (error.cell, tuple(state.widest_cell) or error.cell))
    except _MissedError as error:
        cell, found = tuple(state.sharp_cell or state.widest_cell), reached(leader.workspace, state)
        return Miss(diagnosis.missed_bound(request.system, plan.grid, cell, error.args[0], found), state.boxes, cell)
    except cover.BlockTooLargeError as error:
        return Miss(diagnosis.large_block(error.args[0]), state.boxes, error.args[1], final=True)
    return None


def _finish(request: Request, leader: Leader, state: State, path: Path) -> Proof | None:
    """Find the witnesses of a graph that has its edges, and write the certificate. None if it is not connected."""
    system, grid, resolution = request.system, leader.workspace.grid, outer_resolution(leader.workspace, state)
    sharp = sharp_resolution(leader.workspace, state) if system.sharp else None
    version = leader.workspace.box_map.version
    root = Graph(leader.workspace, state).box(tuple(state.root)) or 0
    with closing(start_tree(leader, state, request.tree, root)) as tree:
        ranks.rank(leader, state)
        if state.ranked < state.boxes:
            return None
        if system.period and system.period != state.period:
            cloud = Orbit(system, request.resolution).long_cloud
            raise NoProofError(diagnosis.wrong_period(state.period, sharp or resolution, system.period, cloud))
        with leader.progress.timed("walks"):
            graph = Graph(leader.workspace, state)
            walks, point_blocks = graph.walks(), _point_blocks(Chart.on(grid, system, version), graph)
        drop_arcs(leader, state)
        encoded = output.encode_cover(leader, state)
        max_depth = tree.finish()
        depths = output.encode_depths(leader, state, tree)
    header = Header(
        statement=make_statement(system, resolution, state.period),
        scale=grid.scale,
        axes=list(grid.counts),
        boxes=state.boxes,
        edges=state.edges,
        shard_boxes=choose_shard_boxes(state.boxes),
        tree=request.tree,
        root=root,
        max_depth=max_depth,
        max_rank=state.ranks - 2,  # the last round ranked nothing
        walks=walks,
        point_blocks=point_blocks,
        turns=grid.turns if version > 1 else None,
        enclosure="patch" if request.enclosure == "patch" else None,
    )
    with whole_file(path) as file:
        written = output.write(leader, file, header, encoded, depths)
    bounds = output.bounding_box(grid, encoded)
    found = state.boxes, state.edges, resolution, state.period, grid.counts, bounds
    return Proof(*found, *written, sharp, tuple(state.widest_cell), header.enclosure or "natural")


def _split(request: Request, workspace: Workspace, state: State) -> Split:
    whole = state.boxes <= components.MOST_BOXES and not request.scheduler
    found = components.recurrent_components(workspace, state) if whole else None
    return Split(diagnosis.closure_report(Graph(workspace, state), state, found), state.boxes, state.levels)


def _point_blocks(chart: Chart, graph: Graph) -> list[list[list[int]]]:
    """The first interval and the size, on each axis, of a block of the cover around each point of `contains`."""
    blocks = []
    for point, enclosure in zip(chart.system.contains, point_enclosures(chart), strict=True):
        block = block_around(graph.grid, enclosure)
        if not block or math.prod(map(len, block)) > MAX_BLOCK_CELLS or not graph.holds(block):
            raise NoProofError(diagnosis.point_outside(point, enclosure))
        blocks.append([[side.start, len(side)] for side in block])
    return blocks
