"""The optional packages."""

import importlib

from finres.errors import UsageError


def missing_extra(package: str, extra: str) -> str | None:
    """Return a message with the command that installs an optional package, or None if it is installed."""
    try:
        importlib.import_module(package)
    except ImportError:
        return f'this needs {package.partition(".")[0]}; in a clone of finres, run: pip install ".[{extra}]"'
    return None


def require_extra(package: str, extra: str) -> None:
    if missing := missing_extra(package, extra):
        raise UsageError(missing)
