"""The command's standard streams. One that is closed, or that nobody reads, changes no exit status."""

import errno
import os
import sys
from contextlib import suppress
from typing import TextIO

NO_READER = (errno.EPIPE, errno.EBADF)


def replace_closed_streams() -> None:
    """Put the null device in their place, so that no file or pipe of the run takes their numbers."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r+", encoding="utf-8"))  # noqa: SIM115 - it stays open


def write(text: str, stream: TextIO) -> None:
    """Write at once. Raise OSError only if the text is lost to a reader, as it is on a full disk."""
    if stream.closed:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        with suppress(OSError):
            stream.close()  # or Python would try again as it ends, and change the exit status
        if error.errno not in NO_READER:
            raise


def say(text: str, stream: TextIO) -> None:
    """Write some lines, with escapes for control codes and for whatever the stream cannot encode."""
    text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n", stream)


def remark(text: str) -> None:
    """One line on standard error. The run does not depend on whether it gets out."""
    with suppress(OSError):
        say(" ".join(text.splitlines()), sys.stderr)
