"""Writing a certificate. The records can be made anywhere and in any order; `write_certificate` lays them out."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from finres.errors import NoProofError
from finres.frc import layout
from finres.frc.header import Header
from finres.frc.records import Record, column_record, plain_record
from finres.runtime.arrays import Array, Integers

Records = dict[str, Record]  # by their names in `layout`
AS_GIVEN, AS_DIFFERENCES = 0, 1  # the `order` of a column


class Written(NamedTuple):
    digest: str
    file_bytes: int


def choose_shard_boxes(boxes: int) -> int:
    """A power of two that gives even a small certificate enough shards to check on several cores."""
    return min(max(1 << (boxes // 64).bit_length(), 2**11), layout.MAX_SHARD_BOXES)


def stretch_records(ends: Array) -> Records:
    """Encode a stretch, given its `lo` and `hi` as two rows."""
    return {name: column_record(row, AS_DIFFERENCES) for name, row in zip(layout.STRETCH_COLUMNS, ends, strict=True)}


def cover_records(
    shard: int, starts: Integers, lengths: Integers, blocks: Array, sides: Array | None, ranks: Array
) -> Records:
    """Encode all of a shard but its depths. The blocks and the sides of patches are as a box map gives them."""
    start_name, length_name = layout.RUN_COLUMNS
    records = {
        layout.HEAD: plain_record([shard, len(starts)]),
        start_name: column_record(starts, AS_DIFFERENCES),
        length_name: column_record(lengths, AS_GIVEN),
        layout.RANK: column_record(ranks, AS_DIFFERENCES),
    }
    for axis, (first, last) in enumerate(blocks):
        effort = 3 if axis else 1  # later axes tend to change slowly along a run, so longer matches pay
        first_name, size_name = layout.block_columns(axis)
        records[first_name] = column_record(first, AS_DIFFERENCES, effort)
        records[size_name] = column_record(last - first + 1, AS_GIVEN, effort)
    if sides is not None:
        records[layout.PATCH] = column_record(sides, AS_GIVEN, 3)
    return records


def depth_records(depths: Array) -> Records:
    return {layout.DEPTH: column_record(depths, AS_DIFFERENCES)}


def write_certificate(
    file: BinaryIO, header: Header, stretches: Iterable[Records], shards: Iterable[Records]
) -> Written:
    """Put a whole certificate into a file, given the records of each stretch and of each shard, in order."""
    return write_records(file, _in_order(header, stretches, shards))


def write_records(file: BinaryIO, records: Iterable[Record]) -> Written:
    """Write these records, and then their digest."""
    digest = hashlib.sha256()
    size = 0
    for record in records:
        size += file.write(record.data)
        digest.update(record.hash)
    size += file.write(layout.DIGEST_TAG + digest.digest())
    return Written(digest.hexdigest(), size)


def _in_order(header: Header, stretches: Iterable[Records], shards: Iterable[Records]) -> Iterator[Record]:
    header_record = plain_record(header.record())
    if len(header_record.data) > layout.MAX_RECORD_BYTES:
        raise NoProofError("the closed walks are too long for a certificate's header; use a coarser resolution")
    yield plain_record([layout.FORMAT_NAME, header.version])
    yield header_record
    for records in stretches:
        yield from (records[name] for name in layout.STRETCH_COLUMNS)
    names = [layout.HEAD, *layout.shard_columns(len(header.axes), header.has_patches)]
    for records in shards:
        yield from (records[name] for name in names)
