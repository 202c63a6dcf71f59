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
from .blocks import Resolution, Rows, check_block, check_resolution, root_above
from .boxes import Boxes, Cover
from .images import Images, Imaging, check_enclosure
from .indices import Blocks, batches, blocks_of
from .space import Space

PART = 2**15  # boxes that the filter takes together
BATCH = 2**16  # rows that are worked on together, so that the arrays stay in the cache


class Graph(NamedTuple):
    """What each task is given, once the grid and the cover have passed lemma 2."""

    header: Header
    scratch: Scratch
    imaging: Imaging
    resolution: Resolution

    @property
    def space(self) -> Space:
        return self.imaging.space

    def cover(self) -> Cover:
        return Cover(self.header, self.scratch)


class Edges(NamedTuple):
    """All the edges from some consecutive boxes."""

    boxes: Ints
    rows: Rows


class Part(NamedTuple):
    """Some consecutive boxes that were enclosed together."""

    boxes: Boxes
    blocks: Blocks
    images: Images


class Shard:
    """The boxes of a shard, with their blocks. A task must go through all its `checked_edges`."""

    def __init__(self, graph: Graph, index: int, records: Records, square: int) -> None:
        self.graph = graph
        self.cover = graph.cover()
        boxes = graph.header.shard(index)
        numbers = np.arange(boxes.start, boxes.stop)
        axes = range(len(graph.header.axes))
        first = records.columns([f"first{axis}" for axis in axes], len(boxes))
        size = records.columns([f"size{axis}" for axis in axes], len(boxes))
        self.blocks = blocks_of("box", numbers, first, size)
        cells = self.cover.cells(self.cover.shard_keys(boxes))
        self.boxes = Boxes(numbers, cells, graph.imaging.exact.read_sides(numbers, records))
        self.square = square  # the greatest squared diameter so far, here or in an earlier shard
        self.edges = 0
        self.parts: list[Part] = []
        self.finished = False  # until it is, the parts' images lack the fragments beyond a seam

    def checked_edges(self) -> Iterator[Edges]:
        """Check lemmas 3 to 6 for one part after another, and yield its edges in batches."""
        graph, cover = self.graph, self.cover
        count = len(self.boxes.numbers)
        # Small parts stay in the cache. But in a large one, more boxes share a patch, or an evaluation in mpmath.
        step = PART if graph.imaging.rough and not graph.header.patches else count
        for start in range(0, count, step):
            boxes, blocks = self.boxes.take(slice(start, start + step)), self.blocks.take(slice(start, start + step))
            self.edges += int(graph.space.cell_counts(blocks, "block").sum())
            images = graph.imaging.images(cover, boxes, blocks)
            self.parts.append(Part(boxes, blocks, images))
            for batch in batches(blocks.size[1:].prod(axis=0), BATCH):
                rows = check_block(cover, graph.space.unwrapped(blocks.take(batch)), "block")
                some = images.take(batch)
                check_enclosure(cover, some)
                self.square = check_resolution(cover, graph.resolution, some.blocks, boxes.cells[:, batch], self.square)
                yield Edges(some.blocks.numbers, rows)
        for part in self.parts:  # the seams come last, since one box on 16 of them has 2^16 fragments
            graph.imaging.check_seams(cover, *part)
        self.finished = True


class Checked(NamedTuple):
    edges: int
    square: int
    filtered: int  # boxes
    report: Any  # of the theorem's task


def check_shard(graph: Graph, index: int, square: int, task: Callable[[Shard], Any], records: Records) -> Checked:
    shard = Shard(graph, index, records, square)
    report = task(shard)
    if not shard.finished:
        raise RuntimeError(f"the check of shard {index} was left unfinished")
    filtered = sum(int(np.count_nonzero(part.images.filtered)) for part in shard.parts)
    return Checked(shard.edges, shard.square, filtered, report)


class Represented(NamedTuple):
    resolution: Fraction  # an upper bound on the outer resolution
    filtered: int  # the boxes that the filter passed


def check_graph(
    graph: Graph,
    certificate: Certificate,
    pool: Pool,
    task: Callable[[int], Callable[[Shard], Report]],
    collect: Callable[[Report], None],
) -> Represented:
    """Run task(i) on shard i, for each i, and collect its report."""
    edges = square = filtered = 0

    def reader(index: int) -> Callable[[Records], Checked]:
        return partial(check_shard, graph, index, square, task(index))

    for checked in certificate.read_shards(pool, "checking boxes", reader):
        edges += checked.edges
        square = max(square, checked.square)
        filtered += checked.filtered
        collect(checked.report)
    reason = f"{edges} is the number of edges, but the header says {graph.header.edges}"
    require(edges == graph.header.edges, "format", reason)
    return Represented(root_above(square, graph.header.scale), filtered)
