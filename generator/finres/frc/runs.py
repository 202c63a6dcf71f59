"""The cover as a certificate lists it, in runs of consecutive keys."""

from dataclasses import dataclass

import numpy as np

from finres.runtime.arrays import Integers


@dataclass(frozen=True)
class Runs:
    """Runs of consecutive keys, in increasing order. `box` is the number of each run's first box."""

    start: Integers
    length: Integers
    box: Integers

    def numbers(self, keys: Integers) -> Integers:
        """The box number of each key, or -1 for a key that is in none of these runs."""
        run = np.searchsorted(self.start, keys, side="right") - 1
        offset = keys - self.start[run]
        return np.where((run >= 0) & (offset < self.length[run]), self.box[run] + offset, -1)
