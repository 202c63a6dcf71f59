"""The limits that Linux's control groups put on this process, as in a container or a SLURM job. Elsewhere, none."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

FILE_SYSTEM = Path("/")
NO_LIMIT = 2**60  # version 1 has no word for it, and gives a number near 2^63


class FreeMemory(NamedTuple):
    size: int
    limit: int | None  # of the container or the batch job, if that leaves less room than the host does


def memory() -> FreeMemory | None:
    """Return what is free under the limit that leaves the least room. Cached files count as free, as they make way."""
    found = []
    for group in _groups("memory"):
        stat = dict(line.partition(" ")[::2] for line in _read(group / "memory.stat").splitlines())
        limits = [_read(group / name) for name in ("memory.max", "memory.high", "memory.limit_in_bytes")]
        limits.append(stat.get("hierarchical_memory_limit", ""))  # of groups above, which a container cannot see
        limit = min(map(int, filter(str.isdecimal, limits)), default=NO_LIMIT)
        if limit < NO_LIMIT:
            used = int(_read(group / "memory.current") or _read(group / "memory.usage_in_bytes") or 0)
            cached = (stat.get(f"total_{key}") or stat.get(key) or 0 for key in ("active_file", "inactive_file"))
            taken = max(used - sum(map(int, cached)), 0)
            found.append(FreeMemory(size=max(limit - taken, 0), limit=limit))
    return min(found, key=lambda each: each.size, default=None)


def cpu_quota() -> int | None:
    """The processor time that is allowed, in cores, rounded up."""
    quotas = []
    for group in _groups("cpu"):
        text = _read(group / "cpu.max") or f"{_read(group / 'cpu.cfs_quota_us')} {_read(group / 'cpu.cfs_period_us')}"
        if match := re.fullmatch("([1-9][0-9]*) ([1-9][0-9]*)", text):  # and not `max` or -1
            quotas.append(math.ceil(int(match[1]) / int(match[2])))
    return min(quotas, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """The folder of this process's group and of each above it, in both versions of the hierarchy."""
    places = {}  # version 2 has one place, under the empty name
    for line in _read(FILE_SYSTEM / "proc/self/cgroup").splitlines():
        names, _, place = line.partition(":")[2].partition(":")
        places.update(dict.fromkeys(names.split(","), PurePosixPath(place)))
    for line in _read(FILE_SYSTEM / "proc/self/mountinfo").splitlines():
        match line.split(" "):
            case [_, _, _, root, mount, *_, "-", "cgroup2", _, _] if "" in places:
                yield from _upward(places[""], root, mount)
            case [_, _, _, root, mount, *_, "-", "cgroup", _, options] if controller in options.split(","):
                yield from _upward(places.get(controller, PurePosixPath("/")), root, mount)


def _upward(place: PurePosixPath, root: str, mount: str) -> Iterator[Path]:
    """Yield the folders of a group and of those above it, as far as `root`, the topmost group that a mount shows."""
    root, mount = (re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), text) for text in (root, mount))
    if place.is_relative_to(root) and ".." not in place.parts:
        below = place.relative_to(root)
        yield from (FILE_SYSTEM / mount.lstrip("/") / each for each in (below, *below.parents))


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes()).strip()
    except OSError:
        return ""
