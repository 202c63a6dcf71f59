"""`finres sweep`."""

import argparse
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from finres.cli.common import (
    Commands,
    add_survey_command,
    changed_system,
    parameter_in,
    print_json,
    print_lines,
    show_path,
)
from finres.errors import NoProofError
from finres.runtime.messages import aligned, counted, printable
from finres.systems.number import show_number

if TYPE_CHECKING:
    from finres.surveys.results import Step
    from finres.surveys.sweep import Swept

MOST_LINES = 40  # of the summary


def add_to(commands: Commands) -> None:
    parser = add_survey_command(commands, "sweep", _sweep, "certify each step of a parameter, and draw the diagram")
    add = parser.add_argument
    add("--vary", required=True, metavar="NAME=LOW:HIGH", help="the parameter, and its interval")
    add("--steps", type=int, default=100, metavar="N", help="closed ranges that cover the interval (default: 100)")
    add("--resolution", metavar="EPS[,EPS...]", help="one or more (default: the file's)")
    add("--points", action="store_true", help="take N single values, from end to end, in place of ranges")
    add("--show", metavar="X", help="the variable that the diagram shows (default: the first)")


def _sweep(args: argparse.Namespace) -> None:
    from finres.surveys.sweep import TABLE, make_sweep, run_sweep

    system = changed_system(args.system, args.set)
    sweep = make_sweep(system, args.vary, args.steps, args.resolution, args.points, args.sharp, args.jobs, args.show)
    if sweep.parameter in map(parameter_in, args.set):
        args.progress.say(f"--set {sweep.parameter} has no effect, since --vary gives {sweep.parameter} its values")
    swept = run_sweep(sweep, args.output, args.progress)
    if args.json:
        rows = [
            vars(step) | {key: show_number(vars(step)[key]) for key in ("low", "high", "resolution")}
            for step in swept.steps
        ]
        files = {"table": args.output / TABLE, "picture": swept.picture}
        print_json({"parameter": sweep.parameter, "steps": rows, **files, "notes": swept.notes})
    else:
        _print_words(swept, sweep.parameter, args.points, args.output / TABLE)
    if not any(step.verified for step in swept.steps):
        raise NoProofError(f"no step could be certified. For the first, {swept.steps[0].reason}")


def _print_words(swept: "Swept", parameter: str, points: bool, table: Path) -> None:
    """Print a line for each series of neighbouring steps with one outcome."""
    heads = [f"single values of {parameter}"] if points else [f"{parameter} from", "to"]
    rows = [["resolution", *heads, "steps", "period"]]
    for (resolution, period), group in groupby(swept.steps, lambda step: (step.resolution, step.period)):
        steps = list(group)
        values = [_listed(steps)] if points else [show_number(steps[0].low), show_number(steps[-1].high)]
        rows.append([f"{float(resolution):g}", *values, f"{len(steps):,}", str(period or "no proof")])
    hidden = len(rows) - 1 - MOST_LINES
    verified = sum(step.verified for step in swept.steps)
    rest = " The table has the reason for each of the others." * (verified < len(swept.steps))
    beside = ", beside the certificates" if any(step.file for step in swept.steps) else ""
    print_lines(
        *aligned(rows[: 1 + MOST_LINES]),
        *[f"... and {counted(hidden, 'more stretch', 'more stretches')}"] * (hidden > 0),
        *[f"These are single values of {parameter}: nothing is proved between them."] * points,
        *(f"Note: {printable(note)}" for note in swept.notes),
        f"The checker verified {verified:,} of {counted(len(swept.steps), 'step', 'steps')}.{rest}",
        f"Wrote {' and '.join(show_path(path) for path in (table, swept.picture) if path)}{beside}.",
    )


def _listed(steps: list["Step"]) -> str:
    """Single values, as a list that cannot be taken for an interval."""
    values = [show_number(step.low) for step in steps]
    return ", ".join(values if len(values) <= 4 else [*values[:2], "...", values[-1]])
