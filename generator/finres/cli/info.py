"""`finres info`."""

import argparse

from finres.cli.common import NOT_VERIFIED, Commands, add_reading_command, print_json, print_lines
from finres.cli.folders import refuse_folder


def add_to(commands: Commands) -> None:
    parser = add_reading_command(commands, "info", _info, "summarise a certificate, without verifying it")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _info(args: argparse.Namespace) -> None:
    from finres.frc.kinds import open_reader
    from finres.reports.info import info_fields, info_lines

    refuse_folder(args.file)
    reader = open_reader(args.file)
    if args.json:
        print_json({**info_fields(reader), "note": NOT_VERIFIED})
    else:
        print_lines(*info_lines(reader), "", NOT_VERIFIED)
