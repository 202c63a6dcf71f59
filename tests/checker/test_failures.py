"""A failure of the machine is never a verdict, and leaves nothing behind."""

import io
import os
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future
from functools import partial

import msgpack
import psutil
import pytest

from finres_check import check, cli
from finres_check.running.progress import Progress
from finres_check.running.workers import InProcess, Workers
from finres_check.trusted.file.pool import Pool
from soundness.writer import read, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")
PHASES = [
    "reading the grid",
    "reading the cover",
    "reading the witnesses",
    "enclosing terms on axis 0",
    "checking boxes",
]


def command_after(setup, honest, folder):
    """Run the command in a new process that first runs `setup`."""
    imports = "import os, resource, sys\nfrom finres_check import cli\nfrom finres_check.running import progress"
    script = f"{imports}\n{setup}\nsys.exit(cli.main())"
    command = [sys.executable, "-c", script, honest, "--jobs", "2", "--work-dir", folder]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.stdout == "" and "Traceback" not in result.stderr and list(folder.iterdir()) == []
    return result.returncode, result.stderr.splitlines()[-1]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("phase", [PHASES[0], PHASES[-1]])
def test_a_dead_worker(honest, tmp_path, monkeypatch, capsys, phase):
    others = set(psutil.Process().children())

    def kill_one(_, name, done, total):
        if (name, done) == (phase, 0):
            (set(psutil.Process().children()) - others).pop().kill()

    monkeypatch.setattr(Progress, "__call__", kill_one)
    assert cli.main([str(honest), "--jobs", "2", "--work-dir", str(tmp_path / "work")]) == 3
    out, err = capsys.readouterr()
    assert out == "" and "a worker process died" in err and len(err.splitlines()) == 1
    assert list((tmp_path / "work").iterdir()) == [] and set(psutil.Process().children()) == others


@pytest.mark.slow
def test_a_full_disk(honest, tmp_path):
    status, line = command_after("resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", honest, tmp_path / "work")
    assert status == 3 and "says nothing about the certificate" in line and "File too large" in line
    assert f"in {tmp_path / 'work'}: " in line and "--work-dir" in line


def test_a_full_temporary_folder(honest, tmp_path, monkeypatch, capsys):
    def fill(_, name, *counts):
        if name == PHASES[0] and counts[0] == 0:
            (folder,) = tmp_path.glob("finres-check-*")
            (folder / "depth").symlink_to("/dev/full")

    if not os.path.exists("/dev/full"):
        pytest.skip("needs a device that is always full")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(Progress, "__call__", fill)
    assert cli.main([str(honest)]) == 3
    out, err = capsys.readouterr()
    assert out == "" and f"in {tmp_path}: No space left on device; give --work-dir" in err
    assert list(tmp_path.iterdir()) == [honest]


@pytest.mark.parametrize("name", ["honest.frc", "honest.frc/in"])
def test_a_work_folder_that_cannot_be_one_is_wrong_usage(honest, tmp_path, capsys, name):
    assert cli.main([str(honest), "--work-dir", str(tmp_path / name)]) == 2
    assert f"cannot use {tmp_path / name} as the work folder" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["missing", "honest.frc"])
def test_a_temporary_folder_that_is_not_there_is_passed_over(honest, tmp_path, monkeypatch, name):
    monkeypatch.setenv("TMPDIR", str(tmp_path / name))
    assert cli.main([str(honest)]) == 0 and not (tmp_path / "missing").exists()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_no_limit_on_memory_gives_the_status_of_a_rejection(honest):
    command = 'ulimit -v "$1"; exec "$0" -m finres_check "$2"'
    runs = [["sh", "-c", command, sys.executable, f"{size}000", honest] for size in (60, 80, 100, 4000)]
    statuses = [subprocess.run(words, capture_output=True).returncode for words in runs]
    assert statuses[0] == 3 and statuses[-1] == 0 and set(statuses) == {0, 3}


