"""Each row of a sweep is a checked theorem for its whole range, or has a reason; and the rows leave no gap."""

import csv
import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise

import numpy as np
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import finres
from finres.plotting.style import PALETTE
from finres.surveys import checked, table
from finres.surveys.settings import cut
from finres.systems.number import show_number
from finres_check import Verdict
from generator.support import command, example, finish, start, wait_for

SMALL = {"vary": "r=3.1:3.4", "steps": 3, "resolution": 0.1, "jobs": 1}


@pytest.fixture
def proofs(monkeypatch, no_picture):
    """The ranges for which a proof is sought in this process."""
    ranges, prove = [], checked.prove

    def counted(request, *rest):
        ranges.append(request.system.parameters["r"])
        return prove(request, *rest)

    monkeypatch.setattr(checked, "prove", counted)
    return ranges


def covers(steps, low, high):
    ends = [(step.low, step.high) for step in steps]
    joined = all(one[1] == other[0] for one, other in pairwise(ends))
    return joined and (ends[0][0], ends[-1][1]) == (Fraction(low), Fraction(high))


@pytest.mark.slow
def test_the_henon_map_through_its_window_of_period_seven(tmp_path):
    words = ["--vary", "a=1.226:1.262", "--steps", 18, "--resolution", "1e-2", "-o", tmp_path, "--jobs", 2, "--json"]
    fields = command("sweep", "henon", *words).fields
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8").splitlines()))
    assert list(rows[0]) == ["low", "high", "resolution", "period", "boxes", "verified", "file", "reason"]
    assert [period for period, _ in groupby(row["period"] for row in rows)] == ["1", "7", "1"]
    for k, (row, step) in enumerate(zip(rows, fields["steps"], strict=True)):
        low, high = Fraction(1226 + 2 * k, 1000), Fraction(1228 + 2 * k, 1000)
        assert [row[key] for key in ("low", "high", "resolution")] == [show_number(low), show_number(high), "0.01"]
        assert (row["verified"], row["reason"], step["low"]) == ("true", "", row["low"])
        claim = replace(example("henon", a=(low, high)), resolution=Fraction(1, 100), period=int(row["period"]))
        assert finres.check(tmp_path / row["file"], claim).boxes == int(row["boxes"]) == step["boxes"]
    pixels = imread(tmp_path / "sweep.png")[:, :, :3]
    seven = (np.abs(pixels - to_rgb(PALETTE[1])).max(axis=2) < 0.01)[: len(pixels) * 9 // 10]
    assert seven.any(axis=0).mean() == pytest.approx(0.9 * 11 / 18, abs=0.05)


@pytest.mark.slow
def test_a_wide_step_is_split_and_one_with_no_proof_does_not_stop_the_rest(tmp_path, no_picture):
    *good, edge, beyond = steps = finres.sweep(
        "logistic", tmp_path, vary=("r", 3.7, 4.3), steps=2, resolution=0.1, jobs=1
    )
    assert covers(steps, "3.7", "4.3") and len(good) > 3 and all(step.verified for step in good)
    assert edge.high - edge.low == Fraction(3, 640) and "at most 64 parts" in edge.reason
    assert (beyond.low, beyond.verified, beyond.file, beyond.period) == (4, False, None, None)
    assert "diverges" in beyond.reason


@pytest.mark.slow
def test_each_resolution_has_its_own_steps_and_the_coarsest_comes_first(tmp_path):
    steps = finres.sweep("logistic", tmp_path, vary="r=3.2:3.3", steps=1, resolution=[0.02, 0.1], jobs=1)
    assert [float(step.resolution) for step in steps] == [0.1] + [0.02] * 4 and covers(steps[1:], "3.2", "3.3")


@pytest.mark.slow
def test_a_step_far_too_wide_is_one_row(tmp_path):
    status, out, err = command(
        "sweep", "henon", "--vary", "a=1:1.4", "--steps", 2, "--resolution", "1e-4", "-o", tmp_path
    )
    assert status == 1 and "0 of 2 steps" in out and "give more steps" in err and (tmp_path / "sweep.png").exists()


@pytest.mark.slow
def test_points_and_the_sharp_bound(tmp_path, caplog):
    options = {"steps": 4, "resolution": "1e-3", "points": True, "sharp": True, "jobs": 1}
    steps = finres.sweep(replace(example("logistic"), period=5), tmp_path, vary={"r": (2.3, 3.5)}, **options)
    assert [(float(step.low), float(step.high), step.period) for step in steps] == [
        (r, r, period) for r, period in ((2.3, 1), (2.7, 1), (3.1, 2), (3.5, 4))
    ]
    verdict = finres.check(steps[-1].file, sharp=True)
    assert verdict.sharp_resolution <= Fraction(1, 1000) < verdict.resolution
    assert caplog.text.count("X is under") == 1


def test_it_resumes_and_trusts_no_changed_file(tmp_path, proofs):
    first = finres.sweep("logistic", tmp_path, **SMALL)
    written = (tmp_path / "sweep.csv").read_bytes()
    assert finres.sweep("logistic", tmp_path, **SMALL) == first and len(proofs) == 3
    first[0].file.unlink()
    first[1].file.write_bytes(first[2].file.read_bytes())
    with (tmp_path / "sweep.journal").open("ab") as journal:
        journal.write(b'\n{"step": "half a li')
    assert finres.sweep("logistic", tmp_path, **SMALL) == first and proofs[3:] == proofs[:2]
    assert finres.sweep("logistic", tmp_path, **SMALL) == first and len(proofs) == 5
    assert (tmp_path / "sweep.csv").read_bytes() == written


def test_splits_and_failures_are_remembered(tmp_path, proofs):
    options = SMALL | {"vary": "r=3:5.4", "steps": 3}
    first, count = finres.sweep("logistic", tmp_path, **options), len(proofs)
    assert len(first) > 3 and not first[-1].verified
    assert finres.sweep("logistic", tmp_path, **options) == first and len(proofs) == count


def test_only_the_checker_says_verified(tmp_path, proofs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checked, "run_checker", lambda *_: Verdict(False, "enclosure", "box 3"))
        assert all(
            not step.verified and "rejects" in step.reason for step in finres.sweep("logistic", tmp_path, **SMALL)
        )
    assert all(step.verified for step in finres.sweep("logistic", tmp_path, **SMALL))


def test_the_folder_of_another_sweep_is_refused(tmp_path, no_picture):
    finres.sweep("henon", tmp_path, vary="a=1:1.01", steps=1, resolution=0.1)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for system, vary in ((example("henon", b=0.2), "a=1:1.01"), ("henon", "b=0.2:0.21")):
        with pytest.raises(finres.UsageError, match="holds another sweep"):
            finres.sweep(system, tmp_path, vary=vary, steps=1, resolution=0.1)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_killed_sweep_holds_its_folder_until_then_and_leaves_no_process(tmp_path):
    words = [
        "sweep",
        "henon",
        "--vary",
        "a=1:1.4",
        "--steps",
        2000,
        "--resolution",
        "1e-2",
        "-o",
        tmp_path,
        "--jobs",
        2,
    ]
    process = start(*words)
    try:
        wait_for(lambda: len(list(tmp_path.glob("*.frc"))) > 3)
        assert "in use by a run that is still going" in command(*words).err
        children = psutil.Process(process.pid).children()
    finally:
        process.kill()
    finish(process)  # the workers hold its pipes
    assert children and len(list(tmp_path.glob("*.frc"))) < 2000


@pytest.mark.slow
def test_a_script_needs_no_guard(tmp_path):
    script = tmp_path / "mine.py"
    script.write_text(
        "import sys, finres\nsys.modules['matplotlib'] = None\n"
        f"print(len(finres.sweep('logistic', 'out', **{SMALL | {'jobs': 2}})))"
    )
    result = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "3\n" and "there is no picture: this needs matplotlib" in result.stderr


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--vary", "a"], "one parameter and its range"),
        (["--vary", "a=1"], "one parameter and its range"),
        (["--vary", "a=1.4:1"], "low end must come first"),
        (["--vary", "a=1:x"], "not a number"),
        (["--vary", "aa=1:2"], "did you mean a"),
        (["--vary", "a=0:1e-60"], "more than 40 characters"),
        (["--vary", "a=1:1.00000000000000000001"], "too narrow"),
        (["--vary", "a=1:2", "--steps", 0], "steps must be"),
        (["--vary", "a=1:2", "--steps", 1, "--points"], "from 2 to"),
        (["--vary", "a=1:2", "--resolution", "1e-2,"], "not a number"),
        (["--vary", "a=1:2", "--resolution", "1e-2,0"], "positive"),
        (["--vary", "a=1:2", "--show", "z"], "unknown variable"),
        (["--vary", "a=1:2", "--jobs", 0], "jobs must be"),
        (["--vary", "a=1:2", "--vary", "a=2:3"], "varied twice"),
        (["--vary", "a=1:2", "--vary", "b=0:1", "--vary", "c=0:1"], "one parameter or two"),
        (["--vary", "a=1:2", "--vary", "bb=0:1"], "did you mean b"),
        (["--vary", "a=1:2", "--steps", "3x3"], "one number for each parameter"),
        (["--vary", "a=1:2", "--steps", "many"], "whole number"),
        (["--vary", "a=1:2", "--vary", "b=0:1", "--steps", "3x"], "whole number"),
        (["--vary", "a=1:2", "--vary", "b=0:1", "--steps", "400x251"], "at most 100,000 in all"),
        (["--vary", "a=1:2", "--resolution", ",".join(map(str, range(1, 258)))], "at most 256"),
        (["--vary", "a=1:2", "--kind", "chaos"], "mixing or morse"),
        (["--vary", "a=1:2", "--grid", "8x8"], "--grid is for --kind morse"),
        (["--vary", "a=1:2", "--kind", "morse", "--sharp"], "--sharp is for mixing"),
        (["--vary", "a=1:2", "--kind", "morse", "--grid", "8"], "one count"),
        (["--vary", "a=1:2", "--kind", "morse", "--grid", f"8x{2**31}"], "too fine"),
        (["--vary", "a=1:2", "--kind", "morse", "--grid", "8x8", "--resolution", 1], "not both"),
        (["--vary", "a=1:2", "--format", "gif"], "png, pdf, svg"),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, words, complaint):
    status, _, err = command("sweep", "henon", *words, "-o", tmp_path / "out")
    assert status == 2 and complaint in err and list(tmp_path.iterdir()) == []


