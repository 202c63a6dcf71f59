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
TOO_MANY_CASES = "more cases than a certificate allows, since so many borders meet there"
CUT_BOXES = 512  # that are cut into cases at a time, so that a batch has at most 2^17 columns
MOST_OUTCOMES = 3  # a decision with more stays an interval


class Cases(NamedTuple):
    """The enclosures of one value. `boxes` has the box of each column; it is sorted, and leaves no box out."""

    boxes: Integers
    values: Batch

    @classmethod
    def of_all(cls, count: int, owners: Integers, values: Batch) -> "Cases":
        """Give an undefined case to each of `count` boxes that has none."""
        missing = np.flatnonzero(np.bincount(owners, minlength=count) == 0)
        places = np.searchsorted(owners, missing)
        return cls(np.insert(owners, places, missing), np.insert(values, places, math.nan, axis=1))

    def hull(self, turn: float) -> Batch:
        """Join the cases of each box. On a circle of this length, the hull is taken the short way round."""
        heads, values = np.flatnonzero(np.diff(self.boxes, prepend=-1)), self.values
        if turn:
            with np.errstate(over="ignore", invalid="ignore"):
                shift = np.round((values[0, heads][self.boxes] - values[0]) / turn) * turn
                rounding = np.where(shift != 0, 2 * ULP * (np.abs(shift) + np.abs(values)), 0)
                values = values + shift + rounding * [[-1], [1]]
        ends = np.stack([np.minimum.reduceat(values[0], heads), np.maximum.reduceat(values[1], heads)])
        return np.where(np.isfinite(ends).all(axis=0), ends, math.nan)


def evaluate(
    nodes: Sequence[Node], constants: Mapping[int, Batch], outputs: Sequence[int], boxes: Array, keep_all: bool = False
) -> tuple[Integers, dict[int, Batch]]:
    """The box of each case, and each output's value in each case; with `keep_all`, also each needed node's.

    A box with too many cases is left out, even if they arise in a branch that is not taken: a checker may count those.
    """
    needed = needed_by(nodes, outputs)
    last_use = {argument: number for number in needed for argument in nodes[number].arguments}
    last_use |= dict.fromkeys(outputs, len(nodes))
    owners, weights = np.arange(boxes.shape[2]), np.ones(boxes.shape[2])
    values = {axis: side for axis, side in enumerate(boxes) if axis in needed}
    for number in needed:
        operation, arguments, _ = nodes[number]
        if number in constants or not arguments:
            continue
        operands = [np.repeat(constants[n], len(owners), axis=1) if n in constants else values[n] for n in arguments]
        result = np.empty((2, len(owners)))
        forms(operation)[0](result, *operands)
        if not keep_all:
            values = {n: batch for n, batch in values.items() if last_use[n] > number}
        if operation in DECISIONS and (result[0] < result[1]).any():
            columns, weights, result = _fork(result, owners, weights)
            owners, values = owners[columns], {n: batch.take(columns, axis=1) for n, batch in values.items()}
            if not len(owners):
                return owners, dict.fromkeys(outputs, result)
        values[number] = result
    kept = needed if keep_all else outputs
    return owners, values | {n: np.repeat(constants[n], len(owners), axis=1) for n in kept if n in constants}


def _fork(decision: Batch, owners: Integers, weights: Array) -> tuple[Integers, Array, Batch]:
    """Split the cases at a decision. Return each new case's old column, its weight, and the decision's value.

    The weight counts the cases that a checker may have in its place, since its tighter intervals may be cut up.
    """
    low, high = decision
    with np.errstate(over="ignore"):
        outcomes = np.where(low < high, high - low + 1, 1)
    whole = (outcomes > MOST_OUTCOMES) | (np.abs(low) > 2**52)
    counts = np.where(whole, 1, outcomes).astype(np.int64)
    weights = weights * np.where(whole, MOST_OUTCOMES, 1)
    counts[(np.bincount(owners, weights * counts) > MOST_CASES)[owners]] = 0
    columns = np.repeat(np.arange(len(counts)), counts)
    decided = decision.take(columns, axis=1)
    np.copyto(decided, decided[0] + counted_from(0 * counts, counts), where=~whole[columns])
    return columns, weights[columns], decided
