"""Executors for one machine.

Workers are fresh interpreters, each with its own pair of pipes. Unlike multiprocessing's, they neither fork a process
that may have threads nor import the caller's script, and the death of one in mid-report cannot block the others.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any

from .allocator import reuse_freed_arrays
from .imports import HOME, is_current_folder

# A worker takes this very package from its folder. For all else, that folder comes last, as it may be the current one.
START = f"""
import sys
home, *folders = sys.argv[1:]
usual, sys.path = sys.path, [home]
import finres_check
sys.path = [*folders, *usual, home]
from {__name__} import serve
serve()
"""
SETTINGS = {
    "OPENBLAS_NUM_THREADS": "1",  # no idle threads
    "PYTHONPATH": "",  # its folders are passed on with the others, but for the current one
}


class InProcess(Executor):
    """Runs each task at once, in the calling thread."""

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(task(*args, **kwargs))
        return future


class Workers(ThreadPoolExecutor):
    """Runs picklable tasks in `count` processes, which end with the executor or with this process."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        folders = [entry for entry in map(str, sys.path) if not is_current_folder(entry)]
        isolation = "-I" if sys.flags.isolated else "-P"  # with either, Python leaves out the current folder
        command = [sys.executable, isolation, "-c", START, HOME, *folders]
        self.processes = []
        self.idle: SimpleQueue[Any] = SimpleQueue()
        for _ in range(count):  # in a session of its own, so that Ctrl-C reaches only the coordinator
            process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | SETTINGS,
                start_new_session=True,
            )
            self.processes.append(process)
            self.idle.put(process)

    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self.call, pickle.dumps((task, args, kwargs)))

    def call(self, request: bytes) -> Any:
        process = self.idle.get()
        try:
            pickle.dump(request, process.stdin)  # as bytes: `answer` unpacks them, and reports an import that fails
            process.stdin.flush()
            succeeded, value = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            raise RuntimeError(f"a worker process died (status {process.wait()}); did memory run out?") from None
        finally:
            self.idle.put(process)
        if not succeeded:
            raise value
        return value

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for process in self.processes:
            process.kill()
        super().shutdown(cancel_futures=True)
        for process in self.processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass


def serve() -> None:
    """A worker's life. The task runs in a thread, so that the end of the input is noticed at once."""
    reuse_freed_arrays()
    requests: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=answer, args=[requests], daemon=True).start()
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)


def answer(requests: SimpleQueue[bytes]) -> None:
    try:
        while True:
            request = requests.get()
            try:
                task, args, kwargs = pickle.loads(request)
                report = pickle.dumps((True, task(*args, **kwargs)))
            except Exception as error:
                report = pickle.dumps((False, MemoryError() if isinstance(error, MemoryError) else error))
            sys.stdout.buffer.write(report)
            sys.stdout.buffer.flush()
    finally:
        os._exit(1)
