"""A parser of options that drops no value in silence, and echoes no control code."""

import argparse
from typing import Any, NoReturn

from finres.runtime.messages import printable, quoted
from finres.runtime.streams import write_remark, write_result


class _Once(argparse.Action):
    """Store an option's value, and refuse a different second one."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: object, option: str | None = None
    ) -> None:
        first = vars(namespace).setdefault("given", {}).setdefault(self.dest, value)
        if first != value:
            parser.error(f"{option} is given twice, as {quoted(str(first))} and {quoted(str(value))}; give it once")
        setattr(namespace, self.dest, value)


class Parser(argparse.ArgumentParser):
    """An argument parser, whose commands' parsers are of this class too."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, _Once)

    def print_help(self, file: object = None) -> None:
        write_result(self.format_help())

    def error(self, message: str) -> NoReturn:
        write_remark(f"{self.format_usage()}{self.prog}: error: {printable(message)}")
        self.exit(2)
