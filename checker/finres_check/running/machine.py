"""How many processes the machine can take, which in a container or a batch job is less than its hardware suggests.

Nothing here bears on the verdict. The files are those of Linux's control groups, versions 1 and 2: see cgroups(7).
"""

import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import NamedTuple

PROCESS_BYTES = 2**28  # allowed for each process; a worker on the Hénon map takes half of it
MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")


def lines(path: Path) -> list[str]:
    try:
        return os.fsdecode(path.read_bytes()).splitlines()
    except OSError:
        return []


def numbers(*paths: Path) -> list[int]:
    """The positive numbers in these files. That leaves out both ways to say that there is no limit, `max` and -1."""
    words = [word for path in paths for line in lines(path) for word in line.split()]
    return [int(word) for word in words if word.isdecimal() and int(word) > 0]


class Mount(NamedTuple):
    controllers: list[str]
    top: str  # the group at its top
    folder: Path


def mounts(root: Path) -> Iterator[Mount]:
    for line in lines(root / "proc/self/mountinfo"):
        if match := re.fullmatch(r"\S+ \S+ \S+ (\S+) /(\S*) .* - (cgroup2?) \S* (\S+)", line):
            top, folder, version, options = map(unescaped, match.groups())
            controllers = options.split(",") if version == "cgroup" else [""]  # version 2 names none
            yield Mount(controllers, top, root / folder)


def unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and of those above them, all of whose limits apply to it."""
    mounted = list(mounts(root))
    for line in lines(root / "proc/self/cgroup"):
        for controllers, top, folder in mounted:
            with suppress(ValueError):  # the group is not below this mount's top
                _, names, group = line.split(":", 2)
                below = PurePosixPath(group).relative_to(top)
                if names.split(",")[0] in controllers and ".." not in below.parts:
                    yield from (folder / path for path in (below, *below.parents))


def default_jobs(certificate_bytes: int, root: Path = Path("/")) -> int:
    """The most workers that the CPU affinity, the CPU quota and the memory limit allow; 1 starts none."""
    bounds = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    coordinator = PROCESS_BYTES + certificate_bytes // 8  # it holds a bit for each box, and the file a byte or more
    for group in groups(root):
        match numbers(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"):
            case [quota, period]:
                bounds.append(-(-quota // period))
        for limit in numbers(*[group / name for name in MEMORY_LIMITS]):
            bounds.append((limit - coordinator) // PROCESS_BYTES)
    return max(1, min(bounds))


def within_open_files(jobs: int) -> int:
    """So many workers, or fewer: each has two pipes, and together they may take half the limit on open files."""
    if sys.platform == "win32":
        return jobs
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return jobs if limit == resource.RLIM_INFINITY else min(jobs, limit // 4)


def require_room_to_import(module: str) -> None:
    """Under a tight `ulimit`, numpy's BLAS ends the process from C as it loads, with status 1. So try it in a child."""
    if sys.platform == "win32" or "numpy" in sys.modules:
        return
    import resource

    limits = map(resource.getrlimit, (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    if all(soft == resource.RLIM_INFINITY for soft, _ in limits):
        return
    if (child := os.fork()) == 0:
        try:
            os.close(2)
            signal.setitimer(signal.ITIMER_PROF, 20)  # seconds of CPU: with no memory left, Python can spin for ever
            with suppress(ModuleNotFoundError):  # that will happen again in the parent, which names the library
                import_module(module)
            os._exit(0)
        finally:
            os._exit(1)  # the parent must not try: where this process got an exception, it might crash
    if os.waitpid(child, 0)[1]:
        raise RuntimeError("out of memory under this ulimit, or a library is broken")
