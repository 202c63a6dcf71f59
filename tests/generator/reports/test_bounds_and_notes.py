"""`certify`, `info` and the bundle say where X is, and give the checker's notes."""

import json
import re
import zipfile

import pytest

import finres
from finres.reports.bounds import json_bounds, show_bounds
from finres.systems.decimals import outward_decimals
from generator.samples import KINDS, exact_box, sample, saved
from generator.support import command
from soundness.scenes import one_box


def system(folder, formulas, variables="x", **keys):
    keys |= {"variables": list(variables), "map": formulas}
    (folder / "s.toml").write_text("".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in keys.items()))
    return folder / "s.toml"


def readme(path):
    assert command("bundle", path, "--jobs", 1).status == 0
    with zipfile.ZipFile(path.with_suffix(".zip")) as archive:
        return archive.read(next(name for name in archive.namelist() if name.endswith("README.md"))).decode()


def everywhere(folder, *words):
    """Require that every command gives the checker's bounds and notes. Return its verdict and the three texts."""
    path = folder / "c.frc"
    made = command("certify", *words, "-o", path, "--json").fields
    info, verdict = command("info", path, "--json").fields, finres.check(path)
    texts = [command("certify", *words, "-o", path).out, command("info", path).out, readme(path)]
    assert made["bounds"] == info["bounds"]
    for (low, high), side in zip(verdict.bounds, made["bounds"], strict=True):
        assert side == pytest.approx([low, high], rel=1e-15) and side[0] <= low and high <= side[1]
        assert all(f"in [{', '.join(outward_decimals(low, high))}]" in text for text in texts)
    assert info["notes"] == list(verdict.notes) == made["notes"][len(made["notes"]) - len(verdict.notes) :]
    assert all(note in text for note in verdict.notes for text in texts)
    return verdict, texts


@pytest.mark.slow
def test_an_attractor_has_no_note(tmp_path):
    verdict, texts = everywhere(tmp_path, "henon", "--resolution", "1e-3")
    assert verdict.notes == () and not any("fixed point" in text for text in texts)
    assert [round(float(end), 2) for side in verdict.bounds for end in side] == [-1.29, 1.27, -0.39, 0.38]


def test_a_sink_is_not_announced_as_mixing_without_a_note(tmp_path):
    for words in (["henon", "--set", "a=0.2"], [system(tmp_path, ["x/2"], resolution=1e-3)]):
        verdict, texts = everywhere(tmp_path, *words)
        assert len(verdict.notes) == 1 and "attracting fixed point" in verdict.notes[0]
    assert verdict.boxes == 1 and not re.search("1 boxes|1 edges|open boxes", "".join(texts))
    assert "1 box, 1 edge," in repr(finres.Certificate(tmp_path / "c.frc"))


def test_the_api_logs_the_note(tmp_path, caplog):
    finres.certify(system(tmp_path, ["x/2"], resolution=1e-3), tmp_path / "c.frc")
    assert "attracting fixed point" in caplog.text


def test_names_that_look_alike(tmp_path):
    verdict, _ = everywhere(tmp_path, system(tmp_path, ["1 + ν - 1.4*v^2", "0.3*v"], "vν", resolution=0.02))
    assert len(verdict.notes) == 1 and "v and ν look alike" in verdict.notes[0]
    for formulas, variables in [(["A/2", "\u0391/2"], "A\u0391"), (["\u0391/2"], "A")]:
        outcome = command("certify", system(tmp_path, formulas, variables, resolution=0.1), "-o", tmp_path / "c.frc")
        assert outcome.status == 2 and "'\\u0391', which only looks like \"A\"" in outcome.err


def test_a_certificate_for_another_region_than_the_claims(tmp_path):
    formulas = ["max(3.2*x*(1 - x), -1)"]
    elsewhere = system(tmp_path, formulas, region=[[-2, -0.5]], start=[-1], resolution=1e-3)
    certificate = finres.certify(elsewhere, tmp_path / "c.frc")
    assert not any("region" in note for note in finres.check(certificate, elsewhere).notes)
    verdict = finres.check(certificate, system(tmp_path, formulas, region=[[0.05, 1]]))
    assert verdict and verdict.bounds[0][1] < -0.99 and any("region" in note for note in verdict.notes)


@pytest.mark.parametrize("kind", KINDS)
def test_info_finds_the_bounds_in_any_shard(kind, tmp_path):
    cert = sample(kind)
    sides = zip(*(exact_box(cert, box) for box in range(len(cert.keys))), strict=True)
    bounds = [(min(low for low, _ in side), max(high for _, high in side)) for side in sides]
    path = saved(cert, tmp_path)
    assert show_bounds(finres.Certificate(path).system, bounds) in command("info", path).out


@pytest.mark.parametrize(
    ("kind", "space", "words"),
    [
        ("circle", "the circle, with x modulo 1", "the whole circle"),
        ("torus", "the torus, with x modulo 1 and y modulo 1", "the whole torus"),
        ("cylinder", "the cylinder, with y modulo 2*pi", "y anywhere on its circle"),
        ("arc", "the cylinder, with x modulo 2*pi", "x in [-"),
    ],
)
def test_info_names_the_space_and_the_arcs_as_the_checker_does(kind, space, words, tmp_path):
    path = saved(sample(kind), tmp_path)
    fields, verdict = command("info", path, "--json").fields, finres.check(path)
    assert (fields["space"], verdict.space, fields["version"]) == (space, space, 2)
    assert fields["bounds"] == json_bounds(verdict.bounds) and "-0.0," not in json.dumps(fields)
    assert words in verdict.statement and words in command("info", path).out


def test_a_quotient_is_shown_as_its_value(tmp_path):
    path = saved(one_box("1", 0, 9, resolution="0.00001/0.000001"), tmp_path)
    assert "resolution  10\n" in command("info", path).out and "resolutions > 10." in readme(path)
