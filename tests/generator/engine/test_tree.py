"""The wait for the depth-first search ends, however the search does."""

import itertools
from dataclasses import replace

import pytest

import finres
from finres.engine.dfs import DepthFirstSearch
from finres.errors import FinresError

JOBS = pytest.mark.parametrize("jobs", [1, 2], ids=["on the leader's thread", "on a spare thread"])


@JOBS
def test_a_search_that_ends_early(tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(DepthFirstSearch, "steps", lambda self, root: iter([5]))
    with pytest.raises(FinresError, match="reached 5 of 4,063 boxes"):
        finres.certify("henon", tmp_path / "c.frc", grid="446x159", jobs=jobs)
    assert list(tmp_path.iterdir()) == []


@JOBS
def test_a_search_that_fails(tmp_path, monkeypatch, jobs):
    def steps(self, root):
        yield 5
        raise MemoryError

    monkeypatch.setattr(DepthFirstSearch, "steps", steps)
    with pytest.raises(FinresError, match="out of memory"):
        finres.certify("henon", tmp_path / "c.frc", grid="446x159", jobs=jobs)


def test_a_search_is_stopped_when_the_attempt_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(DepthFirstSearch, "steps", lambda self, root: itertools.repeat(0))
    system = replace(finres.load_system("henon"), period=2)
    with pytest.raises(finres.NoProofError, match="the period is 1"):
        finres.certify(system, tmp_path / "c.frc", grid="446x159", jobs=2)
