"""Two trials on components that may become sets. Each works on a tiling of its own, which is then dropped."""

from functools import partial

import numpy as np

from finres.decomposing.graph import neighbourhoods
from finres.decomposing.tiling import Tiling, child_keys
from finres.decomposing.work import Work
from finres.runtime.arrays import Integers

HALVINGS = 12  # of each axis, after which a component counts as real. A spurious one can be that near a saddle.
LARGEST = 2**17  # cells on cycles, in one component
ROOM, GROWTH = 2**12, 16  # a component may have so many cells on cycles, and so many more for each that it began with
MOST_CELLS = 2**21  # on one level, for all components together


def vanishing(work: Work, level: int, keys: Integers, owners: Integers) -> Integers:
    """List the components that are spurious: on some finer level, none of their cells is on a cycle.

    `owners` has the component of each key.
    """
    numbers, owners, sizes = np.unique(owners, return_inverse=True, return_counts=True)
    room = np.minimum(ROOM + GROWTH * sizes, LARGEST)
    is_real = sizes > room
    grids = work.levels.grids
    for finer in range(level + 1, work.levels.halvings_later(level, HALVINGS) + 1):
        keys, owners = keys[~is_real[owners]], owners[~is_real[owners]]
        if not 0 < len(keys) * np.prod(np.array(grids[finer]) // grids[finer - 1]) <= MOST_CELLS:
            break
        children = child_keys(grids[finer - 1], grids[finer], keys)
        order = np.argsort(children.ravel())
        trial = Tiling(grids, finer, children.ravel()[order])
        on_a_cycle = work.analyse(trial)[1].marks != 0
        keys, owners = trial.keys[on_a_cycle], owners[order[on_a_cycle] // children.shape[1]]
        is_real |= np.bincount(owners, minlength=len(numbers)) > room
    is_real[owners] = True
    spurious: Integers = numbers[~is_real]
    return spurious


def touching(work: Work, level: int, keys: Integers, owners: Integers) -> Integers:
    """Join the cells that touch. Return for each cell the least component that its cluster meets."""
    trial = Tiling(work.levels.grids, level, keys)
    _, found = work.analyse(trial, blocks_of=partial(neighbourhoods, work.leaf_map, trial))
    patches = found.numbers(np.arange(len(keys)))
    least = np.full(len(found.cyclic.size), owners.max())
    np.minimum.at(least, patches, owners)
    clusters: Integers = least[patches]
    return clusters
