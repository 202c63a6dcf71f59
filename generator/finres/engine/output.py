"""From the parts to the file. Workers encode records into the store, and the leader hands them to the writer."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import BinaryIO

import numpy as np

from finres.enclosure.grid import Grid
from finres.engine.blocks import blocks_and_sides
from finres.engine.leader import Leader
from finres.engine.rank_planes import rank_column
from finres.engine.shards import Shard, cut_into_shards
from finres.engine.state import State
from finres.engine.tree import SpanningTree
from finres.engine.words import runs_of
from finres.engine.workspace import Workspace
from finres.frc import extent, layout, writer
from finres.frc.extent import BoundingBox, IndexRanges, index_ranges, joined
from finres.frc.header import Header
from finres.frc.layout import Stretch
from finres.frc.records import Record
from finres.frc.writer import Records, Written

TASK_SHARDS = 16


@dataclass(frozen=True)
class Encoded:
    """The records of some shards or of a stretch, which wait in the store as one array."""

    name: str
    contents: list[dict[str, tuple[int, bytes]]]  # for each shard or stretch: each record's size and hash, by name
    cells: IndexRanges = ()  # how far their cells extend, if they list any


def encode_cover(leader: Leader, state: State, shard_boxes: int) -> list[Encoded]:
    """Encode every record of each shard except its depths, for which the tree may not be ready."""
    return _over_shards(leader, cut_into_shards(state, shard_boxes), "compress", _encode_cover)


def encode_depths(leader: Leader, state: State, shard_boxes: int, tree: SpanningTree) -> list[Encoded]:
    return _over_shards(leader, cut_into_shards(state, shard_boxes), "tree", _encode_depths, tree)


def bounding_box(grid: Grid, cover: list[Encoded]) -> BoundingBox:
    """The least closed box that holds X, from the result of `encode_cover`."""

    def interval(axis: int, index: int) -> list[int]:
        return [int(end) for end in grid.endpoints(axis, np.array([index]))[:, 0]]

    ranges = joined(each.cells for each in cover)
    return extent.bounding_box(ranges, grid.counts, grid.turns, interval, Fraction(grid.unit))


def write(leader: Leader, file: BinaryIO, header: Header, cover: list[Encoded], depths: list[Encoded]) -> Written:
    with leader.progress.phase("write", header.boxes) as advance:

        def shards() -> Iterator[Records]:
            pairs = zip(_fetch(leader.workspace, cover), _fetch(leader.workspace, depths), strict=True)
            for index, (cover_records, depth_records) in enumerate(pairs):
                yield cover_records | depth_records
                advance(len(layout.boxes_of(index, header.boxes, header.shard_boxes)))

        stretches = leader.map(_encode_stretch, [(stretch,) for stretch in layout.stretches(header.axes)])
        return writer.write_certificate(file, header, _fetch(leader.workspace, stretches), shards())


def _over_shards(
    leader: Leader, shards: list[Shard], phase: str, task: Callable[..., Encoded], *arguments: object
) -> list[Encoded]:
    results = []
    batches = [shards[start : start + TASK_SHARDS] for start in range(0, len(shards), TASK_SHARDS)]
    with leader.progress.phase(phase, shards[-1].boxes.stop) as advance:
        for batch, result in zip(batches, leader.map(task, [(batch, *arguments) for batch in batches]), strict=True):
            results.append(result)
            advance(sum(len(shard.boxes) for shard in batch))
    return results


def _encode_stretch(workspace: Workspace, stretch: Stretch) -> Encoded:
    axis, indices = stretch
    ends = workspace.grid.endpoints(axis, np.arange(indices.start, indices.stop))
    return _keep(workspace, f"axis.{axis}.{indices.start}", [writer.stretch_records(ends)])


def _encode_cover(workspace: Workspace, shards: list[Shard]) -> Encoded:
    records, cells = [], []
    for shard in shards:
        spans = np.concatenate([share.spans(workspace) for share in shard.shares])
        blocks, sides = blocks_and_sides(workspace, spans)
        ranks = np.concatenate([rank_column(workspace, *share) for share in shard.shares])
        starts, lengths = runs_of(workspace.grid, spans)
        cells.append(index_ranges(starts, lengths, workspace.grid.counts, workspace.grid.turns))
        records.append(writer.cover_records(shard.index, starts, lengths, blocks, sides, ranks))
    return replace(_keep(workspace, f"shards.{shards[0].index}", records), cells=joined(cells))


def _encode_depths(workspace: Workspace, shards: list[Shard], tree: SpanningTree) -> Encoded:
    records = [writer.depth_records(tree.depths(workspace, shard)) for shard in shards]
    return _keep(workspace, f"tree.{shards[0].index}", records)


def _keep(workspace: Workspace, name: str, items: list[Records]) -> Encoded:
    data = b"".join(record.data for records in items for record in records.values())
    workspace.store.put(name, np.frombuffer(data, np.uint8))
    return Encoded(name, [{key: (len(each.data), each.hash) for key, each in records.items()} for records in items])


def _fetch(workspace: Workspace, items: Iterable[Encoded]) -> Iterator[Records]:
    for item in items:
        data = workspace.store.get(item.name)
        place = 0
        for content in item.contents:
            records = {}
            for key, (size, checksum) in content.items():
                records[key] = Record(data[place : place + size].tobytes(), checksum)
                place += size
            yield records
