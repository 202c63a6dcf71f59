"""What a folder says: the rows of its table, or else its attractors. format.md, Survey folders."""

import csv
import hashlib
import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..formulas.parser import number
from ..formulas.statement import Range
from ..rejection import Rejected, check_limit, require

TABLE = "sweep.csv"
ATTRACTOR = re.compile(r"attractor-([0-9]{1,9})\.frc")
BEHAVIOURS = ("chaos", "sink")  # where there are both, the first counts
MOST_BYTES = 2**30
MOST_RESOLUTIONS = 2**8
MOST_PAIRS = 2**32  # of an end of one parameter and an end of the other

# A table has these columns, and then some of the further groups, in this order.
COLUMNS = ["low", "high", "resolution", "period", "boxes", "verified", "file", "reason"]
FURTHER = re.compile("(,low2,high2)?(,sets,attractors,periods(,grid)?)?(,behaviour,entropy(,behaviours)?)?")
FIGURES = ("period", "boxes", "sets", "attractors", "periods", "behaviour", "entropy", "behaviours")


class Row(NamedTuple):
    label: str  # for a message
    file: str | None  # None if the row says that there is no proof
    ranges: tuple[Range, ...]  # of the parameters that vary
    resolution: Fraction | None
    said: dict[str, str]  # its figures and its grid, by column


class Contents(NamedTuple):
    rows: list[Row]
    resolutions: list[Fraction]  # those at which holes are named, the coarsest first
    files: frozenset[str]  # all the certificates
    table_digest: str  # empty if there is no table


@contextmanager
def about(label: str) -> Iterator[None]:
    """Begin the reason of any rejection with the row or the file that it is about."""
    try:
        yield
    except Rejected as rejection:
        raise Rejected(rejection.check, f"{label}: {rejection.reason}") from None


def number_in(cells: dict[str, str], column: str) -> Fraction:
    try:
        return number(cells[column])
    except Rejected as rejection:
        raise Rejected("table", f"{column}: {rejection.reason}") from None


def row_of(label: str, cells: dict[str, str]) -> Row:
    pairs = [(low, high) for low, high in (("low", "high"), ("low2", "high2")) if low in cells]
    ranges = tuple(Range(number_in(cells, low), number_in(cells, high)) for low, high in pairs)
    require(all(low <= high for low, high in ranges), "table", "a range is reversed")
    require(cells["verified"] in ("true", "false"), "table", "`verified` is neither true nor false")
    is_verified = cells["verified"] == "true"
    resolution = number_in(cells, "resolution") if is_verified or "grid" not in cells else None
    require(resolution is None or resolution > 0, "table", "its resolution is not positive")
    said = {column: cells[column] for column in (*FIGURES, "grid") if column in cells}
    if not is_verified:
        require(not any(map(cells.get, FIGURES)), "row", "it has figures, but says that it is not verified")
        return Row(label, None, ranges, resolution, said)
    is_plain = re.fullmatch(r"[\w.-]+\.frc", cells["file"], re.ASCII)
    require(bool(is_plain), "row", f"{cells['file']!a} is no plain name of a certificate")
    return Row(f"{label}, for {cells['file']}", cells["file"], ranges, resolution, said)


def table_rows(content: bytes) -> Iterator[Row]:
    lines = csv.reader(io.StringIO(content.decode(), newline=""), strict=True)
    heads = next(lines, [])
    further = "".join(f",{head}" for head in heads[len(COLUMNS) :])
    is_known = heads[: len(COLUMNS)] == COLUMNS and all(map(str.isalnum, heads)) and FURTHER.fullmatch(further)
    require(bool(is_known), "table", f"{TABLE} has the columns {heads!a}, which are not those of a sweep")
    for cells in lines:
        with about(label := f"line {lines.line_num} of {TABLE}"):
            require(len(cells) == len(heads), "table", f"it has {len(cells)} entries for {len(heads)} columns")
            row = row_of(label, dict(zip(heads, cells, strict=True)))
        yield row


def attractor_rows(files: frozenset[str]) -> Iterator[Row]:
    numbered = [(int(match[1]), name) for name in files if (match := ATTRACTOR.fullmatch(name))]
    for _, name in sorted(numbered):
        kinds = (kind for kind in BEHAVIOURS if f"{name.removesuffix('.frc')}-{kind}.frc" in files)
        yield Row(name, name, (), None, {"behaviour": next(kinds, "")})


def resolutions_of(rows: list[Row]) -> list[Fraction]:
    """On a fixed grid each row has a resolution of its own, and the coarsest serves for all."""
    resolutions = sorted({row.resolution for row in rows if row.resolution is not None}, reverse=True)
    return resolutions[:1] if any("grid" in row.said for row in rows) else resolutions


def contents_of(folder: Path) -> Contents:
    """The folder is listed once, and the table is read once."""
    names = [path.name for path in folder.iterdir()]
    files = frozenset(name for name in names if name.endswith(".frc"))
    for name in sorted(files):
        require(os.path.isfile(folder / name), "format", f"{name!a} is not a regular file")
    if TABLE not in names:
        return Contents(list(attractor_rows(files)), [], files, "")

    require(os.path.isfile(folder / TABLE), "table", f"{TABLE} is not a regular file")
    check_limit((folder / TABLE).stat().st_size, MOST_BYTES, f"bytes in {TABLE}")
    content = (folder / TABLE).read_bytes()
    try:
        rows = list(table_rows(content))
    except (UnicodeDecodeError, csv.Error) as error:
        raise Rejected("table", f"{TABLE} is not CSV in UTF-8: {error}") from None
    resolutions = resolutions_of(rows)
    check_limit(len(resolutions), MOST_RESOLUTIONS, f"resolutions in {TABLE}")
    ends = [{end for side in sides for end in side} for sides in zip(*(row.ranges for row in rows), strict=True)]
    check_limit(math.prod(map(len, ends)), MOST_PAIRS, "pairs of ends of the two parameters")
    return Contents(rows, resolutions, files, hashlib.sha256(content).hexdigest())
