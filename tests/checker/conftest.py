import pytest

from soundness import builder
from soundness.writer import write


@pytest.fixture(autouse=True)
def no_heartbeat(monkeypatch):
    """So that standard error has the same lines on a busy machine."""
    monkeypatch.setattr("finres_check.running.progress.QUIET_SECONDS", 3600)


@pytest.fixture(scope="session")
def honest_bytes():
    return write(builder.henon(shard_boxes=4))


@pytest.fixture
def honest(tmp_path, honest_bytes):
    """A small true certificate of several shards: the Hénon map at a = 0.3 ± 0.001, b = 0.3."""
    path = tmp_path / "honest.frc"
    path.write_bytes(honest_bytes)
    return path
