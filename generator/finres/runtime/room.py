"""Refusing at once what cannot fit in memory or on a disk."""

import shutil
from collections import Counter
from pathlib import Path

from finres.errors import FinresError
from finres.runtime.machine import free_memory
from finres.runtime.messages import show_bytes


def require_memory(size: int, what: str, advice: str, held: int = 0) -> None:
    """Raise FinresError if `size` bytes cannot fit in memory. The process has `held` of them already."""
    free, limit = free_memory()
    if size > free + held:
        need = f"{what} would take about {show_bytes(size)} of memory"
        cause = f" under the limit of {show_bytes(limit)} on this container or job" if limit else ""
        raise FinresError(f"{need}, and {show_bytes(free + held)} is free{cause}; {advice}")


def require_disk(sizes: dict[Path, int]) -> None:
    """Raise FinresError if outputs of these sizes cannot fit on their disks. A device or a pipe takes any size."""
    needed: Counter[int] = Counter()
    for output, size in sizes.items():
        if output.is_file() or not output.exists():
            folder = output.resolve().parent
            disk = folder.stat().st_dev
            free = shutil.disk_usage(folder).free
            needed[disk] += size
            if needed[disk] > free:
                raise FinresError(
                    f"the output would take about {show_bytes(needed[disk])}, "
                    f"and the disk that holds {output} has {show_bytes(free)} free"
                )
