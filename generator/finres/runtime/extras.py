"""The optional packages."""

import importlib

from finres.errors import UsageError


def require_extra(package: str, extra: str) -> None:
    """Raise UsageError, with the command that installs it, if an optional package is missing."""
    try:
        importlib.import_module(package)
    except ImportError:
        name = package.partition(".")[0]
        raise UsageError(f'this needs {name}; in a clone of finres, run: pip install ".[{extra}]"') from None
