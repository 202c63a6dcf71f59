"""The constants of the certificate format, and the decoding of its integer columns (docs/format.md, Bytes)."""

import zlib

import msgpack
import numpy as np
from numpy.typing import NDArray

from finres.errors import DamagedCertificateError

Integers = NDArray[np.int64]

FORMAT_NAME = "finres-certificate"
VERSION = 1
MAGIC: bytes = msgpack.packb([FORMAT_NAME, VERSION])
AXIS_STRETCH = 2**18
MAX_SHARD_BOXES = 2**18
MAX_RECORD_BYTES = 2**22
VALUE_BOUND = 2**62


def decode_column(order: int, width: int, data: bytes, count: int) -> Integers:
    """The `count` values of the record [order, width, data]. Never inflates more than they need."""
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
