"""Workers on a Dask cluster. Dask schedules the tasks and repeats those of a lost worker; data stays in the store."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from finres.engine.leader import T
from finres.engine.workspace import Workspace
from finres.errors import FinresError
from finres.runtime.allocator import reuse_freed_memory
from finres.runtime.extras import require_extra
from finres.runtime.fingerprint import fingerprint

CONNECT_SECONDS = 10
WORKER_SECONDS = 120  # to wait while the cluster has no worker at all


@dataclass(frozen=True)
class _Batch:
    """Tasks for one worker. Being one object, it is not searched by Dask for futures."""

    fingerprint: str
    marker: str
    task: Callable[..., Any]
    workspace: Workspace
    arguments: list[tuple[Any, ...]]

    def run(self) -> list[Any]:
        """Each task's result or error, so that the error raised in the end is the one that one machine would give."""
        if problem := _problem(self.fingerprint, self.marker, fingerprint(), os.path.exists(self.marker)):
            raise FinresError(f"a worker {problem}")  # it joined after the cluster was looked over
        reuse_freed_memory()
        results = []
        for arguments in self.arguments:
            try:
                results.append(self.task(self.workspace, *arguments))
            except Exception as error:
                results.append(error)
        return results


def _problem(expected: str, marker: str, found: str | None, visible: bool) -> str | None:
    if found != expected:
        theirs = f"another version of finres (source {found}, not {expected})" if found else "no usable finres"
        return f"has {theirs}; install the same one on every host, and restart the workers"
    if not visible:
        return f"cannot see the work folder {os.path.dirname(marker)}; it must be shared, under the same path"
    return None


class Cluster:
    def __init__(self, address: str, marker: Path) -> None:
        """Connect, and make sure that each worker runs this code and sees `marker`, a file in the work folder."""
        require_extra("distributed", "cluster")
        import distributed

        self.distributed, self.address, self.marker = distributed, address, str(marker)
        try:
            self.client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FinresError(
                f"cannot reach a Dask scheduler at {address} ({error}); check the address, and that it is running"
            ) from None
        try:
            self.count = self._await_workers()
            self._look_over()
        except BaseException:
            self.close()
            raise

    def _await_workers(self) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (threads := sum(self.client.nthreads().values())):
            if time.monotonic() > deadline:
                raise FinresError(f"the scheduler at {self.address} has had no workers for {WORKER_SECONDS} s")
            time.sleep(0.2)
        return int(threads)

    def _look_over(self) -> None:
        def report(marker: str) -> tuple[str | None, bool]:  # local, so that it is sent whole and not by name
            import importlib
            import os

            try:
                return importlib.import_module("finres.runtime.fingerprint").fingerprint(), os.path.exists(marker)
            except (ImportError, AttributeError):
                return None, False

        for worker, (found, visible) in self.client.run(report, self.marker, on_error="ignore").items():
            if problem := _problem(fingerprint(), self.marker, found, visible):
                raise FinresError(f"the worker at {worker} {problem}")

    def map(self, task: Callable[..., T], workspace: Workspace, arguments: Sequence[tuple[Any, ...]]) -> Iterable[T]:
        """Deal the arguments out into one batch for each thread, since a Dask task costs milliseconds."""
        count = min(len(arguments), self.count)
        batches = [_Batch(fingerprint(), self.marker, task, workspace, list(arguments[k::count])) for k in range(count)]
        try:
            futures = self.client.map(_Batch.run, batches, pure=False)
            while not self._finished(futures):
                self.count = self._await_workers()
            results = self.client.gather(futures)
        except self.distributed.KilledWorker as error:
            raise FinresError(
                f"several workers died on the same task, last {error.last_worker.address}; give them more memory"
            ) from None
        except (self.distributed.comm.core.CommClosedError, CancelledError) as error:
            raise FinresError(f"lost the scheduler at {self.address} ({type(error).__name__})") from None
        except Exception:
            if self.client.status != "running":
                raise FinresError(f"lost the scheduler at {self.address}") from None
            raise
        ordered = [results[k % count][k // count] for k in range(len(arguments))]
        for result in ordered:
            if isinstance(result, Exception):
                raise result
        return ordered

    def _finished(self, futures: list[Any]) -> bool:
        try:
            with self.client.as_current():
                self.distributed.wait(futures, timeout=2)
        except TimeoutError:
            return False
        return True

    def in_background(self, function: Callable[[], None]) -> None:
        """The client has no thread to spare."""

    def close(self) -> None:
        self.client.close()
