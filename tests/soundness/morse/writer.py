"""Write and read Morse certificates. As in soundness.writer, the writer checks nothing.

To change the bytes rather than the mathematics, edit `tables(cert)` or `records(cert)`.
"""

import itertools
import math
from dataclasses import dataclass, field

from soundness import tables as format3
from soundness.writer import pack, require

CELL_COLUMNS = ["key", "blocks", "set", "height", "reach", "depth", "rank"]
EXIT = NO_SET = SPLIT = -1


@dataclass
class Cell:
    level: int
    key: int
    blocks: list | None  # blocks[j][axis] is [first, size]; None for a split cell, and empty for a blind leaf
    set: int = NO_SET
    height: int = 0
    reach: int = 0
    depth: int = 0
    rank: int = 0

    @property
    def is_leaf(self):
        return self.blocks is not None


@dataclass
class Morse:
    """The content of a Morse certificate."""

    statement: dict
    grids: list  # grids[level][axis]
    cells: list
    roots: list = field(default_factory=list)
    periods: list = field(default_factory=list)
    reaches: list = field(default_factory=list)
    shard_rows: int = 2**16
    bounds: dict = field(default_factory=dict)  # by column, [least, most] where they are not to be the tight ones

    def key(self, level, indices):
        return sum(k * math.prod(self.grids[level][:axis]) for axis, k in enumerate(indices))

    def indices(self, cell):
        key, indices = cell.key, []
        for n in self.grids[cell.level]:
            key, k = divmod(key, n)
            indices.append(k)
        return tuple(indices)

    def number(self, level, indices):
        """The row of a cell in the table."""
        return [(cell.level, cell.key) for cell in self.cells].index((level, self.key(level, indices)))

    def children(self, cell):
        """The keys of a cell's children, in increasing order."""
        coarse, fine = self.grids[cell.level : cell.level + 2]
        sides = zip(self.indices(cell), coarse, fine, strict=True)
        ranges = [range(k * m // n, (k + 1) * m // n) for k, n, m in sides]
        return sorted(self.key(cell.level + 1, indices) for indices in itertools.product(*ranges))


def block_columns(dimension):
    return [f"{word}{axis}" for axis in range(dimension) for word in ("first", "size")]


def tables(cert):
    """The values of each column of each table."""
    cells = {name: [getattr(cell, name) for cell in cert.cells] for name in CELL_COLUMNS}
    cells["blocks"] = [len(cell.blocks) if cell.is_leaf else SPLIT for cell in cert.cells]
    rows = [list(itertools.chain(*block)) for cell in cert.cells for block in cell.blocks or []]
    names = block_columns(len(cert.statement["variables"]))
    return {"cells": cells, "blocks": {name: [row[j] for row in rows] for j, name in enumerate(names)}}


def records(cert, order=0, content=None):
    """Every record but the digest, in file order. The labels are "magic", "header" and (column, shard).

    `content` takes the place of `tables(cert)`.
    """
    own_keys = {
        "levels": [[grid, sum(cell.level == level for cell in cert.cells)] for level, grid in enumerate(cert.grids)],
        "roots": cert.roots,
        "periods": cert.periods,
        "reaches": cert.reaches,
    }
    return format3.records("morse", cert, own_keys, content or tables(cert), order)


def write(cert, order=0):
    return pack(records(cert, order).values())


_HEADER = {
    "statement": format3.STATEMENT | {"resolution": str, "region": [[str]]},
    "levels": [([int], int)],
    "roots": [int],
    "periods": [int],
    "reaches": [[int]],
}


def _layout(dimension):
    return {"cells": CELL_COLUMNS, "blocks": block_columns(dimension)}


def _cells(header, values):
    counts = [count for _, count in header["levels"]]
    require(min(counts, default=0) >= 0, "tiling.empty")
    require(sum(counts) == len(values["key"]), "format.cells")
    require(sum(max(count, 0) for count in values["blocks"]) == len(values["first0"]), "format.blocks")
    axes = range(len(header["statement"]["variables"]))
    sides = [map(list, zip(values[f"first{i}"], values[f"size{i}"], strict=True)) for i in axes]
    blocks = map(list, zip(*sides, strict=True))
    levels = [level for level, count in enumerate(counts) for _ in range(count)]
    return [
        Cell(level, key, None if count < 0 else list(itertools.islice(blocks, count)), *rest)
        for level, key, count, *rest in zip(levels, *(values[name] for name in CELL_COLUMNS), strict=True)
    ]


def parse(data):
    """A file's Morse, with all its bounds, and whether its digest is right. Raises Malformed if it has none."""
    header, values, bounds, digest_is_right = format3.parse(data, "morse", _HEADER, _layout)
    grids = [grid for grid, _ in header["levels"]]
    rest = [header[key] for key in ("roots", "periods", "reaches", "shard_rows")]
    return Morse(header["statement"], grids, _cells(header, values), *rest, bounds), digest_is_right
