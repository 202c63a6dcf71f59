"""How a check fails. Any other exception is a failure of the run, and says nothing about the certificate."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class Rejected(Exception):
    """The certificate fails the check that has this name in format.md."""

    def __init__(self, check: str, reason: str) -> None:
        super().__init__(check, reason)
        self.check = check
        self.reason = reason


def require(holds: bool, check: str, reason: str) -> None:
    if not holds:
        raise Rejected(check, reason)


def require_all(holds: Flags | np.bool_, check: str, reason: str, *values: Any) -> None:
    """Reject unless every entry holds. The reason is a template, filled with each array's entry at the first fault."""
    if not holds.all():
        fault = holds.argmin()
        shown = [value[..., fault].tolist() if isinstance(value, np.ndarray) else value for value in values]
        raise Rejected(check, reason.format(*shown))


def check_limit(value: int, most: int, what: str) -> None:
    if value > most:
        raise Rejected("limit", f"{what}: {value}, but the limit is {most}")
