"""The reading commands on chaos and orbit certificates: options that do not apply, and what they load."""

import os
import subprocess
import sys

import pytest

from generator.local_samples import built, saved
from generator.support import command
from project.test_audit import follow, unpacked, verified
from soundness.local.examples import chaotic, periodic


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("name", "words", "said"),
    [
        ("henon", "bundle --sharp", "is a chaos certificate"),
        ("henon", "export --graph g.dot", "--graph graph.npz"),
        ("henon", "plot --color rank", "does not apply to a chaos certificate"),
        ("henon", "plot --zoom 5:6,5:6", "misses the tubes"),
        ("henon", "explain --box 1", "there is no tube 1"),
        ("henon", "explain --at 1", "one number for each of x, y"),
        ("saddle", "bundle --sharp", "is an orbit certificate"),
        ("saddle", "export --points p.csv --edges e.csv", "only its points"),
        ("saddle", "export --graph g.npz", "only its points"),
        ("saddle", "plot --zoom 0,0", "must be a window"),
        ("saddle", "plot --zoom 5:6,5:6", "misses the orbit"),
        ("saddle", "plot --panels 3", "1 or 2 panels"),
        ("saddle", "explain --box -1", "there is no point -1"),
    ],
)
def test_what_does_not_apply_is_refused(tmp_path, name, words, said):
    outcome = command(*words.split(), built(name, tmp_path))
    assert outcome.status == 2 and said in outcome.err and os.listdir() == ["c.frc"]


@pytest.mark.parametrize("cert", [chaotic("tent"), periodic("sink")], ids=["chaos", "orbit"])
def test_the_label_is_escaped(tmp_path, cert):
    cert.statement["name"] = "\x1b[2J\nVERIFIED"
    assert r'"\x1b[2J\nVERIFIED"' in command("info", saved(cert, tmp_path)).out


@pytest.mark.parametrize("name", ["tent", "sink"])
def test_plot_replaces_its_own_picture(tmp_path, name):
    path = built(name, tmp_path)
    assert [command("plot", path.name, "--panels", 1).out for _ in range(2)] == ["Wrote c.png.\n"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["henon", "saddle"])
def test_only_explain_loads_numba(tmp_path, name):
    code = """
import sys
from finres.cli import main
for words in ("info", "export --boxes b.csv", "plot --panels 1", "bundle --jobs 1"):
    assert main([*words.split(), "c.frc"]) == 0
assert "numba" not in sys.modules
"""
    built(name, tmp_path)
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["henon", "saddle"])
def test_the_commands_in_a_bundle_verify_it(tmp_path, name):
    top = unpacked(built(name, tmp_path), tmp_path)
    assert follow((top / "README.md").read_text("utf-8"), top, tmp_path / "scratch") == [verified(tmp_path / "c.frc")]
