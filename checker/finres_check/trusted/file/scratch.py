"""Arrays in scratch files. The coordinating process alone appends to them; tasks map them, and only read."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray


@contextmanager
def writing_in(parent: Path | str) -> Iterator[None]:
    """Put the folder and the remedy into the message of an OSError."""
    try:
        yield
    except OSError as error:
        problem = f"cannot write scratch files in {parent}: {error.strerror}"
        raise OSError(error.errno, f"{problem}; give --work-dir, or TMPDIR, a folder with room") from None


class Scratch(NamedTuple):
    folder: Path  # it starts empty, and nobody else writes there

    def append(self, name: str, values: NDArray[Any], dtype: DTypeLike = np.int64) -> None:
        """This is a plain write, so that a full disk raises OSError."""
        with writing_in(self.folder.parent), (self.folder / name).open("ab") as file:
            file.write(np.ascontiguousarray(values, dtype).data)

    def load(self, name: str, dtype: DTypeLike = np.int64) -> NDArray[Any]:
        """The file stays mapped for as long as the array lives."""
        with (self.folder / name).open("rb") as file:
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), dtype)
