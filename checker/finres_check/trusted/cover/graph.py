"""The graph F represents f, with outer resolution at most ε: lemmas 3 to 6 for every box, and lemma 11.

Nothing here knows what else is to be proved of F. A theorem gives `check_graph` a task of its own for each shard.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..file.certificate import Certificate
from ..file.header import Header
from ..file.pool import Pool, Report
from ..file.records import Records
from ..file.scratch import Scratch
from ..rejection import Ints, require
from .blocks import Blocks, Resolution, check_block, check_enclosure, check_resolution, root_above
from .boxes import Cover
from .natural import Natural
from .space import Space

BATCH = 2**17  # edges that are worked on together, so that the arrays stay in the cache


class Graph(NamedTuple):
    """What each task is given, once the grid and the cover have passed lemma 2."""

    header: Header
    scratch: Scratch
    space: Space
    enclosure: Natural
    resolution: Resolution

    def cover(self) -> Cover:
        return Cover(self.header, self.scratch)


class Edges(NamedTuple):
    """All the edges u -> v from some consecutive boxes."""

    boxes: Ints
    u: Ints
    v: Ints


class Shard:
    """The boxes of a shard, with their blocks and their enclosures. A task must go through all its `checked_edges`."""

    def __init__(self, graph: Graph, index: int, records: Records, square: int) -> None:
        self.graph = graph
        self.cover = graph.cover()
        boxes = graph.header.shard(index)
        axes = range(len(graph.header.axes))
        first = np.array([records.column(f"first{axis}", len(boxes)) for axis in axes])
        size = np.array([records.column(f"size{axis}", len(boxes)) for axis in axes])
        self.blocks = Blocks("box", np.arange(boxes.start, boxes.stop), first, size)
        self.cells = self.cover.cells(self.cover.shard_keys(boxes))
        self.cell_counts = graph.space.cell_counts(self.blocks, "block")
        self.enclosures = graph.enclosure.of_shard(self.cover, self.blocks.numbers, self.cells, records)
        low, high = self.enclosures.low, self.enclosures.high
        self.images = graph.space.images(self.cover, self.blocks, low, high, "enclosure")
        self.square = square  # the greatest squared diameter so far, here or in an earlier shard
        self.finished = False  # until it is, `images` lacks the fragments beyond a seam

    def checked_edges(self) -> Iterator[Edges]:
        """Check lemmas 3, 5 and 6 for one batch of boxes after another, and yield its edges."""
        graph, cover = self.graph, self.cover
        totals = np.cumsum(self.cell_counts)
        start = 0
        while start < len(totals):
            stop = int(np.searchsorted(totals, totals[start] + BATCH))
            blocks = graph.space.unwrapped(self.blocks.take(slice(start, stop)))
            v = check_block(cover, blocks, "block")
            images = self.images.take(slice(start, stop))
            check_enclosure(cover, images)
            cells = self.cells[:, start:stop]
            self.square = check_resolution(cover, graph.resolution, images.blocks, cells, self.square)
            yield Edges(images.blocks.numbers, u=np.repeat(blocks.numbers, blocks.size.prod(axis=0)), v=v)
            start = stop
        # The seams come last, since one box on 16 of them takes 2^16 evaluations.
        graph.space.check_seams(cover, graph.enclosure, self.cells, self.enclosures.has_patch, self.images)
        self.finished = True


class Checked(NamedTuple):
    edges: int
    square: int
    report: Any  # of the theorem's task


def check_shard(graph: Graph, index: int, square: int, task: Callable[[Shard], Any], records: Records) -> Checked:
    shard = Shard(graph, index, records, square)
    report = task(shard)
    if not shard.finished:
        raise RuntimeError(f"the check of shard {index} was left unfinished")
    return Checked(int(shard.cell_counts.sum()), shard.square, report)


def check_graph(
    graph: Graph,
    certificate: Certificate,
    pool: Pool,
    task: Callable[[int], Callable[[Shard], Report]],
    collect: Callable[[Report], None],
) -> Fraction:
    """Run task(i) on shard i, for each i, and collect its report. Return an upper bound on the outer resolution."""
    edges = 0
    square = 0

    def reader(index: int) -> Callable[[Records], Checked]:
        return partial(check_shard, graph, index, square, task(index))

    for checked in certificate.read_shards(pool, "checking boxes", reader):
        edges += checked.edges
        square = max(square, checked.square)
        collect(checked.report)
    reason = f"{edges} is the number of edges, but the header says {graph.header.edges}"
    require(edges == graph.header.edges, "format", reason)
    return root_above(square, graph.header.scale)
