"""A worker of a cluster runs a task only with the same source and files, and gives a slow file system time."""

import os
import pickle
import shutil
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

import finres_check
from finres_check.running import remote

TASK = pickle.dumps(partial(str, "done"))
PATIENCE = 5


@pytest.fixture
def files(honest, tmp_path):
    (tmp_path / "scratch").mkdir()
    (tmp_path / "scratch" / "depth").write_bytes(bytes(8))
    return remote.Files(honest, honest.stat().st_size, tmp_path / "scratch", {"depth": 8})


@pytest.fixture
def clock(monkeypatch):
    """Time passes only in sleep. `later` runs after each sleep, once two seconds have gone by."""
    clock = SimpleNamespace(now=0, later=lambda: None)

    def sleep(seconds):
        clock.now += seconds
        if clock.now >= 2:
            clock.later()

    monkeypatch.setattr(remote, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))
    monkeypatch.setattr(remote, "reuse_freed_arrays", lambda: None)
    return clock


def run(files, source=remote.SOURCE):
    return remote.guarded(source, files, PATIENCE, TASK)


def hide(path):
    """Make a path missing, and return the function that undoes that."""
    return partial(path.rename(path.with_name("hidden")).rename, path)


def shorten(path):
    content = path.read_bytes()
    path.write_bytes(content[:-1])
    return partial(path.write_bytes, content)


FAULTS = [
    (hide, "scratch", remote.Unfit, "cannot see the folder"),
    (hide, "honest.frc", remote.Unfit, "cannot see the certificate"),
    (shorten, "honest.frc", remote.Unfit, "cannot see the certificate"),
    (hide, "scratch/depth", OSError, "scratch file .*depth"),
    (shorten, "scratch/depth", OSError, "scratch file .*depth"),
]


def test_a_fit_worker_does_not_wait(files, clock):
    assert run(files) == run(files._replace(scratch={"depth": 7})) == "done" and clock.now == 0


def test_another_source_or_a_longer_certificate(files, clock):
    with pytest.raises(remote.Unfit, match="another version"):
        run(files, "other")
    with pytest.raises(remote.Unfit, match="certificate"):
        run(files._replace(size=files.size - 1))


@pytest.mark.parametrize(("spoil", "name"), [fault[:2] for fault in FAULTS])
def test_a_file_that_comes_late(files, clock, tmp_path, spoil, name):
    clock.later = spoil(tmp_path / name)
    assert run(files) == "done" and 2 <= clock.now < 3


@pytest.mark.parametrize(("spoil", "name", "kind", "words"), FAULTS)
def test_a_file_that_never_comes(files, clock, tmp_path, spoil, name, kind, words):
    spoil(tmp_path / name)
    with pytest.raises(kind, match=words):
        run(files)
    assert PATIENCE <= clock.now < PATIENCE + 1


def test_a_task_left_over_from_an_ended_run_does_not_hold_up_the_worker(files, clock):
    run(files)
    hide(files.folder)
    with pytest.raises(OSError, match="has been removed"):
        run(files)
    assert clock.now == 0


def test_the_source_hash_misses_no_module(tmp_path):
    package = shutil.copytree(Path(finres_check.__file__).parent, tmp_path / "finres_check")
    assert remote.source_hash(package) == remote.SOURCE
    hashes = {remote.SOURCE}
    modules = [Path(top, name) for top, _, names in os.walk(package) for name in names if name.endswith(".py")]
    for module in modules:
        module.write_bytes(module.read_bytes() + b"#")
        hashes.add(remote.source_hash(package))
    assert len(hashes) == len(modules) + 1 and package / "trusted" / "cover" / "graph.py" in modules
