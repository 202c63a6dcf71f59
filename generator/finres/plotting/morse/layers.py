"""Where the nodes of a Morse graph go: in layers, with every arrow pointing down, and few of them crossing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from finres.frc.morse_header import EXIT
from finres.frc.morse_order import direct_successors
from finres.frc.morse_summary import MorseSet

MOST_ARROWS = 10_000
_MOST_BENDS = 400  # with more, arrows go straight past the layers between their ends
_SWEEPS = 4


@dataclass(frozen=True)
class Layers:
    """A node is the number of a set, EXIT, or a larger number: a bend, where an arrow passes through a layer."""

    rows: list[list[int]]  # from the bottom up, each from left to right
    arrows: list[list[int]]  # the nodes that each passes through
    left_out: int  # how many more arrows there are

    @property
    def widest(self) -> int:
        return max(map(len, self.rows), default=0)


def layers_of(sets: Sequence[MorseSet]) -> Layers:
    """Put the attractors and the exit in the bottom layer, and each other set just above its highest successor."""
    successors = direct_successors(sets)
    heights: dict[int, int] = {}
    for number in sorted(range(len(sets)), key=lambda number: len(sets[number].reaches)):
        below = [heights.get(other, 0) for other in successors[number]]
        heights[number] = 0 if sets[number].attracting else 1 + max(below, default=0)
    if any(each.may_leave for each in sets):
        heights[EXIT] = 0

    total = sum(map(len, successors))
    ends = ((number, other) for number, others in enumerate(successors) for other in others)
    step = 1 + total // (MOST_ARROWS + 1)
    arrows = [list(pair) for place, pair in enumerate(ends) if place % step == 0]
    if sum(abs(heights[start] - heights[end] - 1) for start, end in arrows) <= _MOST_BENDS:
        for arrow in arrows:
            for height in range(heights[arrow[0]] - 1, heights[arrow[-1]], -1):
                bend = len(heights)
                heights[bend] = height
                arrow.insert(-1, bend)

    rows: list[list[int]] = [[] for _ in range(1 + max(heights.values(), default=-1))]
    for node, height in heights.items():
        rows[height].append(node)
    _untangle(rows, arrows)
    return Layers(rows, arrows, left_out=total - len(arrows))


def _untangle(rows: list[list[int]], arrows: list[list[int]]) -> None:
    """Sweep up and down, and move each node to the mean place of its neighbours in the layers just passed."""
    below, above = defaultdict(list), defaultdict(list)
    for arrow in arrows:
        for upper, lower in pairwise(arrow):
            below[upper].append(lower)
            above[lower].append(upper)
    places = {node: (place + 0.5) / len(row) for row in rows for place, node in enumerate(row)}
    upward, downward = (rows[1:], below), (rows[-2::-1], above)
    for sweep, neighbours in [*[upward, downward] * _SWEEPS, upward]:
        for row in sweep:
            means = {node: fmean([places[other] for other in neighbours[node] or [node]]) for node in row}
            row.sort(key=means.__getitem__)
            places |= {node: (place + 0.5) / len(row) for place, node in enumerate(row)}
