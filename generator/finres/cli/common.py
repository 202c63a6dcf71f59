"""What several commands share. A command imports its work only when it is called, so that `--help` is instant."""

import argparse
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

from finres.runtime.messages import located, printable
from finres.systems.number import parse_number

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Command = Callable[[argparse.Namespace], None]

NOT_VERIFIED = "This command does not verify the certificate: finres-check does."


def add_command(commands: Commands, name: str, command: Command, purpose: str) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
    parser.set_defaults(command=command)
    return parser


def add_reading_command(commands: Commands, name: str, command: Command, purpose: str) -> argparse.ArgumentParser:
    """A command whose argument is a certificate."""
    parser = add_command(commands, name, command, purpose)
    parser.add_argument("file", type=Path, metavar="FILE", help="a certificate")
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # else argparse takes -0.5,0.2 for an option
    return parser


def option_number(option: str, text: str) -> Fraction:
    with located(option):
        return parse_number(text)


def beside(path: Path, suffix: str) -> Path:
    return path.parent / (path.stem + suffix)


def show_path(path: Path) -> str:
    return printable(str(path))


def print_lines(*lines: str) -> None:
    """Print lines, with an escape for any character that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
