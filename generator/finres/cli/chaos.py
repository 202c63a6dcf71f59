"""`finres chaos`."""

import argparse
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
from finres.systems.number import show_number

if TYPE_CHECKING:
    from finres.tubes.prover import Chaos

PURPOSE = "prove that a map is chaotic, by a lower bound on its topological entropy"
ENTROPY_HELP = "work until the bound is above H (default: the file's `entropy`, or else a modest effort)"


def add_to(commands: Commands) -> None:
    add = add_system_command(commands, "chaos", _chaos, PURPOSE).add_argument
    add("--entropy", metavar="H", help=ENTROPY_HELP)
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add("-o", "--output", type=Path, metavar="FILE", help="the certificate (default: SYSTEM-chaos.frc, in this folder)")


def _chaos(args: argparse.Namespace) -> None:
    from finres.tubes.request import chaos_request

    request = chaos_request(changed_system(args.system, args.set), args.entropy, args.jobs)
    output = certificate_output("chaos", args.system, args.output)

    from finres.tubes.prover import prove_chaos

    with reason_in_json(args.json):
        found = prove_chaos(request, output, args.progress)
    if args.json:
        _print_json(found, output, args.progress.seconds)
    else:
        _print_words(found, output)


def _print_json(found: "Chaos", output: Path, seconds: dict[str, float]) -> None:
    from finres.reports.bounds import json_below

    fields = {
        "kind": "chaos",
        "entropy": json_below(found.proof.entropy),
        "tubes": len(found.proof.tubes.frame),
        "links": len(found.proof.links.tube),
        "digest": found.written.digest,
        "file_bytes": found.written.file_bytes,
        "file": str(output),
        "notes": found.notes,
        "seconds": {phase: round(spent, 3) for phase, spent in seconds.items()},
    }
    print_json(fields)


def _print_words(found: "Chaos", output: Path) -> None:
    links = counted(len(found.proof.links.tube), "link", "links")
    print_lines(
        *(f"Note: {note}" for note in found.notes),
        f"Found: a compact invariant set with topological entropy at least {show_number(found.proof.entropy)}.",
        "That set need not attract, so the attractor need not be chaotic.",
        *written_lines(output, found.written, links),
    )
