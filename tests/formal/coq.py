"""Run the Coq checker: on many small certificates at once, or through its command line as a user does."""

import contextlib
import fcntl
import functools
import hashlib
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from typing import NamedTuple
from unittest import mock

from finres import FinresError
from finres.frc.reader import Reader
from finres.frc.statement import read_system
from generator.support import ROOT
from soundness.judge import as_bytes

COQ = ROOT / "checker" / "coq"
sys.path += [str(COQ), str(ROOT / "tools")]

import audit  # noqa: E402, F401
import inputs  # noqa: E402
import proofs  # noqa: E402
import runner  # noqa: E402
import toolchain  # noqa: E402
from coq_claim import claim  # noqa: E402
from coq_words import columns_of, packed  # noqa: E402
from to_coq import convert  # noqa: E402, F401

BUILD = ROOT / "out" / "formal"
GOLDEN = ROOT / "certificates" / "henon-5e-2.frc"
TO_COQ = ROOT / "tools" / "to_coq.py"
CHECKS = set(re.search(r"Inductive name := (.*)\.", (COQ / "Checks.v").read_text())[1].lower().split(" | "))
OPENING = """
From Coq Require Import QArith List Uint63 PArray.
From Finres Require Claim Checks Layout.
"""
CASE = """
Module Case{n}.
Definition words := {words}%uint63.
Import ListNotations Claim.
Definition the_claim := {claim}.
Definition w := Layout.decode (get words) (dimension the_claim).
Eval vm_compute in (Checks.check the_claim w, Checks.failures the_claim w).
End Case{n}.
"""


@functools.cache
def compiled():
    """A folder of compiled proofs for all tests to share. The runner itself never takes one."""
    sources = proofs.read_sources()
    version = toolchain.run(ROOT, "coqc", "--version")
    kept = BUILD / f"tests-{hashlib.sha256(repr((version, sources)).encode()).hexdigest()[:16]}"
    BUILD.mkdir(parents=True, exist_ok=True)
    with (BUILD / "tests.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not kept.exists():
            with runner.new_folder(BUILD) as folder:
                proofs.compile_statement(folder, sources)
                proofs.compile_proofs(folder, sources)
                (folder.parent / "proofs").rename(kept)
    return kept


def verdict(*words, **changed):
    """What the runner decides, with the shared proofs but for the changed ones, which are not screened.

    No other proof may need a changed one. The shared ones are spared coqchk.
    """

    def copy(folder, names):
        for name in names:
            shutil.copy(compiled() / f"{name}.vo", folder.parent / "proofs")

    def compile_proofs(folder, sources):
        copy(folder, proofs.PROOFS)
        for name, change in changed.items():
            proofs.compile_file(folder, {name: change(sources[name])}, name)

    with (
        mock.patch.object(runner, "confirm_installation"),
        mock.patch.object(runner, "compile_statement", lambda folder, _: copy(folder, proofs.STATEMENT)),
        mock.patch.object(runner, "compile_proofs", compile_proofs),
        mock.patch.object(runner, "MODULES", [f"Finres.{name}" for name in changed]),
        mock.patch.object(sys, "argv", ["prove.py", *map(str, words)]),
    ):
        return runner.verdict(*runner.parse())


class Case(NamedTuple):
    cert: object
    resolution: Fraction | None = None
    edit: object = None  # a function that changes the list of columns, for what the converter would never write
    reword: object = str  # one that changes the text of the claim


def _as_coq(n, case, path):
    path.write_bytes(as_bytes(case.cert))
    reader = Reader(path)
    system = read_system(reader)
    text = claim(system, system.resolution if case.resolution is None else case.resolution)
    columns = [[int(value) for value in column] for column in columns_of(reader)]
    if case.edit:
        case.edit(columns)
    words = inputs.array(map(str, packed(columns)))
    return CASE.format(n=n, words=words, claim=inputs.claim_goal(case.reword(text)).claim)


def failures(cases):
    """For a dict of cases: the set of checks that fail for each, or None where the converter refuses the file."""
    results, texts = dict.fromkeys(cases), {}
    with runner.new_folder(BUILD) as folder:
        shutil.copytree(compiled(), folder.parent / "proofs", dirs_exist_ok=True)
        for n, (key, case) in enumerate(cases.items()):
            with contextlib.suppress(FinresError):
                texts[key] = _as_coq(n, case, folder / "c.frc")
        answers = toolchain.coqc(folder, "Cases.v", OPENING + "".join(texts.values())).split("= (")[1:]
    for key, answer in zip(texts, answers, strict=True):
        results[key] = {name.lower() for name in re.findall(r"Checks\.([A-Z]\w+)", answer)}
        assert answer.startswith("false" if results[key] else "true")
    return results


def run(*words, script=COQ / "prove.py"):
    return subprocess.run([sys.executable, script, *words], capture_output=True, encoding="utf-8")
