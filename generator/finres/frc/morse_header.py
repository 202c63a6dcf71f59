"""What a Morse certificate holds (docs/format.md, Morse certificates)."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from finres.errors import DamagedCertificateError
from finres.frc.header import MapText, require_map
from finres.frc.layout import MORSE, VALUE_BOUND
from finres.frc.shapes import ArrayOf, exactly, fields_of, require
from finres.frc.tables import MAX_ROWS, Schema
from finres.frc.writer import AS_DIFFERENCES, AS_GIVEN

MAX_LEVELS = 62  # each has at least twice as many cells in its grid as the one before
MAX_SETS, MAX_REACHES, MAX_INTERVALS = 2**12, 2**16, 2**30
SPLIT = -1  # in the column `blocks`
NO_SET = -1  # in the column `set`
EXIT = -1  # in a reach


def schema(dimension: int) -> Schema:
    cells = {
        "key": AS_DIFFERENCES,
        "blocks": AS_GIVEN,
        "set": AS_GIVEN,
        "height": AS_DIFFERENCES,
        "reach": AS_GIVEN,
        "depth": AS_DIFFERENCES,
        "rank": AS_DIFFERENCES,
    }
    blocks: dict[str, int] = {}
    for axis in range(dimension):
        blocks |= {f"first{axis}": AS_DIFFERENCES, f"size{axis}": AS_GIVEN}
    return {"cells": cells, "blocks": blocks}


@dataclass(frozen=True)
class MorseStatement(MapText):
    resolution: str
    region: list[list[str]]


@dataclass(frozen=True)
class MorseHeader:
    """The fields of the header, but for those of its tables."""

    statement: MorseStatement
    levels: list[tuple[list[int], int]]
    roots: list[int]
    periods: list[int]
    reaches: list[list[int]]

    @property
    def grids(self) -> list[tuple[int, ...]]:
        return [tuple(counts) for counts, _ in self.levels]

    @property
    def cells(self) -> list[range]:
        """The numbers of each level's cells."""
        return [range(*ends) for ends in pairwise(accumulate((count for _, count in self.levels), initial=0))]

    def record(self) -> dict[str, Any]:
        return {"kind": MORSE} | vars(self) | {"statement": vars(self.statement)}


def parse_morse_header(record: dict[str, Any]) -> MorseHeader:
    """Raises DamagedCertificateError unless each field has its shape."""
    if not {"shard_rows", "tables"} <= record.keys():
        raise DamagedCertificateError("the header does not have the keys of the format")
    header = fields_of({key: record[key] for key in record.keys() - {"kind", "shard_rows", "tables"}}, MorseHeader)
    statement = fields_of(header["statement"], MorseStatement)
    dimension = require_map(statement)
    require(statement, resolution=str, region=exactly(dimension, ArrayOf(str, range(0, 3, 2))))
    level = [exactly(dimension, range(1, MAX_INTERVALS + 1)), range(1, MAX_ROWS + 1)]
    require(header, levels=ArrayOf(level, range(1, MAX_LEVELS + 1)))
    require(header, roots=ArrayOf(range(sum(count for _, count in header["levels"])), range(MAX_SETS + 1)))
    sets = len(header["roots"])
    require(header, periods=exactly(sets, range(1, VALUE_BOUND)), reaches=ArrayOf(ArrayOf(range(EXIT, sets))))
    grids = [counts for counts, _ in header["levels"]]
    are_nested = all(n % m == 0 for coarse, fine in pairwise(grids) for m, n in zip(coarse, fine, strict=True))
    if not are_nested or math.prod(grids[0]) > 1 or math.prod(grids[-1]) >= VALUE_BOUND:
        raise DamagedCertificateError("the grids of its levels do not cut up one another")
    header["statement"] = MorseStatement(**statement)
    return MorseHeader(**header)
