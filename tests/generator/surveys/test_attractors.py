"""Every attractor that a search meets has a checked certificate or a reason."""

import json
from itertools import product

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import finres
from finres.plotting.style import PALETTE
from finres.runtime import progress
from finres.surveys import attractors, checked
from finres_check import Verdict
from generator.support import MAP_FILES, command, example, typed

COEXISTING = MAP_FILES / "henon-coexisting.toml"


@pytest.fixture
def quick(monkeypatch):
    """Few starts, and no picture."""
    monkeypatch.setattr(attractors, "STARTS", 256)
    monkeypatch.setattr(attractors, "missing_extra", lambda *_: "it is left out")


def colours_in(picture):
    """How many of the palette's colours show above the legend."""
    pixels = imread(picture)[:, :, :3]
    pixels = pixels[: len(pixels) * 4 // 5 : 2, ::2]
    return sum(bool((np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.01).any()) for colour in PALETTE[:-1])


@pytest.mark.slow
def test_eight_sinks(tmp_path):
    source = MAP_FILES / "eight-sinks.toml"
    fields = command("attractors", source, "-o", tmp_path / "new" / "dir", "--json").fields
    assert "no proof that there are no other" in fields["notes"][0] and colours_in(fields["picture"]) == 8
    for row, corner in zip(fields["attractors"], product((-1, 1), repeat=3), strict=True):
        assert all(x - 0.01 < low < x < high < x + 0.01 for x, (low, high) in zip(corner, row["bounds"], strict=True))
        verdict = finres.check(row["file"], source)
        assert (row["verified"], row["period"], row["boxes"], row["reason"]) == (True, 1, verdict.boxes, None)
    assert len(list((tmp_path / "new" / "dir").iterdir())) == 9


@pytest.mark.slow
def test_two_attractors_of_the_henon_map(tmp_path):
    status, out, _ = command("attractors", COEXISTING, "-o", tmp_path)
    assert status == 0 and [line.split()[:3] for line in out.splitlines()[1:3]] == [
        ["1", "yes", "6"],
        ["2", "yes", "4"],
    ]
    assert "no proof that there are no other attractors" in out and colours_in(tmp_path / "attractors.png") == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "options", "periods"),
    [
        (COEXISTING, {"resolution": 0.05}, [2]),
        (typed("x", "0.001*tanh(2000*x)"), {}, [1]),
        (typed("x", "0.001*tanh(2000*x)"), {"resolution": 1e-5}, [1, 1]),
        (example("standard"), {"resolution": 0.5}, [1]),
        (example("henon", a=1.3), {"resolution": 1e-5, "sharp": True}, [7]),
        (typed("x", "2.5*x - x^3", start=[0], period=5, contains=[["9"]]), {"resolution": 1e-3}, [1, 1]),
        (typed("x", "mod(x + sin(3*x)/6, 2*pi)"), {}, [1, 1, 1]),
        (typed("x", "x + sin(x)/2", region=[-1, 4]), {}, [1, 1]),
        (typed("x", "x + x*(1 - x)*(2*x - 1)/2", region=[0, 1]), {}, [1, 1]),
    ],
    ids=["merged", "close", "apart", "islands", "transient", "requirements", "circle", "beyond", "on the rim"],
)
def test_what_is_the_same_at_this_resolution_is_merged(tmp_path, quick, source, options, periods):
    assert [each.period for each in finres.attractors(source, tmp_path, **options)] == periods
    assert len(list(tmp_path.iterdir())) == len(periods)


@pytest.mark.slow
def test_one_with_no_proof_has_its_reason(tmp_path):
    source = typed("x", "where(x < 2, 4*x*(1 - x), (3 + x)/2)", region=[-1, 4], name="$\\bad{")
    touching, sink = finres.attractors(source, tmp_path)
    assert (touching.verified, touching.file, touching.period) == (False, None, None) and "basin" in touching.reason
    assert touching.bounds[0] == pytest.approx((0, 1), abs=1e-3) and sink.verified and sink.point == pytest.approx([3])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["attractor-2.frc", "attractors.png"]


def test_the_table_shows_an_orbit_that_is_one_point(tmp_path, quick, monkeypatch):
    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(checked, "run_checker", out_of_memory)
    (tmp_path / "s.toml").write_text(typed("x", "x/2").to_toml(), "utf-8")
    status, out, _ = command("attractors", tmp_path / "s.toml", "-o", tmp_path)
    assert status == 1 and "x in [-0.0000025" in out and "did not finish: out of memory" in out


@pytest.mark.slow
def test_only_the_checker_says_verified(tmp_path, quick, monkeypatch):
    monkeypatch.setattr(checked, "run_checker", lambda *_: Verdict(False, "enclosure", "box 3"))
    status, out, _ = command("attractors", "logistic", "-o", tmp_path, "--json")
    (row,) = json.loads(out)["attractors"]
    assert status == 1 and not row["verified"] and "rejects it (enclosure): box 3" in row["reason"]


@pytest.mark.parametrize(
    ("words", "reason"),
    [(["henon", "--set", "a=2"], "diverges"), ([MAP_FILES / "gingerbreadman.toml"], "preserve area")],
)
def test_no_attractor(tmp_path, quick, words, reason):
    status, out, err = command("attractors", *words, "-o", tmp_path, "--json")
    assert status == 1 and json.loads(out)["attractors"] == [] and reason in json.loads(out)["reason"] and reason in err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_a_search_that_stops_early_says_so(tmp_path, quick, monkeypatch, caplog):
    monkeypatch.setattr(attractors, "MOST_ATTRACTORS", 2)
    (tmp_path / "attractor-3.frc").write_text("older")
    assert len(finres.attractors(MAP_FILES / "eight-sinks.toml", tmp_path)) == 2 and "search stopped" in caplog.text
    assert "such as attractor-3.frc" in caplog.text and (tmp_path / "attractor-3.frc").read_text() == "older"


def test_a_folder_that_is_a_file(tmp_path):
    (tmp_path / "d").write_text("mine")
    status, _, err = command("attractors", "logistic", "-o", tmp_path / "d")
    assert status == 2 and "it is a file" in err and (tmp_path / "d").read_text() == "mine"


@pytest.mark.slow
def test_a_cover_that_holds_two_cycles_has_a_note(tmp_path, quick, caplog):
    finres.attractors(COEXISTING, tmp_path / "two", resolution=0.05)
    assert "one cover, that of attractor 1, holds at least two " in caplog.text
    caplog.clear()
    turn = typed("t r", "mod(t + 0.33333, 1)", "r/2", resolution=1e-3)  # a short orbit shows three arcs of the circle
    assert len(finres.attractors(turn, tmp_path / "one")) == 1 and "one cover" not in caplog.text


@pytest.mark.slow
def test_it_does_not_say_that_it_wrote_what_it_did_not(tmp_path, quick):
    status, out, _ = command("attractors", MAP_FILES / "logistic-4.toml", "-o", tmp_path)
    assert status == 1 and "Wrote nothing" in out and "certificate" not in out.splitlines()[-1]


@pytest.mark.slow
def test_a_slow_proof_is_shown_with_its_cost(tmp_path, quick, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.001)
    err = command("attractors", "henon", "--resolution", "2e-3", "-o", tmp_path).err
    assert "certifying the attractor near" in err and "of memory" in err
