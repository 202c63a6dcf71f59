"""How a check fails. Any exception but these two is a failure of the run, and says nothing about the certificate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


class UsageError(Exception):
    """The request cannot be carried out: the certificate is missing, say, or the claim file is unusable."""


class Rejected(Exception):
    """The certificate fails a check. The arguments are the check's name in format.md, and the reason."""


def require(holds: bool, check: str, reason: str) -> None:
    if not holds:
        raise Rejected(check, reason)


def require_all(holds: NDArray[np.bool_] | np.bool_, check: str, reason: str, *values: Any) -> None:
    """Reject unless every entry holds. The reason is a template, filled with each array's entry at the first fault."""
    if not holds.all():
        fault = holds.argmin()
        shown = [value[..., fault].tolist() if isinstance(value, np.ndarray) else value for value in values]
        raise Rejected(check, reason.format(*shown))


def check_limit(value: int, most: int, what: str) -> None:
    require(value <= most, "limit", f"{what}: {value}, but the limit is {most}")


def shortened(message: str) -> str:
    """A message may quote a file at any length. Keep both its ends."""
    return message if len(message) <= 800 else f"{message[:400]} ... {message[-400:]}"
