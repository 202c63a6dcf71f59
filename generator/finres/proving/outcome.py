"""What a successful attempt has found."""

from dataclasses import dataclass, replace
from fractions import Fraction

from finres.enclosure.grid import Cell
from finres.frc.extent import BoundingBox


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

    def with_notes(self, *notes: str) -> "Proof":
        return replace(self, notes=(*self.notes, *notes))
