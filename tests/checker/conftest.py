import pytest

from soundness import builder
from soundness.writer import write


@pytest.fixture(scope="session")
def honest_bytes():
    return write(builder.henon(shard_boxes=4))


@pytest.fixture
def honest(tmp_path, honest_bytes):
    """A small true certificate of several shards: the Hénon map at a = 0.3 ± 0.001, b = 0.3."""
    path = tmp_path / "honest.frc"
    path.write_bytes(honest_bytes)
    return path
