"""`finres attractors`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from finres.cli.common import (
    BEHAVIOURS,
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
from finres.systems.number import show_number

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
        survey = survey_attractors(request, args.output, args.progress, args.classify, args.format)
    if args.json:
        _print_json(survey, ONLY_A_SEARCH.format(STARTS), args.classify)
    else:
        _print_words(survey, system, args.output, ONLY_A_SEARCH.format(STARTS), args.classify)
    if not any(each.verified for each in survey.attractors):
        raise NoProofError("no attractor that was found could be certified")


def _print_json(survey: "Survey", caveat: str, classify: bool) -> None:
    from finres.reports.bounds import json_below, json_bounds

    rows = []
    for each in survey.attractors:
        row = vars(each) | {"bounds": json_bounds(each.bounds), "entropy": each.entropy and json_below(each.entropy)}
        rows.append({key: value for key, value in row.items() if classify or key not in ("behaviour", "entropy")})
    print_json({"attractors": rows, "picture": survey.picture, "notes": [caveat, *survey.notes]})


def _print_words(survey: "Survey", system: "System", folder: Path, caveat: str, classify: bool) -> None:
    from finres.reports.bounds import show_bounds

    further = ["behaviour", "entropy"] if classify else []
    rows, reasons = [["", "verified", "period", "boxes", *further, "file", "within"]], []
    for number, each in enumerate(survey.attractors, 1):
        figures = [str(each.period), f"{each.boxes:,}"] if each.verified else ["-", "-"]
        if classify:
            figures += [each.behaviour or "-", show_number(each.entropy) if each.entropy else "-"]
        where = show_bounds(system, each.bounds)
        rows.append(
            [str(number), "yes" if each.verified else "NO", *figures, each.file.name if each.file else "-", where]
        )
        reasons += [f"No proof for {number}: {printable(each.reason)}"] if each.reason else []
    verified = sum(each.verified for each in survey.attractors)
    certificates = sum((each.file is not None) + (each.behaviour is not None) for each in survey.attractors)
    written = [counted(certificates, "certificate", "certificates")] if certificates else []
    if survey.picture:
        written.append(survey.picture.name)
    print_lines(
        *aligned(rows),
        *reasons,
        *(f"Note: {note}" for note in survey.notes),
        f"Found {counted(len(rows) - 1, 'attractor', 'attractors')}, and the checker verified {verified:,}.",
        caveat,
        *[BEHAVIOURS] * classify,
        f"Wrote {' and '.join(written) or 'nothing'} in {show_path(folder)}.",
    )
