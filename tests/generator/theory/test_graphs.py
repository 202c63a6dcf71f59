"""Section 4, against networkx."""

from collections import Counter
from math import gcd

import networkx as nx

from finres.theory import depth_first_search, graph_period, is_strongly_connected, strongly_connected_components
from generator.theory import drawing


def test_the_algorithms_agree_with_networkx():
    met = Counter()
    for rng in drawing.generators(400):
        graph = drawing.graph(rng, rng.randint(1, 7))
        reference = nx.DiGraph(dict(enumerate(graph)))
        order = list(nx.dfs_preorder_nodes(reference))
        assert depth_first_search(graph) == [order.index(v) + 1 for v in range(len(graph))]
        components = strongly_connected_components(graph)
        assert Counter(components) == Counter(map(frozenset, nx.strongly_connected_components(reference)))
        place = {v: k for k, component in enumerate(components) for v in component}
        assert all(place[v] <= place[u] for u, v in reference.edges)
        assert is_strongly_connected(graph) == nx.is_strongly_connected(reference)
        assert graph_period(graph) == gcd(*map(len, nx.simple_cycles(reference)))
        met[is_strongly_connected(graph), graph_period(graph)] += 1
    assert all(met[connected, period] >= 5 for connected in (True, False) for period in range(4))


def test_the_period_is_carried_out_of_the_recursion():
    # Both cycles close below the root, where the paper's pseudocode forgets them.
    assert graph_period([[1], [2, 0], [0]]) == 1


def test_a_long_cycle_needs_no_recursion():
    cycle = [[(u + 1) % 5000] for u in range(5000)]
    assert is_strongly_connected(cycle)
    assert graph_period(cycle) == 5000
