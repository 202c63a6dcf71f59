"""`finres examples`."""

import argparse

from finres.cli.common import Commands, add_command, print_lines
from finres.runtime.messages import printable
from finres.runtime.streams import write_result


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "examples", _examples, "list the built-in examples, or print one as a starting file")
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to print")


def _examples(args: argparse.Namespace) -> None:
    from finres.systems.formula import show_formulas
    from finres.systems.system import example_names, example_text, load_system

    if args.name:
        write_result(example_text(args.name).encode())  # a system file is UTF-8 in any locale
        return
    for name in example_names():
        system = load_system(name)
        print_lines(f"{name:<9} {printable(system.name)}: {show_formulas(system.map)}")
    print_lines("", "finres examples NAME > my.toml  gives a file to start from.")
