"""finres info, explain and export."""

import csv
import json
import os
import re
import shutil
import types
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import load_npz

from finres.display import exact_decimal, rounded_up
from finres.errors import DamagedCertificateError, FinresError, UsageError
from finres.reading import edges
from finres.reading.explain import boxes_at
from finres.reading.reader import Reader
from reading.support import GOLDEN, KINDS, edge_list, exact_box, run, sample, saved


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(-(2**62), 2**62), st.integers(-1000, 1000))
def test_decimals_are_exact_or_rounded_up(units, scale):
    value = units * Fraction(2) ** -scale
    assert Fraction(exact_decimal(units, scale)) == value
    assert abs(value) <= Fraction(rounded_up(abs(value))) <= abs(value) * Fraction("1.00001")


def test_info(capsys):
    cert = sample("henon")
    run("info", GOLDEN)
    text = capsys.readouterr().out
    for fact in (f"{len(cert.keys):,}", *cert.statement["map"], GOLDEN.read_bytes()[-32:].hex(), "does not verify"):
        assert fact in text
    run("info", GOLDEN, "--json")
    fields = json.loads(capsys.readouterr().out, parse_float=Fraction)
    assert (fields["boxes"], fields["edges"], fields["period"]) == (len(cert.keys), cert.count_edges(), 1)
    assert 0 <= fields["resolution"] - Fraction(cert.statement["resolution"]) < 1e-17
    assert fields["statement"] == cert.statement
    assert "does not verify" in fields["note"]


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_label_cannot_pose_as_a_verdict(options, tmp_path, capsys):
    cert = sample("line")
    cert.statement["name"] = "\x1b[2J\nVERIFIED\r\u202e\x9b"
    run("info", saved(cert, tmp_path), *options)
    lines = capsys.readouterr().out.split("\n")
    assert all(line.isprintable() and not line.startswith("VERIFIED") for line in lines)


@pytest.mark.parametrize("kind", ["line", "space", "henon"])
def test_explain_shows_the_numbers_of_a_box(kind, tmp_path, capsys):
    cert = sample(kind)
    box = len(cert.keys) // 2
    run("explain", saved(cert, tmp_path), "--box", box)
    _, own, *images, successors, notice = capsys.readouterr().out.split("\n\n")
    assert f"depth {cert.depth[box]}, rank {cert.rank[box]}" in own
    decimals = re.findall(r"\] +-?\d+ +(\S+)", own)
    assert list(map(Fraction, decimals)) == [end for side in exact_box(cert, box) for end in side]
    assert len(images) == len(cert.axes)
    for axis, image in enumerate(images):
        first, size = cert.blocks[box][axis]
        units = [int(line.split()[1]) for line in image.splitlines()[1:]]
        assert (len(units), units) == (6, sorted(units))
        assert (units[0], units[-1]) == (cert.lo[axis][first], cert.hi[axis][first + size - 1])
    rows = [line.split() for line in successors.splitlines()[2:]]
    expected = [(v, cert.depth[v], cert.rank[v]) for u, v in edge_list(cert) if u == box]
    assert [(int(row[0]), int(row[-2]), int(row[-1])) for row in rows] == expected
    assert "does not verify" in notice


def test_explain_encloses_the_exact_image(tmp_path, capsys):
    cert = sample("line")
    run("explain", saved(cert, tmp_path), "--box", 0)
    low, high = map(Fraction, re.findall(r"^  [LH] +\S+ +(\S+)", capsys.readouterr().out, re.MULTILINE))
    exact = [1 - Fraction("1.7") * abs(end) for end in exact_box(cert, 0)[0]]
    assert 0 <= exact[0] - low < 2**-19
    assert 0 <= high - exact[1] < 2**-19


def test_explain_an_undefined_map(tmp_path, capsys):
    cert = sample("line")
    cert.statement["map"] = ["sqrt(x)"]
    run("explain", saved(cert, tmp_path), "--box", 0)
    assert "undefined" in capsys.readouterr().out


