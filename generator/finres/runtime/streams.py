"""The standard streams. One that is closed, or that nobody reads any more, takes any text and never fails a run."""

import errno
import os
import sys
from contextlib import suppress
from typing import TextIO


def fill_closed_streams() -> None:
    """Put the null device in the place of each closed stream, so that no file or pipe is opened under its number."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # it takes the lowest free number
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if (stream := getattr(sys, name)) is None or getattr(stream, "closed", False):
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode, encoding="utf-8"))


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


def write_result(text: str | bytes) -> None:
    """Write to standard output, escaping any character that its encoding lacks. Raises OSError on a full disk."""
    try:
        if isinstance(text, bytes):
            sys.stdout.buffer.write(text)
        else:
            encoding = sys.stdout.encoding or "utf-8"
            sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except OSError as error:
        _abandon(sys.stdout)
        if error.errno not in (errno.EPIPE, errno.EBADF):
            raise OSError(f"cannot write to standard output: {error.strerror}") from None


def write_remark(line: str) -> None:
    """Write a line to standard error, if that can be written."""
    if sys.stderr is not None and not sys.stderr.closed:
        try:
            sys.stderr.write(f"{line}\n")
            sys.stderr.flush()
        except OSError:
            _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Send the rest to the null device. Otherwise Python would fail again at its exit, when it empties the buffer."""
    with suppress(OSError), open(os.devnull, "wb") as null:  # a notebook's stream has no descriptor
        os.dup2(null.fileno(), stream.fileno())
