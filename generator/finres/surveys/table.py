"""The rows of a sweep, as CSV."""

import csv
import io
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from finres.runtime.files import whole_file
from finres.runtime.messages import printable
from finres.surveys.journal import Journal
from finres.surveys.results import Step
from finres.surveys.settings import Setting
from finres.systems.number import parse_number, show_number

HEADS = [field.name for field in fields(Step)]


def write_table(path: Path, steps: list[Step]) -> None:
    """Write sweep.csv. Files are named from its folder, so that the two can be moved together."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(HEADS)
    for step in steps:
        ends = map(show_number, (step.low, step.high, step.resolution))
        verdict, file = str(step.verified).lower(), step.file and step.file.name
        writer.writerow([*ends, step.period, step.boxes, verdict, file, _inert(step.reason or "")])
    with whole_file(path) as stream:
        stream.write(text.getvalue().encode())


def is_from_journal(path: Path, journal: Journal) -> bool:
    """Whether a table has nothing but rows that the journal has recorded, so that nothing is lost with it."""
    if not path.is_file():
        return False
    with suppress(csv.Error, ValueError), path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        return next(rows, None) == HEADS and bool(journal.history) and all(_is_recorded(row, journal) for row in rows)
    return False


def _is_recorded(row: list[str], journal: Journal) -> bool:
    """Say whether the journal has recorded this row. Raises ValueError if it has not the form of a row.

    The journal keeps no reason that the machine had a part in, so for such a step any reason will do.
    """
    low, high, resolution, period, boxes, verified, file, reason = row
    name = Setting(parse_number(low), parse_number(high), parse_number(resolution)).name
    for entry in journal.history.get(name, []):
        if "sha256" in entry:
            expected = [str(entry.get("period")), str(entry.get("boxes")), "true", name, ""]
        else:
            expected = ["", "", "false", file, _inert(str(entry.get("reason", reason)))]
        if [period, boxes, verified, file, reason] == expected:
            return True
    return False


def _inert(text: str) -> str:
    """Guard text, so that no spreadsheet takes it for a formula."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)
