"""Random access to a Morse certificate, in bounded memory. Nothing here verifies.

Whatever is returned is safe to use as an index; whatever is not raises DamagedCertificateError.
"""

import bisect
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from finres.errors import DamagedCertificateError
from finres.frc.file import File
from finres.frc.layout import MORSE
from finres.frc.morse_header import NO_SET, SPLIT, parse_morse_header, schema
from finres.frc.morse_summary import Cells, Summary, summarise
from finres.frc.statement import read_map, read_number, read_positive
from finres.frc.tables import Tables
from finres.runtime.arrays import Array, Integers
from finres.runtime.files import PathLike
from finres.systems.constants import short
from finres.systems.number import Range
from finres.systems.system import System, angles_of


class Leaves(NamedTuple):
    """A leaf for each of some places."""

    numbers: Integers
    levels: Integers
    blocks: Integers  # how many it has
    sets: Integers
    reaches: Integers


class MorseReader(File):
    def __init__(self, path: PathLike) -> None:
        super().__init__(path)
        self._cells = lru_cache(maxsize=8)(self._read_cells)

    def read_header(self, record: object) -> None:
        super().read_header(record)
        self.require_kind(MORSE)
        self.header = header = parse_morse_header(cast(dict[str, Any], record))
        self.grids, self.numbers = header.grids, header.cells  # by level
        self.dimension = len(self.grids[0])
        self.circles = [axis for axis, side in enumerate(header.statement.region) if not side]
        self.tables = Tables(self, cast(dict[str, Any], record), schema(self.dimension))
        allowed = {
            "blocks": (SPLIT, 256),
            "set": (NO_SET, len(header.roots) - 1),
            "reach": (0, len(header.reaches) - 1),
        }
        self.tables.require_within(allowed)
        if self.tables.rows["cells"] != self.numbers[-1].stop:
            raise DamagedCertificateError("its levels do not add up to its cells")

    @cached_property
    def system(self) -> System:
        """The statement, with its region. Its names and formulas are safe to print; its `name` is any text at all."""
        system = read_map(self, self.header.statement, self.circles)
        resolution = read_positive(self, self.header.statement.resolution, "resolution")
        angles = angles_of(system)
        region = [
            (read_number(self, side[0]), read_number(self, side[1])) if side else (Fraction(0), short(angles[i].value))
            for i, side in enumerate(self.header.statement.region)
        ]
        if any(low >= high or max(-low, high) > 10**300 for low, high in region):
            raise self.damaged("a side of its region is empty, or too large to read")
        return replace(system, region=tuple(region), resolution=resolution)

    @property
    def resolution(self) -> Fraction:
        return self.system.resolution or Fraction(0)

    @cached_property
    def region(self) -> list[Range]:
        """The sides. That of an angle is its whole circle, to about 60 digits."""
        angles, sides = angles_of(self.system), self.system.region or ()
        return [(Fraction(0), angles[axis].value) if axis in angles else side for axis, side in enumerate(sides)]

    @cached_property
    def summary(self) -> Summary:
        """This reads every cell."""
        roots = {root: self.cell(root) for root in sorted(self.header.roots)}
        parts = (part for level in range(len(self.grids)) for part in self.cells(level))
        try:
            return summarise(self.header, self.region, parts, [roots[root] for root in self.header.roots])
        except DamagedCertificateError as error:
            raise (error if str(error).startswith(str(self.path)) else self.damaged(error)) from None

    def cells(self, level: int) -> Iterator[Cells]:
        """List the cells of a level, a shard at a time."""
        return (self._cells(level, rows) for rows in self.tables.cut(self.numbers[level]))

    def cell(self, number: int) -> Cells:
        level = bisect.bisect_right(self.numbers, number, key=lambda numbers: numbers.stop)
        part = self._cells(level, next(rows for rows in self.tables.cut(self.numbers[level]) if number in rows))
        place = number - part.numbers.start
        return Cells(level, range(number, number + 1), *(column[place : place + 1] for column in part[2:]))

    def blocks_of(self, number: int) -> tuple[Integers, Integers]:
        """Return `first` and `size` of the blocks of a leaf that has some. This counts those of all earlier cells."""
        earlier = (self.tables.read("cells", rows, ["blocks"])[0] for rows in self.tables.cut(range(number + 1)))
        stop = sum(int(counts.clip(min=0).sum()) for counts in earlier)
        return self.blocks(range(stop - int(self.cell(number).blocks[0]), stop))

    def blocks(self, rows: range) -> tuple[Integers, Integers]:
        """Return `first` and `size` of some rows of the table of blocks, by block and axis."""
        if rows.stop > self.tables.rows["blocks"]:
            raise self.damaged("its leaves have more blocks than its table")
        columns = self.tables.read("blocks", rows, list(schema(self.dimension)["blocks"]))
        return np.stack(columns[0::2], axis=1), np.stack(columns[1::2], axis=1)

    def places(self, points: Array) -> tuple[Integers, Array]:
        """Find the indices on the finest grid of some points, which are rows; and say which are in the region."""
        low, high = np.array(self.region, float).T
        is_circle = np.isin(np.arange(self.dimension), self.circles)
        with np.errstate(all="ignore"):
            points = np.where(is_circle, points % high, points)
            is_inside = ((low <= points) & (points <= high)).all(axis=1)
            places = np.where(is_inside[:, None], (points - low) / (high - low) * self.grids[-1], 0)
        return np.minimum(np.nan_to_num(places).astype(np.int64), np.array(self.grids[-1]) - 1), is_inside

    def leaves_at(self, places: Integers, last_level: int | None = None) -> Leaves:
        """Find the leaf that holds each of some cells of the finest grid, which are given by cell and axis.

        With a `last_level`, take the split cell of that level in the place of a finer leaf.
        """
        found = Leaves(*np.full((len(Leaves._fields), len(places)), -1))
        pending = np.arange(len(places))
        for level, counts in enumerate(self.grids):
            indices = places[pending] // (np.array(self.grids[-1]) // counts)
            keys = indices @ np.cumprod((1, *counts[:-1]))
            order = np.argsort(keys)
            pending, keys = pending[order], keys[order]
            for part, which in self._holding(level, keys):
                rows = np.searchsorted(part.keys, keys[which])
                if (part.keys[rows] != keys[which]).any():
                    raise self.damaged("its leaves do not tile the region")
                values = part.numbers.start + rows, level, part.blocks[rows], part.sets[rows], part.reaches[rows]
                for column, value in zip(found, values, strict=True):
                    column[pending[which]] = value
            pending = pending[(found.blocks[pending] == SPLIT) & (level != last_level)]
        if len(pending):
            raise self.damaged("its leaves do not tile the region")
        return found

    def _holding(self, level: int, keys: Integers) -> Iterator[tuple[Cells, slice]]:
        """List the parts of a level that could have some sorted keys, each with those keys. Others are not read."""
        cuts = list(self.tables.cut(self.numbers[level]))
        done = place = 0
        while done < len(keys):
            if place < len(cuts) and self._cells(level, cuts[place]).keys[-1] < keys[done]:
                place = bisect.bisect_left(cuts, keys[done], place, key=lambda rows: self._cells(level, rows).keys[-1])
            if place == len(cuts):
                raise self.damaged("its leaves do not tile the region")
            part = self._cells(level, cuts[place])
            stop = int(np.searchsorted(keys, part.keys[-1], "right"))
            yield part, slice(done, stop)
            done, place = stop, place + 1

    def _read_cells(self, level: int, rows: range) -> Cells:
        part = Cells(level, rows, *self.tables.read("cells", rows, ["key", "blocks", "set", "reach"]))
        keys = part.keys
        if keys[0] < 0 or keys[-1] >= math.prod(self.grids[level]) or (keys[1:] <= keys[:-1]).any():
            raise self.damaged(f"the keys of level {level} are out of order or outside its grid")
        return part
