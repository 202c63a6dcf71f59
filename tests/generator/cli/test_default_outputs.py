"""A command that is not told where to write replaces its own earlier file, and never a user's."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from generator.support import ROOT, command


def users_picture(path):
    Figure().savefig(path, dpi=160)


def users_archive(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("notes.txt", "mine")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(ROOT / "certificates" / "henon-5e-2.frc", tmp_path / "c.frc")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("words", "name", "make"),
    [
        (["certify", "henon", "--grid", "446x159"], "henon.frc", lambda path: path.write_text("mine")),
        (["plot", "c.frc", "--panels", 1], "c.png", users_picture),
        (["bundle", "c.frc"], "c.zip", users_archive),
    ],
    ids=["certify", "plot", "bundle"],
)
def test_a_users_file_of_that_name_is_left_alone(words, name, make):
    make(Path(name))
    mine, other = Path(name).read_bytes(), name.replace(".", "-2.")
    for _ in range(2):
        status, out, _ = command(*words)
        assert status == 0 and f"Wrote {other}" in out
        assert set(os.listdir()) == {"c.frc", name, other} and Path(name).read_bytes() == mine


@pytest.mark.slow
@pytest.mark.parametrize("panels", [2, 3])
def test_a_picture_of_any_width_is_drawn_again_in_place(panels):
    assert command("plot", "c.frc", "--panels", panels).status == 0
    assert "Wrote c.png" in command("plot", "c.frc", "--panels", 1).out


def test_a_link_that_leads_nowhere_is_not_followed():
    os.symlink("elsewhere", "c.zip")
    assert "Wrote c-2.zip" in command("bundle", "c.frc").out and not os.path.exists("elsewhere")
