"""The cells of all levels, in the order of a certificate, with what is known of each."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from finres.enclosure.leaves import Counts
from finres.runtime.arrays import Array, Integers, indices_of
from finres.runtime.jit import kernel

# A cell's role. From 0 on, it is the number of the set that the cell is in.
LEAF, SPLIT, BLIND = -1, -2, -3

# Its flags.
OPEN = 1  # it takes part in the next graph
CHOSEN = 2  # it is to be split
SPURIOUS = 4  # it is in a set that is known to vanish on a finer level; its children inherit this
WIDE = 8  # its blocks have a further layer of cells, which joins its set to those that it touches
EXITS = 16  # this and the next two are set when its edges are found
STEEP = 32  # it is too coarse to be in a set
CUT_OFF = 64  # it has edges to levels that the graph leaves out

BATCH = 2**15  # cells
LABELS = {"heights": np.int32, "reaches": np.uint16, "depths": np.uint8, "ranks": np.uint8}  # columns that start as 0


class Tiling:
    """A cell's number changes when cells are split. Level i has the numbers from `starts[i]` to `starts[i + 1]`."""

    keys: Integers
    roles: Array
    flags: Array
    heights: Array
    reaches: Array  # as `labels.Reaches` numbers them; 0 until the cell is labelled
    depths: Array  # this and the next are widened as their values need
    ranks: Array

    def __init__(self, grids: list[Counts], level: int = 0, keys: Integers | None = None) -> None:
        """Start with the whole region; or, for a trial, with some cells of one level and nothing else."""
        keys = np.zeros(1, np.int64) if keys is None else keys
        self.grids = grids
        self.starts = np.where(np.arange(len(grids) + 1) > level, len(keys), 0)
        for name, column in _new_cells(keys, np.full(len(keys), OPEN, np.uint8)).items():
            setattr(self, name, column)

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def levels(self) -> int:
        """How many are in use."""
        return self.level_of(len(self) - 1) + 1

    def level_of(self, cell: int) -> int:
        return int(np.searchsorted(self.starts, cell, "right")) - 1

    def volume(self, level: int) -> float:
        """The share of the region that one cell takes."""
        return 1 / math.prod(self.grids[level])

    def children(self, level: int) -> int:
        """How many a cell of this level has, if it is split."""
        return math.prod(self.grids[level + 1]) // math.prod(self.grids[level])

    def spans(self) -> Iterator[tuple[int, slice]]:
        """Cut each level into batches of consecutive cells."""
        for level, (start, stop) in enumerate(pairwise(self.starts.tolist())):
            for first in range(start, stop, BATCH):
                yield level, slice(first, min(first + BATCH, stop))

    def having(self, flag: int) -> Iterator[tuple[int, Integers]]:
        """List the cells that have a flag, in batches that each lie on one level."""
        for level, span in self.spans():
            if _count(self.flags[span], flag):
                yield level, span.start + np.flatnonzero(self.flags[span] & flag != 0)

    def count(self, flag: int) -> int:
        """How many cells have a flag."""
        return _count(self.flags, flag)

    def children_of_chosen(self) -> int:
        return sum(len(chosen) * self.children(level) for level, chosen in self.having(CHOSEN))

    def split_chosen(self) -> None:
        """Split the leaves that are CHOSEN. Their children are OPEN."""
        coarsest = next((level for level, _ in self.having(CHOSEN)), 0)
        parts = {name: [column[: self.starts[coarsest]]] for name, column in self._columns().items()}
        sizes = np.diff(self.starts[: coarsest + 1]).tolist()
        children = None
        for level, (start, stop) in enumerate(pairwise(self.starts[coarsest : self.levels + 2].tolist()), coarsest):
            here = {name: column[start:stop] for name, column in self._columns().items()}
            chosen = np.flatnonzero(here["flags"] & CHOSEN != 0)
            here["roles"][chosen] = SPLIT
            here["flags"][chosen] ^= CHOSEN
            merged = here if children is None else _merged(here, children)
            sizes.append(len(merged["keys"]))
            for name, column in merged.items():
                parts[name].append(column)
            children = self._born(level, here["keys"][chosen], here["flags"][chosen]) if len(chosen) else None
        del here, merged, column  # so that each old column is freed as soon as it has been copied
        self.starts[1:] = np.cumsum(sizes + [0] * (len(self.grids) - len(sizes)))
        for name in list(parts):
            setattr(self, name, _joined(parts.pop(name)))

    def _born(self, level: int, keys: Integers, flags: Array) -> dict[str, Array]:
        coarse, fine = self.grids[level : level + 2]
        children = np.sort(child_keys(coarse, fine, keys).ravel())
        inherited = np.full(len(children), OPEN, np.uint8)
        if len(spurious := keys[flags & SPURIOUS != 0]):
            inherited[np.searchsorted(children, child_keys(coarse, fine, spurious).ravel())] |= SPURIOUS
        return _new_cells(children, inherited)

    def _columns(self) -> dict[str, Array]:
        return {name: getattr(self, name) for name in ("keys", "roles", "flags", *LABELS)}


@kernel
def _count(flags: Array, flag: int) -> int:
    count = 0
    for u in range(len(flags)):
        count += flags[u] & flag != 0
    return count


def child_keys(coarse: Counts, fine: Counts, keys: Integers) -> Integers:
    """List the keys of the children of some cells, in a row for each."""
    factors = np.array(fine) // coarse
    strides = np.cumprod((1, *fine[:-1]))
    offsets = np.array(list(product(*map(range, factors)))) @ strides
    children: Integers = (indices_of(coarse, keys) @ (factors * strides))[:, None] + offsets
    return children


def _new_cells(keys: Integers, flags: Array) -> dict[str, Array]:
    unknown: dict[str, Array] = {name: np.zeros(len(keys), dtype) for name, dtype in LABELS.items()}
    return {"keys": keys, "roles": np.full(len(keys), LEAF, np.int16), "flags": flags, **unknown}


def _joined(parts: list[Array]) -> Array:
    """Zeros are not copied, since they take no memory until they are written to."""
    whole = np.zeros(sum(map(len, parts)), np.result_type(*parts))
    start = 0
    for part in parts:
        if np.count_nonzero(part):
            whole[start : start + len(part)] = part
        start += len(part)
    return whole


def _merged(old: dict[str, Array], new: dict[str, Array]) -> dict[str, Array]:
    if not len(old["keys"]):
        return new
    places = np.searchsorted(old["keys"], new["keys"]) + np.arange(len(new["keys"]))
    is_old = np.ones(len(old["keys"]) + len(places), bool)
    is_old[places] = False
    merged = {}
    for name, column in old.items():
        merged[name] = np.empty(len(is_old), column.dtype)
        merged[name][is_old] = column
        merged[name][places] = new[name]
    return merged
