"""Workers on a Dask cluster. Dask schedules the tasks and repeats those of a lost worker; data stays in the store.

Dask itself waits for ever for a task that no worker can take, or for a silent scheduler. Here each wait has an end.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from finres.engine.leader import T
from finres.engine.remote import Demands, Errand, TaskList
from finres.engine.workspace import Workspace
from finres.errors import FinresError
from finres.runtime.extras import require_extra
from finres.runtime.fingerprint import fingerprint
from finres.runtime.messages import show_bytes
from finres.runtime.processes import Task

CONNECT_SECONDS = 10
ANSWER_SECONDS = 60  # for the scheduler to answer a question
WORKER_SECONDS = 120  # to wait while the cluster has no worker at all, or none but paused ones holds our tasks
FILE_SECONDS = 30  # for a file that another host has just written
POLL_SECONDS = 1


class Cluster:
    def __init__(self, address: str, marker: Path) -> None:
        """Connect, and make sure that each worker runs this code. Each must see `marker`, a file in the work folder."""
        require_extra("distributed", "cluster")
        import distributed

        self.distributed = distributed
        self.address = address
        self.demands = Demands(fingerprint(), str(marker), FILE_SECONDS)
        self.client = self._connect()
        try:
            with self._explaining_failures():
                self.count = 0
                self._await(lambda: self.count > 0)
                self._require_same_version()
        except BaseException:
            self.close()
            raise

    def map(self, task: Callable[..., T], workspace: Workspace, arguments: Sequence[tuple[Any, ...]]) -> Iterable[T]:
        """Deal the arguments out into one list for each thread, since a Dask task costs milliseconds."""
        count = min(len(arguments), self.count)
        lists = [TaskList(self.demands, task, workspace, list(arguments[k::count])) for k in range(count)]
        with self._explaining_failures():
            futures = self.client.map(TaskList.perform, lists, pure=False)
            self._await(lambda: self._finished(futures))
            results = self.client.gather(futures)
        ordered = []
        for k in range(len(arguments)):
            result = results[k % count][k // count]
            if isinstance(result, Exception):
                raise result
            ordered.append(result)
        return ordered

    def drain(self, tasks: list[Task], work: Callable[[Task], T]) -> Iterator[tuple[Task, T]]:
        """Take tasks from the end of a list, to which the caller may add, and yield each with its result."""
        running: dict[Any, Task] = {}
        counted_at = time.monotonic()
        while tasks or running:
            with self._explaining_failures():
                if time.monotonic() > counted_at + POLL_SECONDS:  # workers may have joined
                    self._find_trouble()
                    counted_at = time.monotonic()
                while tasks and len(running) < 2 * self.count:  # so that no worker waits for the caller
                    errand = Errand(self.demands, partial(work, tasks[-1]))
                    running[self.client.submit(Errand.perform, errand, pure=False)] = tasks.pop()
                self._await(lambda: self._finished(list(running), "FIRST_COMPLETED"))
                done = [future for future in running if future.done()]
                results = self.client.gather(done)
            for future, result in zip(done, results, strict=True):
                if isinstance(result, Exception):
                    raise result
                yield running.pop(future), result

    def in_background(self, function: Callable[[], None]) -> None:
        """Start nothing, since the client has no thread to spare."""

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=CONNECT_SECONDS)

    def _connect(self) -> Any:
        """Return a client. A bad address is refused first, since a client that is half made prints a traceback."""
        needs_tls = self.address.rpartition("://")[0] in ("tls", "wss")
        security = self.distributed.Security()
        try:
            self.distributed.comm.addressing.get_address_host(self.address)
            encrypted = security.get_connection_args("client")["ssl_context"] is not None
            if needs_tls and not encrypted:
                raise ValueError("no TLS certificates are set under distributed.comm.tls in Dask's configuration")
            if not needs_tls and security.require_encryption:
                raise ValueError("Dask's configuration allows only tls:// addresses")
        except (OSError, ValueError) as error:
            raise FinresError(f"cannot reach a Dask scheduler at {self.address}: {error}") from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # it would log what is raised here
        try:
            return self.distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FinresError(
                f"cannot reach a Dask scheduler at {self.address} ({error}); check the address, and that it is running"
            ) from None

    def _require_same_version(self) -> None:
        """Raise FinresError if a worker has another finres, which might not even unpickle a task."""

        def report() -> str | None:  # local, so that it is sent whole and not by name
            import importlib

            try:
                importlib.import_module("finres.engine.output")  # and so the engine, on all workers at once
                return str(importlib.import_module("finres.runtime.fingerprint").fingerprint())
            except (ImportError, AttributeError):
                return None

        try:
            reports = self.client.run(report, on_error="ignore", callback_timeout=ANSWER_SECONDS)
        except TimeoutError:
            raise FinresError(f"a worker of {self.address} has not answered for {ANSWER_SECONDS} s") from None
        for worker, found in reports.items():
            if problem := self.demands.other_version(found):
                raise FinresError(f"the worker at {worker} {problem}")

    def _await(self, done: Callable[[], bool]) -> None:
        """Wait until something is done, unless the cluster is stuck for too long."""
        deadline = time.monotonic() + WORKER_SECONDS
        while not done():
            trouble = self._find_trouble()
            if trouble is None:
                deadline = time.monotonic() + WORKER_SECONDS
            elif time.monotonic() >= deadline:
                raise FinresError(f"for {WORKER_SECONDS} s, the scheduler at {self.address} has had {trouble}")
            else:
                time.sleep(POLL_SECONDS / 5)

    def _find_trouble(self) -> str | None:
        """Count the threads, and say what keeps tasks from being done, if anything does."""
        workers = self._ask("identity")["workers"]
        if not workers:
            return "no workers"
        self.count = sum(worker["nthreads"] for worker in workers.values())
        paused = {address for address, worker in workers.items() if worker["status"] == "paused"}
        busy = {address for address, tasks in self._ask("processing").items() if tasks}
        if paused and busy <= paused:
            limit = show_bytes(min(workers[address]["memory_limit"] or 0 for address in paused))
            return (
                f"{len(paused)} of its {len(workers)} workers paused for lack of memory, and none at work. "
                f"Give them more than {limit} each with --memory-limit, and repeat the command to resume."
            )
        return None

    def _ask(self, question: str) -> Any:
        try:
            return self.client.sync(getattr(self.client.scheduler, question), callback_timeout=ANSWER_SECONDS)
        except TimeoutError:
            raise FinresError(f"lost the scheduler at {self.address}: no answer for {ANSWER_SECONDS} s") from None

    def _finished(self, futures: list[Any], which: str = "ALL_COMPLETED") -> bool:
        with suppress(TimeoutError), self.client.as_current():
            self.distributed.wait(futures, timeout=POLL_SECONDS, return_when=which)
            return True
        return False

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            yield
        except FinresError:
            raise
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
