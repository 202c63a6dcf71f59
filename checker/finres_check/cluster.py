"""Dask's executor, for workers that run this same checker and see the same files."""

import hashlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from .allocator import reuse_freed_arrays
from .errors import UsageError

SOURCE = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()


def guarded(source: str, certificate: Path, size: int, folder: Path, task: Callable[[], Any]) -> Any:
    """Run a task on a worker. Every task makes these tests, since a worker may join at any time."""
    if source != SOURCE:
        raise UsageError("a worker has another version of the checker: install the same finres on every machine")
    if not folder.is_dir():
        raise UsageError(f"a worker cannot see the folder {folder.parent}: --work-dir must be on a shared disk")
    if not certificate.is_file() or certificate.stat().st_size != size:
        raise UsageError(f"a worker cannot see the certificate {certificate}: put it on a shared disk")
    reuse_freed_arrays()
    return task()


class Guarded(Executor):
    def __init__(self, executor: Executor, guard: Callable[..., Any]) -> None:
        self.executor, self.guard = executor, guard

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self.executor.submit(partial(self.guard, partial(task, *args, **kwargs)))


@contextmanager
def connect(address: str, certificate: Path, folder: Path) -> Iterator[tuple[Executor, int]]:
    """Yield an executor on the scheduler's workers, and their number of threads."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask; in a clone of finres, run: pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures are raised, and reported once
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        guard = partial(guarded, SOURCE, certificate, certificate.stat().st_size, folder)
        try:
            client.wait_for_workers(1, timeout=10)
        except TimeoutError:
            raise UsageError(f"the scheduler at {address} has no workers: start some with `dask worker`") from None
        try:
            client.run(partial(guard, int))
        except (ImportError, AttributeError) as error:
            raise UsageError(f"a worker lacks this version of the checker: {error}") from None
        yield Guarded(client.get_executor(pure=False), guard), sum(client.nthreads().values())
