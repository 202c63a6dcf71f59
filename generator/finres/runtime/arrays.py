"""The types of arrays, and one idiom on them."""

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
