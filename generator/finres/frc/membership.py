"""Which points a certificate's cover holds, to within rounding."""

import numpy as np

from finres.frc.reader import Reader
from finres.runtime.arrays import Array


def in_cover(reader: Reader, points: Array) -> Array:
    """Return whether the cover holds each row of `points`. An angle must be on its first lap."""
    axes = range(reader.dimension)
    cells = np.stack([reader.locate(axis, points[:, axis]) for axis in axes], axis=1)
    low, high = np.array([reader.extent(axis) for axis in axes]).T
    on_grid = ((low < points) & (points < high)) | (np.array(reader.turns) > 0)
    held: Array = on_grid.all(axis=1) & (reader.numbers(cells @ reader.strides) >= 0)
    return held
