"""The rows of a sweep, as CSV."""

import csv
import io
from dataclasses import fields
from pathlib import Path

from finres.runtime.files import whole_file
from finres.runtime.messages import printable
from finres.surveys.results import Step
from finres.systems.number import show_number


def write_table(path: Path, steps: list[Step]) -> None:
    """A file is named from the table's folder, so that the two can be moved together."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(Step))
    for step in steps:
        ends = map(show_number, (step.low, step.high, step.resolution))
        verdict, file = str(step.verified).lower(), step.file and step.file.name
        writer.writerow([*ends, step.period, step.boxes, verdict, file, _inert(step.reason or "")])
    with whole_file(path) as stream:
        stream.write(text.getvalue().encode())


def _inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return "'" * text.lstrip().startswith(("=", "+", "-", "@")) + printable(text)
