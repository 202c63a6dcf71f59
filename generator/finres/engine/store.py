"""Where an attempt keeps its arrays: in memory, or in a folder that every worker can see.

Arrays are flat and never change. A name always stands for the same content, so a task can be run twice.
"""

import errno
import os
import platform
import struct
import time
import uuid
from collections.abc import Callable, Set
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from finres.errors import FinresError
from finres.runtime.allocator import return_freed_memory
from finres.runtime.arrays import Array
from finres.runtime.files import appears
from finres.runtime.mapping import mapped
from finres.runtime.zlib import fast_zlib

T = TypeVar("T")

RETRY_SECONDS = 0.05
TRIM_BYTES = 2**28
TRAILER = struct.Struct("<4sIQ")  # the dtype, then the CRC and the size of the bytes before it


class Store(Protocol):
    def put(self, name: str, array: Array) -> str:
        """Keep an array, and return its name."""

    def get(self, name: str) -> Array: ...

    def keep_only(self, names: Set[str]) -> None: ...


class MemoryStore:
    def __init__(self) -> None:
        self.arrays: dict[str, Array] = {}

    def put(self, name: str, array: Array) -> str:
        self.arrays[name] = array
        return name

    def get(self, name: str) -> Array:
        return self.arrays[name]

    def keep_only(self, names: Set[str]) -> None:
        freed = sum(self.arrays.pop(name).nbytes for name in self.arrays.keys() - names)
        if freed > TRIM_BYTES:
            return_freed_memory()


class FolderStore:
    """One file for each array. It is read through a memory map, so a task loads only the pages that it touches."""

    def __init__(self, folder: Path, patience: float = 0) -> None:
        """`patience` is the seconds to wait for a file or for the folder, which another host may just have made."""
        self.folder = str(folder)
        self.patience = patience

    def put(self, name: str, array: Array) -> str:
        draft = os.path.join(self.folder, f"{uuid.uuid4().hex}.draft")
        with self._patiently(self.folder, lambda: Path(draft).open("wb")) as file:
            file.write(array.data)
            file.write(TRAILER.pack(array.dtype.str.encode().ljust(4), fast_zlib.crc32(array.data), array.nbytes))
        try:
            os.replace(draft, os.path.join(self.folder, name))
        except PermissionError:  # on Windows, if the task has run before and its array is in use
            if not self.is_whole(name):
                raise
            os.unlink(draft)
        return name

    def _open(self, name: str) -> tuple[Array, int]:
        content = mapped(os.path.join(self.folder, name))  # writable, so kernels are compiled once for both stores
        code, checksum, size = TRAILER.unpack(content[-TRAILER.size :].tobytes())
        dtype = np.dtype(code.decode().strip())
        return np.frombuffer(content, dtype, size // dtype.itemsize), checksum

    def get(self, name: str) -> Array:
        return self._patiently(os.path.join(self.folder, name), partial(self._open, name))[0]

    def _patiently(self, path: str, action: Callable[[], T]) -> T:
        """Run an action that needs a path, waiting for the path to appear. Raises FinresError if it does not."""
        deadline = time.monotonic() + self.patience
        while True:
            try:
                return action()
            except OSError as error:
                if error.errno not in (errno.ENOENT, errno.ESTALE):
                    raise
                if time.monotonic() >= deadline or not appears(path, deadline - time.monotonic()):
                    waited = f" on {platform.node()} after {self.patience:g} s" if self.patience else ""
                    raise FinresError(f"{path} is missing{waited}; repeat the command to resume") from None
            time.sleep(RETRY_SECONDS)

    def is_whole(self, name: str) -> bool:
        try:
            array, checksum = self._open(name)
        except (FileNotFoundError, ValueError, TypeError, OverflowError, SyntaxError, struct.error):
            return False
        return fast_zlib.crc32(array.data) == checksum

    def keep_only(self, names: Set[str]) -> None:
        for name in set(os.listdir(self.folder)) - names:
            if not name.endswith(".draft"):  # a task that was given up for lost may still be writing
                with suppress(OSError):  # Windows and NFS keep a file that is still mapped; it goes in a later round
                    Path(self.folder, name).unlink()
