"""With --work-dir, a run that was killed goes on from its last checkpoint that is whole."""

import re
import shutil
import signal

import pytest

from finres.engine.checkpoint import JOB_FILE, work_folder
from finres.errors import UsageError
from generator.support import EXAMPLE_DIGESTS, command, files_at_most, finish, signal_in, start

JOB = ["certify", "henon", "--json"]


def options(folder):
    return ["--work-dir", folder / "work", "-o", folder / "c.frc"]


def resumed_round(outcome):
    found = re.search(r"resuming after round (\d+)", outcome.err)
    return int(found[1]) if found else 0


def kill(folder, phase, rounds, *more):
    outcome = finish(start(*JOB, *options(folder), *more, setup=signal_in(phase, signal.SIGKILL, rounds)))
    assert outcome.status == -signal.SIGKILL and not (folder / "c.frc").exists()


@pytest.fixture(scope="module")
def digest(tmp_path_factory):
    return command(*JOB, "-o", tmp_path_factory.mktemp("plain") / "c.frc").fields["digest"]


@pytest.fixture(scope="module")
def killed_in_closure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("killed")
    kill(folder, "closure", 21)
    return folder


@pytest.fixture
def killed(tmp_path, killed_in_closure):
    """A copy of the folder of a run that was killed after 20 rounds."""
    return shutil.copytree(killed_in_closure, tmp_path / "copy")


@pytest.mark.slow
def test_it_resumes_with_other_jobs_and_tidies_up(killed, digest):
    outcome = command(*JOB, *options(killed), "--jobs", 3)
    assert (outcome.fields["digest"], resumed_round(outcome)) == (digest, 20)
    assert list((killed / "work").iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phase", "rounds"), [("depths", 1), ("edges", 1), ("ranks", 9), ("compress", 1), ("write", 2)]
)
def test_it_resumes_from_each_phase(tmp_path, digest, phase, rounds):
    kill(tmp_path, phase, rounds)
    outcome = command(*JOB, *options(tmp_path))
    assert outcome.fields["digest"] == digest and resumed_round(outcome) > 20
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.frc", "work"]


@pytest.mark.slow
def test_it_resumes_on_a_torus(tmp_path):
    job = ["certify", "cat", "--json", *options(tmp_path)]
    assert finish(start(*job, setup=signal_in("closure", signal.SIGKILL, 7))).status == -signal.SIGKILL
    outcome = command(*job, "--jobs", 3)
    assert (outcome.fields["digest"], resumed_round(outcome)) == (EXAMPLE_DIGESTS["cat"], 6)


def cut(path):
    path.write_bytes(path.read_bytes()[:-9])


def flip(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)


@pytest.mark.slow
@pytest.mark.parametrize("damage", [cut, flip, lambda path: path.write_bytes(b""), lambda path: path.unlink()])
@pytest.mark.parametrize(
    ("pattern", "back_to"), [("*/state-*20", 19), ("*/arrays/masks.19.*", 19), ("*/arrays/tables", 0)]
)
def test_a_damaged_checkpoint_is_not_trusted(killed, digest, damage, pattern, back_to):
    damage(next((killed / "work").glob(pattern)))
    outcome = command(*JOB, *options(killed))
    assert (outcome.fields["digest"], resumed_round(outcome)) == (digest, back_to)


@pytest.mark.parametrize("change", [["--set", "a=1.39"], ["--resolution", "2e-3"], ["--tree", "bfs"]])
def test_the_folder_of_another_job_is_refused_and_kept(killed, change):
    before = sorted(killed.rglob("*"))
    status, _, err = command(*JOB, *options(killed), *change)
    assert status == 2 and "belongs to another job" in err and sorted(killed.rglob("*")) == before


def test_the_folder_of_an_unknown_job_is_refused(killed):
    (killed / "work" / JOB_FILE).unlink()
    status, _, err = command(*JOB, *options(killed))
    assert status == 2 and "unknown job" in err


def test_a_folder_in_use_is_refused(tmp_path):
    with work_folder(tmp_path, {}), pytest.raises(UsageError, match="in use"), work_folder(tmp_path, {}):
        pass


@pytest.mark.slow
def test_other_files_in_the_folder_are_left_alone(tmp_path, digest):
    (tmp_path / "notes.txt").write_text("mine")
    assert command(*JOB, "--work-dir", tmp_path, "-o", tmp_path / "c.frc").fields["digest"] == digest
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.frc", "notes.txt"]


@pytest.mark.slow
def test_it_resumes_after_a_full_disk(tmp_path, digest):
    outcome = finish(start(*JOB, *options(tmp_path), setup=files_at_most(900_000)))
    assert outcome.status == 1 and "the disk is full" in outcome.err and "to resume" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["work"]
    outcome = command(*JOB, *options(tmp_path))
    assert outcome.fields["digest"] == digest and resumed_round(outcome) > 0
