"""`finres info`."""

import argparse

from finres.cli.common import NOT_VERIFIED, Commands, add_reading_command, print_json, print_lines


def add_to(commands: Commands) -> None:
    parser = add_reading_command(commands, "info", _info, "summarise a certificate, without verifying it")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _info(args: argparse.Namespace) -> None:
    from finres.frc.kinds import open_reader
    from finres.frc.reader import Reader
    from finres.reports.info import morse_summary, morse_summary_fields, summary, summary_fields

    reader = open_reader(args.file)
    if args.json:
        fields = summary_fields(reader) if isinstance(reader, Reader) else morse_summary_fields(reader)
        print_json({**fields, "note": NOT_VERIFIED})
    else:
        print_lines(*(summary(reader) if isinstance(reader, Reader) else morse_summary(reader)), "", NOT_VERIFIED)
