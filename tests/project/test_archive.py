"""The committed certificates: they are the format's golden files, and the generator still makes them."""

import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import finres
from generator.support import ROOT, THEOREM, command

FOLDER = ROOT / "certificates"
ENTRIES = tomllib.loads((FOLDER / "manifest.toml").read_text("utf-8"))["certificate"]
COMMITTED = pytest.mark.parametrize("entry", [each for each in ENTRIES if each["committed"]], ids=lambda e: e["file"])


def tool(root, name, *words):
    result = subprocess.run([sys.executable, root / "tools" / name, *words], capture_output=True, encoding="utf-8")
    return result.returncode, result.stdout


@pytest.fixture
def copy(tmp_path):
    for name in ("certificates", "tools"):
        shutil.copytree(ROOT / name, tmp_path / name)
    return tmp_path


@pytest.mark.parametrize("entry", [e for e in ENTRIES if e["committed"] and "kind" not in e], ids=lambda e: e["file"])
def test_a_golden_file_opens_whole_and_verifies(entry):
    certificate = finres.Certificate(FOLDER / entry["file"])
    verdict = finres.check(certificate, FOLDER / entry["statement"])
    assert verdict and verdict.digest == certificate.digest == entry["digest"]
    assert (len(certificate.endpoints()), certificate.graph().nnz) == (entry["boxes"], entry["edges"])
    assert float(certificate.resolution) == entry["resolution"]


def test_the_golden_morse_certificate_opens_whole_and_verifies():
    (entry,) = (each for each in ENTRIES if each["committed"] and each.get("kind") == "morse")
    certificate = finres.MorseCertificate(FOLDER / entry["file"])
    verdict = finres.check(certificate, FOLDER / entry["statement"])
    assert verdict and verdict.digest == certificate.digest == entry["digest"] and verdict.boxes == entry["leaves"]
    assert [each.boxes for each in certificate.sets] == [each.boxes for each in verdict.sets] == entry["sets"]


def test_the_golden_chaos_certificate_opens_whole_and_verifies():
    (entry,) = (each for each in ENTRIES if each["committed"] and each.get("kind") == "chaos")
    certificate = finres.ChaosCertificate(FOLDER / entry["file"])
    verdict = finres.check(certificate, FOLDER / entry["statement"], jobs=1)
    assert verdict and verdict.digest == certificate.digest == entry["digest"]
    assert float(verdict.entropy) == float(certificate.entropy) == entry["entropy"]


@pytest.mark.slow
def test_a_restated_entropy_is_the_least_that_passes(tmp_path):
    for entropy, check in (("0.441542", None), ("0.441543", "claim")):
        text = tool(ROOT, "restate.py", FOLDER / "henon-entropy-0.46.toml", entropy, "--entropy")[1]
        (tmp_path / "restated.toml").write_text(text, "utf-8")
        assert finres.check(FOLDER / "henon-entropy-0.44.frc", tmp_path / "restated.toml", jobs=1).check == check


@pytest.mark.slow
@COMMITTED
def test_its_command_makes_it_again(entry, copy, monkeypatch):
    monkeypatch.chdir(copy)
    assert command(*shlex.split(entry["command"])[1:], "--json").fields["digest"] == entry["digest"]


def test_each_statement_is_listed():
    assert {entry["statement"] for entry in ENTRIES} | {"manifest.toml"} == {p.name for p in FOLDER.glob("*.toml")}


@pytest.mark.slow
def test_the_audit_notices_a_swapped_file(copy):
    assert tool(copy, "manifest.py", "audit")[0] == 0
    shutil.copy(FOLDER / "henon-1e-2.frc", copy / "certificates" / "henon-5e-2.frc")
    status, out = tool(copy, "manifest.py", "audit")
    assert status == 1 and "henon-5e-2.frc: FAILED" in out
    status, out = tool(copy, "manifest.py", "compare", copy / "certificates" / "henon-5e-2.frc")
    assert status == 1 and "DIFFERS" in out


def test_a_coarse_certificate_does_not_pass_for_theorem_1(tmp_path):
    assert finres.check(FOLDER / "henon-1e-2.frc", THEOREM).check == "claim"
    (tmp_path / "weaker.toml").write_text(tool(ROOT, "restate.py", THEOREM, "1e-2")[1], "utf-8")
    assert finres.check(FOLDER / "henon-1e-2.frc", tmp_path / "weaker.toml")
    assert "only a weaker statement" in tool(ROOT, "restate.py", THEOREM, "1e-2", "--verdict")[1]
