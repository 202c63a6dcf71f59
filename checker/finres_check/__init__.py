"""The independent checker for finres certificates. docs/proof.md says why its checks prove what it prints."""

__all__ = ["UsageError", "Verdict", "check"]
__version__ = "0.1.0"

TYPE_CHECKING = False  # not from `typing`: under `python -m`, a file of that name in the current folder would run
if TYPE_CHECKING:
    from .api import check
    from .errors import UsageError
    from .verdict.result import Verdict
else:

    def __getattr__(name: str) -> object:
        """Load the checker on first use, so that the command can start, and say so, if a library is missing."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
