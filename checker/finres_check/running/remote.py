"""What runs on a worker of a cluster: it makes sure that it has this same checker and sees the same files."""

import hashlib
import os
import pickle
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .allocator import reuse_freed_arrays


def source_hash(package: Path) -> str:
    """Hash the name and the content of each module in a folder and below it."""
    sources = sorted((path.relative_to(package).parts, path.read_bytes()) for path in package.rglob("*.py"))
    return hashlib.sha256(repr(sources).encode()).hexdigest()


SOURCE = source_hash(Path(__file__).parents[1])
SEEN: set[Path] = set()  # the scratch folders that this worker has found


class Unfit(Exception):
    """A worker is not set up for the job."""


def require_source(source: str) -> None:
    if source != SOURCE:
        raise Unfit("a worker has another version of the checker: install the same finres on every machine")


def size_of(path: Path) -> int:
    """The size of a file, or -1. On NFS, opening a file asks the server, where `stat` may answer from a cache."""
    try:
        with path.open("rb") as file:
            return os.fstat(file.fileno()).st_size
    except OSError:
        return -1


class Fault(NamedTuple):
    path: Path  # that this host does not see in full
    error: Exception  # to raise if that lasts


class Files(NamedTuple):
    """The files as the coordinator saw them when it sent a task. Since then the scratch files can only have grown."""

    certificate: Path
    size: int
    folder: Path
    scratch: dict[str, int]  # sizes, by name

    def fault(self) -> Fault | None:
        if os.path.isdir(self.folder):
            SEEN.add(self.folder)
        elif self.folder in SEEN:  # the run has ended, so waiting would only hold up the next
            raise OSError(f"the scratch folder {self.folder} has been removed")
        else:
            advice = "--work-dir must be on a shared disk"
            return Fault(self.folder, Unfit(f"a worker cannot see the folder {self.folder.parent}: {advice}"))
        if size_of(self.certificate) != self.size:
            advice = "put it on a shared disk"
            return Fault(self.certificate, Unfit(f"a worker cannot see the certificate {self.certificate}: {advice}"))
        for name, size in self.scratch.items():
            if size_of(path := self.folder / name) < size:
                advice = "is the shared disk sound?"
                return Fault(path, OSError(f"a worker cannot see all of the scratch file {path}: {advice}"))
        return None

    def wait(self, seconds: float) -> None:
        """On a network file system, what another host has just written can be missing or short for a while."""
        deadline = time.monotonic() + seconds
        while fault := self.fault():
            if time.monotonic() >= deadline:
                raise fault.error
            time.sleep(0.1)
            with suppress(OSError):
                os.scandir(fault.path.parent).close()  # so that NFS forgets that the name was missing


def guarded(source: str, files: Files, seconds: float, task: bytes) -> Any:
    """Run a task. Every task makes these tests, since a worker may join at any time.

    The task is unpickled here and not by Dask, so that a library that fails to load is reported as the task's error.
    """
    require_source(source)
    files.wait(seconds)
    reuse_freed_arrays()
    return pickle.loads(task)()
