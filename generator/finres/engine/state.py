"""The state of an attempt between two rounds. It is small: it has only the names of the arrays in the store."""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import Literal

import numpy as np

from finres.runtime.arrays import Array

TABLES = "tables"
EDGES_IN_A_BOX = 500  # a block of up to this many cells costs a closure little more than a small one


@dataclass
class Part:
    """The boxes in words `low` to `high - 1`. A task works on one part, and returns it changed."""

    low: int
    high: int
    boxes: int = 0
    arrays: dict[str, str] = field(default_factory=dict)  # names in the store, by role
    inbox: list[str] = field(default_factory=list)  # what other parts sent in the last round
    targets: list[int] = field(default_factory=list)  # the parts that this part's edges lead to
    dense: list[int] = field(default_factory=list)  # the ranks of its dense rounds: see `rank_planes`


@dataclass
class State:
    parts: list[Part]
    root: list[int]  # a cell
    phase: Literal["close", "settle", "link", "rank", "ranked"] = "close"
    levels: int = 0  # rounds of closure so far
    edges: int = 0
    arcs: int = 0  # how many arcs the edges will take
    widest_square: float = 0
    widest_cell: list[int] = field(default_factory=list)  # the first cell whose block has the largest diameter
    sharp_square: float = 0  # the greatest ρ² that a block needs, if the box map says
    sharp_cell: list[int] = field(default_factory=list)  # the first cell whose block needs it
    ranks: int = 0  # rounds of ranking so far
    ranked: int = 0  # boxes known to reach the root
    period: int = 0  # the GCD of the closed walks so far
    closers: list[list[int]] = field(default_factory=list)  # for each walk, a box and the rank of its successor

    @property
    def boxes(self) -> int:
        return sum(part.boxes for part in self.parts)

    @property
    def weight(self) -> int:
        """The closure's work so far, in boxes. Where blocks are huge, the edges are most of it."""
        return max(self.boxes, self.edges // EDGES_IN_A_BOX)

    def firsts(self) -> list[int]:
        """The number of each part's first box, and last the total."""
        return [0, *accumulate(part.boxes for part in self.parts)]

    def borders(self) -> Array:
        """Each part's first word."""
        return np.array([part.low for part in self.parts])

    def names(self) -> set[str]:
        """The arrays that are still needed."""
        return {TABLES}.union(*(part.arrays.values() for part in self.parts), *(part.inbox for part in self.parts))
