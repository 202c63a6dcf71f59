"""`finres orbit`, and reading what it writes."""

import json
import pickle
import subprocess
import sys

import msgpack
import pytest

import finres
from generator.samples import GOLDEN
from generator.support import ROOT, command

SINK = ROOT / "certificates" / "henon-sink.frc"


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_json_and_a_negative_point():
    fields = command("orbit", "henon", "--near", "-1.1314,-0.3394", "--json").fields
    (((low, high), _),) = fields.pop("points")
    assert low < -1.1313544770895 + 1e-13 and -1.1313544770895 - 1e-13 < high < low + 1e-15
    certificate = finres.OrbitCertificate("henon-orbit.frc")
    assert fields == {
        "kind": "orbit",
        "period": 1,
        "unstable": 1,
        "digest": certificate.digest,
        "file_bytes": certificate.path.stat().st_size,
        "file": "henon-orbit.frc",
        "notes": [],
    }


def test_the_words():
    out = command("orbit", "henon", "--set", "a=1.3").out
    assert "an orbit of least period 7, which is a sink" in out and out.count("x in [") == 7
    assert out.endswith("finres-check henon-orbit.frc\n")


def test_the_default_output_replaces_only_an_orbit_certificate(tmp_path):
    (tmp_path / "henon-orbit.frc").write_bytes(GOLDEN.read_bytes())
    for period in (1, 2):
        assert command("orbit", "henon", "--period", period, "--json").fields["file"] == "henon-orbit-2.frc"


def test_a_failure_has_its_reason_in_json(tmp_path):
    status, out, err = command("orbit", "henon", "--period", 3, "--near", "0,0", "--json")
    assert status == 1 and json.loads(out)["reason"] in err and list(tmp_path.iterdir()) == []


def test_the_golden_sink_opens_and_verifies():
    certificate = pickle.loads(pickle.dumps(finres.OrbitCertificate(SINK)))
    verdict = finres.check(certificate, SINK.with_suffix(".toml"), jobs=1)
    assert (verdict.digest, verdict.points) == (certificate.digest, certificate.points)
    assert (certificate.period, certificate.unstable, certificate.system.period) == (33, 0, 33)
    assert "period 33" in repr(certificate)


@pytest.mark.slow
def test_reading_loads_no_compiler():
    script = f"import finres, sys; finres.OrbitCertificate({str(SINK)!r}).points; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_each_kind_names_its_class():
    with pytest.raises(finres.UsageError, match=r"finres\.OrbitCertificate"):
        finres.Certificate(SINK)
    with pytest.raises(finres.UsageError, match=r"finres\.Certificate"):
        finres.OrbitCertificate(GOLDEN)


@pytest.mark.parametrize(
    ("key", "old", "new"), [("period", 33, 32), ("period", 33, 0), ("unstable", 0, 3), ("unstable", 0, -2)]
)
def test_a_damaged_statement(key, old, new, tmp_path):
    name = msgpack.packb(key)
    (tmp_path / "o.frc").write_bytes(SINK.read_bytes().replace(name + msgpack.packb(old), name + msgpack.packb(new), 1))
    with pytest.raises(finres.DamagedCertificateError):
        finres.OrbitCertificate("o.frc")
