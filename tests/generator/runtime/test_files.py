import os
import stat

import pytest

from finres.errors import UsageError
from finres.runtime.files import refuse_to_overwrite, whole_file


def test_the_file_appears_at_the_end_with_normal_permissions(tmp_path):
    (tmp_path / "plain").write_bytes(b"")
    with whole_file(tmp_path / "out") as stream:
        stream.write(b"new")
        assert not (tmp_path / "out").exists()
    assert (tmp_path / "out").read_bytes() == b"new"
    assert (tmp_path / "out").stat().st_mode == (tmp_path / "plain").stat().st_mode
    assert sorted(os.listdir(tmp_path)) == ["out", "plain"]


def test_an_interruption_leaves_the_earlier_file(tmp_path):
    (tmp_path / "out").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), whole_file(tmp_path / "out") as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"out": b"old"}


@pytest.mark.parametrize(
    ("name", "reason"),
    [("absent/out", "does not exist"), (".", "folder"), ("new/", "folder"), ("file/out", "Not a directory")],
)
def test_a_bad_place_is_refused_on_entry(name, reason, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UsageError, match=reason), whole_file(f"{tmp_path}/{name}"):
        pytest.fail("the block ran")


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as other_end:
        with whole_file(tmp_path / "pipe") as stream:
            stream.write(b"new")
        assert other_end.read() == b"new"
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


def test_a_link_is_followed_and_recognised(tmp_path):
    (tmp_path / "link").symlink_to("real")
    with whole_file(tmp_path / "link") as stream:
        stream.write(b"new")
    assert (tmp_path / "real").read_bytes() == b"new"
    with pytest.raises(UsageError, match="it is the input"):
        refuse_to_overwrite(tmp_path / "real", tmp_path / "link")
