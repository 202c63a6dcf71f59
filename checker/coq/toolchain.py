"""Call Coq: build the proofs, compile a file beside them, and audit what a theorem assumes."""

import os
import re
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parent
INSTALL = "On Debian 12: sudo apt-get install coq libcoq-bignums libcoq-core-ocaml-dev make"
JOBS = min(os.cpu_count() or 1, 4)  # each coqc takes up to 1 GB

# The standard library's axioms for the reals, for classical logic, and for primitive integers and arrays.
ALLOWED = re.compile(
    r"Coq\.Reals\.ClassicalDedekindReals\.(sig_forall_dec|sig_not_dec)"
    r"|Coq\.Logic\.FunctionalExtensionality\.functional_extensionality_dep"
    r"|Coq\.Logic\.Classical_Prop\.classic"
    r"|Coq\.Numbers\.Cyclic\.Int63\.(PrimInt63|Uint63)\.\w+"
    r"|Coq\.Array\.PArray\.\w+"
)


class NoVerdictError(Exception):
    pass


def run(folder: Path, *words: str | Path) -> str:
    """The output of a program that must succeed."""
    if not shutil.which(words[0]):
        raise NoVerdictError(f"{words[0]} is not installed. This needs Coq 8.16, Bignums and OCaml.\n{INSTALL}")
    result = subprocess.run(words, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
    if result.returncode:
        hint = " It was killed: the memory may have run out." if result.returncode == -9 else ""
        raise NoVerdictError(f"{words[0]} ended with status {result.returncode}.{hint}\n{result.stderr.strip()}")
    return result.stdout


def coqc(folder: Path, name: str, text: str | None = None) -> str:
    """Compile a file in the folder of a run, which stands beside the proofs."""
    if text is not None:
        (folder / name).write_text(text, encoding="utf-8")
    return run(folder, "coqc", "-q", "-noglob", "-Q", "../proofs", "Finres", "-Q", ".", "Run", name)


def build(folder: Path) -> None:
    """Compile a copy of the proofs, beside the folder of a run. Only what has changed is compiled again."""
    run(folder, "coqc", "--version")
    try:
        coqc(folder, "Probe.v", "From Bignums Require BigZ.")
    except NoVerdictError as error:
        raise NoVerdictError(f"{error}\nCoq's library Bignums seems to be missing. {INSTALL}") from None
    proofs = folder.parent / "proofs"
    proofs.mkdir(exist_ok=True)
    for source in [SOURCE / "_CoqProject", *SOURCE.glob("*.v")]:
        copy = proofs / source.name
        if not copy.exists() or copy.read_bytes() != source.read_bytes():
            shutil.copyfile(source, copy)
    run(proofs, "coq_makefile", "-f", "_CoqProject", "-o", "Makefile")
    run(proofs, "make", f"-j{JOBS}")


def audit(folder: Path, theorem: str) -> None:
    """Print what a theorem assumes, and refuse it unless each assumption is an allowed axiom."""
    load = f"Require {theorem.rpartition('.')[0]}.\n"
    report = coqc(folder, "Audit.v", f"{load}Print Assumptions {theorem}.").strip()
    print(f"Print Assumptions {theorem}.\n{report}\n", flush=True)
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
