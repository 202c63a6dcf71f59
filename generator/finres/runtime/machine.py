"""What this process may use of the machine."""

import os

import psutil

from finres.runtime import cgroups


def cores() -> int:
    """Count the cores that this process may run on, or fewer if it has a quota.

    `loky.cpu_count` reads only the topmost control group, and so misses the quota of a SLURM job.
    """
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, cgroups.cpu_quota() or allowed)


def free_memory() -> cgroups.FreeMemory:
    """Return the bytes that this process may still take, and the limit on its control group if that decides."""
    host = cgroups.FreeMemory(size=int(psutil.virtual_memory().available), limit=None)
    group = cgroups.memory()
    return group if group and group.size < host.size else host
