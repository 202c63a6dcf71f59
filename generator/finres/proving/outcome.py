"""How an attempt can end."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from finres.enclosure.grid import Cell
from finres.frc.extent import BoundingBox

LeakKind = Literal["outside", "undefined", "circle", "cancelling"]


@dataclass(frozen=True)
class Proof:
    """A certificate was written."""

    boxes: int
    edges: int
    resolution: Fraction
    period: int
    grid: tuple[int, ...]
    bounds: BoundingBox
    digest: str
    file_bytes: int
    sharp_resolution: Fraction | None
    widest: Cell  # the cell with the widest block
    enclosure: str
    notes: tuple[str, ...] = ()  # what else was found, and how the statement could mislead


@dataclass(frozen=True)
class Leak:
    """An image is undefined or leaves the grid."""

    kind: LeakKind
    message: str
    boxes: int  # the weight of the closure by then
    levels: int
    cells: tuple[Cell, ...]  # the one that failed, and the one with the widest block before that


@dataclass(frozen=True)
class Miss:
    """A block is too large for the resolution."""

    message: str
    boxes: int
    cell: Cell
    final: bool = False  # the format cannot hold the block, and a finer grid would make that worse


@dataclass(frozen=True)
class Split:
    """Some boxes of the closure do not lead back to the root."""

    report: str
    boxes: int
    levels: int

    @property
    def message(self) -> str:
        return f"the component that the orbit settles in leads to another, and none leads back ({self.report})."


Failure = Leak | Miss | Split  # another grid or root may do better; what none can mend raises NoProofError
