"""`finres certify` as a user meets it: output, exit status, and files that are whole or absent."""

import json
import os
import signal
import subprocess
import sys
from fractions import Fraction

import pytest

import finres
from generator.support import command, files_at_most, finish, signal_in, start

QUICK = ["certify", "henon", "--grid", "446x159"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_results_go_to_standard_output_and_each_phase_to_standard_error():
    status, out, err = command(*QUICK)
    certificate = finres.Certificate("henon.frc")
    assert status == 0 and "mixing" in out and "4,063 boxes" in out and certificate.digest in out
    assert {"closure", "edges", "ranks", "dfs", "write"} <= {line.split()[0] for line in err.splitlines()}


def test_json():
    fields, certificate = command(*QUICK, "--json").fields, finres.Certificate("henon.frc")
    for key in ("boxes", "edges", "period", "digest"):
        assert fields[key] == getattr(certificate, key)


@pytest.mark.parametrize("resolution", ["1e-2", "2e-2", "3e-2", "5e-2", "7e-3"])
def test_certify_and_info_print_the_resolution_as_the_certificate_states_it(resolution):
    outputs = [
        command("certify", "henon", "--resolution", resolution, "--json"),
        command("info", "henon.frc", "--json"),
    ]
    printed = [json.loads(outcome.out, parse_float=Fraction)["resolution"] for outcome in outputs]
    assert printed == [finres.Certificate("henon.frc").resolution] * 2


def test_a_period_above_1_is_a_result():
    status, out, _ = command("certify", "henon", "--set", "a=1.3", "--resolution", "5e-5")
    assert status == 0 and "7 disjoint open pieces" in out and "does not say that coarser covers fail to mix" in out


def test_set_takes_exact_numbers_and_ranges():
    assert command(*QUICK[:2], "--set", "a=1.3999:1.4", "--set", "b=3/10", "--resolution", "1e-2").status == 0
    parameters = finres.Certificate("henon.frc").system.parameters
    assert parameters == {"a": (Fraction("1.3999"), Fraction("1.4")), "b": (Fraction("0.3"), Fraction("0.3"))}


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--grid", "446"], "one count of at least 1 for each variable"),
        (["--grid", "0x5"], "at least 1"),
        (["--grid", "4.5x5"], "not whole numbers"),
        (["--grid", "3000000000x5"], "too large"),
        (["--grid", "9x9", "--resolution", "1"], "not allowed with"),
        (["--resolution", "0"], "must be positive"),
        (["--resolution", "1,5"], "decimal comma"),
        (["--resolution", "1e-12"], "coarser resolution"),
        (["--set", "a"], "NAME=VALUE"),
        (["--set", "c=1"], "unknown parameter"),
        (["--set", "a=2:1"], "reversed"),
        (["--jobs", "0"], "jobs must be"),
        (["-o", "missing/c.frc"], "does not exist"),
        (["-o", "."], "names a folder"),
        (["--scheduler", "tcp://127.0.0.1:1", "--work-dir", "w"], "depth-first search cannot be spread"),
        (["--scheduler", "tcp://127.0.0.1:1", "--tree", "bfs"], "needs --work-dir"),
    ],
)
def test_wrong_usage(options, complaint):
    status, out, err = command("certify", "henon", *options)
    assert (status, out, os.listdir()) == (2, "", []) and complaint in err


def test_the_system_file_is_not_overwritten(tmp_path):
    text = command("examples", "henon").out
    (tmp_path / "h.toml").write_text(text, "utf-8")
    assert command("certify", "h.toml", "-o", "h.toml").status == 2
    assert (tmp_path / "h.toml").read_text("utf-8") == text


@pytest.mark.slow
def test_a_failed_run_leaves_an_earlier_file(tmp_path):
    (tmp_path / "henon.frc").write_bytes(b"earlier")
    assert command("certify", "henon", "--grid", "445x158").status == 1
    assert os.listdir() == ["henon.frc"] and (tmp_path / "henon.frc").read_bytes() == b"earlier"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setup", "status", "complaint"),
    [
        (signal_in("closure", signal.SIGINT), 130, "interrupted"),
        (signal_in("ranks", signal.SIGTERM), 130, "interrupted"),
        (signal_in("write", signal.SIGINT), 130, "interrupted"),
        (files_at_most(5000), 1, "the disk is full"),
    ],
    ids=["closure", "ranks", "write", "full disk"],
)
def test_a_run_that_is_stopped_leaves_an_earlier_file(tmp_path, setup, status, complaint):
    (tmp_path / "henon.frc").write_bytes(b"earlier")
    outcome = finish(start(*QUICK, setup=setup))
    assert (outcome.status, outcome.out) == (status, "") and complaint in outcome.err.splitlines()[-1]
    assert os.listdir() == ["henon.frc"] and (tmp_path / "henon.frc").read_bytes() == b"earlier"


@pytest.mark.parametrize("words", [["finres", "--help"], ["finres", "certify", "-h"], ["finres_check", "--help"]])
def test_help_does_not_load_numba(words):
    result = subprocess.run([sys.executable, "-X", "importtime", "-m", *words], capture_output=True, text=True)
    assert result.returncode == 0 and "usage:" in result.stdout
    assert "argparse" in result.stderr and "numba" not in result.stderr


def test_a_library_that_is_missing():
    outcome = finish(start(*QUICK, setup="sys.modules['numba'] = None"))
    assert outcome.status == 1 and len(outcome.err.splitlines()) == 1 and "numba" in outcome.err


@pytest.mark.slow
def test_the_papers_phrase_is_not_used_for_the_sharp_bound_of_a_map_that_may_jump():
    circle, line = (command("certify", name, "--sharp", "--resolution", 0.1).out for name in ("cat", "logistic"))
    assert "at all resolutions" not in circle and "with inner resolution >" in circle and "at all resolutions" in line
    assert "Formulas see x in [0, 1) and y in [0, 1)." in circle
