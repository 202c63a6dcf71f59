"""The bytes of a certificate: the checks `format`, `limit` and `digest`."""

import hashlib
import math
import zlib
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import numpy as np

from .errors import Ints, Rejected, check_limit, require

MAGIC = "finres-certificate"
STRETCH = 2**18  # intervals in a column of an axis
RECORD_BYTES = 2**22


class Either(NamedTuple):
    first: Any
    second: Any


# A shape is a type, a tuple (an array of just those shapes), a list (any number of its one shape), a dict, or Either.
STATEMENT = {
    "name": str,
    "variables": [str],
    "parameters": [(str, str, str)],
    "definitions": [(str, str)],
    "map": [str],
    "resolution": str,
    "period": int,
    "points": [[str]],
}
HEADER = {"statement": STATEMENT, "axes": [int], "tree": str, "walks": [[int]], "point_blocks": [[(int, int)]]}
HEADER_NUMBERS = ("scale", "boxes", "edges", "shard_boxes", "root", "max_depth", "max_rank")
VERSION_1: dict[str, Any] = HEADER | dict.fromkeys(HEADER_NUMBERS, int)
VERSION_2 = VERSION_1 | {"turns": [int]}
VERSIONS = {1: VERSION_1, 2: Either(VERSION_2, VERSION_2 | {"enclosure": str})}


@dataclass(frozen=True)
class Header:
    """The header's numbers, which every task needs."""

    axes: tuple[int, ...]
    scale: int
    boxes: int
    edges: int
    shard_boxes: int
    root: int
    max_depth: int
    max_rank: int
    turns: tuple[int, ...]  # for each axis: the units in its circle, or 0 for a line
    version: int
    patches: bool = False  # whether each shard has the column `patch`

    def shard(self, index: int) -> range:
        """The box numbers of a shard."""
        return range(index * self.shard_boxes, min((index + 1) * self.shard_boxes, self.boxes))


def fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, Either):
        return fits(value, shape.first) or fits(value, shape.second)
    if isinstance(shape, dict):
        return type(value) is dict and value.keys() == shape.keys() and all(fits(value[k], shape[k]) for k in shape)
    if isinstance(shape, tuple):
        return type(value) is list and len(value) == len(shape) and all(map(fits, value, shape))
    if isinstance(shape, list):
        return type(value) is list and all(fits(item, shape[0]) for item in value)
    return type(value) is shape  # not isinstance: True is an int


def check_format(data: bytes, shape: Any, what: str) -> Any:
    """Decode one record. Encoding it again exposes repeated keys and encodings that are not the shortest."""
    try:
        value = msgpack.unpackb(data)
    except (ValueError, OverflowError, msgpack.UnpackException):
        raise Rejected("format", f"{what} is not valid MessagePack") from None
    require(fits(value, shape), "format", f"{what} does not have the keys, types or length that the format gives it")
    require(msgpack.packb(value) == data, "format", f"{what} repeats a key, or is not in its shortest encoding")
    return value


def record_offsets(path: Path) -> Iterator[int]:
    """Yield 0, then where each record ends. Nothing is believed here: `Records` decodes what lies between."""
    with path.open("rb") as file:
        size, start = path.stat().st_size, 0
        unpacker = msgpack.Unpacker(file, read_size=2**20, max_buffer_size=2 * RECORD_BYTES)
        yield start
        while start < size:
            try:
                unpacker.skip()
            except msgpack.BufferFull:
                raise Rejected("limit", f"the record at byte {start} has more than {RECORD_BYTES} bytes") from None
            except (ValueError, msgpack.UnpackException):
                raise Rejected("format", f"the record at byte {start} is cut short, or is not MessagePack") from None
            check_limit(unpacker.tell() - start, RECORD_BYTES, f"bytes in the record at byte {start}")
            start = unpacker.tell()
            yield start


