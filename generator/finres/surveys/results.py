"""What the surveys return. These two classes are public."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """A row of a sweep. If `verified`, its file is a theorem for every value of the parameter from `low` to `high`."""

    low: Fraction
    high: Fraction
    resolution: Fraction  # that was asked for; the certificate's own may be finer
    period: int | None
    boxes: int | None
    verified: bool
    file: Path | None
    reason: str | None  # why it is not verified


@dataclass(frozen=True)
class Attractor:
    """An attractor that a search found. `bounds` has (low, high) for each axis: around X, or else around an orbit."""

    file: Path | None
    verified: bool
    period: int | None
    boxes: int | None
    bounds: tuple[tuple[Fraction, Fraction], ...]
    point: tuple[float, ...]  # of an orbit that has settled on it; it serves as a `start`
    reason: str | None  # why it is not verified
