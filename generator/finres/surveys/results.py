"""What the surveys return. These two classes are public."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """A row of a sweep. If `verified`, its file is a theorem for every value of the parameter from `low` to `high`.

    The fields after `reason` are None unless the sweep has what they are about.
    """

    low: Fraction
    high: Fraction
    resolution: Fraction | None  # that was asked for, and the certificate's may be finer; on a grid, what it reached
    period: int | None
    boxes: int | None
    verified: bool
    file: Path | None
    reason: str | None  # why it is not verified
    low2: Fraction | None = None  # the range of a second parameter
    high2: Fraction | None = None
    sets: int | None = None  # of a Morse decomposition
    attractors: int | None = None  # the sets that attract
    periods: tuple[int, ...] | None = None  # of those
    grid: tuple[int, ...] | None = None
    behaviour: str | None = None  # "chaos" if some cover is proved to hold chaos; or else "sink", if one holds a sink
    entropy: Fraction | None = None  # a lower bound for that chaos
    behaviours: tuple[str | None, ...] | None = None  # of each attracting set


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
    behaviour: str | None = None  # "sink" or "chaos", if its cover is proved to hold that
    entropy: Fraction | None = None  # a lower bound for that chaos