@pytest.mark.parametrize("error", [KeyError("key"), ZeroDivisionError(), RuntimeError(), SystemExit(1), SystemExit(0)])
def test_an_internal_error(honest, monkeypatch, capsys, error):
    def fail(*args):
        raise error

    monkeypatch.setattr(Progress, "__call__", fail)
    assert cli.main([str(honest)]) == 3
    out, err = capsys.readouterr()
    assert out == "" and err.endswith(f"in the checker or in a library: {error!r}\n") and len(err.splitlines()) == 1


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_stream_that_was_closed_is_no_failure(honest, monkeypatch, stream):
    closed = io.StringIO()
    closed.close()
    monkeypatch.setattr(sys, stream, closed)
    assert cli.main([str(honest)]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption(honest, tmp_path, number):
    setup = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    setup += (
        f"progress.Progress.__call__ = lambda _, at, *n: at == 'checking boxes' and os.kill(os.getpid(), {number:d})"
    )
    assert command_after(setup, honest, tmp_path / "work") == (130, "finres-check: interrupted, so there is no verdict")


@pytest.mark.parametrize(
    "target",
    ["msgpack.unpackb", "zlib.decompressobj", "numpy.repeat", "finres_check.trusted.enclosure.arithmetic.mpf_mul"],
)
def test_lack_of_memory(honest, monkeypatch, capsys, target):
    def fail(*args, **kwargs):
        raise MemoryError

    monkeypatch.setattr(target, fail)
    assert cli.main([str(honest), "--json"]) == 3
    out, err = capsys.readouterr()
    assert out == "" and err.endswith("out of memory\n")
    with pytest.raises(MemoryError):
        check(honest)


def test_lack_of_memory_in_a_worker():
    with Workers(1) as workers, pytest.raises(MemoryError):
        workers.submit(bytearray, 2**60).result()


def test_a_busy_worker_dies_with_its_parent():
    script = """
import os, time
from finres_check.running.workers import Workers
workers = Workers(1)
print(workers.submit(os.getpid).result(), flush=True)
workers.submit(time.sleep, 100)
time.sleep(100)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    for _ in range(300):
        if psutil.wait_procs([worker], timeout=0.1)[0] or worker.status() == psutil.STATUS_ZOMBIE:
            return
    worker.kill()
    pytest.fail("the worker outlived its parent")


@pytest.mark.parametrize("phase", PHASES[1:])
def test_a_file_that_changes_during_the_check(honest, phase):
    """The ranks are false until they have been read, and true afterwards; or the reverse."""
    true, cert = honest.read_bytes(), read(honest.read_bytes())
    cert.rank = [1] * len(cert.rank)
    false = write(cert)
    before, after = (true, false) if phase in PHASES[1:3] else (false, true)
    honest.write_bytes(before)
    assert not check(honest, progress=lambda name, *_: name == phase and honest.write_bytes(after))


def test_the_digest_is_of_what_was_checked(honest, honest_bytes):
    honest.write_bytes(honest_bytes.replace(msgpack.packb("test"), msgpack.packb("tent")))
    assert check(honest, progress=lambda *_: honest.write_bytes(honest_bytes)).check == "digest"


def test_tasks_in_flight_are_bounded_and_each_reports_once():
    started = []
    pool = Pool(InProcess(), 3, lambda *_: None)
    for index, _ in enumerate(pool.map("phase", 10, lambda i: partial(started.append, i))):
        assert started == list(range(min(index + 3, 10)))
    assert index == 9


def test_a_repeated_report_is_a_failure():
    class Stuck(Executor):
        def submit(self, task):
            future = Future()
            future.set_result((0, "the first report"))
            return future

    with pytest.raises(RuntimeError, match="task 0 reported in place of task 1"):
        list(Pool(Stuck(), 2, lambda *_: None).map("phase", 2, lambda i: int))
