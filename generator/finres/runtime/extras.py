"""The optional packages."""

import importlib

from finres.errors import UsageError


def missing_extra(package: str, extra: str) -> str | None:
    """If an optional package is missing, that in words, with the command that installs it."""
    try:
        importlib.import_module(package)
    except ImportError:
        return f'this needs {package.partition(".")[0]}; in a clone of finres, run: pip install ".[{extra}]"'
    return None


def require_extra(package: str, extra: str) -> None:
    if missing := missing_extra(package, extra):
        raise UsageError(missing)
