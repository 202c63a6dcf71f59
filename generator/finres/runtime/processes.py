"""Worker processes, for tasks that are mostly Python and so gain nothing from threads."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from typing import TypeVar

import loky
import psutil

from finres.errors import FinresError
from finres.runtime.allocator import reuse_freed_memory
from finres.runtime.streams import fill_closed_streams

Task = TypeVar("Task")
Result = TypeVar("Result")

SETTINGS = {"OPENBLAS_NUM_THREADS": "1"}  # no idle threads
SAFE_PATH = "PYTHONSAFEPATH"
WATCH_SECONDS = 0.5
WORKER_DIED = "a worker process died; if memory ran out, repeat the command with fewer --jobs"


def may_have_workers() -> bool:
    """Whether this process may start workers. Python forbids it in a worker of a `multiprocessing.Pool`."""
    return not multiprocessing.current_process().daemon


def drain(tasks: list[Task], work: Callable[[Task], Result], count: int) -> Iterator[tuple[Task, Result]]:
    """Take tasks from the end of a list, to which the caller may add, and yield each with its result when it is done.

    Unlike multiprocessing's, loky's workers neither fork a process that has threads nor import the caller's script.
    """
    fill_closed_streams()
    running: dict[Future[Result], Task] = {}
    with _safe_path():
        pool = loky.ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),), env=SETTINGS)
        try:
            while tasks or running:
                while tasks and len(running) < 2 * count:  # so that no worker waits for the caller
                    running[pool.submit(work, tasks[-1])] = tasks[-1]
                    tasks.pop()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except BrokenExecutor:
            raise FinresError(WORKER_DIED) from None
        finally:
            pool.shutdown(kill_workers=bool(running))


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep the current folder off the path of each Python that starts, or it would import a user's own `random.py`.

    loky starts its workers with `-m` and two trackers with `-c`, and the trackers take this process's environment.
    """
    before = os.environ.get(SAFE_PATH)
    os.environ[SAFE_PATH] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(SAFE_PATH, None)
        else:
            os.environ[SAFE_PATH] = before


def _serve(leader: int) -> None:
    """Leave Ctrl-C to the leader, and end with it even if it is killed."""

    def watch(process: psutil.Process) -> None:
        while process.is_running() and os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    reuse_freed_memory()
    parent = os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=[psutil.Process(leader)], daemon=True).start()
