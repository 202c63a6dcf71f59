"""Components, witnesses and labels on random graphs, against scipy."""

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

from finres.decomposing import components as module
from finres.decomposing.components import components
from finres.decomposing.graph import Graph
from finres.decomposing.labels import Reaches, label
from finres.decomposing.tiling import EXITS, Tiling
from finres.decomposing.witnesses import witnesses
from generator.support import scipy_period

CELLS = 400


def ignore(_):
    pass


def random_graph(seed):
    """Most rows lead a little way down, so that there are many components."""
    rng = np.random.default_rng(seed)
    sources = np.repeat(np.arange(CELLS), rng.integers(0, 3, CELLS))
    starts = (sources + rng.integers(-14, 5, len(sources))).clip(0, CELLS - 11)
    lengths = rng.choice([1, 1, 1, 2, 11], len(sources))
    matrix = np.zeros((CELLS, CELLS), bool)
    for u, start, length in zip(sources, starts, lengths, strict=True):
        matrix[u, start : start + length] = True
    offsets = np.searchsorted(sources, np.arange(CELLS + 1)).astype(np.uint32)
    return Graph(offsets, starts.astype(np.int32), lengths.astype(np.uint16)), matrix


@pytest.mark.parametrize("seed", range(8))
def test_all_that_is_worked_out_from_a_graph(seed):
    graph, matrix = random_graph(seed)
    tiling = Tiling([(CELLS,)], keys=np.arange(CELLS))
    found = components(tiling, graph, ignore)
    expected = csgraph.connected_components(csr_array(matrix), connection="strong")[1]
    groups = [np.flatnonzero(expected == number) for number in np.unique(expected)]
    cyclic = [np.sort(found.cells(number)) for number in range(len(found.cyclic.size))]
    assert len(cyclic) > 3
    assert {tuple(cells) for cells in cyclic} == {tuple(each) for each in groups if matrix[np.ix_(each, each)].any()}

    way_out = found.have_a_way_out(graph, np.ones(len(cyclic), bool))
    proof = witnesses(graph, found, np.arange(len(cyclic)), ignore)
    for number, cells in enumerate(cyclic):
        inner, places = csr_array(matrix[np.ix_(cells, cells)]), np.searchsorted(proof.cells, cells)
        assert way_out[number] == (matrix[cells].sum() > inner.sum())
        assert proof.periods[number] == scipy_period(inner)
        assert (proof.depths[places] == csgraph.shortest_path(inner, unweighted=True, indices=0)).all()
        assert (proof.ranks[places] == csgraph.shortest_path(inner.T, unweighted=True, indices=0)).all()
        tiling.roles[cells] = number

    exits = ~matrix.any(axis=1) | (np.arange(CELLS) % 50 == 0)
    tiling.flags[exits] |= EXITS
    table = Reaches.empty()
    table.bitmaps[:CELLS] = -1  # they may start with any content
    label(tiling, graph, found, table, ignore)
    paths = np.isfinite(csgraph.shortest_path(csr_array(matrix), unweighted=True))
    for u in range(CELLS):
        ends = {number for number, cells in enumerate(cyclic) if paths[u, cells[0]]}
        assert set(table.members(int(tiling.reaches[u]))) == ends | ({-1} if exits[paths[u]].any() else set())
    u, w = np.nonzero(matrix)
    assert (np.sign(tiling.heights[u] - tiling.heights[w]) == (expected[u] != expected[w])).all()


def test_a_search_goes_on_over_several_calls_of_its_kernel():
    count = module.STEPS + 5
    ring = Graph(
        np.arange(count + 1, dtype=np.uint32), np.roll(np.arange(count, dtype=np.int32), -1), np.ones(count, np.uint16)
    )
    reports = []
    found = components(Tiling([(count,)], keys=np.arange(count)), ring, reports.append)
    assert found.cyclic.size.tolist() == [count] and len(reports) > 1 and sum(reports) == count
    proof = witnesses(ring, found, np.array([0]), ignore)
    assert proof.periods.tolist() == [count] and proof.depths[-1] == proof.ranks[1] == count - 1
    assert not found.have_a_way_out(ring, np.array([True]))[0]
