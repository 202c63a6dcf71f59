"""What every task is given: the box map, and the store that holds the arrays."""

from dataclasses import dataclass

from finres.enclosure.boxmap import BoxMap
from finres.enclosure.grid import Cell, Grid
from finres.engine.state import TABLES, Part
from finres.engine.store import Store
from finres.runtime.arrays import Array


@dataclass(frozen=True)
class Workspace:
    box_map: BoxMap
    store: Store

    @property
    def grid(self) -> Grid:
        return self.box_map.grid

    @property
    def tables(self) -> Array:
        return self.store.get(TABLES)

    def block(self, cell: Cell) -> list[range]:
        return self.box_map.block(cell, self.tables)

    def get(self, part: Part, role: str) -> Array:
        return self.store.get(part.arrays[role])

    def put(self, part: Part, role: str, array: Array, version: int = 0) -> str:
        return self.store.put(f"{role}.{version}.{part.low:x}-{part.high:x}", array)
