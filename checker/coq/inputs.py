"""The two inputs of a run, as Coq source. Neither can bring a command of its own into that source."""

import re
import struct
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from toolchain import JOBS, coqc

MAGIC = b"finres-w"
PAGE_WORDS, VOLUME_PAGES = 4096, 64  # as in runs/Input.v

# A claim is one term of Claim.v. It has no full stop but a decimal point, so it cannot end a sentence of Coq.
TOKEN = r"Num|Var|Par|Neg|Add|Mul|Pow|components|ranges|contained|resolution|\d+\.\d+|\d+|\{\||\|\}|:=|[-#()\[\];, \n]"

# What VERIFIED means. This loads trusted files alone, and is compiled before any proof.
GOAL = """\
From Coq Require Import QArith Reals List.
From Coq Require Uint63.
From Finres Require Import {0.trusted}.
Import ListNotations.
Definition statement : Prop := {0.statement}.
Definition checker := (Uint63.int -> Uint63.int) -> bool.
Definition sound (verify : checker) := forall word, verify word = true -> statement.
"""

# The proofs, applied to the goal. A name here may mean anything, since runs/Verifier.v holds the result against GOAL.
INSTANCE = """\
From Coq Require Import QArith Reals List.
From Run Require Goal.
From Finres Require Import Claim Henon.
From Finres Require Checks Layout Soundness.
Import ListNotations.
Definition the_claim : claim := {0.claim}.
Definition suffices : holds the_claim -> Goal.statement := {0.proof}.
Definition verify word := Checks.check the_claim (Layout.decode word (dimension the_claim)).
Definition failed word := Checks.failures the_claim (Layout.decode word (dimension the_claim)).
Theorem sound : Goal.sound verify.
Proof. intros word passed. exact (suffices (Soundness.check_is_sound _ _ passed)). Qed.
"""


@dataclass(frozen=True)
class Goal:
    statement: str  # what is to be proved
    trusted: str  # the files that give it its meaning
    claim: str  # what the checker decides
    proof: str  # why that suffices


THEOREM1 = Goal("Theorem1", "Statement", claim="henon_claim 1e-5", proof="henon_claim_suffices 1e-5")


def henon_goal(resolution: str) -> Goal:
    if not re.fullmatch(r"\d+(\.\d+)?(e-?\d\d?)?", resolution, re.ASCII) or not Decimal(resolution):
        raise ValueError(f"the resolution must be a positive decimal, such as 1e-3, and not {resolution!r}")
    whole, _, fraction = f"{Decimal(resolution):f}".partition(".")
    eps = f"{whole}.{fraction or 0}"  # in this form Coq reads the real number as the rational one
    statement = f"henon_is_mixing_above {eps}"
    return Goal(statement, "Statement", claim=f"henon_claim {eps}", proof=f"henon_claim_suffices {eps}")


def claim_goal(text: str) -> Goal:
    term = re.sub(r"\(\*.*?\*\)", " ", text, flags=re.DOTALL).expandtabs().strip()
    if stray := re.sub(TOKEN, "", term, flags=re.ASCII):
        raise ValueError(f"a claim has only the words of Claim.v, and not {stray[:40]!r}")
    if not (term.startswith("{|") and term.endswith("|}")):
        raise ValueError("a claim is a record, {| … |}, as tools/to_coq.py --claim writes it")
    return Goal(f"holds {term}", "Statement Claim", claim=term, proof="fun proof => proof")


def confirm_words(path: Path) -> None:
    """Soundness does not need this, but other bytes could keep the checker busy for ever."""
    with path.open("rb") as file:
        start = file.read(16)
    if not start.startswith(MAGIC):
        raise ValueError(f"{path} is not a file of words: convert a certificate with tools/to_coq.py")
    if path.stat().st_size != 8 * int.from_bytes(start[8:], "little"):
        raise ValueError(f"{path} does not have the length that it states: it may have been cut short")


def array(items: Iterable[str], default: str = "0") -> str:
    return f"[| {'; '.join(items)} | {default} |]"


def embed(folder: Path, data: bytes) -> None:
    """Compile Words.v, which has these words in arrays."""
    opening = "From Coq Require Import Uint63 PArray. Local Open Scope uint63_scope.\n"
    size = 8 * PAGE_WORDS * VOLUME_PAGES

    def volume(number: int) -> str:
        words = [hex(word % 2**63) for (word,) in struct.iter_unpack("<Q", data[number * size : (number + 1) * size])]
        pages = [array(words[start : start + PAGE_WORDS]) for start in range(0, len(words), PAGE_WORDS)]
        text = "".join(f"Definition p{n} := {page}.\n" for n, page in enumerate(pages))
        text += f"Definition pages := {array((f'p{n}' for n in range(len(pages))), 'p0')}.\n"
        coqc(folder, f"Volume{number}.v", opening + text)
        return f"Volume{number}"

    with ThreadPoolExecutor(JOBS) as pool:
        names = list(pool.map(volume, range(-(-len(data) // size))))
    volumes = array((f"{name}.pages" for name in names), "Volume0.pages")
    coqc(folder, "Words.v", f"{opening}From Run Require {' '.join(names)}.\nDefinition volumes := {volumes}.\n")
