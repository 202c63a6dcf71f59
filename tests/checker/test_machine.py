"""The default number of processes, on mock /proc and /sys trees."""

import os

import pytest

from finres_check.running.machine import default_jobs

CORES, MIB = 64, 2**20
DISK = "21 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw\n"


def mount(folder, controllers=None, top="/"):
    kind = f"cgroup cgroup rw,{controllers}" if controllers else "cgroup2 cgroup2 rw,nsdelegate"
    return f"30 21 0:26 {top} /sys/fs/cgroup{folder} rw,nosuid shared:4 - {kind}\n"


def version_1(top="/"):
    return mount("/cpu,cpuacct", "cpu,cpuacct", top) + mount("/memory", "memory", top) + mount("/unified")


def quota_1(folder, quota):
    return {f"cpu,cpuacct/{folder}/cpu.cfs_quota_us": quota, f"cpu,cpuacct/{folder}/cpu.cfs_period_us": 100_000}


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    def jobs(groups, mounts, limits, certificate_bytes=0):
        files = {f"sys/fs/cgroup/{name}": f"{value}\n" for name, value in limits.items()}
        for name, text in (files | {"proc/self/cgroup": groups, "proc/self/mountinfo": DISK + mounts}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(os.fsencode(text))
        return default_jobs(certificate_bytes, tmp_path)

    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(CORES)), raising=False)
    return jobs


def test_without_control_groups_the_affinity_decides(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 12)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5, 7}, raising=False)
    assert default_jobs(0, tmp_path) == 3
    monkeypatch.delattr(os, "sched_getaffinity")
    assert default_jobs(0, tmp_path) == 12


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"a/b/cpu.max": "max 100000", "a/b/memory.max": "max", "a/b/memory.high": "max"}, CORES),
        ({"a/b/cpu.max": "400000 100000"}, 4),
        ({"a/b/cpu.max": "125000 50000"}, 3),
        ({"a/b/cpu.max": "10000 100000"}, 1),
        ({"a/b/cpu.max": "9900000 100000"}, CORES),
        ({"a/b/cpu.max": "800000 100000", "a/cpu.max": "200000 100000"}, 2),
        ({"a/b/cpu.max": "max 100000", "cpu.max": "500000 100000"}, 5),
        ({"a/other/cpu.max": "100000 100000", "a/b/below/memory.max": MIB}, CORES),
        ({"a/b/memory.max": 1024 * MIB}, 3),
        ({"a/b/memory.max": 1023 * MIB}, 2),
        ({"a/b/memory.max": 100 * MIB}, 1),
        ({"a/b/memory.max": 4096 * MIB, "a/memory.high": 2048 * MIB}, 7),
        ({"a/b/memory.max": 2048 * MIB, "a/b/cpu.max": "400000 100000"}, 4),
        ({"a/b/cpu.max": "100000 0", "a/cpu.max": "", "a/memory.max": "a lot"}, CORES),
    ],
)
def test_version_2(jobs, limits, expected):
    assert jobs("0::/a/b\n", mount(""), limits) == expected


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (quota_1("a", -1) | {"memory/m/memory.limit_in_bytes": 2**63 - 4096}, CORES),
        (quota_1("a", 600_000), 6),
        (quota_1("a", -1) | quota_1(".", 300_000), 3),
        ({"memory/m/memory.limit_in_bytes": 2048 * MIB}, 7),
        (quota_1("m", 100_000) | {"memory/a/memory.limit_in_bytes": MIB}, CORES),
    ],
)
def test_version_1_where_each_controller_has_a_group_of_its_own(jobs, limits, expected):
    assert (
        jobs("5:cpuset:/m\n4:memory:/m\n3:cpu,cpuacct:/a\n1:name=systemd:/m\n0::/\n", version_1(), limits) == expected
    )


def test_a_container_whose_mounts_start_at_its_own_group(jobs):
    groups = "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc/inner\n"
    assert jobs(groups, version_1("/docker/abc"), {"memory/memory.limit_in_bytes": 2048 * MIB}) == 7
    assert jobs(groups, version_1("/docker/abc"), quota_1("inner", 200_000)) == 2


def test_a_container_with_a_namespace_of_its_own(jobs):
    assert jobs("0::/\n", mount(""), {"cpu.max": "200000 100000"}) == 2


@pytest.mark.parametrize(("group", "top"), [("/docker/abcd", "/docker/abc"), ("/../other", "/")])
def test_a_mount_that_does_not_show_this_group(jobs, group, top):
    assert jobs(f"0::{group}\n", mount("", top=top), {"cpu.max": "200000 100000"}) == CORES


def test_slurm_limits_the_job_and_runs_the_process_in_a_task_below_it(jobs):
    job = "system.slice/slurmstepd.scope/job_7"
    limits = {f"{job}/memory.max": 4096 * MIB, f"{job}/step_0/user/task_0/memory.max": "max"}
    assert jobs(f"0::/{job}/step_0/user/task_0\n", mount(""), limits) == 15
    limits = {"memory/slurm/uid_9/job_7/memory.limit_in_bytes": 2048 * MIB}
    assert jobs("4:memory:/slurm/uid_9/job_7/step_0/task_0\n", version_1(), limits) == 7


def test_odd_names_and_lines(jobs):
    mounts = "nonsense\n" + mount("/\udcff") + mount(r"/my\040groups", top=r"/a\040b")
    assert jobs("\n0::/a b/c:d\n", mounts, {"my groups/c:d/cpu.max": "200000 100000"}) == 2


def test_a_large_certificate_leaves_less_memory_for_workers(jobs):
    assert jobs("0::/\n", mount(""), {"memory.max": 2048 * MIB}, certificate_bytes=8192 * MIB) == 3
