"""Looking up the cells of a block."""

from itertools import product

import numba
import numpy as np

from finres.decomposing.graph import _first_near


def test_a_search_ends_at_the_same_place_from_any_hint():
    """The level searched is the middle one of three, so a hint may lie on either side of it."""
    level = [2, 3, 4, 7, 9, 10, 20, 21]
    keys = np.array([0, 3, *level, 1, 4, 22])
    first_near = numba.njit(_first_near)
    for key, hint in product(range(25), range(len(keys))):
        assert first_near(keys, 2, 2 + len(level), key, hint) == 2 + np.searchsorted(level, key)
