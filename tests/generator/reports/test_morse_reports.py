"""`info`, `explain`, `export` and `bundle` on Morse certificates."""

import csv
import shutil
from fractions import Fraction

import pytest

import finres
from generator.support import ROOT, command, typed

MORSE = ROOT / "certificates" / "leslie-morse.frc"


@pytest.fixture(scope="module")
def pole(tmp_path_factory):
    """A sink at 0, a set that may exit, and blind leaves at ±π/2."""
    return finres.morse(typed("x", "0.5*tan(x)", region=[(-4, 4)]), tmp_path_factory.mktemp("pole") / "m.frc")


def test_info():
    words = command("info", MORSE).out
    assert "format version 3" in words and "4 Morse sets, 2 attracting" in words and "does not verify" in words
    fields, verdict = command("info", MORSE, "--json").fields, finres.check(MORSE)
    assert (fields["kind"], fields["version"], fields["boxes"]) == ("morse", 3, verdict.boxes)
    assert [(each["boxes"], each["period"]) for each in fields["sets"]] == [(s.boxes, s.period) for s in verdict.sets]


@pytest.mark.parametrize(
    ("at", "texts"),
    [
        ("0", ["lies in cells", "set 0, depth", "Every orbit from it ends in set 0.", "edge to cell"]),
        ("1.5707963", ["It is blind", "leaves the region or meets a blind leaf"]),
        ("1.5", ["all outside the region"]),
        ("4.1", ["outside the region"]),
    ],
)
def test_explain(pole, at, texts):
    words = command("explain", pole.path, "--at", at).out
    assert [text for text in texts if text not in words] == []


def test_explain_by_number(pole):
    assert "It is split" in command("explain", pole.path, "--box", 0).out
    assert command("explain", pole.path, "--box", 10**6).status == command("explain", MORSE, "--at", "1").status == 2


def test_the_block_that_is_explained_holds_the_image_of_the_point():
    line = next(each for each in command("explain", MORSE, "--at", "21,13").out.splitlines() if "block of" in each)
    (left, right), (bottom, top) = (map(Fraction, side.split("]")[0].split(", ")) for side in line.split("[")[1:])
    assert left < (19.6 * 21 + 23.68 * 13) * 2.718281828**-3.4 < right and bottom < 0.7 * 21 < top


def test_the_exported_leaves_tile_the_region_and_add_up_to_the_basin(pole, tmp_path):
    assert command("export", pole.path, "--cells", tmp_path / "c.csv").status == 0
    with open(tmp_path / "c.csv", newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: float(row["x_lo"]))
    assert [row["x_lo"] for row in rows] + ["4.0"] == ["-4.0"] + [row["x_hi"] for row in rows]
    assert sum(Fraction(1, int(row["x_count"])) for row in rows if row["basin"] == "0") == pole.sets[0].basin
    assert sum(row["set"] == "1" for row in rows) == pole.sets[1].boxes
    assert {row["reach"] for row in rows if row["blind"] == "1"} == {"exit"}


def test_the_exported_graph_has_only_direct_arrows(tmp_path):
    assert command("export", MORSE, "--graph", tmp_path / "g.dot").status == 0
    arrows = [line.strip() for line in (tmp_path / "g.dot").read_text().splitlines() if "->" in line]
    assert arrows == ["2 -> 0;", "2 -> 1;", "3 -> 2;"]


@pytest.mark.parametrize(
    "words", [["export", "--edges", "e.csv"], ["export", "--graph", "g.npz"], ["bundle", "--sharp"]]
)
def test_what_is_only_for_mixing(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    shutil.copy(MORSE, "m.frc")
    outcome = command(words[0], "m.frc", *words[1:])
    assert outcome.status == 2 and "Morse certificate" in outcome.err and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize(
    ("system", "said", "unsaid"),
    [
        (typed("x", "tanh(2*x)", region=[(-2, 2)]), "then it holds all of set 0 or set 1.", "blind"),
        (typed("t", "mod(t - sin(t)/2, 2*pi)"), "t in [0, 2*pi)", "blind"),
        (typed("x", "4*x*(1 - x)", region=[(0, 1)]), "then it holds all of set 0.", "basin has"),
        (typed("x", "3*x", region=[(-1, 1)]), "No non-empty subset T", "basin has"),
        (typed("x", "tan(x)/2", region=[(-2, 2)]), "that meets no blind box", "No orbit leaves"),
        (typed("x", "1.9*x - sign(x)", region=[(-1.1, 1.1)]), "Every orbit that stays", "non-empty subset"),
        (typed("x", "x + 1", region=[(0, 2)]), "No orbit stays in R.", "non-empty subset"),
    ],
    ids=["sinks", "circle", "exits", "source", "pole", "jump", "none"],
)
def test_a_bundle_states_the_theorem_and_verifies(tmp_path, system, said, unsaid):
    assert command("bundle", finres.morse(system, tmp_path / "m.frc").path, "--jobs", 1).status == 0
    shutil.unpack_archive(tmp_path / "m.zip", tmp_path / "unpacked")
    (top,) = (tmp_path / "unpacked").iterdir()
    readme = (top / "README.md").read_text("utf-8")
    assert said in readme and unsaid not in readme and "-I finres_minimal.py" not in readme
    assert finres.check(top / "certificate.frc", top / "statement.toml").kind == "morse"
