"""`finres orbit`."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from finres.cli.common import (
    Commands,
    add_system_command,
    changed_system,
    print_json,
    print_lines,
    reason_in_json,
    written_lines,
)
from finres.cli.outputs import certificate_output
from finres.runtime.messages import counted

if TYPE_CHECKING:
    from finres.periodic.prover import Proved
    from finres.systems.system import System

PURPOSE = "prove a periodic orbit, and whether it is a sink, a saddle or a source"
POINTS_SHOWN = 8


def add_to(commands: Commands) -> None:
    parser = add_system_command(commands, "orbit", _orbit, PURPOSE)
    parser.epilog = "With neither --period nor --near, it takes the cycle on which the system's start settles."
    parser._negative_number_matcher = re.compile(r"-(\.?\d|.*,|pi\b)")  # else argparse takes -0.5,0.2 for an option
    add = parser.add_argument
    add("--period", type=int, metavar="N", help="search for an orbit of this least period")
    add("--near", metavar="X,Y", help="take the orbit through this point; give as many digits as you know")
    add("-o", "--output", type=Path, metavar="FILE", help="the certificate (default: SYSTEM-orbit.frc, in this folder)")


def _orbit(args: argparse.Namespace) -> None:
    from finres.periodic.request import orbit_request

    request = orbit_request(changed_system(args.system, args.set), args.period, args.near)
    output = certificate_output("orbit", args.system, args.output)

    from finres.periodic.prover import prove_orbit

    with reason_in_json(args.json):
        proved = prove_orbit(request, output, args.progress)
    if args.json:
        _print_json(proved, output)
    else:
        _print_words(proved, request.system, output)


def _print_json(proved: "Proved", output: Path) -> None:
    from finres.reports.bounds import json_bounds

    fields = {
        "kind": "orbit",
        "period": len(proved.points),
        "points": [json_bounds(box) for box in proved.points],
        "unstable": proved.unstable,
        "digest": proved.written.digest,
        "file_bytes": proved.written.file_bytes,
        "file": str(output),
        "notes": proved.notes,
    }
    print_json(fields)


def _print_words(proved: "Proved", system: "System", output: Path) -> None:
    from finres.reports.bounds import show_bounds

    period = len(proved.points)
    boxes = [f"  {show_bounds(system, box)}" for box in proved.points]
    if period > POINTS_SHOWN + 1:
        boxes[POINTS_SHOWN:] = [f"  and {period - POINTS_SHOWN:,} more, which --json lists"]
    found = "a fixed point" if period == 1 else f"an orbit of least period {period:,}"
    print_lines(
        *(f"Note: {note}" for note in proved.notes),
        f"Found: {found}, {_stability(proved.unstable, len(system.variables))}.",
        *boxes,
        *written_lines(output, proved.written),
    )


def _stability(unstable: int | None, dimension: int) -> str:
    if unstable is None:
        return "whose stability is not decided"
    if unstable in (0, dimension):
        return "which is a source" if unstable else "which is a sink"
    return f"which is a saddle with {counted(unstable, 'multiplier', 'multipliers')} outside the unit circle"
