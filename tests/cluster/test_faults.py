"""A cluster that is not fit for the job gives a clear error, and no certificate or verdict."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import distributed
import pytest
from dask import config

import finres
import finres_check
from finres.engine import cluster
from generator.support import ROOT, command

pytestmark = pytest.mark.slow

GOLDEN = ROOT / "certificates" / "henon-1e-2.frc"


def certify(address, folder, work=None):
    words = ["certify", "henon", "--resolution", "1e-3", "--tree", "bfs", "--scheduler", address]
    return command(*words, "--work-dir", work or folder / "work", "-o", folder / "c.frc")


def refusal(address, folder, work=None):
    status, out, err = certify(address, folder, work)
    assert (status, out) == (1, "") and not list(folder.glob("*.frc*"))
    return err.splitlines()[-1]


def on_workers(dask, function):
    with distributed.Client(dask.address, set_as_default=False) as client:
        client.run(function)


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    monkeypatch.setattr("finres_check.running.cluster.CONNECT_SECONDS", 1)
    with socket.socket() as ours:  # bound, so that nobody else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert f"cannot reach a Dask scheduler at {address}" in refusal(address, tmp_path)
        with pytest.raises(finres_check.UsageError, match="cannot reach the scheduler"):
            finres_check.check(GOLDEN, scheduler=address, work_dir=tmp_path)


@pytest.mark.parametrize(
    ("address", "settings", "complaint"),
    [
        ("tls://127.0.0.1:1", {}, "no TLS certificates are set"),
        ("tls://127.0.0.1:1", {"tls.ca-file": "absent.pem", "tls.client.cert": "absent.pem"}, "No such file"),
        ("tcp://127.0.0.1:1", {"require-encryption": True}, "only tls://"),
        ("htp://127.0.0.1:1", {}, "unknown address scheme"),
        ("tcp://127.0.0.1:port", {}, "port"),
    ],
)
def test_an_address_that_the_generator_cannot_use(tmp_path, address, settings, complaint):
    with config.set({f"distributed.comm.{key}": value for key, value in settings.items()}):
        line = refusal(address, tmp_path)
    assert f"cannot reach a Dask scheduler at {address}" in line and complaint in line


def test_a_scheduler_without_workers(dask, tmp_path, monkeypatch):
    dask.scale(0)
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    assert "no workers" in refusal(dask.address, tmp_path)


def test_a_worker_with_another_version(dask, tmp_path):
    for package in (finres, finres_check):
        source = Path(package.__file__).parent
        copy = shutil.copytree(source, tmp_path / "other" / source.name, ignore=shutil.ignore_patterns("__pycache__"))
        with (copy / "errors.py").open("a") as file:
            file.write("# another version\n")
    dask.scale(1)
    dask.scale(2, environment={"PYTHONPATH": str(tmp_path / "other")})
    try:
        assert "has another version of finres" in refusal(dask.address, tmp_path)
        with pytest.raises(finres_check.UsageError, match="another version of the checker"):
            finres_check.check(GOLDEN, scheduler=dask.address, work_dir=tmp_path)
    finally:
        dask.scale(1)


@pytest.mark.skipif(not os.path.isdir("/proc/self/cwd"), reason="needs a path that differs from process to process")
def test_a_folder_that_the_workers_cannot_see(dask, tmp_path, monkeypatch):
    dask.scale(1)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "FILE_SECONDS", 0.2)
    assert "cannot see the work folder" in refusal(dask.address, tmp_path, "/proc/self/cwd/work")
    monkeypatch.setattr(Path, "resolve", Path.absolute)
    monkeypatch.setattr("finres_check.running.cluster.FILE_SECONDS", 0)
    with pytest.raises(finres_check.UsageError, match="cannot see the folder"):
        finres_check.check(GOLDEN, scheduler=dask.address, work_dir="/proc/self/cwd/work")


def test_a_full_disk_at_the_workers_and_then_room_again(dask, tmp_path):
    def limit(size):
        def apply():
            import resource

            resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        on_workers(dask, apply)

    dask.scale(1)
    digest = certify(dask.address, tmp_path).status == 0 and finres.Certificate(tmp_path / "c.frc").digest
    (tmp_path / "c.frc").unlink()
    limit(100_000)
    try:
        assert "the disk is full" in refusal(dask.address, tmp_path)
    finally:
        limit(-1)
    outcome = certify(dask.address, tmp_path)
    assert "resuming" in outcome.err and digest in outcome.out


def test_workers_that_are_paused_and_then_go_on(dask, tmp_path, monkeypatch):
    def pause_above(fraction):
        on_workers(dask, lambda dask_worker: setattr(dask_worker.memory_manager, "memory_pause_fraction", fraction))

    dask.scale(1)
    finished, rounds = cluster.Cluster._finished, []

    def pause_in_round_5(self, futures):
        rounds.append(futures)
        if len(rounds) == 5:
            pause_above(0.001)
        return finished(self, futures)

    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    monkeypatch.setattr(cluster.Cluster, "_finished", pause_in_round_5)
    try:
        assert "1 of its 1 workers paused for lack of memory" in refusal(dask.address, tmp_path)
    finally:
        pause_above(0.8)
    monkeypatch.undo()
    outcome = certify(dask.address, tmp_path)
    assert outcome.status == 0 and "resuming" in outcome.err


def test_a_scheduler_that_falls_silent(dask, tmp_path, monkeypatch):
    dask.scale(1)
    finished = cluster.Cluster._finished

    def freeze(self, futures):
        dask.scheduler.send_signal(signal.SIGSTOP)
        return finished(self, futures)

    for name in ("ANSWER_SECONDS", "CONNECT_SECONDS"):
        monkeypatch.setattr(cluster, name, 2)
    monkeypatch.setattr(cluster.Cluster, "_finished", freeze)
    try:
        assert "no answer for 2 s" in refusal(dask.address, tmp_path)
    finally:
        dask.scheduler.send_signal(signal.SIGCONT)


def test_one_machine_needs_no_dask(tmp_path):
    script = """
import sys
sys.modules["distributed"] = sys.modules["dask"] = None
import finres
print(finres.check(finres.certify("henon", "c.frc", resolution=0.01, work_dir="work")).verified)
finres.certify("henon", "c.frc", tree="bfs", work_dir="work", scheduler="tcp://127.0.0.1:1")
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "True\n" and 'pip install ".[cluster]"' in result.stderr


def test_a_scheduler_that_dies_in_mid_run(dask, tmp_path, monkeypatch):
    """This ends the cluster, so it comes last."""
    dask.scale(1)
    finished, rounds = cluster.Cluster._finished, []

    def kill(self, futures):
        rounds.append(futures)
        if len(rounds) == 10:
            dask.close()
        return finished(self, futures)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    monkeypatch.setattr(cluster.Cluster, "_finished", kill)
    assert "lost the scheduler" in refusal(dask.address, tmp_path)
