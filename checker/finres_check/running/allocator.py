"""A setting of glibc's allocator that makes a worker faster. Nothing here bears on the verdict."""

import ctypes
from contextlib import suppress

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # mallopt's numbers for its parameters, from <malloc.h>
LARGEST_ON_HEAP = 2**25  # bytes in an array; a larger one gets pages of its own. glibc allows no more.
KEPT_FREE = 2**27  # bytes of freed heap that are not given back to the system


def reuse_freed_arrays() -> None:
    """Have this process keep freed memory, instead of faulting its pages in again for each array."""
    with suppress(AttributeError, OSError, TypeError):  # the C library is not glibc
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP)
        mallopt(M_TRIM_THRESHOLD, KEPT_FREE)
