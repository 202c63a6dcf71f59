"""Dask's executor, with a bound on every wait. `remote.py` has what the workers run."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import UsageError
from .remote import SOURCE, Files, Unfit, guarded, require_source

CONNECT_SECONDS = 10  # for the scheduler to answer at the start, and then for its first worker
ANSWER_SECONDS = 60  # for any later answer
STALL_SECONDS = 120  # while no task runs, because there is no worker or some are paused
FILE_SECONDS = 30  # for a worker to see a file that was just written
POLL_SECONDS = 1


def stall(workers: list[dict[str, Any]]) -> str | None:
    """Why a task may never run, from the scheduler's account of its workers."""
    if not workers:
        return "has had no workers"
    paused = sum(worker["status"] == "paused" for worker in workers)
    if paused and not any(worker["metrics"]["task_counts"].get("executing") for worker in workers):
        return f"has had {paused} of its {len(workers)} workers paused for lack of memory, and has run no task"
    return None


def scratch_sizes(folder: Path) -> dict[str, int]:
    return {path.name: path.stat().st_size for path in folder.iterdir() if path.is_file()}


class Cluster(Executor):
    def __init__(self, client: Any, address: str, certificate: Path, folder: Path) -> None:
        self.client = client
        self.address = address
        self.executor = client.get_executor(pure=False)
        self.files = Files(certificate, certificate.stat().st_size, folder, scratch={})

    def lost(self) -> RuntimeError:
        return RuntimeError(f"lost the scheduler at {self.address}: it has ended, or does not answer")

    def workers(self) -> list[dict[str, Any]]:
        try:
            identity = self.client.sync(self.client.scheduler.identity, callback_timeout=ANSWER_SECONDS)
        except Exception:  # which one depends on how far the client has got with closing itself
            raise self.lost() from None
        return list(identity["workers"].values())

    def look_over(self) -> int:
        """Require at least one worker, and this checker on each. Return their number of threads."""
        deadline = time.monotonic() + CONNECT_SECONDS
        while not (workers := self.workers()):
            if time.monotonic() >= deadline:
                raise UsageError(f"the scheduler at {self.address} has no workers: start some with `dask worker`")
            time.sleep(POLL_SECONDS)
        try:
            self.client.run(require_source, SOURCE, callback_timeout=ANSWER_SECONDS)
        except (ImportError, AttributeError) as error:
            raise UsageError(f"a worker lacks this version of the checker: {error}") from None
        except TimeoutError:
            raise RuntimeError(f"a worker at {self.address} has not answered for {ANSWER_SECONDS} s") from None
        return sum(worker["nthreads"] for worker in workers)

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        scratch = scratch_sizes(self.files.folder)
        files = self.files._replace(scratch=scratch)
        request = partial(guarded, SOURCE, files, FILE_SECONDS, pickle.dumps(partial(task, *args, **kwargs)))
        try:
            return Watched(self, self.executor.submit(request))
        except Exception:
            if self.client.status != "running":
                raise self.lost() from None
            raise

    def result(self, future: Future[Any]) -> Any:
        """Dask itself would wait for ever for a worker that can run the task."""
        last_well = time.monotonic()
        while not wait([future], POLL_SECONDS).done:
            if (cause := stall(self.workers())) is None:
                last_well = time.monotonic()
            elif time.monotonic() - last_well >= STALL_SECONDS:
                raise RuntimeError(f"for {STALL_SECONDS} s, the scheduler at {self.address} {cause}")
        if future.cancelled():  # as the client does with all its tasks when the connection breaks
            raise self.lost()
        return future.result()


class Watched(Future[Any]):
    """Stands for a task on a cluster, as far as `Pool` needs: it has only `result`."""

    def __init__(self, cluster: Cluster, future: Future[Any]) -> None:
        super().__init__()
        self.cluster = cluster
        self.future = future

    def result(self, timeout: float | None = None) -> Any:
        return self.cluster.result(self.future)


def has_tls(security: Any) -> bool:
    try:
        return security.get_connection_args("client")["ssl_context"] is not None
    except OSError as error:
        raise ValueError(f"cannot load the TLS files in distributed.comm.tls: {error}") from None


def new_client(address: str) -> Any:
    """The address is tested first: a client that fails on it stays half made, and prints a traceback as it is freed."""
    from distributed import Client, Security
    from distributed.comm.addressing import get_address_host

    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures are raised, and reported once
    try:
        get_address_host(address)
        tls = address.startswith(("tls://", "wss://"))
        security = Security()
        if tls and not has_tls(security):
            raise ValueError("TLS is not configured; set ca-file, client.cert and client.key in distributed.comm.tls")
        if security.require_encryption and not tls:
            raise ValueError("Dask's configuration requires encryption; use a tls:// address")
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False, security=security)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach the scheduler at {address}: {error}") from None


@contextmanager
def connect(address: str, certificate: Path, folder: Path) -> Iterator[Cluster]:
    """Yield an executor on the scheduler's workers. Its caller must `look_over` them first."""
    try:
        from distributed import KilledWorker
    except ImportError:
        raise UsageError('--scheduler needs Dask; in a clone of finres, run: pip install ".[cluster]"') from None
    client = new_client(address)
    try:
        yield Cluster(client, address, certificate, folder)
    except Unfit as error:
        raise UsageError(str(error)) from None
    except KilledWorker:
        raise RuntimeError("several workers died on the same task; did memory run out?") from None
    finally:
        with suppress(OSError):
            client.close(CONNECT_SECONDS)
