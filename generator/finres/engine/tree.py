"""The spanning tree whose depths go into the certificate: breadth-first or depth-first."""

from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from finres.engine.dfs import DepthFirstSearch
from finres.engine.leader import Leader
from finres.engine.shards import Shard
from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.errors import FinresError
from finres.runtime.arrays import Array

POLL_SECONDS = 0.2


class SpanningTree(Protocol):
    def finish(self) -> int:
        """Wait until all depths are known, and return the greatest."""

    def depths(self, workspace: Workspace, shard: Shard) -> Array: ...

    def close(self) -> None:
        """Stop any work that is still going on."""


def start_tree(leader: Leader, state: State, kind: str, root: int) -> SpanningTree:
    """Begin a tree, "dfs" or "bfs", on a graph that has its arcs."""
    return DepthFirstTree(leader, state, root) if kind == "dfs" else BreadthFirstTree(state.levels)


@dataclass(frozen=True)
class BreadthFirstTree:
    """The tree whose depths are the levels of the closure, which the parts have already."""

    levels: int

    def finish(self) -> int:
        return self.levels - 1

    def depths(self, workspace: Workspace, shard: Shard) -> Array:
        return np.concatenate([workspace.get(part, "depths")[begin:end] for part, begin, end in shard.shares])

    def close(self) -> None:
        pass


class DepthFirstTree:
    """A tree whose search starts at once on a spare thread. If there is none, `finish` does the search."""

    def __init__(self, leader: Leader, state: State, root: int) -> None:
        self.progress = leader.progress
        self.boxes = state.boxes
        self.root = root
        self.search = DepthFirstSearch(leader, state)
        self.visited = 0
        self.closed = False
        self.background = leader.workers.in_background(self._search)

    def finish(self) -> int:
        shown = self.visited
        with self.progress.phase("dfs", self.boxes, shown) as advance:

            def show() -> None:
                nonlocal shown
                visited = self.visited
                advance(visited - shown)
                shown = visited

            if self.background is None:
                self._search(show)
            else:
                while wait([self.background], POLL_SECONDS).not_done:
                    show()
                self.background.result()  # raises what the search raised
                show()
        if self.visited != self.boxes:
            raise FinresError(f"the depth-first search reached {self.visited:,} of {self.boxes:,} boxes")
        return self.search.deepest()

    def depths(self, workspace: Workspace, shard: Shard) -> Array:
        return self.search.depths(shard.boxes)

    def close(self) -> None:
        self.closed = True

    def _search(self, after_step: Callable[[], None] = lambda: None) -> None:
        for visited in self.search.steps(self.root):
            self.visited += visited
            after_step()
            if self.closed:
                return
