"""What a folder says: the rows of its table, or else its attractors. format.md, Survey folders."""

import csv
import hashlib
import io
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
MOST_BYTES = 2**30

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
    files: frozenset[str]  # all the certificates
    table_digest: str | None  # None if there is no table


@contextmanager
def about(label: str) -> Iterator[None]:
    """Begin the reason of any rejection with the row or the file that it is about."""
    try:
        yield
    except Rejected as rejection:
        raise Rejected(rejection.check, f"{label}: {rejection.reason}") from None


def row_of(label: str, cells: dict[str, str]) -> Row:
    ends = [(cells[f"low{n}"], cells[f"high{n}"]) for n in ("", "2") if f"low{n}" in cells]
    ranges = tuple(Range(number(low), number(high)) for low, high in ends)
    require(all(low <= high for low, high in ranges), "table", "a range is reversed")
    require(cells["verified"] in ("true", "false"), "table", "`verified` is neither true nor false")
    is_verified = cells["verified"] == "true"
    if not is_verified:
        require(not any(map(cells.get, FIGURES)), "row", "it has figures, but says that it is not verified")
    has_resolution = is_verified or "grid" not in cells
    return Row(
        label=label,
        file=cells["file"] if is_verified else None,
        ranges=ranges,
        resolution=number(cells["resolution"]) if has_resolution else None,
        said={column: cells[column] for column in (*FIGURES, "grid") if column in cells},
    )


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


def contents_of(folder: Path) -> Contents:
    files = frozenset(path.name for path in folder.iterdir() if path.name.endswith(".frc"))
    for name in sorted(files):
        require((folder / name).is_file(), "format", f"{name!a} is not a regular file")
    if not (folder / TABLE).is_file():
        numbered = sorted((int(match[1]), name) for name in files if (match := ATTRACTOR.fullmatch(name)))
        return Contents([Row(name, name, (), None, {}) for _, name in numbered], files, None)

    with (folder / TABLE).open("rb") as file:
        check_limit(file.seek(0, io.SEEK_END), MOST_BYTES, f"bytes in {TABLE}")
    content = (folder / TABLE).read_bytes()
    try:
        rows = list(table_rows(content))
    except (UnicodeDecodeError, csv.Error) as error:
        raise Rejected("table", f"{TABLE} is not CSV in UTF-8: {error}") from None
    return Contents(rows, files, hashlib.sha256(content).hexdigest())
