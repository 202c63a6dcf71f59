"""Build the Coq proofs and, given the words of a certificate and a goal, run the verified checker.

Exit status: 0 proved; 1 the checker returned false; 2 wrong usage; 3 no verdict, as when Coq is missing or a proof
rests on an axiom that is not allowed. docs/formal.md has the rest.
"""

import argparse
import re
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from inputs import GOAL, THEOREM1, Goal, claim_goal, confirm_words, embed, henon_goal
from toolchain import INSTALL, SOURCE, NoVerdictError, audit, build, coqc, run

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
        query = "From Run Require Verifier Input. Eval vm_compute in Verifier.failed Input.word."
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


def printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def audit_proofs(folder: Path) -> int:
    for theorem in THEOREMS:
        audit(folder, f"Finres.{theorem}")
    print("The proofs are complete, and rest on the standard library's axioms alone.")
    return 0


def prove(folder: Path, goal: Goal, words: Path, extract: bool) -> int:
    shutil.copytree(SOURCE / "runs", folder, dirs_exist_ok=True)
    try:
        coqc(folder, "Goal.v", GOAL.format(goal))
    except NoVerdictError as error:
        raise NoVerdictError(f"Coq cannot read the claim: {error}") from None
    coqc(folder, "Verifier.v")
    if failed := (extracted if extract else in_the_kernel)(folder, words):
        print(f"REJECTED ({', '.join(failed).lower()}): the checker returned false")
        return 1
    print("The extracted checker returned true, which implies:" if extract else "Coq's kernel has proved:")
    print(goal.statement, "VERIFIED", sep="\n")
    return 0


def goal_of(args: argparse.Namespace) -> Goal | None:
    if args.claim is not None:
        return claim_goal(args.claim.read_text(encoding="utf-8-sig", errors="replace"))
    if args.henon is not None:
        return henon_goal(args.henon)
    return THEOREM1 if args.theorem1 else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="?", type=Path, help="a certificate, as tools/to_coq.py writes it")
    goals = parser.add_mutually_exclusive_group()
    goals.add_argument("--theorem1", action="store_true", help="prove Theorem1 of Statement.v")
    goals.add_argument("--henon", metavar="RESOLUTION", help="prove the same at another resolution")
    goals.add_argument("--claim", type=Path, metavar="FILE", help="prove a claim about any polynomial map")
    parser.add_argument("--extract", action="store_true", help="run the checker in OCaml, not in the kernel")
    parser.add_argument("--build", type=Path, default=SOURCE.parents[1] / "out" / "formal", help="where to compile")
    args = parser.parse_args()
    try:
        goal = goal_of(args)
        if args.words or goal or args.extract:
            if not (args.words and goal):
                raise ValueError("a run needs words, and one of --theorem1, --henon and --claim")
            confirm_words(args.words)
    except (ValueError, OSError) as error:
        parser.error(printable(str(error)))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the run's folder is removed
    try:
        args.build.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="run-", dir=args.build) as name:
            build(folder := Path(name).resolve())
            return prove(folder, goal, args.words, args.extract) if goal else audit_proofs(folder)
    except (NoVerdictError, OSError, MemoryError) as error:
        print(printable(f"FAILED, with no verdict: {str(error) or 'the memory ran out'}"), file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
