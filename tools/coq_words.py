"""A certificate's evidence as the words that checker/coq/Layout.v reads (docs/formal.md, The words)."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from finres.frc.edges import batch_bounds, block_keys
from finres.frc.reader import Reader
from finres.runtime.arrays import Integers

Words = NDArray[np.uint64]
OPENING = b"finres-w"
MAGIC = int.from_bytes(OPENING, "little")
BITS = 63
ZERO = 2**62  # what an endpoint of 0 is stored as
BOXES_IN_A_BUCKET = 8


def unsigned(values: Sequence[int] | Integers) -> Words:
    """As Coq's machine integers. A negative number, which no sound certificate has here, becomes a huge one."""
    if isinstance(values, np.ndarray):
        return values.astype(np.uint64) % np.uint64(2**BITS)
    return np.array([value % 2**BITS for value in values], dtype=np.uint64)


def packed(columns: Sequence[Sequence[int] | Integers]) -> Words:
    """A magic word, the number of words, the start, width and count of each column, and then the columns."""
    table, parts, start = [], [], 2 + 3 * len(columns)
    for column in map(unsigned, columns):
        width = max(1, int(column.max(initial=0)).bit_length())
        place, offset = np.divmod(np.arange(len(column), dtype=np.uint64) * width, BITS)
        words = np.zeros(len(column) * width // BITS + 2, dtype=np.uint64)
        np.add.at(words, place, (column << offset) % 2**BITS)
        np.add.at(words, place + 1, column >> (BITS - offset))
        parts.append(words)
        table += [start, width, len(column)]
        start += len(words)
    return np.concatenate([unsigned([MAGIC, start, *table]), *parts])


def edges(reader: Reader, keys: Integers, first: Integers, size: Integers) -> Iterator[tuple[Integers, Integers]]:
    """Sources and targets, in batches. A cell outside the cover is left for the checker to find."""
    degrees = size.prod(axis=1)
    for low, high in batch_bounds(degrees):
        wanted = block_keys(reader, first[low:high], size[low:high])
        targets = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        found = keys[targets] == wanted
        yield np.repeat(np.arange(low, high), degrees[low:high])[found], targets[found]


def columns_of(reader: Reader) -> list[Sequence[int] | Integers]:
    reader.confirm_layout()
    header, shards = reader.header, range(reader.shards)
    keys, depth, rank = (np.concatenate([*map(read, shards)]) for read in (reader.keys, reader.depths, reader.ranks))
    first, size = map(np.concatenate, zip(*map(reader.blocks, shards), strict=True))
    if (keys[:-1] >= keys[1:]).any():
        raise reader.damaged("the boxes are out of order")

    parent, successor = np.zeros((2, len(keys)), dtype=np.int64)
    for u, v in edges(reader, keys, first, size):
        deeper, lower = depth[u] + 1 == depth[v], rank[v] < rank[u]
        parent[v[deeper]], successor[u[lower]] = u[deeper], v[lower]

    cells = math.prod(reader.axes)
    bucket_bits = min(62, (BOXES_IN_A_BUCKET * cells // len(keys)).bit_length())
    buckets = np.searchsorted(keys >> bucket_bits, np.arange((cells >> bucket_bits) + 2))
    columns: list[Sequence[int] | Integers] = [
        [max(header.scale, 0), max(-header.scale, 0), header.root, bucket_bits],
        reader.strides,
        keys,
        buckets,
        depth,
        rank,
        parent,
        successor,
        [0, *itertools.accumulate(map(len, header.walks))],
        [box for walk in header.walks for box in walk],
        [number for block in header.point_blocks for side in block for number in side],
    ]
    for axis, count in enumerate(reader.axes):
        lo, hi = reader.intervals(axis, np.arange(count)).T + ZERO
        columns += [lo, hi, first[:, axis], size[:, axis]]
    return columns
