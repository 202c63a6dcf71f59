"""What a chaos certificate holds (docs/format.md, Chaos certificates): writing one, and reading one."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, BinaryIO, NamedTuple, cast

from finres.frc.header import MapText
from finres.frc.layout import CHAOS
from finres.frc.local import LocalReader, Units, matrix_columns, vector_columns
from finres.frc.shapes import require
from finres.frc.statement import map_text, read_positive
from finres.frc.tables import Schema, Tables, encode_table, write_tables
from finres.frc.writer import AS_DIFFERENCES, AS_GIVEN, Written, choose_shard_boxes
from finres.runtime.arrays import Array
from finres.runtime.threads import Threads
from finres.systems.number import show_number
from finres.systems.system import System

ONE = 2**30  # in places along the first axis of a frame
MAX_ENTRY, MAX_WEIGHT, MAX_PARTS, MAX_ENTROPY = 2**56, 2**32, 256, 15


def schema(dimension: int) -> Schema:
    return {
        "frames": dict.fromkeys(vector_columns("centre", dimension) + matrix_columns(dimension), AS_GIVEN),
        "tubes": dict.fromkeys(Tubes._fields, AS_GIVEN),
        "links": dict.fromkeys(Links._fields, AS_GIVEN) | {"tube": AS_DIFFERENCES},
    }


@dataclass(frozen=True)
class ChaosStatement(MapText):
    entropy: str


class Frames(NamedTuple):
    """Whole units. The last index is the frame."""

    centre: Array  # by axis
    matrix: Array  # by row and column


class Tubes(NamedTuple):
    frame: Array
    low: Array
    high: Array
    weight: Array


class Links(NamedTuple):
    tube: Array
    start: Array
    end: Array
    target: Array
    parts: Array


class ChaosProof(NamedTuple):
    entropy: Fraction
    units: Units
    frames: Frames
    tubes: Tubes
    links: Links


def write_chaos(file: BinaryIO, system: System, proof: ChaosProof, threads: Threads) -> Written:
    centre, matrix = proof.frames
    shard_rows = choose_shard_boxes(len(proof.links.tube))
    columns = {"frames": [*centre, *matrix.reshape(-1, centre.shape[1])], "tubes": proof.tubes, "links": proof.links}
    tables = [encode_table(name, schema(len(centre)), [part], shard_rows, threads) for name, part in columns.items()]
    statement = ChaosStatement(**vars(map_text(system)), entropy=show_number(proof.entropy))
    return write_tables(file, proof.units.header(CHAOS, statement), shard_rows, tables)


class ChaosReader(LocalReader):
    """Nothing here verifies. But the number of a frame or a tube that it reads is safe to use as an index."""

    def read_header(self, record: object) -> None:
        super().read_header(record)
        self.require_kind(CHAOS)
        fields = cast(dict[str, Any], record)
        self.statement = self.read_opening(fields, ChaosStatement)
        require(vars(self.statement), entropy=str)
        names = schema(self.dimension)
        self.tables = Tables(self, fields, names)
        rows = self.tables.rows
        allowed = dict.fromkeys(names["frames"], (-MAX_ENTRY, MAX_ENTRY))
        allowed |= dict.fromkeys(("low", "high", "start", "end"), (-ONE, ONE))
        allowed |= dict.fromkeys(("tube", "target"), (0, rows["tubes"] - 1))
        allowed |= {"frame": (0, rows["frames"] - 1), "weight": (1, MAX_WEIGHT), "parts": (1, MAX_PARTS)}
        self.tables.require_within(allowed)

    @cached_property
    def entropy(self) -> Fraction:
        return read_positive(self, self.statement.entropy, "entropy")

    @cached_property
    def system(self) -> System:
        """The statement, as a system with an entropy."""
        return replace(self.map, entropy=self.entropy)
