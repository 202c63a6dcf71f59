"""The commands that read a certificate: info, explain, export, plot and bundle. They parse, call and print."""

import argparse
import json
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from finres.errors import UsageError
from finres.runtime.messages import printable

_NOT_VERIFIED = "This command does not verify the certificate: finres-check does."


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the five commands. Each sets `run`, a function of the parsed arguments."""

    def command(name: str, run: Callable[[argparse.Namespace], None], purpose: str) -> argparse.ArgumentParser:
        parser = subparsers.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        parser.add_argument("file", type=Path, metavar="FILE", help="a certificate")
        parser.set_defaults(run=run)
        parser._negative_number_matcher = re.compile(r"-\.?\d")  # else argparse takes -0.5,0.2 for an option
        return parser

    info = command("info", _info, "summarise a certificate, without verifying it")
    info.add_argument("--json", action="store_true", help="print one JSON object")

    explain = command("explain", _explain, "lay out one box for checking by hand, without verifying it")
    which = explain.add_mutually_exclusive_group(required=True)
    which.add_argument("--box", type=int, metavar="N", help="the box with this number, from 0")
    which.add_argument("--at", metavar="X,Y", help="every box that holds this point")

    export = command("export", _export, "write the boxes and edges for other programs, without verifying them")
    export.add_argument("--boxes", type=Path, metavar="CSV", help="each box's cell, exact endpoints, depth and rank")
    export.add_argument("--edges", type=Path, metavar="CSV", help="each edge's source and target")
    export.add_argument("--graph", type=Path, metavar="NPZ", help="the adjacency matrix, for scipy.sparse.load_npz")

    plot = command("plot", _plot, "draw the cover, with close-ups down to single boxes")
    plot.add_argument("-o", "--output", type=Path, metavar="OUT", help="a .png, .svg or .pdf (default: FILE as .png)")
    plot.add_argument("--zoom", metavar="X,Y", help="close in on the box nearest a point, or on a window X0:X1,Y0:Y1")
    plot.add_argument("--color", choices=["piece", "depth", "rank"], default="piece", help="(default: piece)")
    plot.add_argument("--axes", metavar="X,Y", help="the two variables to draw (default: the first two)")
    plot.add_argument("--panels", type=int, metavar="N", help="from 1 to 9 (default: enough to reach single boxes)")

    bundle = command(
        "bundle", _bundle, "verify a certificate, and archive it with all that is needed to verify it again"
    )
    bundle.add_argument("-o", "--output", type=Path, metavar="OUT", help="the zip file (default: FILE as .zip)")
    bundle.add_argument("--jobs", type=int, metavar="N", help="processes for the checker (default: all cores)")


def _info(args: argparse.Namespace) -> None:
    from finres.frc.reader import Reader
    from finres.reports.info import summary, summary_fields

    if args.json:
        print(json.dumps({**summary_fields(Reader(args.file)), "note": _NOT_VERIFIED}))
    else:
        _print(*summary(Reader(args.file)), "", _NOT_VERIFIED)


def _explain(args: argparse.Namespace) -> None:
    from finres.frc.reader import Reader
    from finres.reports.explain import explain_box, explain_point

    reader = Reader(args.file)
    if args.at is None:
        lines = explain_box(reader, args.box)
    else:
        lines = explain_point(reader, [_number("--at", part) for part in args.at.split(",")])
    _print(*lines, "", _NOT_VERIFIED)


def _export(args: argparse.Namespace) -> None:
    from finres.reports.export import export

    outputs = {kind: getattr(args, kind) for kind in ("boxes", "edges", "graph") if getattr(args, kind)}
    if not outputs:
        raise UsageError("say what to export: --boxes boxes.csv, --edges edges.csv or --graph graph.npz")
    export(args.file, **outputs)
    if all(output.is_file() for output in outputs.values()):
        _print(*(f"Wrote the {kind} to {_path(output)}." for kind, output in outputs.items()), _NOT_VERIFIED)
    else:  # one of the outputs may be standard output itself
        print(_NOT_VERIFIED, file=sys.stderr)


def _plot(args: argparse.Namespace) -> None:
    from finres.plotting.picture import plot

    output = args.output or _beside(args.file, ".png")
    zoom = None if args.zoom is None else [_number_or_range(part) for part in args.zoom.split(",")]
    axes = None if args.axes is None else [name.strip() for name in args.axes.split(",")]
    plot(args.file, output, zoom=zoom, color=args.color, axes=axes, panels=args.panels)
    _print(f"Wrote {_path(output)}.")


def _bundle(args: argparse.Namespace) -> None:
    from finres.reports.bundle import bundle

    if args.jobs is not None and args.jobs < 1:
        raise UsageError(f"--jobs must be at least 1, not {args.jobs}")
    output = args.output or _beside(args.file, ".zip")
    if sys.stderr.isatty():
        print("Running the checker first.", file=sys.stderr)
    bundle(args.file, output, jobs=args.jobs)
    _print(f"The checker accepted {_path(args.file)}. Wrote {_path(output)}.")


def _number(option: str, text: str) -> Fraction:
    from finres.systems.number import parse_number

    try:
        return parse_number(text.strip())
    except UsageError as error:
        raise UsageError(f"{option}: {error}") from None


def _number_or_range(text: str) -> Fraction | tuple[Fraction, Fraction]:
    low, colon, high = text.partition(":")
    return (_number("--zoom", low), _number("--zoom", high)) if colon else _number("--zoom", text)


def _beside(path: Path, suffix: str) -> Path:
    return path.parent / (path.stem + suffix)


def _path(path: Path) -> str:
    return printable(str(path))


def _print(*lines: str) -> None:
    """Print lines, with an escape for any character that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
