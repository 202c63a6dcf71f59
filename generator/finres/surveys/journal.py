"""What a sweep has done, so that it can resume: a line of JSON for the family of maps, and one for each step.

A step that was verified counts only while its files have the bytes that the checker read. One that failed, was split,
or could not be classified, counts only for the same version of finres.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

from finres.errors import UsageError
from finres.frc.extent import BoundingBox
from finres.frc.morse_summary import MorseSet
from finres.plotting.steps import Behaviour
from finres.runtime.files import full_disk_in_words, is_taken, lock
from finres.runtime.fingerprint import fingerprint
from finres.surveys.behaviour import evidence_paths
from finres.surveys.checked import Checked
from finres.surveys.ownership import refuse
from finres.surveys.settings import Parts, Setting

JOURNAL = "sweep.journal"
FAMILY_KEYS = {"parameter", "parameter2", "system", "kind"}
Entry = dict[str, Any]


class Journal:
    def __init__(self, file: BinaryIO | None, folder: Path, entries: list[Entry]) -> None:
        """Without a file, it is only read."""
        self.file, self.folder, self.version = file, folder, fingerprint()
        self.history: dict[str, list[Entry]] = {}  # by the name of a step; the latest entry comes last
        for entry in entries:
            self.history.setdefault(str(entry.get("step")), []).append(entry)

    def recall(self, setting: Setting, classify: bool) -> Checked | Parts | None:
        """Return what is known of a step, or None if it must be taken."""
        entry = self.history.get(setting.name, [{}])[-1]
        with suppress(KeyError, TypeError, ValueError, OSError):
            if "sha256" not in entry:
                if (entry["version"], entry["of"]) != (self.version, setting.parts):
                    return None
                return tuple(map(int, entry["parts"])) if "parts" in entry else Checked(str(entry["reason"]))
            checked = _verified(entry)
            if entry["sha256"] != _checksum(self.folder / setting.name):
                return None
            if not classify:
                return replace(checked, behaviours=None)
            is_settled = all(entry["behaviours"]) or entry["version"] == self.version
            return checked if is_settled and entry["evidence"] == self._evidence(setting, checked) else None
        return None

    def outcomes(self, setting: Setting) -> Iterator[Checked]:
        """List all that has been recorded of a step, whether or not it still counts."""
        for entry in self.history.get(setting.name, []):
            with suppress(KeyError, TypeError, ValueError):
                failure = Checked(str(entry.get("reason")), lasting="reason" in entry)
                yield _verified(entry) if "sha256" in entry else failure

    def has_named(self, setting: Setting, file: Path) -> bool:
        """Whether a file has the name of one that was written for a step."""
        cover = self.folder / setting.name
        return any(file in (cover, *evidence_paths(checked, cover)) for checked in self.outcomes(setting))

    def record(self, setting: Setting, result: Checked | Parts) -> None:
        entry: Entry = {"step": setting.name}
        if isinstance(result, tuple):
            entry |= {"version": self.version, "of": setting.parts, "parts": result}
        elif result.reason is None:
            entry |= {"sha256": _checksum(self.folder / setting.name), "period": result.period, "boxes": result.boxes}
            entry |= {"bounds": result.bounds, "notes": result.notes}
            if result.sets is not None:
                entry |= {"resolution": result.resolution, "sets": list(map(vars, result.sets))}
            if result.behaviours is not None:
                entry |= {"version": self.version, "behaviours": result.behaviours}
                entry |= {"evidence": self._evidence(setting, result)}
        elif result.lasting:
            entry |= {"version": self.version, "of": setting.parts, "reason": result.reason}
        if self.file:
            _append(self.file, entry)
        self.history.setdefault(setting.name, []).append(entry)

    def _evidence(self, setting: Setting, checked: Checked) -> list[str]:
        return list(map(_checksum, evidence_paths(checked, self.folder / setting.name)))


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _verified(entry: Entry) -> Checked:
    """Read the entry of a verified step. Raises KeyError, TypeError or ValueError if it is damaged."""
    checked = Checked(boxes=int(entry["boxes"]), notes=tuple(entry["notes"]), written=True)
    if "sets" in entry:
        checked = replace(checked, resolution=Fraction(entry["resolution"]), sets=tuple(map(_set, entry["sets"])))
    else:
        checked = replace(checked, period=int(entry["period"]), bounds=_box(entry["bounds"]))
    if "behaviours" in entry:
        checked = replace(checked, behaviours=tuple(each and _behaviour(*each) for each in entry["behaviours"]))
    return checked


def _box(sides: list[list[str]]) -> BoundingBox:
    return tuple((Fraction(low), Fraction(high)) for low, high in sides)


def _set(said: Entry) -> MorseSet:
    exact: Entry = {"bounds": _box(said["bounds"]), "reaches": tuple(said["reaches"]), "basin": Fraction(said["basin"])}
    return MorseSet(**(said | exact))


def _behaviour(kind: str, period: int | None, entropy: str | None) -> Behaviour:
    return Behaviour(kind, period, Fraction(entropy) if entropy else None)


def read_journal(folder: Path, family: dict[str, object]) -> Journal:
    """Read what a folder has of a family, and change nothing. Raises UsageError if it has another's journal."""
    path = folder / JOURNAL
    if is_taken(path) and not path.is_file():
        refuse(path)
    return Journal(None, folder, _entries(path, path.read_bytes() if path.is_file() else b"", family)[1:])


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
        entries = _entries(path, file.read(), family)
        if not entries:
            file.truncate(0)
            _append(file, family)
        journal = Journal(file, folder, entries[1:])
        try:
            yield journal
        except UsageError:
            if is_new and not journal.history:  # the folder is refused, and so is left as it was
                path.unlink()
            raise


def _entries(path: Path, content: bytes, family: dict[str, object]) -> list[Entry]:
    """Read a journal of this family. It has no entry if not even its first line was finished."""
    entries = []
    for line in content.splitlines():
        with suppress(ValueError, TypeError):  # a run that was killed may have left half a line
            entries.append(dict(json.loads(line)))
    if not entries and _line(family).startswith(content):
        return []
    if not entries or not {"parameter", "system"} <= entries[0].keys() <= FAMILY_KEYS:
        refuse(path)
    if differs := ", ".join(key for key in sorted(FAMILY_KEYS) if entries[0].get(key) != family.get(key)):
        raise UsageError(
            f"the folder {path.parent} holds another sweep (it differs in: {differs}); name another folder"
        )
    return entries


def _append(file: BinaryIO, entry: dict[str, object]) -> None:
    line = _line(entry)
    with full_disk_in_words(file.name, " to resume"):
        while line:
            line = line[file.write(line) :]


def _line(entry: dict[str, object]) -> bytes:
    """Encode one entry. Its newline comes first, and so ends any line that a kill left unfinished."""
    return b"\n" + json.dumps(entry, default=str).encode()
