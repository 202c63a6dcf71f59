"""Writing the certificate (docs/format.md, Bytes).

Workers encode stretches of the file into the store, and the leader copies them out in order. Shards depend on the
number of boxes alone, so the digest does not depend on the parts or the workers.
"""

import hashlib
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, BinaryIO

import msgpack
import numpy as np

from finres.enclosure.grid import Array, Grid
from finres.engine import spans as sets
from finres.engine.dfs import Search
from finres.engine.ranks import rank_column
from finres.engine.state import Job, Part, Run, State
from finres.errors import NoProofError
from finres.frc.columns import Records, column, plain
from finres.frc.extent import Bounds, IndexRanges, index_ranges, joined
from finres.frc.layout import AXIS_STRETCH, FORMAT_NAME, MAX_RECORD_BYTES, MAX_SHARD_BOXES, VERSION
from finres.systems.formula import show
from finres.systems.number import show_number
from finres.systems.system import System

TASK_SHARDS = 16
Written = tuple[str, int]  # the digest, and the size of the file
Shard = tuple[int, list[tuple[Part, int, int]]]  # its index, and the stretch of each part that it holds


@dataclass(frozen=True)
class Encoded:
    """Records that wait in the store under one name: the size and the hashes of each lot."""

    name: str
    lots: list[tuple[int, bytes]]
    cells: IndexRanges = ()  # how far their cells extend, if they list any


def statement(system: System, resolution: Fraction, period: int) -> dict[str, Any]:
    return {
        "name": system.name,
        "variables": list(system.variables),
        "parameters": [[name, *map(show_number, ends)] for name, ends in system.parameters.items()],
        "definitions": [[name, show(formula)] for name, formula in system.definitions.items()],
        "map": [show(formula) for formula in system.map],
        "resolution": show_number(resolution),
        "period": period,
        "points": [[show(formula) for formula in point] for point in system.contains],
    }


