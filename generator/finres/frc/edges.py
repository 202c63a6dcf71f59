"""The edges of a certificate's graph, spelt out from its blocks a batch at a time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from finres.frc.reader import Reader
from finres.frc.runs import Runs
from finres.runtime.arrays import Integers, counted_from
from finres.runtime.extras import require_extra
from finres.runtime.room import require_memory

if TYPE_CHECKING:
    from scipy.sparse import csr_array

EDGES_AT_ONCE = 2**20


def block_keys(reader: Reader, first: Integers, size: Integers) -> Integers:
    """The keys of the cells of some blocks: block after block, and increasing within each."""
    owner = np.arange(len(first))
    keys = np.zeros(len(first), dtype=np.int64)
    for axis in reversed(range(reader.dimension)):
        counts = size[owner, axis]
        indices = counted_from(first[owner, axis], counts)
        if reader.turns[axis]:  # those past the seam come first
            beyond = np.repeat(np.maximum(first[owner, axis] + counts - reader.axes[axis], 0), counts)
            places = counted_from(np.zeros_like(counts), counts)
            indices = np.where(places < beyond, places, indices - beyond)
        keys = np.repeat(keys, counts) + reader.strides[axis] * indices
        owner = np.repeat(owner, counts)
    return keys


def batch_bounds(degrees: Integers) -> Iterator[tuple[int, int]]:
    """Where each batch of boxes starts and stops, so that it has about EDGES_AT_ONCE edges."""
    cuts = (np.flatnonzero(np.diff(np.cumsum(degrees) // EDGES_AT_ONCE)) + 1).tolist()
    return zip([0, *cuts], [*cuts, len(degrees)], strict=True)


def edge_batches(reader: Reader) -> Iterator[tuple[range, Integers, Integers]]:
    """Yield batches of consecutive boxes: their numbers, how many successors each has, and those successors.

    It holds the runs of the whole cover, and a batch of about a million edges.
    """
    cover = _whole_cover(reader)
    edges = 0
    for shard in range(reader.shards):
        first, size = reader.blocks(shard)
        degrees = size.prod(axis=1)
        edges += int(degrees.sum())
        if edges > reader.header.edges:
            raise reader.damaged("the blocks hold more edges than the header says")
        for low, high in batch_bounds(degrees):
            successors = cover.numbers(block_keys(reader, first[low:high], size[low:high]))
            if successors.min() < 0:
                raise reader.damaged(f"a block in shard {shard} has a cell outside the cover")
            yield reader.boxes_of(shard)[low:high], degrees[low:high], successors
    if edges < reader.header.edges:
        raise reader.damaged("the blocks hold fewer edges than the header says")


def graph_bytes(reader: Reader) -> int:
    """Return the bytes that the adjacency matrix would take."""
    index = _index_bytes(reader)
    return (index + 1) * reader.header.edges + index * reader.header.boxes


def adjacency_matrix(reader: Reader) -> "csr_array":
    """Return the graph as a sparse matrix of booleans. Raises FinresError at once if it cannot fit in memory."""
    require_extra("scipy.sparse", "graph")
    from scipy.sparse import csr_array

    reader.confirm_layout()
    require_memory(graph_bytes(reader), "the graph", "`finres export --edges` writes it without holding it")
    count, edges = reader.header.boxes, reader.header.edges
    index = f"i{_index_bytes(reader)}"
    starts, successors = np.zeros(count + 1, dtype=index), np.empty(edges, dtype=index)
    for boxes, degrees, targets in edge_batches(reader):
        done = int(starts[boxes.start])
        starts[boxes.start + 1 : boxes.stop + 1] = done + np.cumsum(degrees)
        successors[done : done + len(targets)] = targets
    return csr_array((np.ones(edges, dtype=np.bool_), successors, starts), shape=(count, count))


def _index_bytes(reader: Reader) -> int:
    return 4 if reader.header.edges < 2**31 else 8


def _whole_cover(reader: Reader) -> Runs:
    count = sum(reader.run_count(shard) for shard in range(reader.shards))
    require_memory(24 * count, "the list of the cover's runs", "use a coarser certificate")
    start, length, box = np.empty((3, count), dtype=np.int64)
    done = 0
    for shard in range(reader.shards):
        runs = reader.runs(shard)
        if done and runs.start[0] < start[done - 1] + length[done - 1]:
            raise reader.damaged(f"the runs of shard {shard} start before those of the shard before it end")
        place = slice(done, done + len(runs.start))
        start[place], length[place], box[place] = runs.start, runs.length, runs.box
        done = place.stop
    return Runs(start, length, box)
