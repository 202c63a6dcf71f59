"""`make sharp` and `make record`: their statements, and where they keep their state."""

import importlib.util
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

import finres
from finres.planning.estimate import Estimate
from finres.runtime import machine
from generator.support import ROOT, THEOREM

GB = 10**9
STATEMENTS = [THEOREM, ROOT / "certificates" / "henon-1e-6-sharp.toml", ROOT / "certificates" / "henon-1e-7.toml"]


def steps(*words):
    return subprocess.run(["make", "-n", *words], cwd=ROOT, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("words", "digits", "sharp"),
    [(["sharp"], 6, True), (["sharp", "RESOLUTION=1e-7"], 7, True), (["record"], 6, False)],
    ids=str,
)
def test_the_claim_is_theorem_1_with_narrower_ranges(words, digits, sharp):
    claim = steps(*words).split(" --claim ")[1].split()[0]
    radius = Fraction(1, 10 ** (digits + 3))
    ranges = {name: (Fraction(x) - radius, Fraction(x) + radius) for name, x in (("a", "1.4"), ("b", "0.3"))}
    expected = replace(finres.load_system(THEOREM).with_parameters(**ranges), resolution=1000 * radius, sharp=sharp)
    assert finres.load_system(ROOT / claim) == expected


@pytest.mark.slow
@pytest.mark.parametrize(("resolution", "source"), [("1e-3", 0), ("1e-5", 0), ("3e-6", 1), ("5e-8", 2)])
def test_another_resolution_takes_the_widest_ranges_that_suit_it(tmp_path, resolution, source):
    words = [sys.executable, ROOT / "tools" / "restate.py", *STATEMENTS, resolution, "--sharp"]
    (tmp_path / "s.toml").write_bytes(subprocess.run(words, capture_output=True).stdout)
    expected = replace(finres.load_system(STATEMENTS[source]), resolution=Fraction(resolution), sharp=True)
    assert finres.load_system(tmp_path / "s.toml") == expected


@pytest.fixture
def needs_folder(tmp_path, monkeypatch):
    """Ask tools/room.py about a proof with 30 GB of state and a file of 5 GB, on a machine with this much free."""
    spec = importlib.util.spec_from_file_location("room", ROOT / "tools" / "room.py")
    room = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(room)
    usage, free = shutil.disk_usage(tmp_path), machine.free_memory()

    def ask(memory, disk):
        monkeypatch.setattr(room, "free_memory", lambda: free._replace(size=memory * GB))
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=disk * GB))
        return room.needs_folder(Estimate(3 * GB, 30 * GB, 31 * GB, 5 * GB, 1), tmp_path / "work")

    return ask


def test_the_state_goes_to_disk_only_if_it_must(needs_folder, tmp_path):
    assert not needs_folder(memory=32, disk=21)
    assert needs_folder(memory=24, disk=41)
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "state").write_text("of a run that was stopped")
    assert needs_folder(memory=32, disk=41)


@pytest.mark.parametrize(("memory", "disk"), [(24, 39), (32, 19)])
def test_a_disk_that_is_too_small_is_refused(needs_folder, memory, disk):
    with pytest.raises(finres.FinresError, match=rf"about {disk + 1}(\.0)? GB .* has {disk}(\.0)? GB free"):
        needs_folder(memory, disk)
