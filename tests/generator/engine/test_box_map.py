"""The engine works with any box map: here one in exact fractions, with no tables and no interval arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest

import finres
from finres.enclosure.boxmap import BoxMap
from finres.proving import attempt
from generator.support import verified

SYSTEM = finres.make_system(variables=["x"], map=["1 - 1.7*abs(x)"], region=[[-1, 1.2]], start=[0.3])


class ExactTent(BoxMap):
    table_bytes = 8

    def __init__(self, system, grid, version, spill):
        self.grid, self.version = grid, version
        self.lo, self.hi = grid.endpoints(0, np.arange(grid.counts[0]))

    def tables(self):
        return np.zeros(1, np.int64)

    def blocks(self, strips, tables):
        return np.array([self.ends(k) for (k,) in strips.cells()], np.int32).T.copy()[None]

    def ends(self, k):
        lo, hi, one = int(self.lo[k]), int(self.hi[k]), 2**self.grid.scale
        low, high = (one - Fraction("1.7") * size for size in (max(-lo, hi), max(lo, -hi, 0)))
        return np.searchsorted(self.hi, math.floor(low) - 4), np.searchsorted(self.lo, math.ceil(high) + 4) - 1


@pytest.mark.parametrize("tree", ["dfs", "bfs"])
def test_another_box_map_gives_a_verified_certificate(tmp_path, monkeypatch, tree):
    made = []
    monkeypatch.setattr(attempt, "make_box_map", lambda *arguments: made.append(ExactTent(*arguments)) or made[-1])
    certificate = verified(SYSTEM, tmp_path, grid="701", tree=tree)
    blocks = [made[-1].block((k,), None)[0] for (k,) in certificate.cells()]
    assert certificate.edges == sum(map(len, blocks)) and certificate.period == 1
