"""The work folder: whose it is, and the checkpoints from which a killed run resumes.

    finres-job.json      what the folder is for; a run with another job is refused
    ATTEMPT/arrays/      the store of one grid and root
    ATTEMPT/state-N      the state after round N, under its own SHA-256; the last two are kept

Nothing is forced to disk. A checkpoint is trusted only if it and every array that it names have their checksums.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from finres.engine.state import Part, State
from finres.engine.store import FolderStore
from finres.errors import UsageError
from finres.runtime.files import lock, whole_file

JOB_FILE = "finres-job.json"
ATTEMPT_PREFIX = "finres-attempt-"


@contextmanager
def work_folder(folder: Path, job: dict[str, object]) -> Iterator[None]:
    """Hold a folder for a job. Its content stays after a failure, and is removed after a success."""
    marker = folder / JOB_FILE
    wanted = json.loads(json.dumps(job))  # as it would be read back
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot use {folder} as the work folder: {error.strerror}") from None
    if not marker.exists():
        if any(folder.glob(f"{ATTEMPT_PREFIX}*")):
            raise UsageError(f"the work folder {folder} holds the work of an unknown job; name another folder")
        with whole_file(marker) as file:
            file.write(json.dumps(wanted, indent=1).encode())
    with marker.open("r+b") as file:
        lock(file.fileno(), f"the work folder {folder}")
        _require_job(file, folder, wanted)
        try:
            yield
            for attempt in folder.glob(f"{ATTEMPT_PREFIX}*"):
                shutil.rmtree(attempt, ignore_errors=True)
        finally:
            if not any(folder.glob(f"{ATTEMPT_PREFIX}*")):
                file.close()  # Windows cannot remove a file that is open
                marker.unlink(missing_ok=True)


def _require_job(marker: BinaryIO, folder: Path, wanted: dict[str, object]) -> None:
    found = {}
    with suppress(ValueError, TypeError):
        found = dict(json.load(marker))
    if found != wanted:
        differs = ", ".join(key for key in wanted if found.get(key) != wanted[key])
        raise UsageError(
            f"the work folder {folder} belongs to another job (it differs in: {differs}); "
            "repeat that job's command to resume it, or name another folder"
        )


class Checkpoints:
    def __init__(self, work_folder: Path, attempt: object, patience: float = 0) -> None:
        self.folder = work_folder / (ATTEMPT_PREFIX + hashlib.sha256(repr(attempt).encode()).hexdigest()[:12])
        (self.folder / "arrays").mkdir(parents=True, exist_ok=True)
        self.store = FolderStore(self.folder / "arrays", patience)
        self.round = 0
        self.needed: set[str] = set()  # by the latest checkpoint

    def resume(self) -> State | None:
        """Return the latest state that is whole, or None. Remove any later ones."""
        for path in sorted(self.folder.glob("state-*"), reverse=True):
            checksum, _, text = path.read_bytes().partition(b"\n")
            if checksum == hashlib.sha256(text).hexdigest().encode():
                fields = json.loads(text)
                state = State(**fields | {"parts": [Part(**part) for part in fields["parts"]]})
                if all(map(self.store.is_whole, state.names())):
                    self.round = int(path.name.removeprefix("state-"))
                    self.needed = state.names()
                    return state
            path.unlink()
        return None

    def save(self, state: State) -> None:
        self.round += 1
        text = json.dumps(vars(state) | {"parts": [vars(part) for part in state.parts]}).encode()
        self._path(self.round).write_bytes(hashlib.sha256(text).hexdigest().encode() + b"\n" + text)
        self._path(self.round - 2).unlink(missing_ok=True)
        self.store.keep_only(self.needed | state.names())
        self.needed = state.names()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _path(self, number: int) -> Path:
        return self.folder / f"state-{number:09}"
