"""`--enclosure`: when there are patches, that they work on every kind of map, and what they gain."""

import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import finres
from finres.enclosure.boxmap import Strips
from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.errors import NoProofError, UsageError
from finres.frc.reader import Reader
from finres.proving import retries
from generator.support import ROOT, command, example, verified

CHIALVO = ROOT / "tests" / "data" / "maps" / "chialvo.toml"
NATURAL_IKEDA = "c5afc072bf3aa1cf35654f751e99a299edd2361ee1211fb63f908c2a22d1ae3f"
# Formulas, a resolution, and whether some boxes cannot have a patch.
MAPS = {
    "kinks": (["1 - 1.7*abs(x + y*x/9) + y", "max(0.4*x, min(x*y, -0.2))"], 0.05, False),
    "a range": (["1 - a*x*(x + y/9) + y", "0.25*x"], 0.05, False),
    "pieces": (["1 + y + where(x < 0, 1.4*x*cos(y), -1.6*x)", "-0.25*x*cos(y)"], 0.03, True),
    "an infinite slope": (["1 - 1.6*abs(x)*cos(y) + y", "0.1*x + 0.02*sqrt(abs(x))"], 0.08, True),
    "a torus": (["mod(2*x + y + 0.1*sin(x)*cos(y), 2*pi)", "mod(x + y, 2*pi)"], 0.6, False),
    "a cylinder": (["mod(2*x + y*sin(2*pi*x)/9, 1)", "0.3*y*cos(2*pi*x) + sin(2*pi*x)/4"], 0.05, False),
    "three dimensions": (["1 - 1.5*x^2 + y*cos(z)", "0.2*x", "0.3*x*y + 0.2*z"], 0.06, False),
    "functions": (
        [
            "1 - 1.4*x^2 + y + (erf(x*y) + atan2(y, 3 + x) + hypot(x, 2 + y) + asin(x*y/9) + cbrt(4 + x*y) - 4)/99",
            "0.25*x + (tanh(x*y) + (3 + x)^y + sinh(x*y) + log2(3 + x*y) + cot(1.5 + x*y) - 3)/99",
        ],
        0.05,
        False,
    ),
}


def system_of(name):
    formulas = MAPS[name][0]
    variables = list("xyz"[: len(formulas)])
    return finres.make_system(variables=variables, map=formulas, parameters={"a": [1.3999, 1.4001]})


def sides_of(certificate):
    reader = Reader(certificate.path)
    return np.concatenate([reader.patch_sides(shard) for shard in range(reader.shards)])


def certify(folder, *words):
    return command("certify", *words, "--json", "--tree", "bfs", "-o", folder / "c.frc").fields


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", MAPS)
def test_each_kind_of_map(tmp_path, name):
    _, resolution, falls_back = MAPS[name]
    sides = sides_of(verified(system_of(name), tmp_path, resolution=resolution, enclosure="patch"))
    assert np.mean(sides > 1) > 0.7
    assert sides.min() == 0 or not falls_back


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", MAPS)
def test_the_checker_finds_the_sharp_resolution_that_is_promised(tmp_path, name):
    resolution = MAPS[name][1] / 2
    (tmp_path / "s.toml").write_text(system_of(name).to_toml(), "utf-8")
    fields = certify(tmp_path, tmp_path / "s.toml", "--resolution", resolution, "--sharp", "--enclosure", "patch")
    found = finres.check(tmp_path / "c.frc", sharp=True).sharp_resolution
    assert found <= Fraction(str(fields["sharp_resolution"])) <= min(resolution, found * 1.0001)


