"""What reading a certificate needs from the machine: memory, disk space and the optional packages."""

import importlib
import shutil
from pathlib import Path

import psutil

from finres.errors import FinresError, UsageError


def show_bytes(size: float) -> str:
    """A size in decimal units, such as `1.2 GB`."""
    for power, unit in ((12, "TB"), (9, "GB"), (6, "MB"), (3, "kB")):
        if size >= 10**power:
            return f"{size / 10**power:,.1f} {unit}"
    return f"{size:.0f} bytes"


def require_memory(size: int, what: str, advice: str) -> None:
    """Refuse at once a job of `size` bytes that cannot fit in memory."""
    free = psutil.virtual_memory().available
    if size > free:
        raise FinresError(
            f"{what} would take about {show_bytes(size)} of memory, and {show_bytes(free)} is free; {advice}"
        )


def require_disk(size: int, output: Path) -> None:
    """Refuse at once an output of `size` bytes that cannot fit in its folder. A device or a pipe takes any size."""
    if output.exists() and not output.is_file():
        return
    free = shutil.disk_usage(output.resolve().parent).free
    if size > free:
        raise FinresError(f"{output} would take about {show_bytes(size)}, and its disk has {show_bytes(free)} free")


def require_extra(package: str, extra: str) -> None:
    """Raise UsageError, with the command that installs it, if an optional package is missing."""
    try:
        importlib.import_module(package)
    except ImportError:
        raise UsageError(f'this needs {package}; in a clone of finres, run: pip install ".[{extra}]"') from None
