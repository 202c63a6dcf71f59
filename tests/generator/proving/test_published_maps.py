"""The files in tests/data/maps, which are written as their users would type them."""

import re
from fractions import Fraction

import pytest

import finres
from generator.support import MAP_FILES, command
from soundness.judge import SEEDS

# The period, the format, words of the verdict, and a coarser resolution for a map that is slow to check.
# A format of None goes with the enclosure that the resolution calls for.
MAPS = {
    "burgers": (1, None, "X lies within", 0.05),
    "folded-towel": (1, None, "X lies within", 0.1),
    "chialvo": (1, None, "X lies within", 0.4),
    "arnold-cat": (1, 2, "X is the whole torus", None),
    "standard": (1, 2, "X is the whole torus", 0.3),
    "zaslavskii": (1, 2, "on the cylinder, with x modulo 1", None),
    "dissipative-standard": (1, 2, "on the cylinder, with x modulo 2*pi", 0.3),
    "sine-circle": (2, 2, "on the circle", None),
    "manneville": (1, 2, "X is the whole circle", None),
    "border-collision": (1, 2, "does not say that f is continuous", None),
    "power-unimodal": (1, 2, "X lies within", None),
    "rulkov": (1, 1, "X lies within", 0.03),
    "start-on-repeller": (1, 1, "X lies within x in [0.09", None),
    "seven-floors": (1, 2, "X lies within x in [0.22", None),
    "slow-sink": (1, 1, "X lies within x in [46.99", None),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", MAPS)
def test_it_verifies_against_its_own_file(name, tmp_path):
    """In a long run, each file is used unchanged."""
    period, version, words, coarser = MAPS[name]
    text, source = (MAP_FILES / f"{name}.toml").read_text("utf-8"), tmp_path / "s.toml"
    source.write_text(re.sub("resolution = .*", f"resolution = {coarser}", text) if coarser and not SEEDS[1:] else text)
    verdict = finres.check(finres.certify(source, tmp_path / "c.frc"), source)
    assert verdict and verdict.period == period and words in verdict.statement
    fields = command("info", tmp_path / "c.frc", "--json").fields
    assert fields["version"] == (version or {"natural": 1, "patch": 2}[fields["enclosure"]])


@pytest.mark.slow
def test_pieces_cost_about_as_many_boxes_as_min_and_max(tmp_path):
    pieces = finres.load_system(MAP_FILES / "border-collision.toml")
    formulas = ["1.4*min(x, 0) - 1.6*max(x, 0) + y + 1", "-0.3*min(x, 0) - 0.2*max(x, 0)"]
    plain = finres.make_system(variables=["x", "y"], map=formulas, resolution=Fraction(1, 100), start=[0.1, 0.1])
    assert finres.certify(pieces, tmp_path / "a.frc").boxes < 1.1 * finres.certify(plain, tmp_path / "b.frc").boxes


@pytest.mark.slow
def test_the_bakers_map_jumps(tmp_path):
    status, _, err = command("certify", MAP_FILES / "baker.toml", "-o", tmp_path / "c.frc")
    assert status == 1 and "jumps by 1.118 at x = 0.5" in err and "finer" not in err and "circle" not in err
