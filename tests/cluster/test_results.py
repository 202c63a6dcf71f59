"""A cluster gives what one machine gives, also when a worker or the client dies."""

import re
import signal

import pytest

import finres
import finres_check
from finres.engine import cluster
from generator.local_samples import saved
from generator.support import ROOT, command, finish, signal_in, start, wait_for
from soundness import writer
from soundness.local.examples import chaotic, periodic

pytestmark = pytest.mark.slow

JOB = ["certify", "henon", "--resolution", "5e-4", "--tree", "bfs", "--json"]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return finres.certify("henon", tmp_path_factory.mktemp("alone") / "c.frc", resolution="5e-4", tree="bfs")


def remote(dask, folder):
    return ["--scheduler", dask.address, "--work-dir", folder / "work", "-o", folder / "c.frc"]


def check(dask, path, folder, **options):
    return finres_check.check(path, scheduler=dask.address, work_dir=folder / "scratch", **options)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_digest_is_that_of_one_machine(dask, alone, tmp_path, workers):
    dask.scale(workers)
    assert command(*JOB, *remote(dask, tmp_path)).fields["digest"] == alone.digest
    verdict = check(dask, tmp_path / "c.frc", tmp_path)
    assert verdict.verified and verdict.digest == alone.digest
    assert [*(tmp_path / "work").iterdir(), *(tmp_path / "scratch").iterdir()] == []


def test_the_sharp_bound_is_that_of_one_machine(dask, tmp_path):
    dask.scale(3)
    there = command(*JOB, "--sharp", *remote(dask, tmp_path)).fields
    here = command(*JOB, "--sharp", "-o", tmp_path / "c.frc").fields
    assert [there[key] for key in ("digest", "sharp_resolution")] == [here["digest"], here["sharp_resolution"]]
    verdict = check(dask, tmp_path / "c.frc", tmp_path, sharp=True)
    assert verdict.sharp_resolution <= 5e-4 and verdict == finres.check(tmp_path / "c.frc", sharp=True)


def test_a_torus_and_pieces_are_as_on_one_machine(dask, tmp_path):
    dask.scale(3)
    (tmp_path / "s.toml").write_text('variables = [x, y]\nmap = ["(x + y + abs(x % 0.5 - 0.25)) % 1", "3*y % 1"]')
    job = ["certify", tmp_path / "s.toml", "--resolution", "0.04", "--sharp", "--tree", "bfs", "--json"]
    there = command(*job, *remote(dask, tmp_path)).fields
    assert there["digest"] == command(*job, "-o", tmp_path / "c.frc").fields["digest"]
    verdict = check(dask, tmp_path / "c.frc", tmp_path, sharp=True)
    assert verdict.sharp_resolution <= 0.04 and verdict == finres.check(tmp_path / "c.frc", sharp=True)


def test_patches_are_as_on_one_machine(dask, tmp_path):
    dask.scale(3)
    job = ["certify", "ikeda", "--resolution", "2e-3", "--sharp", "--enclosure", "patch", "--tree", "bfs", "--json"]
    there = command(*job, *remote(dask, tmp_path)).fields
    assert there["digest"] == command(*job, "-o", tmp_path / "c.frc").fields["digest"]
    verdict = check(dask, tmp_path / "c.frc", tmp_path, sharp=True)
    assert verdict.sharp_resolution <= 2e-3 and verdict == finres.check(tmp_path / "c.frc", sharp=True)


def test_a_morse_certificate_is_checked_as_on_one_machine(dask, tmp_path):
    dask.scale(2)
    path = ROOT / "certificates" / "leslie-morse.frc"
    verdict = check(dask, path, tmp_path)
    assert len(verdict.sets) == 4 and verdict == finres.check(path, jobs=1)


