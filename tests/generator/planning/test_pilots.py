"""An attempt goes on from the cover that a pilot has found, and that changes nothing but the time."""

from dataclasses import replace

import pytest

import finres
from finres.engine import cover
from finres.planning import planner, trials
from finres.proving import attempt

HENON = replace(finres.load_system("henon"), start=None)


@pytest.fixture
def closures(monkeypatch):
    """The grid of each closure that is begun."""
    grids, begin = [], cover.begin
    monkeypatch.setattr(cover, "begin", lambda workspace, root: grids.append(workspace.grid) or begin(workspace, root))
    return grids


def test_a_small_cover_is_found_once(tmp_path, monkeypatch, closures):
    monkeypatch.setattr(trials, "PILOT_BOXES", 1000)  # so a short pilot does not reach its end
    digest = finres.certify(HENON, tmp_path / "c.frc", resolution="0.01").digest
    assert len(closures) == 1
    assert finres.certify(HENON, tmp_path / "c.frc", resolution="0.01", work_dir=tmp_path / "work").digest == digest
    assert len(closures) == 3


def test_a_miss_is_found_where_the_attempt_alone_would_find_it(tmp_path, monkeypatch):
    """An attempt stops at the first block that is too large, and the next grid depends on that block."""
    misses, miss = [], attempt.Miss
    monkeypatch.setattr(attempt, "Miss", lambda *fields: misses.append(fields) or miss(*fields))
    monkeypatch.setattr(attempt, "SMALL", 0)
    monkeypatch.setattr(planner.Planner, "target", lambda _, __, effort: 0.01 if effort.trouble else 0.015)
    finres.certify(HENON, tmp_path / "c.frc", resolution="0.01")
    finres.certify(HENON, tmp_path / "c.frc", resolution="0.01", work_dir=tmp_path / "work")
    in_memory, on_disk = misses
    assert in_memory == on_disk
