"""Refuse a proof that rests on anything but the allowed axioms."""

import re
from pathlib import Path

from console import say
from toolchain import LOAD_PATH, NoVerdictError, coqc, run

# The standard library's axioms for the reals, for classical logic, and for primitive integers and arrays.
ALLOWED = re.compile(
    r"Coq\.Reals\.ClassicalDedekindReals\.(sig_forall_dec|sig_not_dec)"
    r"|Coq\.Logic\.FunctionalExtensionality\.functional_extensionality_dep"
    r"|Coq\.Logic\.Classical_Prop\.classic"
    r"|Coq\.Numbers\.Cyclic\.Int63\.(PrimInt63|Uint63)\.\w+"
    r"|Coq\.Array\.PArray\.\w+"
)


def recheck(folder: Path, modules: list[str]) -> None:
    """Check compiled files again with coqchk, which obeys none of their settings. It takes the libraries on trust.

    Its summary names each axiom, and each definition for which one of Coq's checks was off. None may be ours.
    """
    each = [word for module in modules for word in ("-norec", module)]
    summary = run(folder, "coqchk", "-silent", "-o", *LOAD_PATH, *each, errors_too=True)
    if "* Axioms:" not in summary:
        raise NoVerdictError("coqchk gave no summary")
    if ours := [word for word in summary.split() if word.startswith(("Finres.", "Run."))]:
        raise NoVerdictError(f"the proofs assume what is not allowed: {', '.join(sorted(ours))}")


def audit(folder: Path, theorem: str) -> None:
    """Print what a theorem assumes, and refuse it unless each assumption is an allowed axiom."""
    # A loaded file may have changed how Coq prints.
    load = f"Require {theorem.rpartition('.')[0]}. Unset Printing Depth. Unset Printing Width.\n"
    report = coqc(folder, "Audit.v", f"{load}Print Assumptions {theorem}.").strip()
    say(f"Print Assumptions {theorem}.\n{report}\n")
    if report == "Closed under the global context":
        return
    heading, *entries = re.split(r"\n(?=\S)", report)
    if heading != "Axioms:" or not entries:
        raise NoVerdictError(f"{theorem} rests on what is not allowed: {heading}")
    # Coq prints short names, which an axiom from anywhere else could imitate. So each is looked up in full.
    # An entry that is no axiom says that one of Coq's own checks was switched off.
    names = [match[1] for entry in entries if (match := re.match(r"([\w.']+)\s+: ", entry))]
    about = coqc(folder, "Audit.v", load + "".join(f"About {name}.\n" for name in names))
    full_names = re.findall(r"^Expands to: Constant\s+(\S+)$", about, re.MULTILINE)
    foreign = [name for name in full_names if not ALLOWED.fullmatch(name)]
    if foreign or len(full_names) != len(entries):
        raise NoVerdictError(f"{theorem} rests on what is not allowed: {', '.join(foreign) or 'see the list above'}")
