"""`finres attractors`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from finres.cli.common import (
    Commands,
    add_survey_command,
    changed_system,
    print_json,
    print_lines,
    reason_in_json,
    show_path,
)
from finres.errors import NoProofError
from finres.runtime.messages import aligned, counted, printable

if TYPE_CHECKING:
    from finres.surveys.attractors import Survey
    from finres.systems.system import System

ONLY_A_SEARCH = (
    "This is a search from {:,} starts, and no proof that there are no other attractors. `finres morse` gives one."
)


def add_to(commands: Commands) -> None:
    parser = add_survey_command(commands, "attractors", _attractors, "search for every attractor, and certify each")
    parser.add_argument("--resolution", metavar="EPS", help="(default: the file's)")


def _attractors(args: argparse.Namespace) -> None:
    from finres.planning.request import make_request
    from finres.surveys.attractors import STARTS, survey_attractors

    system = changed_system(args.system, args.set)
    request = make_request(system, args.resolution, jobs=args.jobs, sharp=args.sharp)
    with reason_in_json(args.json, attractors=[]):
        survey = survey_attractors(request, args.output, args.progress)
    if args.json:
        _print_json(survey, ONLY_A_SEARCH.format(STARTS))
    else:
        _print_words(survey, system, args.output, ONLY_A_SEARCH.format(STARTS))
    if not any(each.verified for each in survey.attractors):
        raise NoProofError("no attractor that was found could be certified")


def _print_json(survey: "Survey", caveat: str) -> None:
    from finres.reports.bounds import json_bounds

    rows = [vars(each) | {"bounds": json_bounds(each.bounds)} for each in survey.attractors]
    print_json({"attractors": rows, "picture": survey.picture, "notes": [caveat, *survey.notes]})


def _print_words(survey: "Survey", system: "System", folder: Path, caveat: str) -> None:
    from finres.reports.bounds import show_bounds

    rows, reasons = [["", "verified", "period", "boxes", "file", "within"]], []
    for number, each in enumerate(survey.attractors, 1):
        figures = [str(each.period), f"{each.boxes:,}"] if each.verified else ["-", "-"]
        where = show_bounds(system, each.bounds)
        rows.append(
            [str(number), "yes" if each.verified else "NO", *figures, each.file.name if each.file else "-", where]
        )
        reasons += [f"No proof for {number}: {printable(each.reason)}"] if each.reason else []
    verified = sum(each.verified for each in survey.attractors)
    certificates = sum(each.file is not None for each in survey.attractors)
    written = [counted(certificates, "certificate", "certificates")] if certificates else []
    if survey.picture:
        written.append(survey.picture.name)
    print_lines(
        *aligned(rows),
        *reasons,
        *(f"Note: {note}" for note in survey.notes),
        f"Found {counted(len(rows) - 1, 'attractor', 'attractors')}, and the checker verified {verified:,}.",
        caveat,
        f"Wrote {' and '.join(written) or 'nothing'} in {show_path(folder)}.",
    )
