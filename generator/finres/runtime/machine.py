"""What this process may use of the machine."""

import os
from typing import NamedTuple

import psutil

from finres.runtime import cgroups


def cores() -> int:
    """Count the cores that it may run on, or fewer if it has a quota.

    `loky.cpu_count` reads only the topmost control group, and so misses the quota of a SLURM job.
    """
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, cgroups.cpu_quota() or allowed)


class FreeMemory(NamedTuple):
    size: int
    limit: int | None  # of the container or the batch job, if that leaves less room than the host does


def free_memory() -> FreeMemory:
    """The bytes that it may still take."""
    host, group = int(psutil.virtual_memory().available), cgroups.memory()
    return FreeMemory(group.free, group.limit) if group and group.free < host else FreeMemory(host, None)
