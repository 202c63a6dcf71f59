"""Build small honest Morse certificates by brute force."""

import math

import networkx as nx

from soundness import builder
from soundness.morse.space import graph, space_of
from soundness.morse.writer import EXIT, NO_SET, Cell, Morse


def statement(formulas, region, *, resolution="1000", **more):
    """A header's statement. `region` has two ends for each line, and none for each angle."""
    text = builder.statement(formulas, resolution=resolution, **more)
    del text["period"], text["points"]
    return text | {"region": [list(map(str, ends)) for ends in region]}


def least_blocks(cert, cell, lossy=True):
    """A block for each case; none where the map is undefined. With `lossy`, every checker must accept them."""
    space, grid = space_of(cert.statement), cert.grids[cell.level]
    blocks = []
    for case in space.image(grid, cert.indices(cell), lossy) or []:
        block = [
            [first % n, min(last - first + 1, n)] if is_angle else [first, last - first + 1]
            for (first, last), n, is_angle in zip(case, grid, space.is_angle, strict=True)
        ]
        if block not in blocks:
            blocks.append(block)
    return blocks


def tile(text, grids, is_split, lossy=True):
    """A certificate without witnesses. `is_split` takes a level and a cell's indices; unused grids are dropped."""
    cert = Morse(text, [list(grid) for grid in grids], [])
    keys = [0]
    for level in range(len(grids)):
        cells = [Cell(level, key, None) for key in keys]
        for cell in cells:
            if level == len(grids) - 1 or not is_split(level, cert.indices(cell)):
                cell.blocks = least_blocks(cert, cell, lossy)
        cert.cells += cells
        keys = sorted(key for cell in cells if not cell.is_leaf for key in cert.children(cell))
    del cert.grids[cert.cells[-1].level + 1 :]
    return cert


def _digraph(cert):
    return nx.DiGraph(dict(enumerate(graph(cert))))


def _is_recurrent(edges, component):
    return len(component) > 1 or edges.has_edge(min(component), min(component))


def _add_set(cert, edges, component, choose_root):
    root, within = choose_root(sorted(component)), edges.subgraph(component)
    depths, ranks = nx.shortest_path_length(within, source=root), nx.shortest_path_length(within, target=root)
    for u in component:
        cell = cert.cells[u]
        cell.set, cell.depth, cell.rank = len(cert.roots), depths[u], ranks[u]
    cert.roots.append(root)
    cert.periods.append(math.gcd(*(depths[u] + 1 - depths[v] for u, v in within.edges)))


def witness(cert, choose_root=min):
    """Give the cells their sets, heights, reaches, depths and ranks. Sets are numbered by their first cells."""
    space, edges = space_of(cert.statement), _digraph(cert)
    cert.roots, cert.periods, cert.reaches = [], [], []
    for cell in cert.cells:
        cell.set, cell.depth, cell.rank = NO_SET, 0, 0
    components = sorted(nx.strongly_connected_components(edges), key=min)
    for component in components:
        if _is_recurrent(edges, component):
            _add_set(cert, edges, component, choose_root)
    for j in reversed(list(nx.topological_sort(nx.condensation(edges, components)))):
        cells = [cert.cells[u] for u in components[j]]
        below = [cert.cells[w] for u in components[j] for w in edges[u] if w not in components[j]]
        reach = {k for cell in below for k in cert.reaches[cell.reach]}
        reach |= {cell.set for cell in cells if cell.set != NO_SET}
        reach |= {EXIT for cell in cells if space.exits(cert, cell)}
        height = max((cell.height + 1 for cell in below), default=0)
        for cell in cells:
            cell.height, cell.reach = height, reach_number(cert, reach)
    return cert


def reach_number(cert, reach):
    """The index of a reach, which is added to the certificate's if need be."""
    if sorted(reach) not in cert.reaches:
        cert.reaches.append(sorted(reach))
    return cert.reaches.index(sorted(reach))


def _to_split(cert, finest, is_settled):
    edges, cells = _digraph(cert), []
    for component in nx.strongly_connected_components(edges):
        if _is_recurrent(edges, component):
            level = max(cert.cells[u].level for u in component)
            is_set = all(cert.cells[u].level == level for u in component)
            goal = finest if is_set and not is_settled(level) else level
            cells += [cert.cells[u] for u in component if cert.cells[u].is_leaf and cert.cells[u].level < goal]
    return {(cell.level, cert.indices(cell)) for cell in cells}


def build(text, grids, *, also_split=lambda level, indices: False, is_settled=lambda level: False, choose_root=min):
    """Split the leaves that lie on cycles down to the last grid, unless `is_settled` keeps their set at its level."""
    split = {(0, (0,) * len(grids[0]))}

    def is_split(level, indices):
        return (level, indices) in split or also_split(level, indices)

    while True:
        cert = tile(text, grids, is_split)
        if not (more := _to_split(cert, len(grids) - 1, is_settled)):
            return witness(cert, choose_root)
        split |= more
