"""The types of arrays, and two idioms on them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Integers = NDArray[np.int64]


def counted_from(starts: Integers, lengths: Integers) -> Integers:
    """The numbers starts[i] … starts[i] + lengths[i] - 1, for each i in turn."""
    values = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    values += np.arange(len(values))
    return values


def indices_of(counts: Sequence[int], keys: Integers) -> Integers:
    """Find where the cells with these keys are on a grid, by cell and axis."""
    return np.stack(np.unravel_index(keys, counts, order="F"), axis=-1)