class Records:
    """Reads the records between consecutive offsets, and keeps the hashes of exactly the bytes that it decoded."""

    def __init__(self, path: Path, offsets: Sequence[int]) -> None:
        self.path, self.offsets = path, offsets
        self.hashes: dict[int, bytes] = {}  # by the record's place among these offsets

    def read(self, place: int, shape: Any, what: str) -> Any:
        require(place + 1 < len(self.offsets), "format", f"the file ends before {what}")
        with self.path.open("rb") as file:
            file.seek(self.offsets[place])
            data = file.read(self.offsets[place + 1] - self.offsets[place])
        self.hashes[place] = hashlib.sha256(data).digest()
        return check_format(data, shape, what)

    def column(self, place: int, count: int, what: str) -> Ints:
        """Decode a column of `count` >= 1 integers, each less than 2^62 in magnitude."""
        order, width, data = self.read(place, (int, int, bytes), what)
        require(order in (0, 1) and 1 <= width <= 8, "format", f"{what} has order {order} and width {width}")
        stream = zlib.decompressobj()
        try:
            planes = stream.decompress(data, count * width + 1)
        except zlib.error:
            raise Rejected("format", f"{what} is not a valid zlib stream") from None
        whole = stream.eof and not stream.unused_data and len(planes) == count * width
        require(whole, "format", f"{what} is not one complete zlib stream of {count * width} bytes")
        self.hashes[place] = hashlib.sha256(bytes([order, width]) + planes).digest()
        size = np.min_scalar_type(256**width - 1).itemsize
        zigzag = np.zeros(count, f"u{size}")
        for plane in np.frombuffer(planes, np.uint8).reshape(width, count)[::-1]:
            zigzag <<= 8
            zigzag |= plane
        values: Ints = ((zigzag >> 1).view(f"i{size}") ^ -(zigzag & 1).view(f"i{size}")).astype(np.int64)
        if order == 1:
            np.cumsum(values, out=values)  # the first sum to reach 2^62 is below 3 * 2^62, so it fails even if it wraps
        require(bool(values.min() > -(2**62) and values.max() < 2**62), "format", f"{what} has a value beyond 2^62")
        return values


def read_header(path: Path) -> tuple[Header, dict[str, Any], dict[int, bytes]]:
    """Read the first two records. Return the header's numbers, all its fields, and the two hashes."""
    with path.open("rb") as file:
        require(MAGIC.encode() in file.read(32), "format", "this is not a finres certificate")
    records = Records(path, list(islice(record_offsets(path), 3)))
    magic, version = records.read(0, (str, int), "the magic record")
    require(magic == MAGIC, "format", "this is not a finres certificate")
    require(version in VERSIONS, "format", f"the file has format version {version}, but this checker reads 1 and 2")
    fields = records.read(1, VERSIONS[version], "the header")
    numbers, turns = {key: fields[key] for key in HEADER_NUMBERS}, fields.get("turns", [0] * len(fields["axes"]))
    header = Header(
        tuple(fields["axes"]), **numbers, turns=tuple(turns), version=version, patches="enclosure" in fields
    )
    check_limit(len(header.axes), 16, "dimensions")
    require(min(header.axes, default=0) >= 1, "format", f"the axes have {list(header.axes)} intervals")
    require(fields["tree"] in ("dfs", "bfs"), "format", "the header's tree is neither dfs nor bfs")
    require(fields.get("enclosure", "patch") == "patch", "format", "the header's enclosure is not patch")
    require(header.shard_boxes >= 1, "format", f"shard_boxes is {header.shard_boxes}")
    for bound in (header.max_depth, header.max_rank):
        require(0 <= bound <= 2**48, "format", f"max_depth or max_rank is {bound}, outside 0 to 2^48")
    check_limit(abs(header.scale), 1000, "magnitude of the scale")
    check_limit(max(header.axes), 2**31, "intervals on an axis")
    check_limit(math.prod(header.axes), 2**62 - 1, "cells in the grid")
    check_limit(header.boxes, 2**48, "boxes")
    check_limit(header.shard_boxes, 2**18, "boxes in a shard")
    return header, fields, records.hashes


def index_records(path: Path, count: int) -> Sequence[int]:
    """The offsets of the file's records, which must be `count` in number."""
    offsets = array("q", islice(record_offsets(path), count + 2))
    require(len(offsets) > count, "format", f"the file ends after {len(offsets) - 1} of its {count} records")
    require(len(offsets) == count + 1, "format", f"the file has more than the {count} records that its header implies")
    return offsets


def check_digest(hashes: Sequence[bytes], stored: bytes) -> str:
    """Compare the last record with the digest of all the others' hashes, and return it."""
    digest = hashlib.sha256(b"".join(hashes)).hexdigest()
    require(stored.hex() == digest, "digest", f"the content has digest {digest}, but the file says {stored[:33].hex()}")
    return digest
