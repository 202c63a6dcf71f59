"""How inner loops are compiled: without the GIL, without fastmath, and without an allocator."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from finres.runtime.kernel_cache import OPTIONS, KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the result on disk. Its caller makes the arrays that it fills."""
    compiled = numba.njit(**OPTIONS)(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache can be written
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Let kernels inline a function. Called from Python it stays plain Python, and so may take whole arrays."""
    return cast(Function, register_jitable(**OPTIONS, forceinline=True)(function))
