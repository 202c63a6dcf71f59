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
from finres.runtime.files import full_disk_in_words, is_taken, lock
from finres.runtime.fingerprint import fingerprint
from finres.surveys.checked import Checked
from finres.surveys.ownership import refuse
from finres.surveys.settings import Setting

JOURNAL = "sweep.journal"


class Journal:
    def __init__(self, file: BinaryIO, folder: Path, entries: list[dict[str, Any]]) -> None:
        self.file, self.folder, self.version = file, folder, fingerprint()
        self.history: dict[str, list[dict[str, Any]]] = {}  # by the name of a step; the latest entry comes last
        for entry in entries:
            self.history.setdefault(str(entry.get("step")), []).append(entry)

    def recall(self, setting: Setting) -> Checked | int | None:
        entry = self.history.get(setting.name, [{}])[-1]
        with suppress(KeyError, TypeError, ValueError, OSError):
            if "sha256" in entry and entry["sha256"] == self._checksum(setting):
                bounds = tuple((Fraction(low), Fraction(high)) for low, high in entry["bounds"])
                return Checked(None, int(entry["period"]), int(entry["boxes"]), bounds, tuple(entry["notes"]), True)
            if (entry["version"], entry["of"]) == (self.version, setting.parts):
                return int(entry["parts"]) if "parts" in entry else Checked(str(entry["reason"]))
        return None

    def record(self, setting: Setting, result: Checked | int) -> None:
        entry: dict[str, object] = {"step": setting.name}
        if isinstance(result, int):
            entry |= {"version": self.version, "of": setting.parts, "parts": result}
        elif result.reason is None:
            entry |= {"sha256": self._checksum(setting), "period": result.period, "boxes": result.boxes}
            entry |= {"bounds": result.bounds, "notes": result.notes}
        elif result.lasting:
            entry |= {"version": self.version, "of": setting.parts, "reason": result.reason}
        _append(self.file, entry)
        self.history.setdefault(setting.name, []).append(entry)

    def _checksum(self, setting: Setting) -> str:
        with (self.folder / setting.name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def open_journal(folder: Path, family: dict[str, object]) -> Iterator[Journal]:
    """Hold a folder for a family of maps. Raises UsageError if it has another's journal."""
    path = folder / JOURNAL
    if is_taken(path) and not path.is_file():
        refuse(path)
    is_new = not path.exists()
    with path.open("a+b", buffering=0) as file:
        lock(file.fileno(), f"the folder {folder}")
        file.seek(0)
        content, entries = file.read(), []
        for line in content.splitlines():
            with suppress(ValueError, TypeError):  # a run that was killed may have left half a line
                entries.append(dict(json.loads(line)))
        if not entries and _line(family).startswith(content):
            file.truncate(0)
            _append(file, family)
        elif not entries or entries[0].keys() != family.keys():
            refuse(path)
        elif entries[0] != family:
            differs = ", ".join(key for key in family if entries[0][key] != family[key])
            raise UsageError(f"the folder {folder} holds another sweep (it differs in: {differs}); name another folder")
        journal = Journal(file, folder, entries[1:])
        try:
            yield journal
        except UsageError:
            if is_new and not journal.history:  # the folder is refused, and so is left as it was
                path.unlink()
            raise


def _append(file: BinaryIO, entry: dict[str, object]) -> None:
    line = _line(entry)
    with full_disk_in_words(file.name, " to resume"):
        while line:
            line = line[file.write(line) :]


def _line(entry: dict[str, object]) -> bytes:
    """Encode one entry. Its newline comes first, and so ends any line that a kill left unfinished."""
    return b"\n" + json.dumps(entry, default=str).encode()
