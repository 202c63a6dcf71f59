"""Options and output. A stream that is closed, or that nobody reads, changes no exit status."""

import argparse
import errno
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO

HEARTBEAT_SECONDS = 5.0


def write(stream: TextIO | None, text: str) -> None:
    """Write a line, with control codes escaped, and leave nothing in a buffer to fail at exit."""
    if stream is None:
        return
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    try:
        with open(stream.fileno(), "w", errors="backslashreplace", closefd=False) as file:
            print(shown, file=file)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EBADF):
            raise


def say(text: str) -> None:
    """Print a result. Raises OSError if it is lost, as on a full disk."""
    write(sys.stdout, text)


def note(text: str) -> None:
    with suppress(OSError):
        write(sys.stderr, text)


@contextmanager
def heartbeat() -> Iterator[None]:
    """Show that the block is still at work, since Coq can be silent for many minutes."""
    began = time.monotonic()
    done = threading.Event()

    def beat() -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            note(f"Still working, after {time.monotonic() - began:.0f} s.")

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Parser(argparse.ArgumentParser):
    def print_help(self, file: object = None) -> None:
        say(self.format_help().rstrip())

    def error(self, message: str) -> NoReturn:
        note(f"{self.format_usage()}{self.prog}: error: {message}")
        sys.exit(2)


class Once(argparse.Action):
    """An option that is None until it is given, and may not be given again. With nargs=0 it is a flag."""

    def __call__(self, parser: object, args: argparse.Namespace, value: object, option: object = None) -> None:
        if getattr(args, self.dest) is not None:
            raise argparse.ArgumentError(self, "may be given only once")
        setattr(args, self.dest, True if self.nargs == 0 else value)