@pytest.mark.parametrize("kind", ["chaos", "orbit"])
def test_chaos_and_an_orbit_are_checked_as_on_one_machine(dask, tmp_path, kind):
    dask.scale(2)
    cert = chaotic("torus") if kind == "chaos" else periodic("cat")
    cert.shard_rows = 1
    path = saved(cert, tmp_path)
    verdict = check(dask, path, tmp_path)
    assert verdict.verified and verdict.kind == kind and verdict == finres.check(path, jobs=1)
    cert.statement["map"][0] = "mod(x + 0.25, 1)"
    verdict = check(dask, saved(cert, tmp_path), tmp_path)
    assert not verdict and verdict == finres.check(path, jobs=1)


def test_a_worker_killed_in_mid_generation(dask, alone, tmp_path, monkeypatch):
    dask.scale(3)
    finished, rounds = cluster.Cluster._finished, []

    def kill_in_a_busy_round(self, futures):
        rounds.append(len(futures))
        if len(dask.workers) == 3 and rounds.count(3) == 3:
            wait_for(lambda: any(self.client.processing().values()) or all(future.done() for future in futures))
            dask.kill_worker()
        return finished(self, futures)

    monkeypatch.setattr(cluster.Cluster, "_finished", kill_in_a_busy_round)
    assert command(*JOB, *remote(dask, tmp_path)).fields["digest"] == alone.digest
    assert len(dask.workers) == 2


def test_a_worker_killed_in_mid_check(dask, alone, tmp_path):
    dask.scale(2)

    def kill(phase, done, total):
        if phase == "checking boxes" and done == total // 3:
            dask.kill_worker()

    verdict = check(dask, alone.path, tmp_path, progress=kill)
    assert verdict.verified and verdict.digest == alone.digest and len(dask.workers) == 1


def test_a_killed_client_resumes(dask, alone, tmp_path):
    dask.scale(2)
    killed = finish(start(*JOB, *remote(dask, tmp_path), setup=signal_in("closure", signal.SIGKILL, 28)))
    assert killed.status == -signal.SIGKILL and not (tmp_path / "c.frc").exists()
    outcome = command(*JOB, *remote(dask, tmp_path))
    assert "resuming after round 27" in outcome.err and outcome.fields["digest"] == alone.digest


def test_a_leak_is_reported_as_on_one_machine(dask, tmp_path):
    dask.scale(2)
    words = ["certify", "henon", "--grid", "445x158", "--tree", "bfs"]
    outcomes = command(*words, *remote(dask, tmp_path)), command(*words, "-o", tmp_path / "c.frc")
    there, here = (each._replace(err=re.sub(r"\S+ MB of memory", "", each.err)) for each in outcomes)
    assert there == here and here.status == 1


def drop_an_edge(cert, box):
    max(cert.blocks[box], key=lambda side: side[1])[1] -= 1


def lower_a_rank(cert, box):
    cert.rank[box] = 0


def orphan(cert, box):
    cert.depth[box] = 10**6


@pytest.mark.parametrize(("forge", "name"), [(drop_an_edge, "enclosure"), (lower_a_rank, "rank"), (orphan, "depth")])
def test_a_forged_shard_is_rejected_as_it_is_locally(dask, tmp_path, forge, name):
    dask.scale(2)
    cert = writer.read((ROOT / "certificates" / "henon-1e-2.frc").read_bytes())
    forge(cert, 7 * cert.shard_boxes + 5)
    (tmp_path / "forged.frc").write_bytes(writer.write(cert))
    verdict = check(dask, tmp_path / "forged.frc", tmp_path)
    assert verdict.check == name and verdict == finres_check.check(tmp_path / "forged.frc", jobs=1)


def test_a_sweep_has_the_same_table_on_a_cluster(dask, tmp_path):
    dask.scale(2)
    words = ["sweep", "logistic", "--vary", "r=3.1:4.3", "--steps", 4, "--resolution", 0.1, "--kind", "morse"]
    assert command(*words, "-o", tmp_path / "here", "--jobs", 1).status == 0
    assert command(*words, "-o", tmp_path / "there", "--scheduler", dask.address).status == 0
    here, there = (finres_check.check(tmp_path / name, jobs=1) for name in ("here", "there"))
    assert here.digest == there.digest and here.survey.rows > 4  # it covers the table, and some steps were split
