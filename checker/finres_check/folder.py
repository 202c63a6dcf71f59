"""Where the scratch files go, and what to say if they cannot."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir


@contextmanager
def writing_in(parent: Path | str) -> Iterator[None]:
    """Put the folder and the remedy into the message of an OSError."""
    try:
        yield
    except OSError as error:
        problem = f"cannot write scratch files in {parent}: {error.strerror}"
        raise OSError(error.errno, f"{problem}; give --work-dir a folder that is writable and has room") from None


def new_folder(work_dir: str | None) -> TemporaryDirectory[str]:
    """An empty folder for this user alone. A TMPDIR that fails is reported: `gettempdir` would pass over it."""
    with writing_in("any temporary folder"):
        parent = (os.environ.get("TMPDIR") or gettempdir()) if work_dir is None else work_dir
    with writing_in(parent):
        if work_dir is not None:
            Path(work_dir).mkdir(parents=True, exist_ok=True)
        return TemporaryDirectory(prefix="finres-check-", dir=parent)
