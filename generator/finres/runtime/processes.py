"""Worker processes, for tasks that are mostly Python and so gain nothing from threads."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import TypeVar

import loky
import psutil

from finres.errors import FinresError

Task = TypeVar("Task")
Result = TypeVar("Result")

SETTINGS = {"OPENBLAS_NUM_THREADS": "1"}  # no idle threads
WATCH_SECONDS = 0.5


def drain(tasks: list[Task], work: Callable[[Task], Result], count: int) -> Iterator[tuple[Task, Result]]:
    """Take tasks from the end of a list, to which the caller may add, and yield each with its result when it is done.

    Unlike multiprocessing's, loky's workers neither fork a process that has threads nor import the caller's script.
    """
    pool = loky.ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),), env=SETTINGS)
    running: dict[Future[Result], Task] = {}
    try:
        while tasks or running:
            while tasks and len(running) < 2 * count:  # so that no worker waits for the caller
                running[pool.submit(work, tasks[-1])] = tasks[-1]
                tasks.pop()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenExecutor:
        raise FinresError("a worker process died; if memory ran out, repeat the command with fewer --jobs") from None
    finally:
        pool.shutdown(kill_workers=bool(running))


def _serve(leader: int) -> None:
    """Leave Ctrl-C to the leader, and end with it even if it is killed."""

    def watch(process: psutil.Process) -> None:
        while process.is_running() and os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    parent = os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=[psutil.Process(leader)], daemon=True).start()
