"""The graph and its witnesses, against scipy and networkx; and the digest, however the work is cut up."""

from dataclasses import replace

import networkx
import numpy as np
import pytest
from scipy.sparse import csgraph

import finres
from finres.enclosure import natural
from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.engine import blocks, components, cover, known, rank_planes, words
from finres.engine.build import build_graph
from finres.engine.leader import Leader
from finres.engine.store import MemoryStore
from finres.engine.threads import Threads
from finres.engine.workspace import Workspace
from finres.runtime.progress import Progress
from generator.support import example, scipy_period, verified

CASES = {
    "henon": (example("henon"), "446x159"),
    "seven pieces": (replace(example("henon", a=1.3), start=None), "300000x100000"),
    "two bands": (example("logistic", r=3.6), "3000"),
    "space": (example("henon3d"), "600x400x100"),
    "coupled": (example("ikeda"), "1000x1000"),
    "long rows": (example("henon"), "6000x400"),
}
EACH = pytest.mark.parametrize(("system", "grid"), CASES.values(), ids=CASES)


@pytest.mark.slow_after(1)
@EACH
def test_dfs_depths_are_those_of_networkx(tmp_path, system, grid):
    certificate = verified(system, tmp_path, grid=grid)
    depths, graph = certificate.depths(), certificate.graph()
    graph.sort_indices()
    root, expected = int(depths.argmin()), np.zeros_like(depths)
    for parent, child in networkx.dfs_edges(networkx.DiGraph(graph), root):
        expected[child] = expected[parent] + 1
    assert certificate.tree == "dfs" and np.array_equal(depths, expected)
    assert certificate.period == scipy_period(graph)


@pytest.mark.slow_after(1)
@EACH
def test_bfs_depths_and_ranks_are_distances(tmp_path, system, grid):
    certificate = verified(system, tmp_path, grid=grid, tree="bfs")
    graph, root = certificate.graph(), int(certificate.depths().argmin())
    assert np.array_equal(certificate.depths(), csgraph.shortest_path(graph, unweighted=True, indices=root))
    assert np.array_equal(certificate.ranks(), csgraph.shortest_path(graph.T, unweighted=True, indices=root))


@pytest.mark.slow_after(1)
@EACH
@pytest.mark.parametrize("tree", ["dfs", "bfs"])
def test_the_digest_does_not_depend_on_how_the_work_is_cut(tmp_path, monkeypatch, system, grid, tree):
    def digest(**options):
        return finres.certify(system, tmp_path / "c.frc", grid=grid, tree=tree, **options).digest

    expected = digest(jobs=1)
    assert digest(jobs=3) == expected
    monkeypatch.setattr(cover, "PART_BOXES", (400, 4000))
    monkeypatch.setattr(natural, "BATCH", 900)
    monkeypatch.setattr(blocks, "BATCH", 700)
    monkeypatch.setattr(words, "MOST_SPANS", 500)
    monkeypatch.setattr(cover, "PART_ARCS", 5000)
    assert digest(jobs=2) == digest(jobs=5, work_dir=tmp_path / "work") == expected


@pytest.mark.slow
@pytest.mark.parametrize("case", ["henon", "two bands", "long rows"])
def test_the_digest_does_not_depend_on_which_rounds_count_as_small(tmp_path, monkeypatch, case):
    """With a share of 0 no round is small, and with 2 every round is."""
    system, grid = CASES[case]
    monkeypatch.setattr(cover, "PART_BOXES", (400, 4000))
    digests = set()
    for share in (0, 0.05, 0.4, 2):
        monkeypatch.setattr(known, "RECENT_SHARE", share)
        monkeypatch.setattr(rank_planes, "FEW_IN_A_ROUND", share)
        monkeypatch.setattr(rank_planes, "FEW_IN_ALL", share)
        digests.add(verified(system, tmp_path, grid=grid, tree="bfs").digest)
    assert len(digests) == 1


@pytest.mark.slow
def test_mixing_without_a_self_loop(tmp_path):
    """The delayed logistic map's attractor is a ring, with no fixed point on it."""
    system = finres.make_system(variables=["x", "y"], map=["y", "2.1*y*(1 - x)"], resolution=0.02)
    certificate = verified(system, tmp_path)
    assert not certificate.graph().diagonal().any()
    assert certificate.period == 1 == scipy_period(certificate.graph())


@pytest.mark.slow
def test_depths_and_ranks_that_outgrow_a_byte(tmp_path):
    """Near a weak sink each box meets only its neighbours' images, so the cover is a long chain."""
    system = finres.make_system(
        variables=["x"], map=["0.999*x + e"], parameters={"e": [-1.2e-4, 1.2e-4]}, region=[[-1, 1]]
    )
    certificate = verified(system, tmp_path, grid="8000", tree="bfs")
    assert certificate.depths().max() > 256 and certificate.ranks().max() > 256


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("formula", "side", "count", "start"),
    [("0.98*x - 0.05*sin(20*x)", [-1, 1], 900, 0.16), ("3.83*x*(1 - x)", [0, 1], 30000, 0.7389)],
)
def test_tarjan_agrees_with_networkx(formula, side, count, start):
    system = finres.make_system(variables=["x"], map=[formula], region=[side])
    grid = Grid.over(system.region, [count])
    workspace = Workspace(make_box_map(system, grid), MemoryStore())
    state = cover.begin(workspace, grid.cell_at([start]))
    build_graph(Leader(workspace, Threads(1), Progress()), state, 0, lambda _: None)

    graph, waiting = networkx.DiGraph(), [state.root[0]]
    while waiting:
        cell = waiting.pop()
        (block,) = workspace.block((cell,))
        waiting += [k for k in block if k not in graph]
        graph.add_edges_from((cell, k) for k in block)
    condensed = networkx.condensation(graph)
    expected = [
        (len(members), condensed.out_degree(node) == 0)
        for node, members in condensed.nodes(data="members")
        if graph.subgraph(members).number_of_edges()
    ]
    found = components.recurrent_components(workspace, state)
    assert len(expected) > 1 and state.boxes == len(graph)
    assert sorted((each.boxes, each.terminal) for each in found) == sorted(expected)
