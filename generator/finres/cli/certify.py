"""The commands that start from a system: certify and examples. They parse, call and print."""

import argparse
import json
import math
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from finres.errors import NoProofError, UsageError
from finres.runtime.files import refuse_to_overwrite
from finres.runtime.messages import counted, located, printable, quoted

if TYPE_CHECKING:
    from finres.proving.prover import Prover
    from finres.systems.system import System


def add_commands(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    purpose = "find a proof and write its certificate"
    certify = subparsers.add_parser("certify", help=purpose, description=f"{purpose.capitalize()}.")
    certify.set_defaults(run=_certify)
    add, fineness = certify.add_argument, certify.add_mutually_exclusive_group()
    add("system", metavar="SYSTEM", help="a TOML file, or the name of a built-in example")
    fineness.add_argument("--resolution", metavar="EPS", help="pick a grid for this resolution (default: the file's)")
    fineness.add_argument("--grid", metavar="NxM", help="use this uniform grid on the region")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="a parameter: a number or LOW:HIGH")
    add("--tree", choices=["dfs", "bfs"], default="dfs", help="bfs is faster and its file smaller (default: dfs)")
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add("-o", "--output", type=Path, metavar="FILE", help="the certificate (default: SYSTEM as .frc, in this folder)")
    add("--json", action="store_true", help="print one JSON object")
    add("--dry-run", action="store_true", help="only estimate boxes, memory, file size and time")
    add("--work-dir", type=Path, metavar="DIR", help="keep the state here, and resume from it after a failure")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster; needs --work-dir and --tree bfs")

    purpose = "list the built-in examples, or print one as a starting file"
    examples = subparsers.add_parser("examples", help=purpose, description=f"{purpose.capitalize()}.")
    examples.set_defaults(run=_examples)
    examples.add_argument("name", nargs="?", metavar="NAME", help="the example to print")


def _examples(args: argparse.Namespace) -> None:
    from finres.systems.formula import show
    from finres.systems.system import example_names, example_text, load_system

    if args.name:
        sys.stdout.buffer.write(example_text(args.name).encode())  # a system file is UTF-8 in any locale
        return
    for name in example_names():
        system = load_system(name)
        print(f"{name:<9} {printable(system.name)}: ({', '.join(map(show, system.map))})")
    print("\nfinres examples NAME > my.toml  gives a file to start from.")


def _certify(args: argparse.Namespace) -> None:
    from finres.planning.request import make_request

    system = _system(args.system, args.set)
    request = make_request(system, args.resolution, args.grid, args.tree, args.jobs, args.work_dir, args.scheduler)
    output = args.output or Path(f"{Path(args.system).stem}.frc")
    refuse_to_overwrite(args.system, output)

    from finres.proving.prover import Prover
    from finres.runtime.progress import Progress

    prover = Prover(request, Progress(shown=True))
    if args.dry_run:
        _print_estimate(prover, output, args.json)
        return
    try:
        prover.certify(output)
    except NoProofError as error:
        if args.json:
            print(json.dumps({"reason": str(error)}))
        raise
    _print_result(prover, output, args.json)


def _system(source: str, settings: list[str]) -> "System":
    from finres.systems.system import load_system

    system = load_system(source)
    for setting in settings:
        name, equals, value = setting.partition("=")
        with located(f"--set {quoted(setting)}"):
            if not equals:
                raise UsageError("write NAME=VALUE or NAME=LOW:HIGH")
            system = system.with_parameters(**{name: value})
    return system


def _print_estimate(prover: "Prover", output: Path, as_json: bool) -> None:
    from finres.planning.planner import Planner

    plan = Planner(prover.request).plan(estimated=True)
    if plan.estimate is None:
        raise NoProofError(
            f"no estimate for the {plan.grid} grid: the cover leaks on the coarse grids tried. "
            "A run without --dry-run will find a proof or name the box that fails."
        )
    if as_json:
        print(json.dumps({"grid": plan.grid.counts, **vars(plan.estimate)}))
    else:
        print(f"Estimate for the {plan.grid} grid: {plan.estimate}.")
    prover.require_room(plan, output)


def _print_result(prover: "Prover", output: Path, as_json: bool) -> None:
    from finres.frc.extent import json_bounds, show_bounds
    from finres.runtime.messages import show_bytes
    from finres.systems.decimals import rounded_up

    result = prover.result
    if as_json:
        bound = float(result.resolution)
        fields = {
            **vars(result),
            "resolution": bound if bound >= result.resolution else math.nextafter(bound, math.inf),
            "bounds": json_bounds(result.bounds),
            "file": str(output),
            "notes": prover.notes,
            "seconds": {name: round(seconds, 3) for name, seconds in prover.progress.seconds.items()},
        }
        print(json.dumps(fields))
        return
    for note in prover.notes:
        print(f"Note: {note}")
    above = f"at all resolutions > {rounded_up(result.resolution)}"
    if result.period == 1:
        print(f"Found: the map is mixing on X {above}.")
    else:
        print(f"Found: the map is transitive on X {above}, with period {result.period}.")
        print(f"X splits into {result.period} disjoint open pieces that the map permutes.")
        print("That does not say that coarser covers fail to mix.")
    name = printable(shlex.quote(str(output)))
    grid = " × ".join(f"{count:,}" for count in result.grid)
    boxes, edges = counted(result.boxes, "box", "boxes"), counted(result.edges, "edge", "edges")
    print(f"X is {boxes} of a {grid} grid, with {edges}.")
    print(f"X lies within {show_bounds(prover.request.system.variables, result.bounds)}.")
    print(f"Wrote {name} ({show_bytes(result.file_bytes)}), digest {result.digest}")
    print(f"To verify it: finres-check {name}")
