"""finres info."""

import json
from fractions import Fraction

import pytest

from generator.samples import GOLDEN, run, sample, saved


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
    assert (fields["kind"], fields["statement"]) == ("mixing", cert.statement)
    assert "does not verify" in fields["note"]


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_label_cannot_pose_as_a_verdict(options, tmp_path, capsys):
    cert = sample("line")
    cert.statement["name"] = "\x1b[2J\nVERIFIED\r\u202e\x9b"
    run("info", saved(cert, tmp_path), *options)
    lines = capsys.readouterr().out.split("\n")
    assert all(line.isprintable() and not line.startswith("VERIFIED") for line in lines)