@pytest.mark.slow
@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.fractions(-9, 9, max_denominator=1000), st.fractions("1/1000", 9, max_denominator=1000), st.integers(1, 50))
def test_steps_cover_the_interval_with_decimals(low, width, count):
    ranges = cut(low, low + width, count, False)
    assert len(ranges) == count and ranges[0][0] <= low and low + width <= ranges[-1][1]
    assert all(one[1] == other[0] for one, other in pairwise(ranges))
    assert all((b - a) * count / width == pytest.approx(1, abs=0.003) for a, b in ranges)
    assert "/" not in json.dumps([show_number(end) for ends in ranges for end in ends])


def test_a_reason_is_only_text_to_a_spreadsheet(tmp_path):
    step = finres.Step(Fraction(-1), Fraction(0), Fraction(1), None, None, False, None, '=1+1,"\n\x1b')
    table.write_table(tmp_path / "t.csv", table.USUAL, [step])
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert rows[1:] == [["-1", "0", "1", "", "", "false", "", "'=1+1,\"\\n\\x1b"]]


@pytest.mark.slow
def test_single_values_do_not_look_like_ranges(tmp_path):
    words = ["--vary", "r=3.1:3.4", "--steps", 3, "--points", "--resolution", 0.01, "--jobs", 1, "-o", tmp_path]
    out = command("sweep", "logistic", *words).out
    assert "3.1, 3.25, 3.4" in out and "nothing is proved between them" in out and " from " not in out
    pixels = imread(tmp_path / "sweep.png")[:, :, :3]
    two = (np.abs(pixels - to_rgb(PALETTE[1])).max(axis=2) < 0.01)[: len(pixels) * 9 // 10]
    assert 0.03 < two.any(axis=0).mean() < 0.1  # three dots


@pytest.mark.slow
def test_no_worker_imports_from_the_current_folder(tmp_path):
    for name in ("random", "signal", "multiprocessing", "finres_check"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w')\nraise SystemExit(9)")
    words = ["sweep", "logistic", "--vary", "r=3.1:3.4", "--steps", "4", "--resolution", "0.1", "--jobs", "2"]
    result = subprocess.run([sys.executable, "-m", "finres", *words, "-o", "out"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0 and not (tmp_path / "imported").exists(), result.stderr


@pytest.mark.slow
def test_inside_a_pool_of_multiprocessing(tmp_path):
    script = (
        "import sys, functools, multiprocessing, finres\nsys.modules['matplotlib'] = None\n"
        f"work = functools.partial(finres.sweep, 'logistic', **{SMALL | {'jobs': 2}})\n"
        "with multiprocessing.get_context('fork').Pool(1) as pool: print(len(pool.map(work, ['out'])[0]))"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True).stdout == b"3\n"
