"""The strongly connected components of a closure that has more than one (Tarjan; the paper's Algorithm 4.7)."""

from dataclasses import dataclass

import numpy as np

from finres.engine.state import State
from finres.engine.successors import range_first, range_length, successor_ranges
from finres.engine.workspace import Workspace
from finres.runtime.arrays import Array
from finres.runtime.jit import kernel

# The algorithm holds the whole graph, at about 70 bytes a box. A larger cover is only said not to be connected.
MOST_BOXES = 2**25


@dataclass(frozen=True)
class Component:
    box: int  # one of its boxes
    boxes: int
    terminal: bool  # no edge leaves it


def recurrent_components(workspace: Workspace, state: State) -> list[Component]:
    """The components that hold a cycle, largest first. The other boxes are transient."""
    firsts = state.firsts()
    all_places, all_ranges = [], []
    total = 0
    for part in state.parts:
        places, ranges = successor_ranges(workspace, part, state.parts, firsts)
        all_places.append(places[:-1] + total)
        all_ranges.append(ranges)
        total += len(ranges)
    places, ranges = np.concatenate([*all_places, [total]]), np.concatenate(all_ranges)
    labels = np.full(state.boxes, -1, np.int32)
    _tarjan(places, ranges, labels, np.zeros((5, state.boxes), np.int32), np.zeros(state.boxes, np.int64))
    cyclic, leaky = np.zeros((2, state.boxes), np.bool_)
    _classify(places, ranges, labels, cyclic, leaky)
    sizes = np.bincount(labels)
    heads = np.flatnonzero(cyclic).tolist()
    found = [Component(box=box, boxes=int(sizes[box]), terminal=not leaky[box]) for box in heads]
    return sorted(found, key=lambda component: -component.boxes)


@kernel
def _tarjan(places: Array, ranges: Array, labels: Array, scratch: Array, cursors: Array) -> None:
    """Label each box with the first box of its component that was met."""
    found, low, path, waiting, steps = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    time = height = size = 0
    for start in range(len(labels)):
        entering = -1 if found[start] else start
        while entering >= 0 or height:
            if entering >= 0:
                time += 1
                found[entering] = low[entering] = time
                path[height] = waiting[size] = entering
                cursors[entering] = places[entering]
                height, size, entering = height + 1, size + 1, -1
            u = path[height - 1]
            if cursors[u] < places[u + 1]:
                v = range_first(ranges[cursors[u]]) + steps[u]
                steps[u] += 1
                if steps[u] == range_length(ranges[cursors[u]]):
                    cursors[u], steps[u] = cursors[u] + 1, 0
                if not found[v]:
                    entering = v
                elif labels[v] < 0:
                    low[u] = min(low[u], found[v])
                continue
            height -= 1
            if height:
                low[path[height - 1]] = min(low[path[height - 1]], low[u])
            while low[u] == found[u] and labels[u] < 0:
                size -= 1
                labels[waiting[size]] = u


@kernel
def _classify(places: Array, ranges: Array, labels: Array, cyclic: Array, leaky: Array) -> None:
    for u in range(len(labels)):
        for i in range(places[u], places[u + 1]):
            first = range_first(ranges[i])
            for v in range(first, first + range_length(ranges[i])):
                if labels[v] == labels[u]:
                    cyclic[labels[u]] = True
                else:
                    leaky[labels[u]] = True
