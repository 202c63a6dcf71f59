"""Small certificates with known content, and a way to run the reading commands."""

import copy
import itertools
from fractions import Fraction
from functools import cache

from finres.cli import make_parser
from finres.runtime.progress import Progress
from generator.support import ROOT
from soundness import builder, writer

GOLDEN = ROOT / "certificates" / "henon-1e-2.frc"


def _line():
    text = builder.statement(["1 - 1.7*abs(x)"])
    return builder.build(text, [builder.uniform_axis(-(2**20), 2**14, 140, 3)], (70,), scale=20, shard_boxes=16)


def _space():
    text = builder.statement(["0.4*y + 0.3*z - 0.2", "0.7*x", "0.5*x - 0.3*z"])
    axes = [builder.uniform_axis(-(2**20), 2**17, count, 5) for count in (13, 14, 15)]
    return builder.build(text, axes, (6, 6, 6), scale=20, shard_boxes=5)


def _two_pieces():
    text = builder.statement(["1 - x^2", "0.5*y + 0.1*x"])
    axes = [builder.uniform_axis(-(2**19), 2**15, 60, 5), builder.uniform_axis(-(2**18), 2**14, 40, 5)]
    return builder.build(text, axes, (16, 24), scale=20, shard_boxes=4)


def _full():
    """Every cell is in the cover, so runs go on from one row into the next."""
    text = builder.statement(["x", "y"])
    axes = [builder.uniform_axis(-(2**20), 2**19, 4, 5)] * 2
    keys = list(range(16))
    cert = writer.Cert(text, 20, [lo for lo, _ in axes], [hi for _, hi in axes], keys, [[[0, 4], [0, 4]] for _ in keys])
    cert.shard_boxes = 11
    return builder.add_witnesses(cert, 0)


def _henon():
    cert = writer.read(GOLDEN.read_bytes())
    cert.shard_boxes = 1000
    return cert


def _on_circles(formulas, counts, start):
    """A count is that of an angle's intervals; None stands for a line."""
    text = builder.statement(formulas)
    turns = builder.least_turns(text, 20)
    axes = [
        builder.round_axis(turn, count, 5) if turn else builder.uniform_axis(-(2**20), 2**17, 16, 5)
        for turn, count in zip(turns, counts, strict=True)
    ]
    return builder.build(text, axes, start, scale=20, shard_boxes=7, turns=turns)


_MAKERS = {"line": _line, "space": _space, "two pieces": _two_pieces, "full": _full, "henon": _henon}
KINDS = list(_MAKERS)
_MAKERS |= {
    "circle": lambda: _on_circles(["mod(2*x + 0.3, 1)"], [23], (3,)),
    "torus": lambda: _on_circles(["mod(2*x + y, 1)", "mod(x + y, 1)"], [13, 11], (3, 3)),
    "cylinder": lambda: _on_circles(["0.3*x + 0.4*cos(y)", "mod(2*y, 2*pi)"], [None, 17], (10, 0)),
    "arc": lambda: _on_circles(["mod(x - 1.9*sin(x), 2*pi)", "y/2"], [40, None], (0, 8)),  # across the seam
}
ROUND_KINDS = [kind for kind in _MAKERS if kind not in KINDS]


@cache
def _made(kind):
    return _MAKERS[kind]()


def sample(kind):
    """A fresh copy of one of the KINDS or ROUND_KINDS. All are honest but "full", which is only well formed."""
    return copy.deepcopy(_made(kind))


def saved(cert, folder, name="c.frc"):
    path = folder / name
    path.write_bytes(writer.write(cert, order=1))
    return path


def exact_box(cert, box):
    unit = Fraction(2) ** -cert.scale
    return [(cert.lo[axis][k] * unit, cert.hi[axis][k] * unit) for axis, k in enumerate(cert.cell(cert.keys[box]))]


def edge_list(cert):
    numbers = {cert.cell(key): box for box, key in enumerate(cert.keys)}
    return sorted(
        (box, numbers[tuple(k % n for k, n in zip(cell, cert.axes, strict=True))])
        for box, block in enumerate(cert.blocks)
        for cell in itertools.product(*(range(first, first + size) for first, size in block))
    )


def run(*words):
    """Parse and run one command. Errors propagate."""
    args = make_parser().parse_args([str(word) for word in words])
    args.progress = Progress()
    args.command(args)
