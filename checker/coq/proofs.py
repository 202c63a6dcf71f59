"""Compile the statement and the proofs from source. No other file is read, and nothing compiled is used again."""

import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from toolchain import JOBS, SOURCE, NoVerdictError, run

STATEMENT = ["Statement", "Claim"]

# A file needs only the statement and the files of earlier stages.
STAGES = [
    ["Euclidean", "Intervals", "Graphs", "Henon"],
    ["CoversExist", "Rectangles", "Loops", "Coarsening"],
    ["Enclosure", "InnerBounds", "SharpBound", "Certificate"],
    ["Checks", "FineRepresentation"],
    ["Cover", "Layout", "Theorem2"],
    ["Images", "Witnesses"],
    ["Soundness", "Swap"],
]
PROOFS = [name for stage in STAGES for name in stage]

# Coq's kernel does not see what a file does to the disk or to extraction. So these may not occur in it, even in a
# comment or within a word.
FORBIDDEN = {
    r'"': "a string can name a file to write, or a plugin to run",
    r"Load": "it would read a file that is not checked",
    r"Extr": "a directive of extraction can replace the checker",
    r"Module|Include": "once extracted, a module can hide one of OCaml's",
    r"(?<!From Coq )(?<!From Bignums )(?<!From Finres )Require": "it must follow From Coq, From Bignums or From Finres",
}


def screen(name: str, text: str) -> None:
    for pattern, reason in FORBIDDEN.items():
        if found := re.search(pattern, text):
            line = 1 + text.count("\n", 0, found.start())
            raise NoVerdictError(f"{name}.v, line {line}, has {found[0]!r}, which is not allowed: {reason}")


def read_sources() -> dict[str, str]:
    """The text of each file. All are screened but Statement.v, the only one that every goal trusts."""
    sources = {name: (SOURCE / f"{name}.v").read_text("utf-8", errors="replace") for name in STATEMENT + PROOFS}
    for name, text in sources.items():
        if name != "Statement":
            screen(name, text)
    return sources


def compile_file(folder: Path, sources: dict[str, str], name: str) -> None:
    proofs = folder.parent / "proofs"
    (proofs / f"{name}.v").write_text(sources[name], encoding="utf-8")
    run(proofs, "coqc", "-q", "-noglob", "-Q", ".", "Finres", f"{name}.v")


def compile_statement(folder: Path, sources: dict[str, str]) -> None:
    for name in STATEMENT:
        compile_file(folder, sources, name)


def compile_proofs(folder: Path, sources: dict[str, str]) -> None:
    with ThreadPoolExecutor(JOBS) as pool:
        for stage in STAGES:
            list(pool.map(partial(compile_file, folder, sources), stage))
