"""Small certificates with patches, for the forgeries of patches to start from."""

import itertools

from soundness import builder
from soundness.writer import Cert

COUNT, STEP, OVERLAP = 8, 1000, 10
TURN = COUNT * STEP


def strip(s, formula, k, side, *, others=None, circle=False, **statement):
    """The map t ↦ formula on the scene's axis, where t is in units. Its interval k leads to itself alone.

    Interval k is (1000k, 1000k + 1010), so an image meets no other if it lies in [1000k + 10, 1000k + 1000]. The
    patches of side 3 are [0, 3010], [3000, 6010] and [6000, 8010]; on a circle the last ends at 8000. On each other
    axis the cover has two cells, and the map is constant. The box at the scene's end has the `side`, and so do the
    `others` by default.
    """
    origin, real = 0 if circle else s.origin, f"2^{-s.scale}"
    own = f"mod(({formula})*{real}, {TURN}*{real})" if circle else f"({formula} + {origin})*{real}"
    marks = range(origin, origin + TURN, STEP)

    def row(ours, other):
        return [ours if i == s.axis else other for i in range(s.dimension)]

    text = builder.statement(
        row(own, f"2000*{real}"),
        variables=["x" if i == s.axis else f"u{i}" for i in range(s.dimension)],
        definitions=[["t", f"x/{real} - {origin}"]],
        **statement,
    )
    axis = list(marks), [mark + STEP + OVERLAP for mark in marks]
    lo, hi = zip(*row(axis, builder.uniform_axis(0, STEP, 4, OVERLAP)), strict=True)
    cert = Cert(text, s.scale, list(lo), list(hi), [], [], turns=row(TURN * circle, 0))
    cert.keys = sorted(map(cert.key, itertools.product(*row([k], [1, 2]))))
    cert.blocks, cert.shard_boxes = [row([k, 1], [1, 2]) for _ in cert.keys], 1 + s.shard_boxes % 3
    cert.sides = [side if others is None else others] * len(cert.keys)
    cert.sides[s.end] = side
    return builder.fit_resolution(builder.add_witnesses(cert, 0))
