"""The passes over a certificate. Each maps a task over an executor, and combines the reports in order.

`verify` returns only when every check has passed. Each record's content is read by one task only, which reports its
hash. So the digest describes what was checked, even if the file changes meanwhile.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import checks
from .arithmetic import Undefined
from .enclosure import Program, Routine, enclose
from .errors import Ints, require
from .extent import Bounds
from .reader import STRETCH, Header, Records, check_digest, index_records, read_header
from .scratch import Graph, Job, Marks, cells_of, marks_of, ranges, used_intervals
from .space import Images, Patched, Space, check_point
from .statement import Claim, Statement, Tree, check_claim, check_statement

TABLE_STRETCH = 2**14  # intervals in a task that tabulates
PIECE = 2**17  # edges that are worked on together, so that the arrays stay in the cache
Hashes = dict[int, bytes]
Measure = Callable[[Graph, Images, Ints, Ints, Ints, Patched | None], int]  # `sharp.shard_square`
OnPatches = Callable[[Graph, Ints, Ints, Ints], tuple[Ints, Ints, Patched]]  # a `patches.Patches`


class Proved(NamedTuple):
    statement: Statement
    header: Header
    resolution: Fraction  # an upper bound on the outer resolution
    bounds: Bounds
    digest: str
    sharp_resolution: Fraction | None  # an upper bound on ρ/2
    pieces: bool  # whether the map has a decision
    job: Job  # its scratch files last as long as the folder that `verify` was given


def unpack_axis(records: Records, axis: int, count: int) -> tuple[Ints, Ints, Hashes]:
    lo, hi = (records.column(place, count, f"a column of axis {axis}") for place in (0, 1))
    return lo, hi, records.hashes


def unpack_shard(job: Job, records: Records, index: int) -> tuple[dict[str, NDArray[Any]], Hashes]:
    """Read all of a shard but its blocks and patches, and return those columns."""
    header, boxes = job.header, job.header.shard(index)
    place, runs = records.read(0, (int, int), f"the head of shard {index}")
    require(place == index, "format", f"shard {index} has the index {place}")
    require(1 <= runs <= len(boxes), "format", f"shard {index} has r = {runs} for c = {len(boxes)}")
    start = records.column(1, runs, f"the column start of shard {index}")
    length = records.column(2, runs, f"the column length of shard {index}")
    columns = {"start": start, "length": length}
    for place, name, most in ((3, "depth", header.max_depth), (4, "rank", header.max_rank)):
        values = records.column(2 * len(header.axes) + place, len(boxes), f"the column {name} of shard {index}")
        checks.check_range(name, np.arange(boxes.start, boxes.stop), values, most)
        columns[name] = values.astype(job.dtype(name))
    return columns, records.hashes


def tabulate(job: Job, routine: Routine, start: int, used: NDArray[np.bool_]) -> Ints:
    """A routine in one variable, on the used intervals from `start` on. Other entries are gaps, with L > H.

    So are all entries if the routine is undefined on any: the shard that meets a gap then finds the box to blame.
    """
    table = np.full((len(used), len(job.header.axes), 2), [1, 0], np.int64)
    places = np.flatnonzero(used)
    intervals = Graph(job).intervals(routine.axes, start + places[None])
    with suppress(Undefined):
        table[places] = enclose(routine, job.header.scale, len(job.header.axes), intervals)
    return table


def check_shard(
    job: Job,
    space: Space,
    records: Records,
    index: int,
    steps: Ints,
    square: int,
    measure: Measure | None,
    on_patches: OnPatches | None = None,
) -> tuple[int, int, int, Marks, Hashes]:
    """Check a shard's blocks. Return its edge count, the greatest squared diameter, ρ², and its boxes' children.

    `steps` are the walks' steps from its boxes, and `square` is the greatest squared diameter in earlier shards.
    Without a `measure`, that square stands for ρ².
    """
    graph, boxes, d = Graph(job), job.header.shard(index), len(job.header.axes)
    columns = np.array([records.column(3 + i, len(boxes), f"a block column of shard {index}") for i in range(2 * d)])
    blocks = checks.Blocks("box", np.arange(boxes.start, boxes.stop), columns[0::2], columns[1::2])
    run, end = np.searchsorted(graph.base, [boxes.start, boxes.stop])
    cells = cells_of(ranges(graph.start[run:end], np.diff(graph.base[run : end + 1])), job.header.axes)
    counts = space.cell_counts(job.header, blocks, "block")
    if on_patches is None:
        (low, high), patched = checks.check_defined(graph, blocks.numbers, cells), None
    else:
        sides = records.column(5 + 2 * d, len(boxes), f"the column patch of shard {index}")
        low, high, patched = on_patches(graph, blocks.numbers, cells, sides)
    images = space.images(graph, blocks, cells, low, high, patched)
    totals, start = np.cumsum(counts), 0
    children: list[Ints] = []
    while start < len(boxes):
        stop = int(np.searchsorted(totals, totals[start] + PIECE))
        piece, parts = images.blocks.part(start, stop), space.parts(job.header, blocks.part(start, stop))
        u, v = np.repeat(parts.numbers, parts.size.prod(axis=0)), checks.check_block(graph, parts)
        checks.check_enclosure(graph, piece, images.low[:, start:stop], images.high[:, start:stop])
        square = checks.check_resolution(graph, piece, cells[:, start:stop], square)
        children.append(checks.children(graph, u, v))
        if sum(map(len, children)) > 2 * len(children[0]) + 2**21:  # large blocks repeat their children
            children = [np.unique(np.concatenate(children))]
        checks.check_rank(graph, piece.numbers, u, v)
        checks.check_period(graph, u, v)
        start = stop
    checks.check_walk(graph, blocks, steps)
    sharp_square = square if measure is None else measure(graph, images, cells, low, high, patched)
    return int(totals[-1]), square, sharp_square, marks_of(np.concatenate(children)), records.hashes


def numbered(index: int, task: Callable[[], Any]) -> tuple[int, Any]:
    return index, task()


@dataclass(frozen=True)
class Pool:
    executor: Executor
    window: int  # the most tasks in flight
    progress: Callable[[str, int, int], None]

    def map(self, phase: str, count: int, task: Callable[[int], Callable[[], Any]]) -> Iterator[tuple[int, Any]]:
        """Run task(0), ..., task(count - 1). Yield each index with its report: in order, and exactly once."""
        pending: deque[Future[tuple[int, Any]]] = deque()
        self.progress(phase, 0, count)
        for index in range(count):
            for ahead in range(index + len(pending), min(index + self.window, count)):
                pending.append(self.executor.submit(partial(numbered, ahead, task(ahead))))
            reported, report = pending.popleft().result()
            if reported != index:
                raise RuntimeError(f"{phase}: task {reported} reported in place of task {index}")
            yield index, report
            self.progress(phase, index + 1, count)


class Passes:
    """The coordinator. It writes the scratch files, and combines the reports of the tasks."""

    def __init__(self, job: Job, space: Space, pool: Pool, hashes: Hashes) -> None:
        self.job, self.header, self.space, self.pool, self.hashes = job, job.header, space, pool, hashes
        self.stretches = [(axis, k) for axis, n in enumerate(job.header.axes) for k in range(0, n, STRETCH)]
        self.shards = -(-job.header.boxes // job.header.shard_boxes)
        self.shard_records = 5 + 2 * len(job.header.axes) + job.header.patches
        self.offsets = index_records(job.path, self.shard_place(self.shards) + 1)

    def shard_place(self, index: int) -> int:
        return 2 + 2 * len(self.stretches) + index * self.shard_records

    def records(self, place: int, count: int) -> Records:
        return Records(self.job.path, self.offsets[place : place + count + 1])

    def shard(self, index: int) -> Records:
        return self.records(self.shard_place(index), self.shard_records)

    def keep(self, place: int, hashes: Hashes) -> None:
        self.hashes.update({place + offset: value for offset, value in hashes.items()})

    def grid(self) -> None:
        def task(i: int) -> Callable[[], Any]:
            axis, k = self.stretches[i]
            return partial(unpack_axis, self.records(2 + 2 * i, 2), axis, min(STRETCH, self.header.axes[axis] - k))

        for i, (lo, hi, hashes) in self.pool.map("reading the grid", len(self.stretches), task):
            axis, k = self.stretches[i]
            self.keep(2 + 2 * i, hashes)
            self.job.append(f"lo{axis}", lo)
            self.job.append(f"hi{axis}", hi)
            self.job.append(f"widest{axis}", (hi - lo).max(keepdims=True))
            k = max(k - 2, 0)  # with the end of the stretch before
            checks.check_grid(axis, k, self.job.load(f"lo{axis}")[k:], self.job.load(f"hi{axis}")[k:])
        for axis in range(len(self.header.axes)):
            self.space.complete_axis(self.job, axis)

    def cover(self) -> None:
        last_key = -1
        self.job.append("base", np.array([0]))
        for index, (columns, hashes) in self.pool.map(
            "reading the cover", self.shards, lambda i: partial(unpack_shard, self.job, self.shard(i), i)
        ):
            start, length = columns["start"], columns["length"]
            checks.check_cover(self.header, index, start, length, last_key)
            last_key = int(start[-1] + length[-1] - 1)
            self.keep(self.shard_place(index), hashes)
            self.job.append("base", self.header.shard(index).start + np.cumsum(length))
            for name in ("start", "depth", "rank"):
                self.job.append(name, columns[name])

    def table(self, routine: Routine) -> None:
        (axis,) = routine.axes
        used = used_intervals(self.job, axis)
        starts = range(0, len(used), TABLE_STRETCH)

        def task(i: int) -> Callable[[], Any]:
            return partial(tabulate, self.job, routine, starts[i], used[starts[i] : starts[i] + TABLE_STRETCH])

        for _, table in self.pool.map(f"enclosing terms on axis {axis}", len(starts), task):
            self.job.append(f"table{axis}", table)

    def edges(self, steps: Ints, measure: Measure | None, on_patches: OnPatches | None) -> tuple[int, int]:
        """Check every shard, and combine what they found. Return the greatest squared diameter, and ρ²."""

        def task(i: int) -> Callable[[], Any]:
            start, stop = np.searchsorted(steps[0], [self.header.shard(i).start, self.header.shard(i).stop])
            own = self.shard(i), i, steps[:, start:stop]
            return partial(check_shard, self.job, self.space, *own, square, measure, on_patches)

        edges, square, sharp_square, has_parent = 0, 0, 0, np.zeros(self.header.boxes // 8 + 1, np.uint8)
        for index, report in self.pool.map("checking boxes", self.shards, task):
            count, widest, needed, (places, values), hashes = report
            edges, square, sharp_square = edges + count, max(square, widest), max(sharp_square, needed)
            has_parent[places] |= values
            self.keep(self.shard_place(index), hashes)
        reason = f"{edges} is the number of edges, but the header says {self.header.edges}"
        require(edges == self.header.edges, "format", reason)
        checks.check_depth(Graph(self.job), has_parent)
        return square, sharp_square

    def digest(self) -> str:
        place = self.shard_place(self.shards)
        hashes: Sequence[bytes] = [self.hashes[i] for i in range(place)]  # fails if any record went unread
        return check_digest(hashes, self.records(place, 1).read(0, bytes, "the digest"))


def read_statement(header: Header, text: dict[str, Any]) -> tuple[Statement, Program, list[Tree], Space]:
    """The statement, with the program, the components and the space that its format gives it."""
    d, count = len(header.axes), len(text["variables"])
    if header.version == 1:
        statement = check_statement(text)
    else:
        from .circles import prepare
        from .grammar import Parser2

        statement = check_statement(text, Parser2)
    require(count == d, "format", f"there are {d} axes for {count} variables")
    if header.version == 1:
        return statement, Program(statement), statement.map, Space()
    return statement, *prepare(statement, header)


def verify(path: Path, claim: Claim | None, every_box: bool, sharp: bool, folder: Path, pool: Pool) -> Proved:
    """Run every check, with scratch files in the empty `folder`. Raise Rejected at the first that fails."""
    header, fields, hashes = read_header(path)
    statement, program, components, space = read_statement(header, fields["statement"])
    d, shapes = len(header.axes), [len(block) for block in fields["point_blocks"]]
    require(shapes == [d] * len(statement.points), "format", "point_blocks does not have one block for each point")
    if claim is not None:
        check_claim(statement, claim)
    require(header.boxes >= 1, "cover", f"the cover has {header.boxes} boxes")
    require(0 <= header.root < header.boxes, "depth", f"the root is box {header.root}, but N = {header.boxes}")
    steps = checks.walk_steps(header, fields["walks"])
    checks.check_walk_lengths(statement.period, fields["walks"])

    routines = [program.whole(components, tuple(range(d)))] if every_box else program.split(components)
    allowed_square = math.floor((statement.resolution * Fraction(2) ** header.scale) ** 2)
    job = Job(path, folder, header, routines, statement.text["resolution"], allowed_square, statement.period)
    passes = Passes(job, space, pool, hashes)
    passes.grid()
    passes.cover()
    for routine in routines:
        if len(routine.axes) == 1:
            passes.table(routine)
    measure, on_patches = None, None
    if header.patches:
        from .patches import Patches

        on_patches = Patches(statement, components, Graph(job))
    if sharp or (claim is not None and claim.sharp):
        from .sharp import check_sharp_claim, prepare

        measure = prepare(job, every_box, pool.map)
    square, sharp_square = passes.edges(steps, measure, on_patches)
    for index, (point, block) in enumerate(zip(statement.points, fields["point_blocks"], strict=True)):
        check_point(space, Graph(job), index, program.whole(point, ()), block)
    reached = min(checks.root_above(square, header.scale), statement.resolution)
    half_rho = None
    if measure is not None:
        half_rho = min(checks.root_above(sharp_square, header.scale), reached) / 2
        check_sharp_claim(half_rho, claim)
    bounds, pieces = space.bounds(Graph(job)), any(routine.pieces for routine in routines)
    return Proved(statement, header, reached, bounds, passes.digest(), half_rho, pieces, job)
