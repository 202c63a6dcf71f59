"""Write and read certificates of format 3. As in soundness.writer, the writer checks nothing.

To change the bytes rather than the mathematics, edit `tables(cert)` or `records(cert)`.
"""

import itertools
import math
from dataclasses import dataclass, field

from soundness.writer import MAGIC, Column, Records, digest_of, fits, pack, require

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
    header = {
        "kind": "morse",
        "statement": cert.statement,
        "shard_rows": cert.shard_rows,
        "tables": [],
        "levels": [[grid, sum(cell.level == level for cell in cert.cells)] for level, grid in enumerate(cert.grids)],
        "roots": cert.roots,
        "periods": cert.periods,
        "reaches": cert.reaches,
    }
    out = {"magic": [MAGIC, 3], "header": header}
    for table, columns in (content or tables(cert)).items():
        rows = max(map(len, columns.values()))
        tight = {name: [min(values, default=0), max(values, default=0)] for name, values in columns.items()}
        header["tables"].append([table, rows, [[name, *cert.bounds.get(name, tight[name])] for name in columns]])
        for shard, at in enumerate(range(0, rows, cert.shard_rows)):
            for name, values in columns.items():
                out[name, shard] = Column(values[at : at + cert.shard_rows], order)
    return out


def write(cert, order=0):
    return pack(records(cert, order).values())


_HEADER = {
    "kind": str,
    "statement": {
        "name": str,
        "variables": [str],
        "parameters": [(str, str, str)],
        "definitions": [(str, str)],
        "map": [str],
        "resolution": str,
        "region": [[str]],
    },
    "shard_rows": int,
    "tables": [(str, int, [(str, int, int)])],
    "levels": [([int], int)],
    "roots": [int],
    "periods": [int],
    "reaches": [[int]],
}


def _read_header(source):
    require(source.take((str, int)) == [MAGIC, 3], "format.magic")
    header = source.take(dict)
    require(fits(header, _HEADER) and header["statement"]["variables"], "format.header")
    require(header["kind"] == "morse", "format.kind")
    require(header["shard_rows"] >= 1, "format.shard_rows")
    require(header["shard_rows"] <= 2**18, "limit.shard_rows")
    dimension = len(header["statement"]["variables"])
    require(dimension <= 16, "limit.dimension")
    names = [(table, [column[0] for column in columns]) for table, _, columns in header["tables"]]
    require(names == [("cells", CELL_COLUMNS), ("blocks", block_columns(dimension))], "format.names")
    for _, rows, columns in header["tables"]:
        require(rows >= 1, "format.rows")
        require(rows <= 2**40, "limit.rows")
        require(all(-(2**62) < least <= most < 2**62 for _, least, most in columns), "format.bounds")
    return header


def _read_columns(source, header):
    values = {}
    for _, rows, columns in header["tables"]:
        for at in range(0, rows, header["shard_rows"]):
            for name, least, most in columns:
                part = source.column(min(header["shard_rows"], rows - at))
                require(least <= min(part), "format.below")
                require(max(part) <= most, "format.above")
                values.setdefault(name, []).extend(part)
    return values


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
    source = Records(data)
    header = _read_header(source)
    values = _read_columns(source, header)
    expected = digest_of(source.hashed)
    stored = source.take(bytes)
    require(len(stored) == 32 and source.unpacker.tell() == len(data))
    bounds = {name: ends for _, _, columns in header["tables"] for name, *ends in columns}
    grids = [grid for grid, _ in header["levels"]]
    rest = [header[key] for key in ("roots", "periods", "reaches", "shard_rows")]
    return Morse(header["statement"], grids, _cells(header, values), *rest, bounds), stored == expected
