"""What a sweep has done, so that it can resume: a line of JSON for the family of maps, and one for each step.

A step that was verified counts only while its file has the bytes that the checker read. One that failed, or was split,
counts only for the same version of finres.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from finres.errors import UsageError
from finres.runtime.files import lock
from finres.runtime.fingerprint import fingerprint
from finres.surveys.checked import Checked
from finres.surveys.spans import Span

JOURNAL = "sweep.journal"


class Journal:
    def __init__(self, file: BinaryIO, folder: Path, entries: list[dict[str, Any]]) -> None:
        self.file, self.folder, self.version = file, folder, fingerprint()
        self.entries = {str(entry.get("step")): entry for entry in entries}

    def recall(self, span: Span) -> Checked | int | None:
        entry = self.entries.get(span.name, {})
        with suppress(KeyError, TypeError, ValueError, OSError):
            if "sha256" in entry and entry["sha256"] == self._checksum(span):
                bounds = tuple((Fraction(low), Fraction(high)) for low, high in entry["bounds"])
                return Checked(None, int(entry["period"]), int(entry["boxes"]), bounds, tuple(entry["notes"]), True)
            if (entry["version"], entry["of"]) == (self.version, span.parts):
                return int(entry["parts"]) if "parts" in entry else Checked(str(entry["reason"]))
        return None

    def record(self, span: Span, result: Checked | int) -> None:
        entry: dict[str, object] = {"step": span.name}
        if isinstance(result, int):
            entry |= {"version": self.version, "of": span.parts, "parts": result}
        elif result.reason is None:
            entry |= {"sha256": self._checksum(span), "period": result.period, "boxes": result.boxes}
            entry |= {"bounds": result.bounds, "notes": result.notes}
        elif result.lasting:
            entry |= {"version": self.version, "of": span.parts, "reason": result.reason}
        _append(self.file, entry)

    def _checksum(self, span: Span) -> str:
        with (self.folder / span.name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def open_journal(folder: Path, family: dict[str, object]) -> Iterator[Journal]:
    """Hold a folder for a family of maps. Raises UsageError if it has another's certificates."""
    with (folder / JOURNAL).open("a+b") as file:
        lock(file.fileno(), f"the folder {folder}")
        file.seek(0)
        entries = []
        for line in file:
            with suppress(ValueError, TypeError):  # a run that was killed may have left half a line
                entries.append(dict(json.loads(line)))
        if not entries:
            _append(file, family)
        elif entries[0] != family:
            differs = ", ".join(key for key in family if entries[0].get(key) != family[key])
            raise UsageError(f"the folder {folder} holds another sweep (it differs in: {differs}); name another folder")
        yield Journal(file, folder, entries[1:])


def _append(file: BinaryIO, entry: dict[str, object]) -> None:
    """The newline comes first, and so ends any half line."""
    file.write(b"\n" + json.dumps(entry, default=str).encode())
    file.flush()
