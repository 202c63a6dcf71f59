"""Writing a column (docs/format.md, Columns)."""

import hashlib
from dataclasses import dataclass

import msgpack
import numpy as np

from finres.enclosure.grid import Array

try:
    from isal import isal_zlib as zlib  # four times as fast, and the digest does not depend on it
except ImportError:
    import zlib  # type: ignore[no-redef]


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


def column(values: Array, order: int, effort: int = 1) -> Records:
    """Values below 2^62 in magnitude: as they are (order 0), or as differences (order 1). `effort` is 1 to 3."""
    kind = np.int32 if values.dtype.itemsize < 4 or max(values.max(), -int(values.min())) < 2**30 else np.int64
    codes: Array = values.astype(kind)
    if order:
        codes[1:] -= values[:-1]
    signs = codes >> 8 * codes.itemsize - 1
    codes <<= 1
    codes ^= signs
    codes = codes.view(f"u{codes.itemsize}")
    width = max(1, (int(codes.max()).bit_length() + 7) // 8)
    content, deflater, chunks = hashlib.sha256(bytes([order, width])), zlib.compressobj(effort), []
    for _ in range(width):
        plane = codes.astype(np.uint8).data
        codes >>= 8
        content.update(plane)
        chunks += [deflater.compress(plane), deflater.flush(zlib.Z_SYNC_FLUSH)]  # a Huffman code for each plane
    return Records(msgpack.packb([order, width, b"".join([*chunks, deflater.flush()])]), content.digest())
