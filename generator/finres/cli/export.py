"""`finres export`."""

import argparse
from pathlib import Path

from finres.cli.common import NOT_VERIFIED, Commands, add_reading_command, print_lines, show_path
from finres.cli.folders import refuse_folder
from finres.errors import UsageError
from finres.runtime.streams import write_remark


def add_to(commands: Commands) -> None:
    parser = add_reading_command(
        commands, "export", _export, "write the boxes and edges for other programs, without verifying them"
    )
    add = parser.add_argument
    add("--boxes", "--cells", "--tubes", "--points", type=Path, metavar="CSV", help="each box, leaf, tube or point")
    add("--edges", "--links", type=Path, metavar="CSV", help="the source and target of each edge or link")
    add("--graph", type=Path, metavar="OUT", help="the adjacency matrix as NPZ, for scipy; or the Morse graph as DOT")


def _export(args: argparse.Namespace) -> None:
    from finres.reports.export import export

    refuse_folder(args.file)
    outputs = {kind: getattr(args, kind) for kind in ("boxes", "edges", "graph") if getattr(args, kind)}
    if not outputs:
        raise UsageError("say what to export: --boxes boxes.csv, --edges edges.csv or --graph graph.npz")
    written = zip(export(args.file, outputs), outputs.values(), strict=True)
    if all(output.is_file() for output in outputs.values()):
        print_lines(*(f"Wrote the {what} to {show_path(output)}." for what, output in written), NOT_VERIFIED)
    else:  # one of the outputs may be standard output itself
        write_remark(NOT_VERIFIED)
