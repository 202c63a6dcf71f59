"""One record, to bytes and back (docs/format.md, Bytes and Columns)."""

import hashlib
import os
import zlib
from typing import BinaryIO, NamedTuple

import msgpack
import numpy as np

from finres.errors import DamagedCertificateError
from finres.frc.layout import MAX_RECORD_BYTES, VALUE_BOUND
from finres.runtime.arrays import Array, Integers
from finres.runtime.zlib import fast_zlib

_TRIPLE = 0x93  # MessagePack's tag for an array of three
_LENGTH_BYTES = {0xC4: 1, 0xC5: 2, 0xC6: 4}  # and its three tags for a binary string


class Record(NamedTuple):
    """A record as it goes into the file, and the hash that stands for it in the digest."""

    data: bytes
    hash: bytes


def plain_record(value: object) -> Record:
    """A record that is not a column."""
    data = msgpack.packb(value)
    return Record(data, hashlib.sha256(data).digest())


def column_record(values: Array, order: int, effort: int = 1) -> Record:
    """Encode values below 2^62 in magnitude, as they are (order 0) or as differences (1). `effort` is 1 to 3."""
    is_narrow = values.dtype.itemsize < 4 or max(values.max(), -int(values.min())) < 2**30
    codes: Array = values.astype(np.int32 if is_narrow else np.int64)
    if order:
        codes[1:] -= values[:-1]
    signs = codes >> (8 * codes.itemsize - 1)  # zigzag: 0, -1, 1, -2, … become 0, 1, 2, 3, …
    codes <<= 1
    codes ^= signs
    codes = codes.view(f"u{codes.itemsize}")
    width = max(1, (int(codes.max()).bit_length() + 7) // 8)
    content = hashlib.sha256(bytes([order, width]))
    deflater = fast_zlib.compressobj(effort)
    chunks = []
    for _ in range(width):
        plane = codes.astype(np.uint8).data
        codes >>= 8
        content.update(plane)
        chunks += [deflater.compress(plane), deflater.flush(fast_zlib.Z_SYNC_FLUSH)]  # a Huffman code for each plane
    return Record(msgpack.packb([order, width, b"".join([*chunks, deflater.flush()])]), content.digest())


def decode_column(order: int, width: int, data: bytes, count: int) -> Integers:
    """Return the `count` values of the record [order, width, data], inflating no more than they need."""
    inflater = zlib.decompressobj()
    try:
        planes = inflater.decompress(data, count * width + 1)
    except zlib.error:
        raise DamagedCertificateError("a column does not inflate") from None
    if len(planes) != count * width or not inflater.eof or inflater.unused_data:
        raise DamagedCertificateError(f"a column does not hold exactly {count:,} values")
    zigzag = np.zeros(count, dtype=np.uint64)
    for plane in np.frombuffer(planes, dtype=np.uint8).reshape(width, count)[::-1]:
        zigzag <<= np.uint64(8)
        zigzag |= plane
    values: Integers = (zigzag >> np.uint64(1)).view(np.int64) ^ -(zigzag & np.uint64(1)).view(np.int64)
    if order:
        np.cumsum(values, out=values)  # the first sum to wrap lands beyond the bound, so the next test sees it
    if values.min(initial=0) <= -VALUE_BOUND or values.max(initial=0) >= VALUE_BOUND:
        raise DamagedCertificateError("a column holds a value of 2^62 or more in magnitude")
    return values


def read_plain(stream: BinaryIO, limit: int) -> object:
    """The record at the stream's position, which is not a column and may have up to `limit` bytes."""
    offset = stream.tell()
    data = stream.read(limit)
    try:
        scout = msgpack.Unpacker(max_buffer_size=limit)
        scout.feed(data)
        scout.skip()  # builds nothing, so a length that the bytes do not bear out costs no memory
        value = msgpack.unpackb(data[: scout.tell()])
    except (ValueError, TypeError, msgpack.UnpackException):
        raise DamagedCertificateError(f"the record at byte {offset:,} is malformed or cut short") from None
    stream.seek(offset + scout.tell())
    return value


def _enter_column(stream: BinaryIO) -> tuple[int, int, int]:
    """Move to a column's data, and return its order, its width and the number of bytes in the data."""
    offset = stream.tell()
    match list(stream.read(4)):
        case [first, 0 | 1 as order, width, tag] if first == _TRIPLE and 1 <= width <= 8 and tag in _LENGTH_BYTES:
            length = int.from_bytes(stream.read(_LENGTH_BYTES[tag]), "big")
            if length <= MAX_RECORD_BYTES:
                return order, width, length
    raise DamagedCertificateError(f"there is no column at byte {offset:,}")


def skip_columns(stream: BinaryIO, count: int) -> None:
    for _ in range(count):
        stream.seek(_enter_column(stream)[2], os.SEEK_CUR)


def read_column(stream: BinaryIO, count: int) -> Integers:
    order, width, length = _enter_column(stream)
    return decode_column(order, width, stream.read(length), count)
