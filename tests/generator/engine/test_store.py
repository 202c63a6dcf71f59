"""The work folder on file systems that are not Linux's own: NFS, which shows files late, and Windows."""

import errno
import os
import threading

import numpy as np
import pytest

import finres
from finres.engine.remote import Demands
from finres.engine.store import FolderStore
from finres.errors import FinresError
from finres.runtime.fingerprint import fingerprint
from generator.support import EXAMPLE_DIGESTS

ARRAY = np.arange(5)


def soon(action, *arguments):
    threading.Timer(0.3, action, arguments).start()


def test_an_array_that_is_seen_late(tmp_path):
    soon(FolderStore(tmp_path).put, "a", ARRAY)
    assert FolderStore(tmp_path, patience=300).get("a").tolist() == ARRAY.tolist()


def test_a_folder_that_is_seen_late(tmp_path):
    soon((tmp_path / "arrays").mkdir)
    store = FolderStore(tmp_path / "arrays", patience=300)
    assert store.is_whole(store.put("a", ARRAY))


def test_a_marker_that_is_seen_late(tmp_path):
    with pytest.raises(FinresError, match=r"cannot see the work folder .* even after 0\.1 s"):
        Demands(fingerprint(), str(tmp_path / "marker"), 0.1).require()
    soon((tmp_path / "marker").touch)
    Demands(fingerprint(), str(tmp_path / "marker"), 300).require()


def test_a_stale_handle_is_opened_again(tmp_path, monkeypatch):
    store, errors, plain = FolderStore(tmp_path, patience=300), [errno.ESTALE] * 2, FolderStore._open

    def stale_at_first(self, name):
        if errors:
            raise OSError(errors.pop(), "Stale file handle")
        return plain(self, name)

    monkeypatch.setattr(FolderStore, "_open", stale_at_first)
    assert store.get(store.put("a", ARRAY)).tolist() == ARRAY.tolist() and not errors


def test_an_array_that_never_comes(tmp_path):
    with pytest.raises(FinresError, match=r"a is missing on .* after 0\.2 s"):
        FolderStore(tmp_path, patience=0.2).get("a")


@pytest.fixture
def windows(monkeypatch):
    """As there, a file that this process has open or mapped can be neither removed nor replaced."""
    if not os.path.isdir("/proc/self/fd"):
        pytest.skip("it finds the open files in /proc")

    def refusing(function, place):
        def refuse(*paths, **options):
            held = {os.path.realpath(f"/proc/self/fd/{number}") for number in os.listdir("/proc/self/fd")}
            with open("/proc/self/maps") as maps:
                held |= {line.split(maxsplit=5)[-1].strip() for line in maps}
            if os.path.abspath(paths[place]) in held:
                raise PermissionError(errno.EACCES, "it is being used by another process")
            return function(*paths, **options)

        return refuse

    monkeypatch.setattr(os, "unlink", refusing(os.unlink, 0))
    monkeypatch.setattr(os, "replace", refusing(os.replace, 1))


@pytest.mark.slow
def test_no_file_is_removed_while_it_is_open(tmp_path, windows):
    certificate = finres.certify("logistic", tmp_path / "c.frc", work_dir=tmp_path / "work")
    assert certificate.digest == EXAMPLE_DIGESTS["logistic"] and os.listdir(tmp_path / "work") == []


def test_an_array_that_is_mapped_goes_later(tmp_path, windows):
    store = FolderStore(tmp_path)
    mapped = store.get(store.put("a", ARRAY))
    store.put("a", ARRAY)  # as when a task runs twice
    store.keep_only(set())
    assert os.listdir(tmp_path) == ["a"]
    del mapped
    store.keep_only(set())
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="it finds the open files in /proc")
def test_an_array_in_use_holds_no_file_open(tmp_path):
    store, before = FolderStore(tmp_path), len(os.listdir("/proc/self/fd"))
    arrays = [store.get(store.put(str(number), ARRAY)) for number in range(300)]
    assert len(os.listdir("/proc/self/fd")) <= before and arrays[-1].tolist() == ARRAY.tolist()
