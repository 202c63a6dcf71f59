"""Cores and memory as a container or a batch job has them, on mock copies of /proc and /sys."""

import os
import types

import psutil
import pytest

import finres
from finres.engine import cover
from finres.planning.request import make_request
from finres.runtime import cgroups
from finres.runtime.machine import cores, free_memory
from generator.support import command, typed

GB = 10**9
V2 = "29 23 0:26 {root} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = """33 32 0:30 {root} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct
35 32 0:32 {root} /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset
36 32 0:33 {root} /sys/fs/cgroup/memory rw master:15 - cgroup cgroup rw,memory
42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw"""
V1_NO_LIMIT = 2**63 - 4096


def v1(place):
    return f"5:cpuset:/\n4:memory:{place}\n2:cpu,cpuacct:{place}\n0::/"


# /proc/self/cgroup, the mounts, the files below /sys/fs/cgroup, and what they allow: cores, free bytes, the limit
MACHINES = {
    "a container, version 2": (
        "0::/",
        V2.format(root="/"),
        {"cpu.max": "250000 100000", "memory.max": 4 * GB, "memory.high": "max", "memory.current": GB},
        (3, 3 * GB, 4 * GB),
    ),
    "cached files make way": (
        "0::/",
        V2.format(root="/"),
        {
            "memory.max": 4 * GB,
            "memory.current": 4 * GB,
            "memory.stat": f"anon {GB}\nactive_file {GB}\ninactive_file {2 * GB}",
        },
        (16, 3 * GB, 4 * GB),
    ),
    "SLURM, version 2: the limits are on the job, above the task": (
        "0::/slurm/job_7/step_0/task_0",
        V2.format(root="/"),
        {
            "slurm/job_7/step_0/task_0/memory.max": "max",
            "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
            "slurm/job_7/step_0/memory.max": 7 * GB,
            "slurm/job_7/step_0/memory.current": GB,
            "slurm/job_7/memory.max": 8 * GB,
            "slurm/job_7/memory.current": 3 * GB,
            "slurm/job_7/cpu.max": "50000 100000",
            "slurm/job_8/memory.max": GB,
        },
        (1, 5 * GB, 8 * GB),
    ),
    "a limit that throttles": (
        "0::/a:b",
        V2.format(root="/"),
        {"a:b/memory.max": "max", "a:b/memory.high": 2 * GB, "a:b/memory.current": 3 * GB},
        (16, 0, 2 * GB),
    ),
    "a container, version 1: its group is the root of the mount": (
        v1("/docker/a b"),
        V1.format(root="/docker/a\\040b"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": 200000,
            "cpu,cpuacct/cpu.cfs_period_us": 100000,
            "memory/memory.limit_in_bytes": 2 * GB,
            "memory/memory.usage_in_bytes": 2 * GB,
            "memory/memory.stat": f"inactive_file 5\ntotal_inactive_file {GB}",
        },
        (2, GB, 2 * GB),
    ),
    "version 1: the limit is on a group that cannot be seen": (
        v1("/pod/c"),
        V1.format(root="/pod/c"),
        {"memory/memory.limit_in_bytes": V1_NO_LIMIT, "memory/memory.stat": f"hierarchical_memory_limit {GB}"},
        (16, GB, GB),
    ),
    "version 1 without limits": (
        v1("/user"),
        V1.format(root="/"),
        {
            "cpu,cpuacct/user/cpu.cfs_quota_us": -1,
            "cpu,cpuacct/user/cpu.cfs_period_us": 100000,
            "memory/user/memory.limit_in_bytes": V1_NO_LIMIT,
        },
        (16, 60 * GB, None),
    ),
    "limits beyond the host's": (
        "0::/",
        V2.format(root="/"),
        {"cpu.max": "6400000 100000", "memory.max": 100 * GB},
        (16, 60 * GB, None),
    ),
    "the mount shows another's group": ("0::/mine", V2.format(root="/other"), {"memory.max": GB}, (16, 60 * GB, None)),
    "no control groups": ("", "", {}, (16, 60 * GB, None)),
}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A host with 60 GB free, on which this process may run on 16 cores."""

    def make(groups, mounts, files):
        files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in (files | {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}).items():
            if text != "":
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(cgroups, "FILE_SYSTEM", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: types.SimpleNamespace(available=60 * GB))
    return make


@pytest.mark.parametrize(("groups", "mounts", "files", "allowed"), MACHINES.values(), ids=MACHINES)
def test_what_is_allowed(machine, groups, mounts, files, allowed):
    machine(groups, mounts, files)
    assert (cores(), *free_memory()) == allowed
    assert make_request("henon", None, None, "dfs", None, None, None).jobs == allowed[0]


@pytest.mark.slow
def test_a_proof_is_refused_at_once_only_if_it_is_beyond_the_limit(machine, tmp_path):
    machine("0::/", V2.format(root="/"), {"memory.max": 300 * 10**6, "memory.current": 180 * 10**6})
    status, _, err = command("certify", "henon", "--resolution", "1e-4", "-o", tmp_path / "c.frc")
    assert status == 1 and "under the limit of 300.0 MB on this container or job" in err and "closure" not in err
    assert command("certify", "henon", "--resolution", "1e-3", "-o", tmp_path / "c.frc").status == 0


@pytest.mark.parametrize("on_disk", [False, True], ids=["the arcs in memory", "the mail of one round"])
def test_few_boxes_with_huge_blocks_stop_when_memory_would_run_out(machine, tmp_path, monkeypatch, on_disk):
    """There are only 40,000 boxes, but they have 4 million arcs."""
    machine("0::/", V2.format(root="/"), {"memory.max": 2 * 10**4 if on_disk else 10**6})
    if on_disk:
        monkeypatch.setattr(cover, "PART_ARCS", 10**5)
    system, work = typed("x y", "mod(3*x, 1)", "mod(x + 95*y, 1)"), tmp_path / "work" if on_disk else None
    with pytest.raises(finres.FinresError, match="out of memory"):
        finres.certify(system, tmp_path / "c.frc", grid="200x200", tree="bfs", work_dir=work)
