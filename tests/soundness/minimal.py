"""Run checker/finres_minimal.py in this process, and hold its verdict against finres-check's and the oracle's."""

import importlib
import io
import re
import signal
import sys
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import msgpack
import numpy as np

from soundness import exact, oracle
from soundness.writer import Cert, write

SCRIPT = Path(__file__).parents[2] / "checker" / "finres_minimal.py"
ALGEBRAIC = {"+", "-", "*", "/", "^", "neg", "abs", "sqrt", "min", "max"}

with mock.patch.object(sys, "excepthook"), mock.patch.object(signal, "signal"):  # the script sets both, for itself
    finres_minimal = importlib.import_module("finres_minimal")


class Inline(Executor):
    """In place of threads and processes, which take far longer to start than a small certificate takes to check."""

    def __init__(self, *_):
        pass

    def map(self, function, *arguments):
        return map(function, *arguments)


class Outcome(NamedTuple):
    status: int
    out: str

    @property
    def check(self):
        """The check that failed; "scope" if there is no verdict; None if the certificate is verified."""
        if self.status == 1:
            return re.fullmatch(r"REJECTED \(([a-z]+)\): .+\n", self.out)[1]
        if self.status == 2:
            assert "finres-check" in self.out and self.out.count("\n") == 1
            return "scope"
        assert self.status == 0 and self.out.endswith("\nVERIFIED\n")
        return None


def run(*arguments):
    with (
        mock.patch.multiple(finres_minimal, ThreadPoolExecutor=Inline, ProcessPoolExecutor=Inline, get_context=str),
        np.errstate(all="raise"),
    ):
        status, lines = finres_minimal.judge([str(argument) for argument in arguments])
    out = "".join(f"{line}\n" for line in lines)
    assert all(line.isprintable() for line in lines)
    assert status == 0 or "VERIFIED" not in out
    return Outcome(status, out)


def in_scope(data):
    """Whether a well-formed certificate is of version 1, and has only the operations that the minimal checker reads."""

    def algebraic(tree):
        if not isinstance(tree, tuple):
            return True
        whole = tree[0] != "^" or exact.integer_exponent(tree[2]) is not None
        return whole and tree[0] in ALGEBRAIC and all(map(algebraic, tree[1:]))

    records = msgpack.Unpacker(io.BytesIO(data))
    if records.unpack()[1] != 1:
        return False
    text = records.unpack()["statement"]
    formulas = [*text["map"], *(row[1] for row in text["definitions"]), *(f for row in text["points"] for f in row)]
    return all(algebraic(exact.parse(formula)) for formula in formulas)


def as_read(path):
    """What the minimal checker made of a file, written again in due form."""
    c, _ = finres_minimal.read(path)
    text = {key: c.s.text[key] for key in ("resolution", "period")} | {"name": ""}
    text |= {key: list(c.s.text[key]) for key in ("variables", "map")}
    text |= {key: list(map(list, c.s.text[key])) for key in ("parameters", "definitions", "points")}
    keys = [start + j for start, length in zip(c.start.tolist(), c.length.tolist(), strict=True) for j in range(length)]
    blocks = np.array(c.blocks, np.int64).T.reshape(c.boxes, -1, 2).tolist()
    lo, hi = zip(*(ends.tolist() for ends in c.grid), strict=True)
    witnesses = c.depth.tolist(), c.rank.tolist(), c.root, list(map(list, c.walks)), c.point_blocks.tolist()
    return write(Cert(text, c.scale, lo, hi, keys, blocks, *witnesses))


def hold_to(verdict, path):
    """Require that the minimal checker's verdict on a file fits finres-check's.

    It may accept more: a file that is ill-formed or past a limit, or one whose enclosures are too fine for
    finres-check. Then the oracle must find that what it read is a proof.
    """
    outcome, data = run(path), path.read_bytes()
    if verdict:
        assert outcome.check == (None if in_scope(data) else "scope"), outcome
        assert outcome.check or f"\ndigest {verdict.digest}\n" in outcome.out
    elif outcome.check is None:
        shards_miscounted = verdict.check == "cover" and " has c = " in verdict.reason  # it joins the shards first
        assert shards_miscounted or verdict.check in ("format", "limit", "defined", "enclosure", "point"), verdict
        assert oracle.broken(as_read(path)) <= {"limit"}, verdict
    elif verdict.check not in ("format", "limit", "digest", "statement"):
        assert (outcome.check == "scope") != in_scope(data), outcome
    return outcome
