"""Writing a column (docs/format.md, Columns)."""

import hashlib
import zlib
from dataclasses import dataclass

import msgpack
import numpy as np

from finres.engine.grid import Array
from finres.jit import kernel


@dataclass(frozen=True)
class Records:
    """Some records as they go into the file, and their hashes, joined."""

    data: bytes
    hashes: bytes

    @classmethod
    def join(cls, items: list["Records"]) -> "Records":
        return cls(b"".join(item.data for item in items), b"".join(item.hashes for item in items))


def plain(value: object) -> Records:
    """A record that is not a column."""
    data = msgpack.packb(value)
    return Records(data, hashlib.sha256(data).digest())


def column(values: Array, order: int, strategy: int = zlib.Z_RLE) -> Records:
    """Values below 2^62 in magnitude: as they are (order 0), or as differences (order 1)."""
    values = values.astype(np.int64)
    width = max(1, (_zigzag(values, order).bit_length() + 7) // 8)
    planes = np.empty((width, len(values)), np.uint8)
    _split(values, planes)
    content = hashlib.sha256(bytes([order, width]))
    content.update(planes.data)
    deflater = zlib.compressobj(1, memLevel=9, strategy=strategy)
    chunks = [deflater.compress(plane.data) + deflater.flush(zlib.Z_BLOCK) for plane in planes]  # a code for each plane
    return Records(msgpack.packb([order, width, b"".join([*chunks, deflater.flush()])]), content.digest())


@kernel
def _zigzag(values: Array, order: int) -> int:
    """Replace the values by their codes, and return the OR of them all."""
    union = previous = 0
    for i in range(len(values)):
        signed = values[i] - previous
        previous = values[i] if order else 0
        values[i] = (signed << 1) ^ (signed >> 63)
        union |= values[i]
    return union


@kernel
def _split(codes: Array, planes: Array) -> None:
    for p in range(len(planes)):
        plane = planes[p]
        for i in range(len(codes)):
            plane[i] = codes[i] >> 8 * p
