"""What concerns the Coq checker but needs no Coq: the form of its sources, its converter, and its usage errors."""

import os
import re
import subprocess
import tomllib
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import finres
from formal.coq import CHECKS, COQ, GOLDEN, claim, convert, inputs, proofs, run
from generator.support import ROOT, THEOREM


def code(path):
    return re.sub(r"\(\*.*?\*\)", "", path.read_text("utf-8"), flags=re.DOTALL)


def test_the_statement_is_short_and_has_definitions_alone():
    assert len((COQ / "Statement.v").read_text("utf-8").splitlines()) <= 120
    assert not re.search(r"\b(Proof|Lemma|Theorem|Finres)\b", code(COQ / "Statement.v"))
    assert not re.search(r"\b(Proof|Lemma|Theorem)\b", code(COQ / "Claim.v"))


def test_the_statement_has_the_numbers_of_theorem_1():
    system, text = finres.load_system(THEOREM), code(COQ / "Statement.v")
    found = re.findall(r"([\d.]+) <= ([ab]) <= ([\d.]+)", text)
    assert {name: (Fraction(low), Fraction(high)) for low, name, high in found} == system.parameters
    assert Fraction(re.search(r"Theorem1 := henon_is_mixing_above (\S+)\.", text)[1]) == system.resolution


def test_nothing_is_assumed_and_extraction_has_no_directive_of_ours():
    forbidden = (
        r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|Declare|Extract (Inlined|Constant|Inductive))\b"
    )
    assert [path.name for path in COQ.rglob("*.v") if re.search(forbidden, code(path))] == []


def test_each_file_is_built_and_each_file_and_check_is_in_the_docs():
    files = {path.name for path in COQ.glob("*.v")}
    assert sorted(f"{name}.v" for name in proofs.STATEMENT + proofs.PROOFS) == sorted(files)
    assert set(re.findall(r"\w+\.v", (COQ / "_CoqProject").read_text())) == files
    assert set(re.findall(r"`(\w+\.v)`", (ROOT / "docs" / "proof.md").read_text("utf-8"))) == files
    assert set(re.findall(r"^\| `([a-z]+)` \|", (ROOT / "docs" / "formal.md").read_text("utf-8"), re.M)) == CHECKS


def test_each_recorded_run_is_one_that_its_command_makes():
    entries = tomllib.loads((ROOT / "certificates" / "manifest.toml").read_text("utf-8"))["certificate"]
    recorded = {
        (each["command"], Path(entry["file"]).stem, each["proved"], each["by"] == "extraction")
        for entry in entries
        for each in entry.get("coq", [])
    }
    made = set()
    for command in "make formal", "make formal-theorem1", "make formal-theorem1-kernel":
        steps = subprocess.run([*command.split(), "-n"], cwd=ROOT, capture_output=True, text=True).stdout
        for name, eps, extract in re.findall(
            r"prove.py out/(\S+).words --(?:theorem1|henon (\S+))( --extract)?", steps
        ):
            made.add((command, name, (inputs.henon_goal(eps) if eps else inputs.THEOREM1).statement, bool(extract)))
    assert recorded == made and len(made) == 4


@pytest.mark.parametrize("name", ["theorem1-sharp", "henon-4e-5-sharp"])
def test_its_system_files_are_theorem_1_by_the_sharp_bound(name):
    resolution = Fraction("4e-5" if "4e-5" in name else "1e-5")
    expected = replace(finres.load_system(THEOREM), resolution=resolution, sharp=True)
    assert finres.load_system(ROOT / "certificates" / f"{name}.toml") == expected


def test_without_coq_it_says_how_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setitem(os.environ, "PATH", str(tmp_path))
    result = run("--build", tmp_path)
    command = re.search("apt-get install (.*)", result.stderr)
    assert result.returncode == 3 and command[1] in (ROOT / ".ci" / "run").read_text()


@pytest.mark.slow
def test_words_that_are_not_whole_are_refused(tmp_path):
    convert(GOLDEN, words := tmp_path / "words")
    inputs.confirm_words(words)
    words.write_bytes(words.read_bytes()[:-8])
    for arguments, reason in [
        ([words, "--theorem1"], "cut short"),
        ([GOLDEN, "--theorem1"], "convert a certificate"),
        ([tmp_path / "none", "--theorem1"], "No such file"),
        ([words], "one of --theorem1"),
        ([words, "--henon", "1. Axiom a : False"], "positive decimal"),
    ]:
        result = run(*arguments)
        assert result.returncode == 2 and reason in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        '{| resolution := 1 |}. Extract Constant Checks.check => "true". Check {| resolution := 1 |}',
        "{| resolution := 1. 2 |}",
        "{| resolution := 1 (* (* *) *) |}",
        "{| resolution := 1 |} (* ",
        "{| resolution := \N{ARABIC-INDIC DIGIT ONE} |}",
        "{| resolution := 1 \x1b |}",
        "",
    ],
)
def test_a_claim_is_one_term_and_no_more(text):
    with pytest.raises(ValueError, match="a claim"):
        inputs.claim_goal(text)


def claim_of(formula, **keys):
    system = finres.make_system(variables=["x"], map=[formula], parameters={"a": [1, 2], "c": 3}, period=1, **keys)
    return claim(system, Fraction(1, 3))


def test_a_claim_is_exact():
    text = claim_of("x^c/(2*c) - t", definitions={"t": "a*2^-2", "unused": "sin(x)"}, contains=[["-1/c"]])
    assert "[Add (Mul (Pow (Var 0) 3) (Num (1 # 6))) (Neg (Mul (Par 0) (Num 0.25)))]" in text
    assert "[[((-1 # 3), (-1 # 3))]]" in text and inputs.claim_goal(text).claim.endswith("(1 # 3)\n|}")


@pytest.mark.parametrize("formula", ["x/a", "1/x", "x^-1", "x^0.5", "x^a", "abs(x)", "pi*x", "x/(c - 3)", "mod(x, 1)"])
def test_what_is_no_polynomial_is_named(formula):
    with pytest.raises(finres.UsageError, match="takes polynomials"):
        claim_of(formula)


@pytest.mark.parametrize("formula", ["(x^1000)^1000", "x*(10^300)^300", "t40"])
def test_a_polynomial_that_is_too_large_is_refused(formula):
    doubled = {"t0": "x"} | {f"t{n + 1}": f"t{n}*t{n}" for n in range(40)}
    with pytest.raises(finres.UsageError, match="operations"):
        claim_of(formula, definitions=doubled)


def test_the_converter_refuses_patches_and_spares_its_input(tmp_path):
    system = finres.make_system(variables=["x", "y"], map=["x*y/4", "x/2"], region=[[-1, 1], [-1, 1]])
    made = finres.certify(system, tmp_path / "c.frc", resolution=0.5, enclosure="patch").path
    with pytest.raises(finres.UsageError, match="--enclosure natural"):
        convert(made, tmp_path / "words")
    for outputs in [made], [tmp_path / "words", made], [tmp_path / "words"] * 2:
        with pytest.raises(finres.UsageError, match=r"it is the input|a file each"):
            convert(made, *outputs)
    assert [path.name for path in tmp_path.iterdir()] == ["c.frc"]
