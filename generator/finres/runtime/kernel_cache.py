"""Compiled kernels on disk, in the folder that numba chooses.

numba's own cache looks only at a kernel's file. It would run old machine code after a change to a helper or a constant
in another file, and it fails on a damaged entry or a full disk. Here each entry is sealed with a hash of its content,
of all that the kernel depends on and of the versions in use. An entry that fails its seal is compiled afresh.
"""

import hashlib
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from finres.runtime.dependencies import describe

OPTIONS = {"nogil": True, "fastmath": False, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
VERSIONS = repr((OPTIONS, sys.version, numba.__version__, llvmlite.__version__, np.__version__))
SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):  # type: ignore[misc]
    """One file for each signature of a kernel, on each kind of processor. A later version overwrites it."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # numba's own cache also imports all that its compiler needs, which takes far longer
        path = self._path(signature, context.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        seal, payload = content[:SEAL_BYTES], content[SEAL_BYTES:]
        return self._impl.rebuild(context, pickle.loads(payload)) if seal == self._seal(path, payload) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._impl.check_cachable(compiled):
            path = self._path(signature, compiled.codegen)
            payload = dumps(self._impl.reduce(compiled))
            with suppress(OSError):  # the next process compiles it again
                path.write_bytes(self._seal(path, payload) + payload)

    def _path(self, signature: Any, codegen: Any) -> Path:
        variant = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()[:16]
        name = f"{self._py_func.__module__}.{self._py_func.__name__}"
        return Path(self.cache_path, f"{name}.{variant}.{sys.implementation.cache_tag}.nbc")

    def _seal(self, path: Path, payload: bytes) -> bytes:
        origin = "\n".join([VERSIONS, path.name, describe(self._py_func)])
        return hashlib.sha256(origin.encode() + payload).digest()
