"""Lemma 4: each box has an enclosure that holds its image. Here it is the natural one; `patches.py` has another."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..enclosure.arithmetic import Undefined
from ..enclosure.program import BLANK, Enclose, Program, Routine, is_filled
from ..file.header import Header
from ..file.pool import Pool
from ..file.records import Records
from ..file.scratch import Scratch
from ..formulas.statement import Map
from ..rejection import Flags, Ints, Rejected
from .boxes import Boxes, Cover
from .indices import distinct

TABLE_ROWS = 2**14  # intervals in a task that tabulates


class Enclosures(NamedTuple):
    """The ends L and H of some boxes' enclosures, and their inner bounds L′ and H′, which the sharp bound uses."""

    low: Ints
    high: Ints
    inner_low: Ints  # without a patch, L′ = H and H′ = L
    inner_high: Ints
    known: Flags  # false for a box that the filter has left blank; the numbers then mean nothing


class Natural:
    """Each component is the sum of its groups. Those in one variable can be looked up in tables."""

    def __init__(self, f: Map, program: Program, cover: Cover, every_box: bool, enclose: Enclose) -> None:
        """With `every_box`, each component is one group in all the variables."""
        self.enclose = enclose
        self.every_box = every_box
        all_axes = tuple(range(len(cover.header.axes)))
        self.routines = [program.whole(f.lifts, all_axes)] if every_box else program.split(f.lifts)
        self.in_one_variable = [routine for routine in self.routines if len(routine.axes) == 1]
        self.has_tables = False

    def tabulate(self, cover: Cover, pool: Pool) -> None:
        for routine in self.in_one_variable:
            write_table(cover, self.enclose, routine, pool)
        self.has_tables = True

    def read_sides(self, numbers: Ints, records: Records) -> Ints:
        return np.zeros_like(numbers)

    def of_boxes(self, cover: Cover, boxes: Boxes) -> Enclosures:
        """This shows that the map is defined on the closure of each box that is known, for all of P."""
        total = np.zeros((*boxes.cells.T.shape, 2), np.int64)
        known = np.ones(len(boxes.numbers), bool)
        for routine in self.routines:
            rows, filled = self.looked_up(cover, routine, boxes)
            known &= filled
            total += rows  # each group is so small that their sum cannot overflow
        low, high = total.T
        return Enclosures(low, high, inner_low=high, inner_high=low, known=known)

    def looked_up(self, cover: Cover, routine: Routine, boxes: Boxes) -> tuple[Ints, Flags]:
        """Find a routine's enclosures, by box, component and end; and which are filled. A table's are never redone."""
        if not routine.axes:
            rows = np.repeat(self.evaluated(cover, routine, boxes.take(slice(1))), len(boxes.numbers), axis=0)
            return rows, is_filled(rows)
        if not self.has_tables or len(routine.axes) != 1:
            rows = self.evaluated(cover, routine, boxes)
            return rows, is_filled(rows)
        (axis,) = routine.axes
        rows = cover.table(f"table{axis}").take(boxes.cells[axis], axis=0)
        filled = is_filled(rows) & (boxes.cells[axis] >= 0)
        if not filled.all():
            missing = np.flatnonzero(~filled)
            rows[missing] = self.evaluated(cover, routine, boxes.take(missing))
            filled = is_filled(rows)
        return rows, filled

    def evaluated(self, cover: Cover, routine: Routine, boxes: Boxes) -> Ints:
        """Do the same without a table. Boxes that agree on the routine's axes share one evaluation."""
        indices = boxes.cells[list(routine.axes)]
        chosen, inverse = distinct(indices)
        try:
            return self.enclose(routine, cover.intervals(routine.axes, indices[:, chosen])).take(inverse, axis=0)
        except Undefined as error:
            raise Rejected("defined", f"{boxes.name(chosen[error.box])}: the map meets {error}") from None


def table_rows(header: Header, scratch: Scratch, enclose: Enclose, routine: Routine, start: int, used: Flags) -> Ints:
    """Enclose a routine in one variable on the used intervals from `start` on. The other rows are blank.

    So are all rows if mpmath finds the routine undefined on any: the shard that meets a blank finds the box to blame.
    """
    table = np.full((len(used), routine.components, 2), BLANK, np.int64)
    rows = np.flatnonzero(used)
    with suppress(Undefined):
        table[rows] = enclose(routine, Cover(header, scratch).intervals(routine.axes, start + rows[None]))
    return table


def write_table(cover: Cover, enclose: Enclose, routine: Routine, pool: Pool) -> None:
    (axis,) = routine.axes
    used = cover.used(axis)
    starts = range(0, len(used), TABLE_ROWS)

    def task(i: int) -> partial[Ints]:
        start = starts[i]
        return partial(table_rows, cover.header, cover.scratch, enclose, routine, start, used[start:][:TABLE_ROWS])

    for rows in pool.map(f"enclosing terms on axis {axis}", len(starts), task):
        cover.scratch.append(f"table{axis}", rows)
