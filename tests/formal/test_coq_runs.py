"""prove.py as a user runs it: in the kernel and extracted, and with what it must refuse."""

import shutil
import tempfile
from pathlib import Path

import pytest

from formal.coq import BUILD, CHECKS, COQ, run, toolchain
from generator.support import ROOT
from soundness.writer import read, write

GOLDEN = ROOT / "certificates" / "henon-5e-2.frc"
BOTH_WAYS = pytest.mark.parametrize("flags", [[], ["--extract"]], ids=["kernel", "extracted"])


def converted(data, folder, *flags):
    (folder / "c.frc").write_bytes(data)
    words = [folder / "c.frc", folder / "words", "--claim", folder / "claim", *flags]
    assert run(*words, script=ROOT / "tools" / "to_coq.py").returncode == 0
    return folder / "words", "--claim", folder / "claim"


@BOTH_WAYS
def test_the_verdict_says_what_was_proved(tmp_path, flags):
    result = run(*converted(GOLDEN.read_bytes(), tmp_path, "--resolution", "0.0052"), *flags)
    assert result.returncode == 0 and result.stdout.endswith("\nVERIFIED\n")
    assert "resolution := 0.0052" in result.stdout and "Classical_Prop.classic" in result.stdout


@BOTH_WAYS
def test_every_check_that_fails_is_named(tmp_path, flags):
    cert = read(GOLDEN.read_bytes())
    cert.hi[0][0] = cert.lo[0][1]
    cert.blocks[0][1] = [0, 1]
    cert.depth[5] = cert.rank[5] = 0
    cert.walks = [cert.walks[0][:-1]]
    cert.point_blocks[0][0][0] += 9
    *words, claim = converted(write(cert), tmp_path, "--resolution", "0.0007")
    claim.write_text(claim.read_text().replace(":= 0.0007", ":= -0.0007"))
    result = run(*words, claim, *flags)
    assert result.returncode == 1 and "VERIFIED" not in result.stdout
    assert set(result.stdout.split("REJECTED (")[1].split(")")[0].split(", ")) == CHECKS


def test_a_coarse_certificate_does_not_pass_for_theorem_1(tmp_path):
    result = run(converted(GOLDEN.read_bytes(), tmp_path)[0], "--theorem1", "--extract")
    assert result.returncode == 1 and "REJECTED (diameter, sharp)" in result.stdout


@pytest.mark.parametrize(
    ("resolution", "ending"),
    [("5.11e-3", "above 0.00511\nVERIFIED\n"), ("1", "above 1.0\nVERIFIED\n"), ("5.1e-3", "returned false\n")],
)
def test_henon_at_another_resolution(tmp_path, resolution, ending):
    assert run(converted(GOLDEN.read_bytes(), tmp_path)[0], "--henon", resolution).stdout.endswith(ending)


CHEATS = {
    "Lemma cheat : False. Admitted.": "Run.Cheat.cheat",
    "Axiom classic : False. Definition cheat : 0 = 1 := match classic with end.": "Run.Cheat.classic",
    "Module Uint63. Axiom add_spec : False. End Uint63. Definition cheat := Uint63.add_spec.": "Cheat.Uint63.add_spec",
    "Require Import JMeq. Definition cheat := @JMeq_eq.": "Coq.Logic",
    "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. Definition cheat := loop 0.": "the list above",
    "Unset Universe Checking. Definition cheat := let T := Type in (T : T).": "the list above",
}


@pytest.mark.parametrize("text", CHEATS)
def test_the_audit_refuses(text):
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        toolchain.coqc(Path(folder), "Cheat.v", text)
        with pytest.raises(toolchain.NoVerdictError, match=f"not allowed: .*{CHEATS[text]}"):
            toolchain.audit(Path(folder), "Run.Cheat.cheat")


def test_the_build_fails_on_an_admitted_lemma(tmp_path):
    source = shutil.copytree(COQ, tmp_path / "checker" / "coq")
    shutil.copytree(BUILD / "proofs", tmp_path / "out" / "formal" / "proofs")
    (source / "Swap.v").write_text((source / "Swap.v").read_text().replace("Qed.", "Admitted.", 1))
    result = run(script=source / "prove.py")
    assert result.returncode == 3 and "not allowed: Finres.Swap.line_distance" in result.stderr
