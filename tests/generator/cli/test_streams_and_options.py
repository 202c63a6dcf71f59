"""What holds for every command: no value is dropped, no control code is echoed, and no stream fails a run."""

import os
import shlex
import subprocess
import sys
import threading

import pytest

import finres
from finres.cli import examples
from finres.runtime import progress
from generator.support import ROOT, command

CERTIFICATE = ROOT / "certificates" / "cat.frc"
QUICK = ["certify", "logistic", "--resolution", "0.1"]
FINRES = [sys.executable, "-m", "finres"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "words",
    [
        ["sweep", "henon", "--vary", "a=1:1.4", "--steps", 2, "--steps", 3, "-o", "out"],
        [*QUICK, "--res=0.2"],
        [*QUICK, "-o", "a.frc", "--output", "b.frc"],
        [*QUICK, "--tree", "dfs", "--tree", "bfs"],
        [*QUICK, "--set", "r=3.8", "--set", " r =3.7"],
        ["export", CERTIFICATE, "--boxes", "a.csv", "--boxes", "b.csv"],
        ["explain", CERTIFICATE, "--box", 0, "--box", 1],
    ],
    ids=lambda words: str(words[-2]),
)
def test_a_second_value_for_an_option_is_refused(words):
    status, out, err = command(*words)
    assert (status, out, os.listdir()) == (2, "", []) and "given twice" in err


def test_the_same_value_twice_drops_nothing():
    assert command(*QUICK, "--resolution", "0.1", "--json", "--json", "--set", "r=3.8", "--set", "r=3.8").status == 0


@pytest.mark.slow
def test_a_setting_that_a_sweep_overrides_is_named():
    words = ["--set", "r=3", "--vary", "r=3.1:3.11", "--steps", 1, "--resolution", 0.1, "-o", "out"]
    assert "--set r has no effect" in command("sweep", "logistic", *words).err


@pytest.mark.parametrize("words", [["info", "a", "\x1b[2J"], ["\x1b[2J"], [*QUICK, "--s=\x1b[2J"]], ids=ascii)
def test_a_usage_error_echoes_no_control_code(words):
    status, _, err = command(*words)
    assert status == 2 and "\x1b" not in err and "x1b[2J" in err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it needs a shell")
def test_with_all_streams_closed():
    sweep = [
        "sweep",
        "logistic",
        "--vary",
        "r=3.1:3.4",
        "--steps",
        "4",
        "--resolution",
        "0.1",
        "--jobs",
        "2",
        "-o",
        "s",
    ]
    for words, status in (QUICK, 0), (sweep, 0), (["examples", "cat"], 0), (["--help"], 0), (["info", "none"], 2):
        assert subprocess.run(f"{shlex.join([*FINRES, *words])} <&- >&- 2>&-", shell=True).returncode == status
    assert finres.check("logistic.frc")


@pytest.mark.slow
def test_with_streams_that_nobody_reads():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert subprocess.run([*FINRES, *QUICK], stdout=pipe, stderr=pipe).returncode == 0
    assert finres.check("logistic.frc")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
def test_a_result_that_is_lost_is_a_failure():
    with open("/dev/full", "wb") as full:
        result = subprocess.run([*FINRES, "examples"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and result.stderr.startswith("finres: error: cannot write to standard output")


def test_progress_needs_no_stream(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert finres.certify("logistic", "c.frc", resolution=0.1, progress=True).period == 1


def test_any_command_that_is_silent_for_long_says_that_it_goes_on(monkeypatch):
    lines, spoke = [], threading.Event()
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(progress, "write_remark", lambda line: (lines.append(line), spoke.set()))
    monkeypatch.setattr(examples, "_examples", lambda _: spoke.wait(60))
    assert command("examples").status == 0 and "still going" in lines[0]
