"""`finres explain`."""

import argparse

from finres.cli.common import NOT_VERIFIED, Commands, add_reading_command, option_number, print_lines
from finres.cli.folders import refuse_folder


def add_to(commands: Commands) -> None:
    parser = add_reading_command(
        commands, "explain", _explain, "lay out one box or tube for checking by hand, without verifying it"
    )
    which = parser.add_mutually_exclusive_group(required=True)
    which.add_argument(
        "--box", type=int, metavar="N", help="the box, cell, tube or orbit's point with this number, from 0"
    )
    which.add_argument("--at", metavar="X,Y", help="every box, leaf or tube that holds this point")


def _explain(args: argparse.Namespace) -> None:
    from finres.frc.kinds import open_reader
    from finres.reports.explain import explain_box, explain_point

    refuse_folder(args.file)
    reader = open_reader(args.file)
    if args.at is None:
        lines = explain_box(reader, args.box)
    else:
        lines = explain_point(reader, [option_number("--at", part) for part in args.at.split(",")])
    print_lines(*lines, "", NOT_VERIFIED)
