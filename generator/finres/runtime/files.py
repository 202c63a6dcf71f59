"""Paths, and output files that appear whole or not at all."""

import errno
import os
import secrets
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from finres.errors import FinresError, UsageError

PathLike = str | os.PathLike[str]
DESCRIPTORS = "/proc/self/fd"


def path_text(value: object, role: str) -> str:
    """Return a caller's argument as a path. Raises UsageError, which names its role, if it is not one."""
    if not isinstance(value, str | bytes | os.PathLike):
        raise UsageError(f"{role} must be a path, not a value of type {type(value).__name__}")
    return os.fsdecode(value)


class FullDiskError(FinresError, OSError):
    """A file could not be written, for lack of room."""


@contextmanager
def full_disk_in_words(where: object, purpose: str = "") -> Iterator[None]:
    """Raise FullDiskError, which names what was being written, in place of an OSError for lack of room."""
    try:
        yield
    except OSError as error:
        cause = error.__cause__ if isinstance(error, FullDiskError) else error  # an outer block knows more
        if not isinstance(cause, OSError) or cause.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        step = f"Free some space, and repeat the command{purpose}."
        raise FullDiskError(f"the disk is full ({cause.strerror}), writing {where}. {step}") from cause


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` only if the block ends without an error.

    Raises UsageError on entry if the file cannot be made. A symbolic link is followed. A device or a pipe, such as
    /dev/null, is written to directly and never replaced.
    """
    given = Path(path)
    try:
        if given.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise UsageError(f"cannot write {given}: it names a folder; give the name of a file")
        special = given.exists() and not given.is_file()
        target = Path(os.path.realpath(given))
        partial = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.partial")
        nameless = None if special else _nameless_file(target.parent)
        stream = nameless or (given.open("wb") if special else partial.open("xb"))
    except FileNotFoundError:
        raise UsageError(f"cannot write {given}: the folder {given.parent} does not exist") from None
    except OSError as error:
        raise UsageError(f"cannot write {given}: {error.strerror}") from None
    if special:
        with full_disk_in_words(given), stream:
            yield stream
        return
    try:
        with full_disk_in_words(given), stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if nameless:  # giving a descriptor, which the absolute path overrides, makes Python follow the link
                os.link(f"{DESCRIPTORS}/{stream.fileno()}", partial, src_dir_fd=stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def require_writable(output: Path) -> None:
    """Begin the file and give it up, so that a bad path is refused before the work and not after."""
    if not output.is_fifo():
        with suppress(InterruptedError), whole_file(output):
            raise InterruptedError


def _nameless_file(folder: Path) -> BinaryIO | None:
    """Open a file that vanishes even if the process is killed. Return None if the system or the disk has none."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir(DESCRIPTORS):
        with suppress(OSError):
            return open(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb")
    return None


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, unless it exists. Raises UsageError if files cannot be written in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else getattr(error, "strerror", error)
        raise UsageError(f"cannot write in the folder {folder}: {cause}") from None


def lock(descriptor: int, what: str) -> None:
    """Lock a file until it is closed. Raises UsageError if another run holds the lock."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UsageError(f"{what} is in use by a run that is still going") from None
        except OSError:
            pass  # some cluster file systems have no locks


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Lock a folder, where the system can open one. Raises UsageError if another run holds the lock."""
    with ExitStack() as stack:
        with suppress(PermissionError):
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            lock(descriptor, f"the folder {folder}")
        yield


def is_taken(path: Path) -> bool:
    """Whether a name is in use. A link that leads nowhere counts, since writing to it would make a file elsewhere."""
    return path.exists() or path.is_symlink()


def leading_bytes(path: Path) -> bytes:
    """Read enough of a file to tell what made it. Return no bytes unless it is a regular file that can be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(1024)
    return b""


def refuse_to_overwrite(source: PathLike, output: PathLike) -> None:
    """Raise UsageError if `output` is the file `source`, under any name."""
    if os.path.exists(output) and os.path.exists(source) and os.path.samefile(source, output):
        raise UsageError(f"cannot write {os.fspath(output)}: it is the input; choose another name")


def appears(path: str, seconds: float) -> bool:
    """Whether a file exists, or does within some seconds. On NFS, one that another host made can be seen late."""
    deadline = time.monotonic() + seconds
    while not os.path.exists(path):
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.1)
        for folder in Path(path).parents[:2]:
            with suppress(OSError), os.scandir(folder):
                pass  # opening a folder makes NFS ask the server about it again
    return True
