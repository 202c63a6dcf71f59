"""What chaos and orbit certificates share (docs/format.md, Local enclosures): their units, and their opening."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from finres.errors import DamagedCertificateError
from finres.frc.file import File
from finres.frc.header import MapText, require_map
from finres.frc.layout import MAX_TURN
from finres.frc.shapes import fields_of, require
from finres.frc.statement import read_map
from finres.systems.system import System, angles_of

Text = TypeVar("Text", bound=MapText)


@dataclass(frozen=True)
class Units:
    scale: int  # a unit on a line is 2^-scale
    turn: int  # the units in each circle
    slope_bits: int

    def header(self, kind: str, statement: MapText) -> dict[str, Any]:
        return {"kind": kind, "statement": vars(statement)} | asdict(self)


def vector_columns(name: str, dimension: int) -> list[str]:
    return [f"{name}{i}" for i in range(dimension)]


def matrix_columns(dimension: int) -> list[str]:
    """Row by row."""
    return [f"matrix{i}_{j}" for i in range(dimension) for j in range(dimension)]


class LocalReader(File):
    def read_opening(self, record: dict[str, Any], text: type[Text], *further_keys: str) -> Text:
        """Take in the units, and return the statement. Raises DamagedCertificateError unless the keys are right."""
        keys = {"kind", "statement", "scale", "turn", "slope_bits", "shard_rows", "tables", *further_keys}
        if record.keys() != keys:
            raise DamagedCertificateError("the header does not have the keys of the format")
        require(record, scale=range(-1000, 1001), turn=range(1, MAX_TURN + 1), slope_bits=range(63))
        self.units = Units(record["scale"], record["turn"], record["slope_bits"])
        fields = fields_of(record["statement"], text)
        self.dimension = require_map(fields)
        self._text = statement = text(**fields)
        return statement

    @cached_property
    def map(self) -> System:
        """The statement's map. Its names and formulas are safe to print; its `name` is any text at all."""
        return read_map(self, self._text)

    @cached_property
    def circles(self) -> list[int]:
        return list(angles_of(self.map))

    @cached_property
    def unit_lengths(self) -> list[Fraction]:
        """The length of a unit on each axis. On a circle it has about 60 digits."""
        angles, on_a_line = angles_of(self.map), Fraction(2) ** -self.units.scale
        return [angles[i].value / self.units.turn if i in angles else on_a_line for i in range(self.dimension)]
