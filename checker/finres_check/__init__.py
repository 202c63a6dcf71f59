"""The independent checker for finres certificates. docs/proof.md says why its checks prove what it prints."""

from .api import Verdict, check
from .errors import UsageError

__all__ = ["UsageError", "Verdict", "check"]
