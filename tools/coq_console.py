"""The options and messages of to_coq.py. A stream that is closed, or that nobody reads, changes no exit status."""

import argparse
import itertools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO, TypeVar

from finres.runtime.messages import printable

QUIET_SECONDS = 5
Value = TypeVar("Value")


def tell(text: str, stream: TextIO | None) -> None:
    """Write past the stream's buffer, where a failure would come back at exit."""
    lines = "".join(f"{printable(line)}\n" for line in text.split("\n"))
    if stream is not None:
        with suppress(OSError):
            os.write(stream.fileno(), lines.encode(stream.encoding, "backslashreplace"))


class Options(argparse.ArgumentParser):
    def single(self, flag: str, values: list[Value] | None) -> Value | None:
        """The one value, if any, of an option whose action is "append"."""
        if values and len(values) > 1:
            self.error(f"argument {flag}: may be given only once")
        return values[0] if values else None

    def error(self, message: str) -> NoReturn:
        tell(f"{self.format_usage()}{self.prog}: error: {printable(message)}", sys.stderr)
        raise SystemExit(2)

    def print_help(self, file: object = None) -> None:
        tell(self.format_help().rstrip(), sys.stdout)


@contextmanager
def signs_of_life() -> Iterator[None]:
    """Print a line every few seconds, until the block ends."""
    ended = threading.Event()

    def report() -> None:
        for seconds in itertools.count(QUIET_SECONDS, QUIET_SECONDS):
            if ended.wait(QUIET_SECONDS):
                return
            tell(f"Still converting, after {seconds} s.", sys.stderr)

    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
