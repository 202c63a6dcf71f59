"""`finres bundle`."""

import argparse
from pathlib import Path

from finres.cli.common import Commands, add_reading_command, beside, print_lines, show_path
from finres.cli.outputs import default_output, is_bundle
from finres.errors import UsageError


def add_to(commands: Commands) -> None:
    parser = add_reading_command(
        commands, "bundle", _bundle, "verify a certificate, and archive it with all that is needed to verify it again"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the zip file (default: FILE as .zip)")
    parser.add_argument("--sharp", action="store_true", help="state the theorem that the sharp bound gives")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes for the checker (default: all cores)")


def _bundle(args: argparse.Namespace) -> None:
    from finres.reports.bundle import bundle

    if args.jobs is not None and args.jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {args.jobs}")
    output = args.output or default_output(beside(args.file, ".zip"), is_bundle)
    bundle(args.file, output, jobs=args.jobs, sharp=args.sharp, progress=args.progress)
    print_lines(f"The checker accepted {show_path(args.file)}. Wrote {show_path(output)}.")
