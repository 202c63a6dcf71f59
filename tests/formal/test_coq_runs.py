"""Runs in the kernel and extracted, and what they print."""

import shutil

import pytest

from formal.coq import CHECKS, COQ, GOLDEN, TO_COQ, run, verdict
from soundness.writer import read, write

BOTH_WAYS = pytest.mark.parametrize("flags", [[], ["--extract"]], ids=["kernel", "extracted"])


def converted(data, folder, *flags):
    (folder / "c.frc").write_bytes(data)
    words = [folder / "c.frc", folder / "words", "--claim", folder / "claim", *flags]
    assert run(*words, script=TO_COQ).returncode == 0
    return folder / "words", "--claim", folder / "claim"


def test_a_whole_run_reads_no_planted_file_and_leaves_none(tmp_path):
    source = shutil.copytree(COQ, tmp_path / "checker" / "coq")
    build = tmp_path / "out" / "formal"
    (build / "proofs").mkdir(parents=True)
    planted = [source / name for name in ["_CoqProject", "Reals.v", "Run.v", "Statement.vo", "Henon.vo"]]
    planted += [source / "runs" / name for name in ["Goal.vo", "Uint63.v", "driver.mli", "uint63.cmi"]]
    planted += [build / "proofs" / name for name in ["Makefile", "Makefile.local", "Statement.v", "Soundness.vo"]]
    for path in planted:
        path.write_text("-arg -nonsense (")
    words = converted(GOLDEN.read_bytes(), tmp_path, "--resolution", "0.0052")
    before = set(tmp_path.rglob("*"))

    result = run(*words, "--extract", script=source / "prove.py")
    assert result.returncode == 0 and result.stdout.endswith("resolution := 0.0052\n|}\nVERIFIED\n")
    assert "Classical_Prop.classic" in result.stdout and "The extracted checker returned true" in result.stdout
    assert set(tmp_path.rglob("*")) == before
    assert {path.read_text() for path in planted} == {"-arg -nonsense ("}


def test_the_kernel_proves_a_claim(tmp_path, capfd):
    status, text = verdict(*converted(GOLDEN.read_bytes(), tmp_path, "--resolution", "0.0052"))
    assert status == 0 and text.startswith("Coq's kernel has proved:\nholds {|")
    assert text.endswith("resolution := 0.0052\n|}\nVERIFIED")
    assert "Print Assumptions Run.Kernel.verified" in capfd.readouterr().out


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
    status, text = verdict(*words, claim, *flags)
    assert status == 1 and "VERIFIED" not in text
    assert set(text.split("REJECTED (")[1].split(")")[0].split(", ")) == CHECKS


@pytest.mark.parametrize(
    ("resolution", "ending"),
    [("5.11e-3", "above 0.00511\nVERIFIED"), ("1", "above 1.0\nVERIFIED"), ("5.1e-3", "returned false")],
)
def test_henon_at_another_resolution(tmp_path, resolution, ending):
    _, text = verdict(converted(GOLDEN.read_bytes(), tmp_path)[0], "--henon", resolution)
    assert text.endswith(ending)
