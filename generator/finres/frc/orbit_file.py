"""What an orbit certificate holds (docs/format.md, Orbit certificates): writing one, and reading one."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np

from finres.errors import DamagedCertificateError
from finres.frc.header import MapText
from finres.frc.layout import MAX_SHARD_BOXES, ORBIT
from finres.frc.local import LocalReader, Units, matrix_columns, vector_columns
from finres.frc.shapes import require
from finres.frc.statement import map_text
from finres.frc.tables import Schema, Tables, encode_table, write_tables
from finres.frc.writer import AS_GIVEN, Written
from finres.runtime.arrays import Integers
from finres.runtime.threads import Threads
from finres.systems.number import Range
from finres.systems.system import System

UNDECIDED = -1  # as the statement's `unstable`
MAX_UNKNOWNS = 2**11  # the period times the dimension
MAX_COORDINATE = 2**60  # of a centre or a radius, in units
MAX_ENTRY_BITS = 128

Box = tuple[Range, ...]


def schema(dimension: int) -> Schema:
    columns = vector_columns("centre", dimension) + vector_columns("radius", dimension) + matrix_columns(dimension)
    return {"points": dict.fromkeys(columns, AS_GIVEN), "preconditioner": {"entry": AS_GIVEN}}


@dataclass(frozen=True)
class OrbitStatement(MapText):
    period: int
    unstable: int


class OrbitProof(NamedTuple):
    """Whole numbers. The first index of the centres, the radii and the frames is the point."""

    units: Units
    centres: Integers
    radii: Integers
    preconditioner: Integers  # by row and column, times 2^entry_bits
    entry_bits: int
    frames: Integers
    unstable: int | None


def write_orbit(file: BinaryIO, system: System, proof: OrbitProof) -> Written:
    period, dimension = proof.centres.shape
    columns = {
        "points": [*proof.centres.T, *proof.radii.T, *proof.frames.reshape(period, -1).T],
        "preconditioner": [proof.preconditioner.ravel()],
    }
    with Threads(1) as threads:
        names = schema(dimension)
        tables = [encode_table(name, names, [part], MAX_SHARD_BOXES, threads) for name, part in columns.items()]
    unstable = UNDECIDED if proof.unstable is None else proof.unstable
    statement = OrbitStatement(**vars(map_text(system)), period=period, unstable=unstable)
    fields = proof.units.header(ORBIT, statement) | {"entry_bits": proof.entry_bits}
    return write_tables(file, fields, MAX_SHARD_BOXES, tables)


def true_boxes(centres: Integers, radii: Integers, unit_lengths: list[Fraction]) -> tuple[Box, ...]:
    """Turn boxes in units into the map's own coordinates."""
    lengths = np.array(unit_lengths, object)
    lows, highs = (centres - radii).astype(object) * lengths, (centres + radii).astype(object) * lengths
    return tuple(tuple(zip(low, high, strict=True)) for low, high in zip(lows, highs, strict=True))


class OrbitReader(LocalReader):
    """Nothing here verifies. The first index of each array is the point, and its numbers are whole units."""

    def read_header(self, record: object) -> None:
        super().read_header(record)
        self.require_kind(ORBIT)
        fields = cast(dict[str, Any], record)
        self.statement = self.read_opening(fields, OrbitStatement, "entry_bits")
        d = self.dimension
        require(vars(self.statement), period=range(1, MAX_UNKNOWNS // d + 1), unstable=range(UNDECIDED, d + 1))
        require(fields, entry_bits=range(MAX_ENTRY_BITS + 1))
        self.period = self.statement.period
        self.unstable = None if self.statement.unstable == UNDECIDED else self.statement.unstable
        self.entry_bits: int = fields["entry_bits"]
        self.tables = Tables(self, fields, schema(d))
        if list(self.tables.rows.values()) != [self.period, (self.period * d) ** 2]:
            raise DamagedCertificateError("its tables do not have as many rows as the period asks for")
        allowed = dict.fromkeys(vector_columns("centre", d), (-MAX_COORDINATE, MAX_COORDINATE))
        self.tables.require_within(allowed | dict.fromkeys(vector_columns("radius", d), (1, MAX_COORDINATE)))

    @cached_property
    def system(self) -> System:
        """The statement, as a system with a period."""
        return replace(self.map, period=self.period)

    @cached_property
    def centres(self) -> Integers:
        """Each angle is on its first lap."""
        centres = self._of_points(vector_columns("centre", self.dimension))
        centres[:, self.circles] %= self.units.turn
        return centres

    @cached_property
    def radii(self) -> Integers:
        return self._of_points(vector_columns("radius", self.dimension))

    @cached_property
    def frames(self) -> Integers:
        """By point, row and column. They mean nothing if `unstable` is None."""
        return self._of_points(matrix_columns(self.dimension)).reshape(self.period, self.dimension, self.dimension)

    @cached_property
    def points(self) -> tuple[Box, ...]:
        """The boxes in the map's own coordinates, in the order of the orbit."""
        return true_boxes(self.centres, self.radii, self.unit_lengths)

    def _of_points(self, columns: list[str]) -> Integers:
        return np.stack(self.tables.read("points", range(self.period), columns), axis=1)
