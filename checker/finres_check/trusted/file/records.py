"""Records and columns: format.md, Bytes. Each has exactly one reading, or fails `format` or `limit`."""

import hashlib
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
import numpy as np
from numpy.typing import NDArray

from ..rejection import Ints, Rejected, check_limit, require

RECORD_BYTES = 2**22
Hashes = dict[int, bytes]  # by the number of the record


class Place(NamedTuple):
    """Where a record lies: its number in the file, and its bytes."""

    number: int
    start: int
    stop: int


def fits(value: Any, shape: Any) -> bool:
    """A shape is a type, a tuple (an array of just those shapes), a list (any number of its one shape), or a dict."""
    if isinstance(shape, dict):
        return type(value) is dict and value.keys() == shape.keys() and all(fits(value[k], shape[k]) for k in shape)
    if isinstance(shape, tuple):
        return type(value) is list and len(value) == len(shape) and all(map(fits, value, shape))
    if isinstance(shape, list):
        return type(value) is list and all(fits(item, shape[0]) for item in value)
    return type(value) is shape  # not isinstance: True is an int


def check_format(data: bytes, shapes: list[Any], what: str) -> Any:
    """Decode a record that has one of these shapes. Encoding it again exposes repeated keys and long encodings."""
    try:
        value = msgpack.unpackb(data)
    except (ValueError, OverflowError, msgpack.UnpackException):
        raise Rejected("format", f"{what} is not valid MessagePack") from None
    reason = f"{what} does not have the keys, types or length that the format gives it"
    require(any(fits(value, shape) for shape in shapes), "format", reason)
    require(msgpack.packb(value) == data, "format", f"{what} repeats a key, or is not in its shortest encoding")
    return value


def record_offsets(path: Path) -> Iterator[int]:
    """Yield 0, then where each record ends. Nothing is believed here: `Records` decodes what lies between."""
    with path.open("rb") as file:
        size = path.stat().st_size
        unpacker = msgpack.Unpacker(file, read_size=2**20, max_buffer_size=2 * RECORD_BYTES)
        start = 0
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
    """Reads some records by name, and keeps the hashes of exactly the bytes that it decoded."""

    def __init__(self, path: Path, places: dict[str, Place], owner: str = "") -> None:
        self.path = path
        self.places = places
        self.owner = owner  # for messages: " of shard 3", say
        self.hashes: Hashes = {}

    def read(self, name: str, *shapes: Any) -> Any:
        require(name in self.places, "format", f"the file ends before the {name}")
        place = self.places[name]
        with self.path.open("rb") as file:
            file.seek(place.start)
            data = file.read(place.stop - place.start)
        self.hashes[place.number] = hashlib.sha256(data).digest()
        return check_format(data, list(shapes), f"the {name}{self.owner}")

    def columns(self, names: list[str], count: int) -> Ints:
        return np.array([self.narrow_column(name, count) for name in names], np.int64)

    def column(self, name: str, count: int) -> Ints:
        return self.narrow_column(name, count).astype(np.int64, copy=False)

    def narrow_column(self, name: str, count: int) -> NDArray[Any]:
        """Decode a column of `count` >= 1 integers, each less than 2^62 in magnitude. Its type may be narrow."""
        what = f"the column {name}{self.owner}"
        order, width, data = self.read(name, (int, int, bytes))
        require(order in (0, 1) and 1 <= width <= 8, "format", f"{what} has order {order} and width {width}")
        stream = zlib.decompressobj()
        try:
            planes = stream.decompress(data, count * width + 1)
        except zlib.error:
            raise Rejected("format", f"{what} is not a valid zlib stream") from None
        complete = stream.eof and not stream.unused_data and len(planes) == count * width
        require(complete, "format", f"{what} is not one complete zlib stream of {count * width} bytes")
        self.hashes[self.places[name].number] = hashlib.sha256(bytes([order, width]) + planes).digest()
        size = np.min_scalar_type(256**width - 1).itemsize
        zigzag = np.zeros(count, f"u{size}")
        for plane in np.frombuffer(planes, np.uint8).reshape(width, count)[::-1]:
            zigzag <<= 8
            zigzag |= plane
        values: NDArray[Any] = (zigzag >> 1).view(f"i{size}") ^ -(zigzag & 1).view(f"i{size}")
        if order == 1:  # the first sum to reach 2^62 is below 3 * 2^62, so it fails even if it wraps
            values = values.astype(np.int64)
            np.cumsum(values, out=values)
        if width > 5:  # fewer bytes, in at most 2^18 steps, cannot get that far
            require(bool(values.min() > -(2**62) and values.max() < 2**62), "format", f"{what} has a value beyond 2^62")
        return values