def shard_boxes(boxes: int) -> int:
    """A power of two that gives even a small certificate enough shards to check on several cores."""
    return min(max(1 << (boxes // 64).bit_length(), 2**11), MAX_SHARD_BOXES)


def shard_tasks(state: State) -> list[list[Shard]]:
    size, firsts, shards = shard_boxes(state.boxes), state.firsts(), []
    for index, begin in enumerate(range(0, firsts[-1], size)):
        end = min(begin + size, firsts[-1])
        held = range(bisect_right(firsts, begin) - 1, bisect_right(firsts, end - 1))
        pieces = [
            (state.parts[p], max(begin, firsts[p]) - firsts[p], min(end, firsts[p + 1]) - firsts[p]) for p in held
        ]
        shards.append((index, pieces))
    return [shards[start : start + TASK_SHARDS] for start in range(0, len(shards), TASK_SHARDS)]


def encode_axis(job: Job, axis: int, start: int) -> Encoded:
    grid = job.representation.grid
    ends = grid.endpoints(axis, np.arange(start, min(start + AXIS_STRETCH, grid.counts[axis])))
    return _keep(job, f"axis.{axis}.{start}", [Records.join([column(row, 1) for row in ends])])


def encode_shards(job: Job, shards: list[Shard]) -> Encoded:
    """Two lots for each shard: all that comes before its depths, and its ranks."""
    lots, cells = [], []
    for index, pieces in shards:
        spans = np.concatenate([sets.cut(job.get(p, "spans"), job.get(p, "starts"), *ends) for p, *ends in pieces])
        blocks = np.concatenate([batch for _, batch in job.representation.batches(spans, job.tables)], axis=2)
        starts, lengths = _runs(job.representation.grid, spans)
        cells.append(index_ranges(starts, lengths, job.representation.grid.counts))
        records = [plain([index, len(starts)]), column(starts, 1), column(lengths, 0)]
        for axis, (first, last) in enumerate(blocks):
            effort = 3 if axis else 1  # later axes tend to change slowly along a run, so longer matches pay
            records += [column(first, 1, effort), column(last - first + 1, 0, effort)]
        ranks = np.concatenate([rank_column(job, *piece) for piece in pieces])
        lots += [Records.join(records), column(ranks, 1)]
    return replace(_keep(job, f"shards.{shards[0][0]}", lots), cells=joined(cells))


def bounding_box(grid: Grid, shards: list[Encoded]) -> Bounds:
    """The least closed box that holds X, from the results of `encode_shards`."""
    sides = []
    for axis, indices in enumerate(joined(each.cells for each in shards)):
        (low, _), (_, high) = grid.endpoints(axis, np.array(indices)).tolist()
        sides.append((low * Fraction(grid.unit), high * Fraction(grid.unit)))
    return tuple(sides)


def encode_depths(job: Job, shards: list[Shard], search: Search | None, size: int) -> Encoded:
    lots = []
    for index, pieces in shards:
        if search:
            depths = search.depths(index * size, (index + 1) * size)
        else:
            depths = np.concatenate([job.get(part, "depths")[begin:end] for part, begin, end in pieces])
        lots.append(column(depths, 1))
    return _keep(job, f"tree.{shards[0][0]}", lots)


def _runs(grid: Grid, spans: Array) -> tuple[Array, Array]:
    """The first key and the length of each longest run."""
    rows, columns = np.divmod(spans >> 12, grid.shape[0])
    keys, before = rows * grid.counts[0] + columns * 64 + (spans >> 6 & 63), sets.numbers(spans)
    heads = np.flatnonzero(np.diff(keys - before[:-1], prepend=-1))
    return keys[heads], np.diff(before[heads], append=before[-1])


def _keep(job: Job, name: str, lots: list[Records]) -> Encoded:
    job.store.put(name, np.frombuffer(b"".join(lot.data for lot in lots), np.uint8))
    return Encoded(name, [(len(lot.data), lot.hashes) for lot in lots])


def _fetch(job: Job, items: Iterable[Encoded]) -> Iterator[Records]:
    for item in items:
        data, place = job.store.get(item.name), 0
        for size, hashes in item.lots:
            yield Records(data[place : place + size].tobytes(), hashes)
            place += size


def encode(run: Run, state: State, name: str, task: Callable[..., Encoded], *arguments: object) -> list[Encoded]:
    """Run a task over all shards."""
    tasks, results = shard_tasks(state), []
    with run.progress.phase(name, state.boxes) as advance:
        for shards, result in zip(tasks, run.map(task, [(shards, *arguments) for shards in tasks]), strict=True):
            results.append(result)
            advance(sum(end - begin for _, pieces in shards for _, begin, end in pieces))
    return results


def write(run: Run, file: BinaryIO, header: dict[str, Any], shards: list[Encoded], depths: list[Encoded]) -> Written:
    """Put the whole certificate into a file."""
    digest, sizes = hashlib.sha256(), []

    def put(records: Records) -> None:
        sizes.append(file.write(records.data))
        digest.update(records.hashes)

    packed = plain(header)
    if len(packed.data) > MAX_RECORD_BYTES:
        raise NoProofError("the closed walks are too long for a certificate's header; use a coarser resolution")
    with run.progress.phase("write", header["boxes"]) as advance:
        put(plain([FORMAT_NAME, VERSION]))
        put(packed)
        stretches = [(axis, k) for axis, count in enumerate(header["axes"]) for k in range(0, count, AXIS_STRETCH)]
        for records in _fetch(run.job, run.map(encode_axis, stretches)):
            put(records)
        lots, size = _fetch(run.job, shards), header["shard_boxes"]
        for index, depth_records in enumerate(_fetch(run.job, depths)):
            put(next(lots))
            put(depth_records)
            put(next(lots))
            advance(min(size, header["boxes"] - index * size))
        sizes.append(file.write(msgpack.packb(digest.digest())))
    return digest.hexdigest(), sum(sizes)
