"""Write and read chaos and orbit certificates. As in soundness.writer, the writer checks nothing."""

import itertools
from dataclasses import dataclass, field
from typing import ClassVar

from soundness import tables
from soundness.writer import pack, require

PLACES = 2**30  # from the centre of a frame to its end
TUBE_COLUMNS = ["frame", "low", "high", "weight"]
LINK_COLUMNS = ["tube", "start", "end", "target", "parts"]


@dataclass
class Frame:
    centre: list
    matrix: list  # matrix[row][column]


@dataclass
class Tube:
    frame: int
    low: int
    high: int
    weight: int = 1


@dataclass
class Link:
    tube: int
    start: int
    end: int
    target: int
    parts: int = 1


@dataclass
class Point:
    centre: list
    radius: list
    matrix: list


def vector_columns(word, d):
    return [f"{word}{i}" for i in range(d)]


def matrix_columns(d):
    return [f"matrix{i}_{j}" for i in range(d) for j in range(d)]


def _rows(values, names):
    return [list(row) for row in zip(*(values[name] for name in names), strict=True)]


def _square(entries, size):
    return [entries[at : at + size] for at in range(0, len(entries), size)]


@dataclass
class Local:
    """What both kinds have."""

    statement: dict
    scale: int
    turn: int
    slope_bits: int
    shard_rows: int = 2**16
    bounds: dict = field(default_factory=dict)  # by column, [least, most] where they are not to be the tight ones

    keys: ClassVar = {"scale": int, "turn": int, "slope_bits": int}

    @property
    def dimension(self):
        return len(self.statement["variables"])


@dataclass
class Chaos(Local):
    frames: list = field(default_factory=list)
    tubes: list = field(default_factory=list)
    links: list = field(default_factory=list)

    kind: ClassVar = "chaos"
    statement_keys: ClassVar = {"entropy": str}

    @staticmethod
    def layout(d):
        return {"frames": vector_columns("centre", d) + matrix_columns(d), "tubes": TUBE_COLUMNS, "links": LINK_COLUMNS}

    def rows(self):
        return {
            "frames": [[*frame.centre, *itertools.chain(*frame.matrix)] for frame in self.frames],
            "tubes": [[getattr(tube, name) for name in TUBE_COLUMNS] for tube in self.tubes],
            "links": [[getattr(link, name) for name in LINK_COLUMNS] for link in self.links],
        }

    def take(self, rows):
        d = self.dimension
        self.frames = [Frame(row[:d], _square(row[d:], d)) for row in rows["frames"]]
        self.tubes = [Tube(*row) for row in rows["tubes"]]
        self.links = [Link(*row) for row in rows["links"]]


@dataclass
class Orbit(Local):
    entry_bits: int = 0
    points: list = field(default_factory=list)
    entries: list = field(default_factory=list)  # those of the preconditioner, row by row

    kind: ClassVar = "orbit"
    keys: ClassVar = Local.keys | {"entry_bits": int}
    statement_keys: ClassVar = {"period": int, "unstable": int}

    @staticmethod
    def layout(d):
        points = vector_columns("centre", d) + vector_columns("radius", d) + matrix_columns(d)
        return {"points": points, "preconditioner": ["entry"]}

    def rows(self):
        return {
            "points": [[*point.centre, *point.radius, *itertools.chain(*point.matrix)] for point in self.points],
            "preconditioner": [[entry] for entry in self.entries],
        }

    def take(self, rows):
        d = self.dimension
        self.points = [Point(row[:d], row[d : 2 * d], _square(row[2 * d :], d)) for row in rows["points"]]
        self.entries = [entry for (entry,) in rows["preconditioner"]]


def content(cert):
    """The values of each column of each table."""
    rows = cert.rows()
    return {
        table: {name: [row[j] for row in rows[table]] for j, name in enumerate(names)}
        for table, names in cert.layout(cert.dimension).items()
    }


def records(cert, order=0, columns=None):
    """As in soundness.tables. `columns` takes the place of `content(cert)`."""
    own_keys = {key: getattr(cert, key) for key in cert.keys}
    return tables.records(cert.kind, cert, own_keys, columns or content(cert), order)


def write(cert, order=0):
    return pack(records(cert, order).values())


def parse(data, kind):
    """A file's Chaos or Orbit, as `kind` says, with all its bounds; and whether its digest is right."""
    shape = kind.keys | {"statement": tables.STATEMENT | kind.statement_keys}
    header, values, bounds, digest_is_right = tables.parse(data, kind.kind, shape, kind.layout)
    cert = kind(**{key: header[key] for key in (*shape, "shard_rows")}, bounds=bounds)
    require(cert.turn >= 1, "format.turn")
    require(cert.slope_bits >= 0, "format.slope_bits")
    require(abs(cert.scale) <= 1000, "limit.scale")
    require(cert.turn <= 2**59, "limit.turn")
    require(cert.slope_bits <= 62, "limit.slope_bits")
    cert.take({table: _rows(values, names) for table, names in kind.layout(cert.dimension).items()})
    return cert, digest_is_right
