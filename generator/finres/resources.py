"""What reading a certificate needs from the machine: memory, disk space and the optional packages."""

import importlib
import shutil
from collections import Counter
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


def require_disk(sizes: dict[Path, int]) -> None:
    """Refuse at once outputs of these sizes that cannot fit on their disks. A device or a pipe takes any size."""
    needed: Counter[int] = Counter()
    for output, size in sizes.items():
        if output.is_file() or not output.exists():
            folder = output.resolve().parent
            disk, free = folder.stat().st_dev, shutil.disk_usage(folder).free
            needed[disk] += size
            if needed[disk] > free:
                raise FinresError(
                    f"the output would take about {show_bytes(needed[disk])}, "
                    f"and the disk that holds {output} has {show_bytes(free)} free"
                )


def require_extra(package: str, extra: str) -> None:
    """Raise UsageError, with the command that installs it, if an optional package is missing."""
    try:
        importlib.import_module(package)
    except ImportError:
        name = package.partition(".")[0]
        raise UsageError(f'this needs {name}; in a clone of finres, run: pip install ".[{extra}]"') from None
