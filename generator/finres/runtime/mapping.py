"""A file's bytes as an array, of which only the pages that are touched are read."""

import ctypes
import mmap
import os
import sys
import weakref
from functools import cache

import numpy as np

from finres.runtime.arrays import Array


def mapped(path: str) -> Array:
    """Map a file as a private, writable array, and keep no file open. Raises ValueError for an empty file."""
    with open(path, "rb", buffering=0) as file:
        if sys.platform == "win32":  # which has no low limit on open files
            return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY), np.uint8)
        if not (size := os.fstat(file.fileno()).st_size):
            raise ValueError(f"{path} is empty")
        return np.asarray(_Pages(file.fileno(), size))


class _Pages:
    """Pages that the C library maps, since before Python 3.13 each `mmap.mmap` keeps a descriptor of its own."""

    def __init__(self, descriptor: int, size: int) -> None:
        address = _library().mmap(None, size, mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_PRIVATE, descriptor, 0)
        if address == ctypes.c_void_p(-1).value:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self.__array_interface__ = {"version": 3, "shape": (size,), "typestr": "|u1", "data": (address, False)}
        weakref.finalize(self, _library().munmap, address, size).atexit = False  # a thread may still be reading


@cache
def _library() -> ctypes.CDLL:
    library = ctypes.CDLL(None, use_errno=True)
    library.mmap.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_long
    library.mmap.restype = ctypes.c_void_p
    library.munmap.argtypes = ctypes.c_void_p, ctypes.c_size_t
    return library
