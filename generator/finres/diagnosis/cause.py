"""A reason why there is no proof."""

from dataclasses import dataclass

from finres.errors import NoProofError
from finres.systems.system import System


class HopelessError(NoProofError):
    """The cause lies in the map, so no other grid or enclosure is worth a try."""


class WideRangesError(NoProofError):
    """Narrower parameter ranges may have a proof."""


@dataclass(frozen=True)
class Cause:
    """The last two fields suggest a remedy, which a caller may try out and then add to the text."""

    text: str
    error: type[NoProofError] = NoProofError
    shrinkage: float | None = None  # cells that are smaller by this factor should do
    touches_edge: bool = False  # of its basin, which a clamp may mend


def refuse(cause: Cause | None) -> None:
    """Raise the error of a cause, if there is one."""
    if cause:
        raise cause.error(cause.text) from None


def at_middles(system: System) -> str:
    """Return what opens a sentence about orbits in floats. That is nothing, unless a parameter has a range."""
    ranged = any(low < high for low, high in system.parameters.values())
    return "at the middle of the parameter ranges, " if ranged else ""