@pytest.mark.parametrize("kind", ["line", "two pieces", "full"])
def test_boxes_at_a_point_are_open_and_overlap(kind, tmp_path):
    cert = sample(kind)
    reader = Reader(saved(cert, tmp_path))
    boxes = [exact_box(cert, box) for box in range(len(cert.keys))]
    for box in boxes[:: len(boxes) // 6]:
        for end in (0, 1):
            for shift in (-Fraction(1, 10**30), 0, Fraction(1, 10**30)):
                point = [side[end] + shift for side in box]
                holds = [all(lo < x < hi for x, (lo, hi) in zip(point, other, strict=True)) for other in boxes]
                assert boxes_at(reader, point) == [u for u, inside in enumerate(holds) if inside]


def test_explain_at(tmp_path, capsys):
    path = saved(sample("full"), tmp_path)
    run("explain", path, "--at", "-0.5,-.5")
    assert re.findall(r"^Box (\d+)", capsys.readouterr().out, re.MULTILINE) == ["0", "1", "4", "5"]
    run("explain", path, "--at", "-7,1e9")
    assert "No box holds" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("option", "value", "reason"),
    [("--box", -1, "0 to 15"), ("--box", 16, "0 to 15"), ("--at", "1", "each of x, y"), ("--at", "1,nan", "--at")],
)
def test_explain_refuses(option, value, reason, tmp_path):
    with pytest.raises(UsageError, match=reason):
        run("explain", saved(sample("full"), tmp_path), option, value)


@pytest.mark.parametrize("kind", KINDS)
def test_export(kind, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(edges, "EDGES_AT_ONCE", 1000 if kind == "henon" else 7)
    monkeypatch.chdir(tmp_path)
    cert = sample(kind)
    run("export", saved(cert, tmp_path), "--boxes", "b.csv", "--edges", "e.csv", "--graph", "g")
    assert "does not verify" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "b.csv").read_text().splitlines()))
    assert [int(row["box"]) for row in rows] == list(range(len(cert.keys)))
    names = cert.statement["variables"]
    for box, row in enumerate(rows):
        assert [(Fraction(row[f"{x}_lo"]), Fraction(row[f"{x}_hi"])) for x in names] == exact_box(cert, box)
        assert cert.key([int(row[f"{x}_index"]) for x in names]) == cert.keys[box]
        assert (int(row["depth"]), int(row["rank"])) == (cert.depth[box], cert.rank[box])
    expected = edge_list(cert)
    assert (tmp_path / "e.csv").read_text().splitlines() == ["source,target", *(f"{u},{v}" for u, v in expected)]
    assert list(zip(*load_npz("g").nonzero(), strict=True)) == expected


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ([], "say what to export"),
        (["--boxes", "b", "--edges", "c.frc"], "it is the input"),
        (["--boxes", "b", "--edges", "./b"], "same name"),
        (["--boxes", "b", "--edges", "absent/e"], "does not exist"),
    ],
)
def test_export_refuses(options, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UsageError, match=reason):
        run("export", saved(sample("full"), tmp_path), *options)
    assert os.listdir() == ["c.frc"]


def test_export_refuses_what_the_disk_cannot_hold(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: types.SimpleNamespace(free=100))
    with pytest.raises(FinresError, match="100 bytes free"):
        run("export", saved(sample("full"), tmp_path), "--edges", tmp_path / "e.csv")
    assert os.listdir(tmp_path) == ["c.frc"]


def test_late_damage_leaves_no_output(tmp_path):
    cert = sample("line")
    cert.blocks[-1] = [[0, 1]]
    with pytest.raises(DamagedCertificateError):
        run("export", saved(cert, tmp_path), "--boxes", tmp_path / "b.csv", "--edges", tmp_path / "e.csv")
    assert os.listdir(tmp_path) == ["c.frc"]
