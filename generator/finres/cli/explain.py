"""`finres explain`."""

import argparse

from finres.cli.common import NOT_VERIFIED, Commands, add_reading_command, option_number, print_lines


def add_to(commands: Commands) -> None:
    parser = add_reading_command(
        commands, "explain", _explain, "lay out one box for checking by hand, without verifying it"
    )
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument("--box", type=int, metavar="N", help="the box or the cell with this number, from 0")
    which.add_argument("--at", metavar="X,Y", help="every box or leaf that holds this point")


def _explain(args: argparse.Namespace) -> None:
    from finres.frc.kinds import open_reader
    from finres.frc.reader import Reader
    from finres.reports.explain import explain_box, explain_point
    from finres.reports.morse_explain import explain_cell, explain_place

    reader = open_reader(args.file)
    if args.at is None:
        lines = explain_box(reader, args.box) if isinstance(reader, Reader) else explain_cell(reader, args.box)
    else:
        point = [option_number("--at", part) for part in args.at.split(",")]
        lines = explain_point(reader, point) if isinstance(reader, Reader) else explain_place(reader, point)
    print_lines(*lines, "", NOT_VERIFIED)
