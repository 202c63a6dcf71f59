"""Tables that grow, and numbers for rows of integers in the order in which they are first seen."""

from typing import Generic

import numpy as np

from finres.runtime.arrays import Array
from finres.runtime.jit import kernel
from finres.tubes.algebra import Table, taken

EMPTY = -1
MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio


class Growing(Generic[Table]):
    """A table to which items are added. Its columns keep the types of the first ones."""

    def __init__(self, first: Table) -> None:
        self._columns = first
        self.count: int = first[0].shape[-1]

    @property
    def all(self) -> Table:
        """A view, which may be changed until more items are added."""
        return taken(self._columns, slice(self.count))

    def add(self, more: Table) -> None:
        stop = self.count + more[0].shape[-1]
        if stop > self._columns[0].shape[-1]:
            old = self.all
            self._columns = type(old)(*(np.empty((*each.shape[:-1], 2 * stop), each.dtype) for each in old))
            for column, values in zip(self._columns, old, strict=True):
                column[..., : self.count] = values
        for column, values in zip(self._columns, more, strict=True):
            column[..., self.count : stop] = values
        self.count = stop


class Numbering:
    """A hash table."""

    def __init__(self, length: int, dtype: type) -> None:
        self.count = 0
        self._rows: Array = np.empty((0, length), dtype)
        self._slots = np.full(1, EMPTY, np.int32)

    def numbers(self, rows: Array) -> tuple[Array, Array]:
        """Give each row its number, and list the first place of each row that is new."""
        if self.count + len(rows) > len(self._rows):
            old = self._rows[: self.count]
            room = 1 << (self.count + len(rows)).bit_length()
            self._rows, self._slots = np.empty((room, old.shape[1]), old.dtype), np.full(2 * room, EMPTY, np.int32)
            self.count = 0
            self.numbers(old)
        numbers, is_new = np.empty(len(rows), np.int32), np.zeros(len(rows), bool)
        rows = np.ascontiguousarray(rows, self._rows.dtype)
        self.count = _look_up(rows, self._rows, self._slots, self.count, numbers, is_new)
        return numbers, np.flatnonzero(is_new)


@kernel
def _look_up(rows: Array, known: Array, slots: Array, count: int, numbers: Array, is_new: Array) -> int:
    length = rows.shape[1]
    for i in range(len(rows)):
        code = np.uint64(0)
        for j in range(length):
            code = (code ^ (code >> np.uint64(29)) ^ np.uint64(rows[i, j])) * MIXER
        slot = np.int64(code >> np.uint64(32)) % len(slots)
        while slots[slot] != EMPTY:
            same = 0
            while same < length and known[slots[slot], same] == rows[i, same]:
                same += 1
            if same == length:
                break
            slot = (slot + 1) % len(slots)
        if slots[slot] == EMPTY:
            slots[slot], is_new[i] = count, True
            for j in range(length):
                known[count, j] = rows[i, j]
            count += 1
        numbers[i] = slots[slot]
    return count
