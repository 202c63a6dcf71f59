"""Enclosures in cases (docs/format.md, Pieces). A batch has a column for each case of each box."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from finres.enclosure.branches import DECISIONS
from finres.enclosure.interval import ULP, Batch
from finres.enclosure.nodes import Node, needed_by
from finres.enclosure.operations import forms
from finres.runtime.arrays import Array, Integers, counted_from

MOST_CASES = 256
MOST_OUTCOMES = 3  # a decision with more stays an interval


class Cases(NamedTuple):
    """The enclosures of one value. `boxes` has the box of each column; it is sorted, and leaves no box out."""

    boxes: Integers
    values: Batch

    def hull(self, turn: float) -> Batch:
        """For each box. On a circle of this length it is taken the short way round."""
        heads, values = np.flatnonzero(np.diff(self.boxes, prepend=-1)), self.values
        if turn:
            with np.errstate(over="ignore", invalid="ignore"):
                shift = np.round((values[0, heads][self.boxes] - values[0]) / turn) * turn
                rounding = np.where(shift != 0, 2 * ULP * (np.abs(shift) + np.abs(values)), 0)
                values = values + shift + rounding * [[-1], [1]]
        ends = np.stack([np.minimum.reduceat(values[0], heads), np.maximum.reduceat(values[1], heads)])
        return np.where(np.isfinite(ends).all(axis=0), ends, math.nan)


def evaluate(
    nodes: Sequence[Node], constants: Mapping[int, Batch], output: int, boxes: Array
) -> tuple[Integers, dict[int, Batch]]:
    """The box of each case, and the value in each case of the output and of all nodes that it needs.

    A box with too many cases gets one, in which the decision that went too far is undefined.
    """
    owners, weights = np.arange(boxes.shape[2]), np.ones(boxes.shape[2])
    values = dict(enumerate(boxes))
    for number in needed_by(nodes, [output]):
        operation, arguments, _ = nodes[number]
        if number in constants:
            values[number] = np.repeat(constants[number], len(owners), axis=1)
        elif arguments:
            values[number] = np.empty((2, len(owners)))
            forms(operation)[0](values[number], *(values[argument] for argument in arguments))
        if operation in DECISIONS and (values[number][0] < values[number][1]).any():
            columns, weights, decided = _fork(values[number], owners, weights)
            owners, values = owners[columns], {n: batch.take(columns, axis=1) for n, batch in values.items()}
            values[number] = decided
    return owners, values


def _fork(decision: Batch, owners: Integers, weights: Array) -> tuple[Integers, Array, Batch]:
    """For each new case: the column that it comes from, its weight, and the decision's value in it.

    The weight counts the cases that a checker may have in its place, since its tighter intervals may be cut up.
    """
    low, high = decision
    with np.errstate(over="ignore"):
        outcomes = np.where(low < high, high - low + 1, 1)
    whole = (outcomes > MOST_OUTCOMES) | (np.abs(low) > 2**52)
    counts = np.where(whole, 1, outcomes).astype(np.int64)
    weights = weights * np.where(whole, MOST_OUTCOMES, 1)
    excess = (np.bincount(owners, weights * counts) > MOST_CASES)[owners]
    counts[excess] = (np.diff(owners, prepend=-1) != 0)[excess]
    columns = np.repeat(np.arange(len(counts)), counts)
    decided = np.where(whole[columns], decision[:, columns], low[columns] + counted_from(0 * counts, counts))
    decided[:, excess[columns]] = math.nan
    return columns, weights[columns], np.ascontiguousarray(decided)
