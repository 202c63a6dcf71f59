"""Two requests to glibc's allocator. With another C library they do nothing."""

import ctypes
from contextlib import suppress

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3


def _call(name: str, *arguments: int) -> None:
    with suppress(AttributeError, OSError, TypeError):
        getattr(ctypes.CDLL(None), name)(*arguments)


def return_freed_memory() -> None:
    """Give freed memory back to the system. Freed arrays in the middle of the heap otherwise stay with the process."""
    _call("malloc_trim", 0)


def reuse_freed_memory() -> None:
    """Keep freed memory for reuse. If it went back to the system, each temporary array would fault pages in."""
    _call("mallopt", M_MMAP_THRESHOLD, 2**25)
    _call("mallopt", M_TRIM_THRESHOLD, 2**27)
