"""finres export."""

import csv
import os
import shutil
import types
from fractions import Fraction

import pytest
from scipy.sparse import load_npz

from finres.errors import DamagedCertificateError, FinresError, UsageError
from finres.frc import edges
from generator.samples import KINDS, ROUND_KINDS, edge_list, exact_box, run, sample, saved


@pytest.mark.parametrize("kind", KINDS + ROUND_KINDS)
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
