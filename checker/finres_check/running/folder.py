"""Where the scratch files go, and what to say if they cannot."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from ..errors import UsageError
from ..trusted.file.scratch import writing_in


def temporary_parent() -> str:
    """As for any program, a TMPDIR that is missing or read-only is passed over. One that is full is reported."""
    wanted = os.environ.get("TMPDIR", "")
    with writing_in("any temporary folder"):
        return wanted if os.path.isdir(wanted) and os.access(wanted, os.W_OK | os.X_OK) else gettempdir()


def new_folder(work_dir: str | None) -> TemporaryDirectory[str]:
    """An empty folder for this user alone."""
    parent = temporary_parent() if work_dir is None else work_dir
    with writing_in(parent):
        try:
            Path(parent).mkdir(parents=True, exist_ok=True)
        except (FileExistsError, FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise UsageError(f"cannot use {parent} as the work folder: {error.strerror}") from None
        return TemporaryDirectory(prefix="finres-check-", dir=parent)
