"""What surrounds a run changes no verdict: closed streams, the current folder, a daemon, a limit on open files."""

import os
import subprocess
import sys

import pytest

from finres_check import api, check
from finres_check.running.workers import InProcess
from soundness.minimal import SCRIPT
from soundness.writer import read, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses the shell and resource limits")
FULL = [sys.executable, "-m", "finres_check", "--jobs", "2"]
MINIMAL = [sys.executable, SCRIPT]
BOTH_CHECKERS = pytest.mark.parametrize("command", [FULL, MINIMAL], ids=["full", "minimal"])


@pytest.fixture
def forged(honest):
    cert = read(honest.read_bytes())
    cert.statement["resolution"] = "0"
    honest.with_name("forged.frc").write_bytes(write(cert))
    return honest.with_name("forged.frc")


def in_shell(line, *words, **options):
    """Run a line of the shell, in which "$@" is the words."""
    result = subprocess.run(["sh", "-c", line, "sh", *words], capture_output=True, text=True, **options)
    assert "Traceback" not in result.stderr and "Exception ignored" not in result.stderr
    return result


def into_closed_pipe(*words):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        return subprocess.run(words, stdout=pipe, stderr=pipe).returncode


@pytest.mark.slow
@BOTH_CHECKERS
def test_closed_streams(command, honest, forged):
    assert in_shell('"$@" <&- 2>&-', *command, honest).stdout.endswith("\nVERIFIED\n")
    assert [in_shell('"$@" <&- >&- 2>&-', *command, file).returncode for file in (honest, forged)] == [0, 1]
    assert in_shell('"$@" >&-', *command, honest.with_name("missing.frc")).returncode == 2


@pytest.mark.slow
@BOTH_CHECKERS
def test_a_pipe_that_nobody_reads(command, honest, forged):
    assert [into_closed_pipe(*command, *words) for words in ([honest], [forged], [])] == [0, 1, 2]


def test_help_that_nobody_reads():
    assert [into_closed_pipe(*FULL, option) for option in ("--help", "--version")] == [0, 0]


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@BOTH_CHECKERS
def test_a_verdict_that_is_lost_on_a_full_disk_is_a_failure(command, forged):
    assert in_shell('"$@" >/dev/full 2>&1', *command, forged).returncode == 3
    assert in_shell('"$@" 2>/dev/full', *command, forged).returncode == 1


@pytest.fixture
def littered(tmp_path):
    """A folder in which each of these modules, if it runs, ends its process."""
    folder = tmp_path / "littered"
    folder.mkdir()
    for name in ("random", "signal", "typing", "pickle", "argparse", "numpy", "gmpy2"):
        (folder / f"{name}.py").write_text("import os\nos._exit(9)\n")
    return folder


@pytest.mark.slow
@BOTH_CHECKERS
def test_a_command_imports_nothing_from_the_current_folder(command, honest, littered):
    assert in_shell('"$@"', *command, f"../{honest.name}", cwd=littered).stdout.endswith("\nVERIFIED\n")


def test_workers_import_nothing_from_the_current_folder(honest, littered, monkeypatch):
    """A notebook has "" on its path, and a script has its own folder."""
    assert check(honest)  # so this process has all its modules
    monkeypatch.chdir(littered)
    monkeypatch.setattr(sys, "path", ["", ".", str(littered), *sys.path])
    monkeypatch.setenv("PYTHONPATH", ".")
    assert check(honest, jobs=2)


def test_workers_run_the_same_checker_whatever_the_path_has(honest, tmp_path, monkeypatch):
    (tmp_path / "finres_check.py").write_text("import os\nos._exit(9)\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert check(honest, jobs=2)


@pytest.mark.slow
def test_workers_start_within_a_daemon(honest):
    script = """
import functools, multiprocessing, sys, finres_check
with multiprocessing.Pool(1) as pool:
    print(pool.apply(functools.partial(finres_check.check, sys.argv[1], jobs=2)).verified)
"""
    assert in_shell('"$@"', sys.executable, "-c", script, honest).stdout == "True\n"


@pytest.mark.slow
def test_more_jobs_than_the_limit_on_open_files_allows(honest, tmp_path):
    words = [*FULL[:-1], "20", honest, "--work-dir", tmp_path / "work"]
    assert in_shell('ulimit -n 32; "$@"', *words).returncode == 0


@pytest.mark.parametrize(("jobs", "started"), [(20, 20), (64, 64), (200, 64)])
def test_the_workers_under_a_limit_of_256_open_files(honest, monkeypatch, jobs, started):
    sizes = []
    monkeypatch.setattr(api, "Workers", lambda count: sizes.append(count) or InProcess())
    monkeypatch.setattr("resource.getrlimit", lambda _: (256, 4096))
    assert check(honest, jobs=jobs) and sizes == [started]
