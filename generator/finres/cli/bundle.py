"""`finres bundle`."""

import argparse
from pathlib import Path

from finres.cli.common import Commands, add_command, beside, print_lines, show_path
from finres.cli.outputs import default_output, is_bundle, survey_bundle_output
from finres.errors import UsageError


def add_to(commands: Commands) -> None:
    purpose = "verify a certificate or a survey, and archive it with all that is needed to verify it again"
    parser = add_command(commands, "bundle", _bundle, purpose)
    parser.add_argument("file", type=Path, metavar="FILE", help="a certificate, or the folder of a survey")
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help="the zip file (default: FILE as .zip)")
    parser.add_argument("--sharp", action="store_true", help="state the theorem that the sharp bound gives")
    parser.add_argument("--jobs", type=int, metavar="N", help="processes for the checker (default: all cores)")


def _bundle(args: argparse.Namespace) -> None:
    if args.jobs is not None and args.jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {args.jobs}")
    output = _of_survey(args) if args.file.is_dir() else _of_certificate(args)
    print_lines(f"The checker accepted {show_path(args.file)}. Wrote {show_path(output)}.")


def _of_certificate(args: argparse.Namespace) -> Path:
    from finres.reports.bundle import bundle

    output = args.output or default_output(beside(args.file, ".zip"), is_bundle)
    bundle(args.file, output, jobs=args.jobs, sharp=args.sharp, progress=args.progress)
    return output


def _of_survey(args: argparse.Namespace) -> Path:
    from finres.reports.survey_bundle import bundle_survey
    from finres.reports.survey_folder import held_folder
    from finres.surveys.journal import JOURNAL
    from finres.surveys.ownership import Owner

    output = survey_bundle_output(args.file, args.output)
    with held_folder(args.file, JOURNAL) as folder:
        bundle_survey(folder, output, Owner, jobs=args.jobs, sharp=args.sharp, progress=args.progress)
    return output
