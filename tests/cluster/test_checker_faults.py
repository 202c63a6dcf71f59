"""On a cluster that fails, the checker ends, with one line that gives the cause. The last test ends the cluster."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import distributed
import pytest
from dask import config

from finres_check import cli
from finres_check.running import cluster
from finres_check.running.progress import Progress

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="uses signals")]
GOLDEN = Path(__file__).parents[2] / "certificates" / "henon-5e-2.frc"


@pytest.fixture
def check(dask, tmp_path, monkeypatch, capsys):
    """Run the command, with a fault just before its last pass. Return the status and all that it printed."""

    def check(fault):
        monkeypatch.setattr("finres_check.running.progress.QUIET_SECONDS", 3600)
        monkeypatch.setattr(Progress, "__call__", lambda _, *place: place[:2] == ("checking boxes", 0) and fault())
        status = cli.main([str(GOLDEN), "--scheduler", dask.address, "--work-dir", str(tmp_path)])
        assert list(tmp_path.iterdir()) == []
        return status, "".join(capsys.readouterr())

    dask.scale(1)
    monkeypatch.setattr(cluster, "STALL_SECONDS", 0.5)
    monkeypatch.setattr(cluster, "POLL_SECONDS", 0.1)
    return check


def assert_failure(outcome, words):
    status, text = outcome
    (line,) = text.splitlines()
    assert status == 3 and "says nothing about the certificate" in line and words in line


def on_workers(dask, function, *arguments):
    with distributed.Client(dask.address, set_as_default=False) as client:
        client.run(function, *arguments)


@pytest.fixture
def port():
    with socket.socket() as ours:  # bound, so that nobody else has the port, but not listening
        ours.bind(("127.0.0.1", 0))
        yield ours.getsockname()[1]


def test_a_tls_address_without_tls(port, tmp_path):
    """In a process of its own, since Dask's traceback would come as that ends."""
    words = [GOLDEN, "--scheduler", f"tls://127.0.0.1:{port}", "--work-dir", tmp_path]
    result = subprocess.run([sys.executable, "-m", "finres_check", *words], capture_output=True, text=True)
    (line,) = [line for line in result.stderr.splitlines() if not line.startswith("starting: ")]
    assert (result.returncode, result.stdout) == (2, "") and "TLS is not configured" in line


@pytest.mark.parametrize(
    ("address", "settings", "words"),
    [
        ("tls://127.0.0.1:{}", {"tls.ca-file": "no.pem", "tls.client.cert": "no.pem"}, "cannot load the TLS files"),
        ("tcp://127.0.0.1:{}", {"require-encryption": True}, "requires encryption"),
        ("tpc://127.0.0.1:{}", {}, "unknown address scheme"),
        ("tcp://127.0.0.1:{}x", {}, "cannot reach"),
    ],
)
def test_no_client_is_made_for_an_unusable_address(port, tmp_path, monkeypatch, capsys, address, settings, words):
    monkeypatch.setattr(distributed, "Client", None)
    with config.set({f"distributed.comm.{key}": value for key, value in settings.items()}):
        assert cli.main([str(GOLDEN), "--scheduler", address.format(port), "--work-dir", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err


def test_a_stall_needs_a_paused_worker_and_no_task_that_runs():
    def worker(status, **counts):
        return {"status": status, "metrics": {"task_counts": counts}}

    assert cluster.stall([worker("running")]) is None
    assert cluster.stall([worker("paused", executing=1)]) is None
    assert cluster.stall([worker("paused", ready=1), worker("running", executing=1)]) is None
    assert "1 of its 2 workers paused" in cluster.stall([worker("paused", ready=1), worker("running")])


def test_a_scratch_file_that_the_worker_sees_late_or_never(check, tmp_path, monkeypatch):
    submit = cluster.Cluster.submit

    def lose(for_good):
        def submit_and_lose(self, task):
            path = self.files.folder / "rank0"
            content = path.read_bytes()
            send = self.executor.submit
            with monkeypatch.context() as patch:
                patch.setattr(self.executor, "submit", lambda request: path.unlink() or send(request))
                report = submit(self, task)
            assert bool(cluster.wait([report.future], 60 if for_good else 0.5).done) == for_good
            path.write_bytes(content)
            monkeypatch.setattr(cluster.Cluster, "submit", submit)
            return report

        monkeypatch.setattr(cluster.Cluster, "submit", submit_and_lose)

    assert check(lambda: lose(for_good=False))[0] == 0
    monkeypatch.setattr(cluster, "FILE_SECONDS", 0.2)
    assert_failure(check(lambda: lose(for_good=True)), "cannot see all of the scratch file")


def test_a_library_that_is_missing_on_a_worker(check, dask):
    def remove():
        for name in [name for name in sys.modules if name.startswith("finres_check.") and "remote" not in name]:
            del sys.modules[name]
        sys.modules["mpmath.libmp.libmpi"] = None

    def restore():
        del sys.modules["mpmath.libmp.libmpi"]

    try:
        assert_failure(check(lambda: on_workers(dask, remove)), "a library is missing or broken")
    finally:
        on_workers(dask, restore)


def test_all_workers_paused(check, dask):
    async def pause_above(fraction, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = fraction
        await dask_worker.memory_manager.memory_monitor(dask_worker)

    try:
        assert_failure(check(lambda: on_workers(dask, pause_above, 1e-6)), "1 of its 1 workers paused")
    finally:
        on_workers(dask, pause_above, 0.8)


def test_a_scheduler_that_stops_answering(check, dask, monkeypatch):
    def freeze():
        dask.scheduler.send_signal(signal.SIGSTOP)
        monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
        monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)

    try:
        assert_failure(check(freeze), f"lost the scheduler at {dask.address}")
    finally:
        dask.scheduler.send_signal(signal.SIGCONT)


def test_the_last_worker_dies(check, dask):
    assert_failure(check(dask.kill_worker), f"for 0.5 s, the scheduler at {dask.address} has had no workers")


def test_the_scheduler_dies(check, dask, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    assert_failure(check(dask.close), f"lost the scheduler at {dask.address}")
