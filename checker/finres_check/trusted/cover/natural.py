"""Lemma 4: each box has an enclosure that holds its image. Here it is the natural one; `patches.py` has another."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.program import Program, Routine
from ..file.header import Header
from ..file.pool import Pool
from ..file.records import Records
from ..file.scratch import Scratch
from ..formulas.statement import Map
from ..rejection import Flags, Ints, Rejected
from .boxes import Cover

TABLE_ROWS = 2**14  # intervals in a task that tabulates
BLANK = (1, 0)  # in a table, in place of an enclosure
Choices = Sequence[Sequence[Sequence[int]]]  # for each axis, some intervals


class Enclosures(NamedTuple):
    """The ends L and H of some boxes' enclosures, and their inner bounds L′ and H′, which the sharp bound uses."""

    low: Ints
    high: Ints
    inner_low: Ints
    inner_high: Ints
    has_patch: Flags  # if not, L′ = H and H′ = L


class Natural:
    """Each component is the sum of its groups. Those in one variable are looked up in a table."""

    def __init__(self, f: Map, program: Program, cover: Cover, every_box: bool) -> None:
        """With `every_box`, each component is one group in all the variables."""
        self.every_box = every_box
        all_axes = tuple(range(len(cover.header.axes)))
        self.routines = [program.whole(f.lifts, all_axes)] if every_box else program.split(f.lifts)
        self.tabulated = [routine for routine in self.routines if len(routine.axes) == 1]

    def tabulate(self, cover: Cover, pool: Pool) -> None:
        for routine in self.tabulated:
            write_table(cover, routine, pool)

    def of_shard(self, cover: Cover, numbers: Ints, cells: Ints, records: Records) -> Enclosures:
        total = self.check_defined(cover, numbers, cells)
        low, high = total.T
        return Enclosures(low, high, inner_low=high, inner_high=low, has_patch=np.zeros(len(numbers), bool))

    def check_defined(self, cover: Cover, numbers: Ints, cells: Ints) -> Ints:
        """The map is defined on the closure of each box, for all of P. Return result[box, component] = (L, H)."""
        total = np.zeros((len(numbers), len(cells), 2), np.int64)
        for routine in self.routines:
            total += evaluate(cover, routine, numbers, cells)  # `to_units` has ruled out overflow
        return total

    def of_other_products(self, choices: Choices, has_patch: bool) -> Ints:
        """Find result[box, component] = (L, H) for each of `products(choices)` but the first."""
        d = len(choices)
        total = np.zeros((*map(len, choices), d, 2), np.int64)
        for routine in self.routines:  # products that agree on its axes share one evaluation
            boxes = products([choices[axis] for axis in routine.axes])
            shape = [len(choices[axis]) if axis in routine.axes else 1 for axis in range(d)]
            total += routine.enclose(boxes).reshape(*shape, d, 2)
        return total.reshape(-1, d, 2)[1:]


def products(choices: Choices) -> Ints:
    """List the boxes that have one of the choices on each axis. The first has the first of each."""
    return np.array(list(product(*choices)), np.int64)


def table_rows(header: Header, scratch: Scratch, routine: Routine, start: int, used: Flags) -> Ints:
    """Enclose a routine in one variable on the used intervals from `start` on. The other rows are blank.

    So are all rows if the routine is undefined on any: the shard that meets a blank then finds the box to blame.
    """
    table = np.full((len(used), routine.components, 2), BLANK, np.int64)
    rows = np.flatnonzero(used)
    with suppress(Undefined):
        table[rows] = routine.enclose(Cover(header, scratch).intervals(routine.axes, start + rows[None]))
    return table


def write_table(cover: Cover, routine: Routine, pool: Pool) -> None:
    (axis,) = routine.axes
    used = cover.used_intervals(axis)
    starts = range(0, len(used), TABLE_ROWS)

    def task(i: int) -> partial[Ints]:
        return partial(table_rows, cover.header, cover.scratch, routine, starts[i], used[starts[i] :][:TABLE_ROWS])

    for rows in pool.map(f"enclosing terms on axis {axis}", len(starts), task):
        cover.scratch.append(f"table{axis}", rows)


def load_table(cover: Cover, name: str) -> Ints:
    """Map a table that has two ends for each interval of an axis and each component."""
    return cover.scratch.load(name).reshape(-1, len(cover.header.axes), 2)


def is_filled(rows: Ints) -> Flags:
    return rows[:, 0, LOW] <= rows[:, 0, HIGH]


def evaluate(cover: Cover, routine: Routine, numbers: Ints, cells: Ints) -> Ints:
    """Find a routine's enclosures, by box, component and end. Boxes that agree on its axes share one evaluation."""
    if len(routine.axes) == 1:
        (axis,) = routine.axes
        rows: Ints = load_table(cover, f"table{axis}").take(cells[axis], axis=0)
        if is_filled(rows).all():
            return rows
    keys = np.zeros(len(numbers) if routine.axes else 1, np.int64)
    for axis in routine.axes:
        keys = keys * cover.header.axes[axis] + cells[axis]
    _, chosen, inverse = np.unique(keys, return_index=True, return_inverse=True)
    boxes = cover.intervals(routine.axes, cells[:, chosen][list(routine.axes)])
    try:
        return routine.enclose(boxes)[inverse]
    except Undefined as error:
        raise Rejected("defined", f"box {numbers[chosen[error.box]]}: the map meets {error}") from None
