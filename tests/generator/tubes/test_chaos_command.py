"""`finres chaos`: its options, its words, and what it says when it proves nothing."""

import json
import math
import re
from fractions import Fraction

import pytest

import finres
from finres.tubes import prover, search
from generator.support import MAP_FILES, command

TENT = 'variables = ["x"]\nmap = ["1 - 1.5*abs(x)"]\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(tmp_path, text):
    (tmp_path / "mine.toml").write_text(text)
    return "mine.toml"


def reason(tmp_path, *words):
    outcome = command("chaos", *words, "--json")
    assert outcome.status == 1 and not list(tmp_path.glob("*.frc"))
    return json.loads(outcome.out)["reason"]


def test_the_file_gives_the_default_entropy_and_the_option_overrides_it(tmp_path):
    file = written(tmp_path, TENT + "entropy = 0.405\nresolution = 0.01\n")
    fields = command("chaos", file, "--json").fields
    assert (fields["kind"], fields["file"]) == ("chaos", "mine-chaos.frc") and 0.405 < fields["entropy"] < math.log(1.5)
    assert finres.check("mine-chaos.frc", file, jobs=1).digest == fields["digest"]
    assert 0.1 < command("chaos", file, "--entropy", "0.1", "--json").fields["entropy"] < 0.405
    assert finres.check("mine-chaos.frc", file, jobs=1).check == "claim"


def test_it_says_that_the_chaos_need_not_attract_and_what_the_orbits_do():
    out = command("chaos", "logistic", "--set", "r=3.83", "--entropy", "log(3/2)").out
    assert "does not seem to attract" in out and "a cycle of period 3" in out
    assert "the attractor need not be chaotic" in out and "finres-check logistic-chaos.frc" in out


def test_the_default_output_leaves_a_stranger_alone(tmp_path):
    (tmp_path / "logistic-chaos.frc").write_text("mine")
    assert command("chaos", "logistic", "--entropy", "0.1", "--json").fields["file"] == "logistic-chaos-2.frc"
    assert (tmp_path / "logistic-chaos.frc").read_text() == "mine"


def test_an_entropy_above_the_exact_one_is_not_reached(tmp_path):
    said = reason(tmp_path, written(tmp_path, TENT), "--entropy", "0.4055")
    reached = Fraction(re.search(r"reached is (0\.\d+)", said)[1])
    assert "nothing was written" in said and 0.405 < reached < math.log(1.5)


def test_the_search_stops_at_what_fits_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "free_memory", lambda: (search.LINK_BYTES * 100_000, None))
    assert "100,000 links, which is all that fits" in reason(tmp_path, "henon", "--entropy", "0.46")


def test_a_map_of_entropy_0_gets_what_its_orbits_showed(tmp_path):
    said = reason(tmp_path, "logistic", "--set", "r=3.5")
    assert "no chaos was found" in said and "a cycle of period 4" in said and "3 unstable cycles" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "formulas", "expected"),
    [
        ("x", ["mod(x + sqrt(2), 1)"], "exponent is about 0.00"),
        ("x", ["x"], "a fixed point"),
        ("x", ["3"], "a fixed point at (3)"),
        ("x", ["x^2 + 1"], "All 256 orbits that were followed in floats diverge"),
        ("x", ["log(-1 - x^2)"], "leave the map's domain"),
        ("xy", ["mod(2*x, 1)", "mod(3*y, 1)"], "two directions expand: orbits in floats have Lyapunov exponents"),
        ("xy", ["x^2 - y^2 - 1", "2*x*y"], "two directions expand at each unstable cycle"),
        ("xy", ["1 - 1.5*abs(x)", "mod(y + sqrt(2), 1)"], "all the other directions to contract"),
        ("xy", ["1 + 1e-9*y - 1.4*x^2", "0.3e9*x"], "differ by a factor of 3e+08"),
    ],
)
def test_the_reason_for_no_proof(variables, formulas, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(prover, "MODEST", 100_000)
    file = written(tmp_path, finres.make_system(variables=list(variables), map=formulas).to_toml())
    assert expected in reason(tmp_path, file)


@pytest.mark.slow
def test_wide_ranges_and_the_folded_towel_are_named_as_reasons(tmp_path, monkeypatch):
    monkeypatch.setattr(prover, "MODEST", 100_000)
    assert "narrower ranges" in reason(tmp_path, "henon", "--set", "a=1.3:1.4")
    assert "two directions expand" in reason(tmp_path, MAP_FILES / "folded-towel.toml")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--entropy", "0"], "entropy: expected a positive number"),
        (["--entropy=-1"], "entropy: expected a positive number"),
        (["--entropy", "much"], "is not a number"),
        (["--entropy", "15"], "at most 15"),
        (["--jobs", "0"], "jobs must be from 1"),
        (["-o", "mine.toml"], "mine.toml"),
    ],
)
def test_bad_options(words, expected, tmp_path):
    outcome = command("chaos", written(tmp_path, TENT), *words)
    assert outcome.status == 2 and expected in outcome.err and (tmp_path / "mine.toml").read_text() == TENT


def test_an_entropy_that_has_slipped_into_the_parameters_is_refused(tmp_path):
    outcome = command("chaos", written(tmp_path, TENT + "[parameters]\nentropy = 0.3\n"))
    assert outcome.status == 2 and "move it above [parameters]" in outcome.err


def test_the_entropy_survives_a_system_file(tmp_path):
    system = finres.make_system(variables=["x"], map=["x"], entropy=0.25)
    assert finres.load_system(written(tmp_path, system.to_toml())).entropy == Fraction(1, 4)


@pytest.mark.slow
@pytest.mark.parametrize(("setting", "resolution"), [("r=2.5", "1e-2"), ("r=3.5", "1e-3")])
def test_the_notes_of_certify_name_the_commands_that_settle_them(setting, resolution):
    notes = command("certify", "logistic", "--set", setting, "--resolution", resolution, "--json").fields["notes"]
    assert any("`finres orbit`" in note and "`finres chaos`" in note for note in notes)
