"""`finres_check.check`: what it takes, what it starts, and what it returns."""

import errno
import signal
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import finres_check
from finres_check import UsageError, api, check, cli
from finres_check.running.workers import InProcess
from finres_check.trusted.file.scratch import Scratch
from finres_check.trusted.rejection import Rejected
from finres_check.verdict.result import rejected


class BytesPath:
    def __fspath__(self):
        return b"honest.frc"


@pytest.fixture
def started(monkeypatch):
    """The size of each pool of workers that is asked for. None is started."""
    sizes = []
    monkeypatch.setattr(api, "Workers", lambda count: sizes.append(count) or InProcess())
    return sizes


def test_the_public_names():
    assert {"UsageError", "Verdict", "check"} <= set(dir(finres_check))
    assert (finres_check.check, finres_check.Verdict) == (api.check, api.Verdict)
    assert not hasattr(finres_check, "read_claim")


@pytest.mark.parametrize("value", [0, 1.5, b"honest.frc", BytesPath(), ["honest.frc"], {}, "a\0b", Path("a\0b")])
def test_something_that_is_not_a_path(honest, value):
    for keyword, what in [("path", "certificate"), ("claim", "claim"), ("work_dir", "work folder")]:
        with pytest.raises(UsageError, match=f"the {what} must be a path, not "):
            check(**{"path": honest, keyword: value})


def test_no_certificate():
    with pytest.raises(UsageError, match="must be a path, not None"):
        check(None)


def test_a_path_that_is_not_a_file(tmp_path):
    with pytest.raises(UsageError, match="regular file"):
        check(tmp_path)
    with pytest.raises(UsageError, match="no such file"):
        check(tmp_path / "missing.frc")


def test_a_cluster_needs_a_work_folder(honest, monkeypatch):
    monkeypatch.setattr("finres_check.running.cluster.connect", None)
    with pytest.raises(UsageError, match="needs --work-dir"):
        check(honest, scheduler="tcp://127.0.0.1:1")


def test_the_claim_is_repeated_and_progress_is_reported(honest, tmp_path):
    text = 'variables = ["x", "y"]\nmap = ["1 + y - a*x^2", "b*x"]\nparameters = {a = 0.3, b = 0.3}'
    (tmp_path / "claim.toml").write_text(text)
    phases = set()
    verdict = check(honest, tmp_path / "claim.toml", progress=lambda phase, *_: phases.add(phase))
    assert "with a = 0.3" in verdict.claim and check(honest).claim is None and "checking boxes" in phases


def test_the_command_leaves_the_handler_of_sigterm_as_it_was(honest):
    previous = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        assert cli.main([str(honest)]) == 0 and signal.getsignal(signal.SIGTERM) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGTERM, previous)


def test_the_command_without_standard_streams(honest, monkeypatch):
    for name in ("stdin", "stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    assert cli.main([str(honest)]) == 0
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        stream.close()


def test_help_that_a_full_disk_loses(monkeypatch):
    full = mock.Mock(closed=False, **{"write.side_effect": OSError(errno.ENOSPC, "no room")})
    monkeypatch.setattr(sys, "stdout", full)
    assert cli.main(["--help"]) == 3


def test_a_file_that_may_not_be_read(honest, monkeypatch):
    monkeypatch.setattr(api.os, "access", lambda *_: False)
    with pytest.raises(UsageError, match="not a readable"):
        check(honest)


@pytest.mark.parametrize("jobs", ["2", 2.0, 1.5, True, [2], 0, -1])
def test_jobs_that_are_not_a_positive_whole_number(honest, jobs):
    with pytest.raises(UsageError, match="must be a whole number, at least 1"):
        check(honest, jobs=jobs)


@pytest.mark.parametrize(("jobs", "expected"), [(1, []), (2, [2]), (np.int64(3), [3])])
def test_the_jobs_that_are_asked_for(honest, started, jobs, expected):
    assert check(honest, jobs=jobs) and started == expected


def test_by_default_the_machine_decides_unless_the_file_is_small(honest, started, monkeypatch):
    size = honest.stat().st_size
    monkeypatch.setattr(api, "default_jobs", {size: 5}.get)
    assert check(honest) and started == []
    monkeypatch.setattr(api, "SMALL_FILE", size)
    assert check(honest) and started == [5]


def test_a_long_reason_keeps_both_its_ends():
    reason = "".join(map(chr, range(0x4E00, 0x4E00 + 801)))
    assert rejected(Rejected("format", reason[:800]), None).reason == reason[:800]
    assert rejected(Rejected("format", reason), None).reason == f"{reason[:400]} ... {reason[401:]}"


def test_a_scratch_file_that_cannot_be_written_fails_the_run(tmp_path):
    with pytest.raises(OSError, match="cannot write scratch files"):
        Scratch(tmp_path / "missing").append("rank", np.zeros(1))
