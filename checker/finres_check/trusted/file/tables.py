"""The tables of format 3: format.md, Version 3. They are read once, into scratch files that tasks look things up in."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..rejection import Ints, check_limit, require, require_all
from .opening import OPENING, File, Reading, reading
from .pool import Pool
from .records import Records
from .scratch import Scratch


class Column(NamedTuple):
    """A column's name, and bounds on its values. `Tables.read` checks them."""

    name: str
    least: int
    most: int

    @property
    def dtype(self) -> np.dtype[Any]:
        """The narrowest signed type that holds its values."""
        return np.min_scalar_type(-1 - max(-self.least, self.most))


class Table(NamedTuple):
    name: str
    rows: int
    columns: list[Column]


def read_shard(table: Table, rows: range, records: Records) -> list[NDArray[Any]]:
    numbers = np.arange(rows.start, rows.stop)
    found = []
    for column in table.columns:
        values = records.column(column.name, len(rows))
        inside = (column.least <= values) & (values <= column.most)
        reason = "row {} of the {} has {} = {}, which is not from {} to {}"
        require_all(inside, "format", reason, numbers, table.name, column.name, values, *column[1:])
        found.append(values.astype(column.dtype))
    return found


class Tables:
    """The tables that a header declares. No two columns have the same name."""

    def __init__(self, fields: dict[str, Any], expected: dict[str, list[str]], scratch: Scratch) -> None:
        """`expected` has the names that the certificate's kind gives to its tables, and to their columns."""
        declared = [(name, [column[0] for column in columns]) for name, _, columns in fields["tables"]]
        require(declared == list(expected.items()), "format", f"the tables and their columns are not {expected}")
        self.scratch = scratch
        self.tables = {
            name: Table(name, rows, [Column(*column) for column in columns]) for name, rows, columns in fields["tables"]
        }
        self.columns = {column.name: column for table in self.tables.values() for column in table.columns}
        self.shard_rows: int = fields["shard_rows"]
        require(self.shard_rows >= 1, "format", f"shard_rows is {self.shard_rows}")
        check_limit(self.shard_rows, 2**18, "rows in a shard")
        for name, rows, _ in self.tables.values():
            require(rows >= 1, "format", f"the table of {name} has {rows} rows")
            check_limit(rows, 2**40, f"rows in the table of {name}")
        for name, least, most in self.columns.values():
            require(-(2**62) < least <= most < 2**62, "format", f"the column {name} has the bounds {least} and {most}")

    def require_within(self, name: str, least: int, most: int, check: str) -> None:
        column = self.columns[name]
        reason = f"the column {name} may go from {least} to {most}, but has the bounds {column.least} and {column.most}"
        require(least <= column.least and column.most <= most, check, reason)

    def shards(self, rows: range) -> list[range]:
        return [rows[start : start + self.shard_rows] for start in range(0, len(rows), self.shard_rows)]

    def read(self, file: File, pool: Pool) -> str:
        """Read every column, and return the digest."""
        counts = [-(-table.rows // self.shard_rows) * len(table.columns) for table in self.tables.values()]
        file.find_records(len(OPENING) + sum(counts))
        for place, table in enumerate(self.tables.values()):
            self.read_table(file, pool, table, start=len(OPENING) + sum(counts[:place]))
        return file.check_digest()

    def read_table(self, file: File, pool: Pool, table: Table, start: int) -> None:
        names = [column.name for column in table.columns]
        shards = self.shards(range(table.rows))

        def task(i: int) -> Callable[[], Reading]:
            records = file.records(start + i * len(names), names, f" of shard {i}")
            return partial(reading, partial(read_shard, table, shards[i]), records)

        for found in map(file.keep_hashes, pool.map(f"reading the {table.name}", len(shards), task)):
            for name, values in zip(names, found, strict=True):
                self.scratch.append(name, values, values.dtype)

    def load(self, name: str) -> NDArray[Any]:
        """Map a whole column. Its type may be narrow, so it is for looking up and comparing, and not for sums."""
        return self.scratch.load(name, self.columns[name].dtype)

    def part(self, name: str, rows: range) -> Ints:
        return self.load(name)[rows.start : rows.stop].astype(np.int64)
