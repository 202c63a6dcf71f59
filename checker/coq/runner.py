"""Build the Coq proofs and, given the words of a certificate and a goal, run the verified checker.

Exit status: 0 proved; 1 the checker returned false; 2 wrong usage; 3 no verdict, as when Coq is missing or a proof
rests on an axiom that is not allowed. docs/formal.md has the rest.
"""

import argparse
import re
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from audit import audit, recheck
from console import Once, Parser, heartbeat, note, say
from inputs import GOAL, INSTANCE, THEOREM1, Goal, claim_goal, confirm_words, embed, henon_goal
from proofs import PROOFS, STATEMENT, compile_proofs, compile_statement, read_sources
from toolchain import INSTALL, SOURCE, NoVerdictError, confirm_installation, coqc, run

MODULES = [f"Finres.{name}" for name in STATEMENT + PROOFS]
RUN_FILES = ["Verifier.v", "Input.v", "Kernel.v", "Extract.v", "driver.ml"]
THEOREMS = [
    "CoversExist.covers_exist",
    "Swap.swap_is_not_mixing",
    "Theorem2.theorem2",
    "SharpBound.sharp_bound",
    "Graphs.witnesses_give_transitive",
    "Graphs.witnesses_give_mixing",
    "Henon.saddle_is_fixed",
    "Henon.saddle_is_a_saddle",
    "Henon.henon_claim_suffices",
    "Soundness.check_is_sound",
]


def in_the_kernel(folder: Path, words: Path) -> list[str]:
    """The checks that fail. If none does, the kernel has accepted a closed theorem."""
    embed(folder, words.read_bytes())
    coqc(folder, "Input.v")
    try:
        coqc(folder, "Kernel.v")
    except NoVerdictError as error:
        if "eq_refl" not in str(error):  # it is not that the checker returned false
            raise
        query = "From Run Require Verifier Input. Eval vm_compute in Verifier.Entry.failed Input.word."
        if failed := re.findall(r"Checks\.([A-Z]\w+)", coqc(folder, "Failed.v", query)):
            return failed
        raise
    audit(folder, "Run.Kernel.verified")
    return []


def extracted(folder: Path, words: Path) -> list[str]:
    """The checks that fail. If none does, the extracted function has returned true."""
    audit(folder, "Run.Verifier.verify_is_sound")
    coqc(folder, "Extract.v")
    flags = ["-rectypes", "-thread", "-package", "coq-core.kernel", "-linkpkg", "-inline", "100", "-w", "-a"]
    try:
        run(folder, "ocamlfind", "ocamlopt", *flags, "extracted.mli", "extracted.ml", "driver.ml", "-o", "driver")
    except NoVerdictError as error:
        raise NoVerdictError(f"{error}\nThis needs OCaml 4.13 or later and Coq's OCaml library. {INSTALL}") from None
    match run(folder, folder / "driver", words.resolve()).split():
        case ["true"]:
            return []
        case ["false", *failed] if failed:
            return failed
    raise NoVerdictError("the driver gave no answer")


@contextmanager
def new_folder(parent: Path) -> Iterator[Path]:
    """The folder of a run, beside an empty one for the proofs. Both are for this user alone, and are removed."""
    parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="run-", dir=parent) as name:
        folder = Path(name).resolve() / "run"
        folder.mkdir()
        (folder.parent / "proofs").mkdir()
        yield folder


def audit_proofs(folder: Path, sources: dict[str, str]) -> None:
    compile_statement(folder, sources)
    compile_proofs(folder, sources)
    recheck(folder, MODULES)
    for theorem in THEOREMS:
        audit(folder, f"Finres.{theorem}")


def prove(folder: Path, sources: dict[str, str], goal: Goal, words: Path, extract: bool) -> list[str]:
    """The checks that fail. If none does, the goal is proved."""
    compile_statement(folder, sources)
    try:
        coqc(folder, "Goal.v", GOAL.format(goal))
    except NoVerdictError as error:
        raise NoVerdictError(f"Coq cannot read the claim: {error}") from None
    compile_proofs(folder, sources)
    for name in RUN_FILES:
        shutil.copyfile(SOURCE / "runs" / name, folder / name)
    coqc(folder, "Instance.v", INSTANCE.format(goal))
    coqc(folder, "Verifier.v")
    recheck(folder, [*MODULES, "Run.Goal", "Run.Instance", "Run.Verifier"])
    return (extracted if extract else in_the_kernel)(folder, words)


def verdict(args: argparse.Namespace, goal: Goal | None) -> tuple[int, str]:
    """The exit status, and the last lines to print."""
    sources = read_sources()
    with new_folder(args.build or SOURCE.parents[1] / "out" / "formal") as folder:
        confirm_installation(folder)
        if goal is None:
            audit_proofs(folder, sources)
            return 0, "The proofs are complete, and rest on the standard library's axioms alone."
        failed = prove(folder, sources, goal, args.words, args.extract)
    if failed:
        return 1, f"REJECTED ({', '.join(failed).lower()}): the checker returned false"
    opening = "The extracted checker returned true, which implies:" if args.extract else "Coq's kernel has proved:"
    return 0, f"{opening}\n{goal.statement}\nVERIFIED"


def goal_of(args: argparse.Namespace) -> Goal | None:
    if args.claim is not None:
        return claim_goal(args.claim.read_text(encoding="utf-8-sig", errors="replace"))
    if args.henon is not None:
        return henon_goal(args.henon)
    return THEOREM1 if args.theorem1 else None


def parse() -> tuple[argparse.Namespace, Goal | None]:
    parser = Parser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="?", type=Path, help="a certificate, as tools/to_coq.py writes it")
    goals = parser.add_mutually_exclusive_group()
    goals.add_argument("--theorem1", action=Once, nargs=0, help="prove Theorem1 of Statement.v")
    goals.add_argument("--henon", action=Once, metavar="RESOLUTION", help="prove the same at another resolution")
    goals.add_argument("--claim", action=Once, type=Path, metavar="FILE", help="prove a claim about any polynomial map")
    parser.add_argument("--extract", action=Once, nargs=0, help="run the checker in OCaml, not in the kernel")
    parser.add_argument("--build", action=Once, type=Path, metavar="DIR", help="compile in a new folder within DIR")
    args = parser.parse_args()
    try:
        goal = goal_of(args)
        if args.words or goal or args.extract:
            if not (args.words and goal):
                raise ValueError("a run needs words, and one of --theorem1, --henon and --claim")
            confirm_words(args.words)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    return args, goal


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the run's folder is removed
    try:
        with heartbeat():
            status, text = verdict(*parse())
        say(text)
    except (NoVerdictError, OSError, MemoryError) as error:
        reason = str(error) or "the memory ran out"
        note("FAILED, with no verdict: " + reason.replace("\n", "\n  "))  # so no line from Coq can pass for a verdict
        return 3
    except KeyboardInterrupt:
        return 130
    return status
