"""A parser of command lines that drops no option in silence, and echoes no control code."""

import argparse
import sys
from typing import Any, NoReturn

from .streams import remark, write


class Once(argparse.Action):
    """Store the value of an option that has no default. argparse itself would keep only the last of several."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any, option: str | None = None
    ) -> None:
        if getattr(namespace, self.dest) is not None:
            parser.error(f"{option} is given more than once; give it one value")
        setattr(namespace, self.dest, value)


class StrictParser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, Once)  # the action of each option that names none

    def error(self, message: str) -> NoReturn:
        for line in self.format_usage().splitlines():
            remark(line)
        remark(f"{self.prog}: error: {message}")
        sys.exit(2)

    def _print_message(self, message: str, file: Any = None) -> None:
        """argparse prints the help and the version through this."""
        write(message, file or sys.stderr)