@pytest.mark.slow
def test_they_save_boxes(tmp_path):
    def boxes(enclosure, *words):
        return certify(tmp_path, CHIALVO, "--resolution", "0.1", "--enclosure", enclosure, *words)["boxes"]

    assert boxes("patch") < 0.75 * boxes("natural")
    assert boxes("patch", "--sharp") < 0.25 * boxes("natural", "--sharp")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "enclosure"),
    [
        (["ikeda"], "patch"),
        (["ikeda", "--grid", "2000x2500"], "natural"),
        (["ikeda", "--grid", "2000x2500", "--enclosure", "patch"], "patch"),
        (["leslie"], "natural"),
        ([CHIALVO], "patch"),  # with a third of the boxes
        ([CHIALVO.with_name("folded-towel.toml")], "natural"),  # patches would need smaller cells
        (["leslie", "--enclosure", "patch"], "patch"),
        (["henon", "--resolution", "2e-3"], "natural"),
    ],
)
def test_the_default_and_the_format(tmp_path, words, enclosure):
    assert certify(tmp_path, *words)["enclosure"] == enclosure
    assert command("info", tmp_path / "c.frc", "--json").fields["version"] == 1 + (enclosure == "patch")
    assert command("certify", *words, "--dry-run", "--json").fields["enclosure"] == enclosure


def test_the_natural_enclosure_gives_the_released_digest(tmp_path):
    assert finres.certify("ikeda", tmp_path / "c.frc", enclosure="natural").digest == NATURAL_IKEDA


@pytest.mark.slow
def test_a_separable_map_stays_in_format_1(tmp_path):
    asked, plain = certify(tmp_path, "henon", "--enclosure", "patch"), certify(tmp_path, "henon")
    assert (asked["digest"], asked["enclosure"]) == (plain["digest"], "natural")
    assert "needs no patches" in asked["notes"][0] and not plain["notes"]


def test_another_enclosure_is_refused(tmp_path):
    with pytest.raises(UsageError, match=r"natural or patch, not .taylor"):
        finres.certify("ikeda", tmp_path / "c.frc", enclosure="taylor")


@pytest.mark.slow
@pytest.mark.parametrize("failure", [NoProofError, UsageError])
def test_if_the_default_finds_no_proof_the_other_is_tried(tmp_path, monkeypatch, failure):
    def without_patches(self, plain=retries.Retries.run):
        if self.request.enclosure == "patch":
            raise failure("none with patches")
        return plain(self)

    monkeypatch.setattr(retries.Retries, "run", without_patches)
    assert finres.certify("ikeda", tmp_path / "c.frc").digest == NATURAL_IKEDA
    with pytest.raises(failure, match="none with patches"):
        finres.certify("ikeda", tmp_path / "c.frc", enclosure="patch")


@pytest.mark.slow
def test_the_ikeda_example_at_the_published_parameter(tmp_path):
    fields = certify(tmp_path, "ikeda", "--set", "u=0.9", "--resolution", "5e-3")
    assert fields["period"] == 1 and 4.9e-3 < fields["resolution"] <= 5e-3 and fields["bounds"][1][0] < -2.2


@pytest.mark.slow
def test_every_box_keeps_the_patches(tmp_path):
    certificate = finres.certify("ikeda", tmp_path / "c.frc")
    words = [sys.executable, "-m", "finres_check", certificate.path, "--every-box", "--jobs", "1"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "have patches, which --every-box keeps" in done.stderr and done.stdout.endswith("VERIFIED\n")


def test_a_cell_gets_the_same_block_and_patch_in_any_company():
    system, rng = example("ikeda"), random.Random(1)
    box_map = make_box_map(system, Grid.over([(Fraction(-5), Fraction(5))] * 2, (3001, 2003)), spill=0.5)
    strips = Strips(np.array([[900, row] for row in range(990, 1020)]), np.full(30, 1200))
    blocks, sides = box_map.blocks_and_sides(strips, tables := box_map.tables())
    assert len(set(sides.tolist())) > 3
    for chosen in (sorted(rng.sample(range(len(sides)), count)) for count in (1, 1, 7, 300)):
        alone = box_map.blocks_and_sides(Strips.of(strips.cells()[chosen]), tables)
        assert (alone[0] == blocks[:, :, chosen]).all() and (alone[1] == sides[chosen]).all()


@pytest.mark.slow
def test_the_digest_does_not_depend_on_threads_or_a_work_folder(tmp_path):
    job = ["ikeda", "--resolution", "2e-3"]
    digests = {certify(tmp_path, *job, *more)["digest"] for more in (["--jobs", 1], ["--work-dir", tmp_path / "work"])}
    assert digests == {certify(tmp_path, *job, "--jobs", 3)["digest"]}
