"""A real `dask scheduler` and `dask worker` processes on 127.0.0.1, for the tests and the benchmarks."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import distributed
import psutil

# Even without a dashboard Dask serves HTTP, and on every interface unless it is given an address.
LOOPBACK_ONLY = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Loopback:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.workers: list[subprocess.Popen[bytes]] = []
        announcement = folder / "scheduler.json"
        self.scheduler = self._start(["scheduler", "--port", "0", "--scheduler-file", str(announcement)])
        for _ in range(600):
            try:
                self.address: str = json.loads(announcement.read_text())["address"]
                return
            except (OSError, ValueError):
                time.sleep(0.1)
        self.close()
        raise TimeoutError(f"the scheduler did not start: see {folder / 'dask.log'}")

    def _start(self, words: list[str], environment: dict[str, str] | None = None) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK_ONLY]
        with (self.folder / "dask.log").open("ab") as log:
            return subprocess.Popen(
                command, stdout=log, stderr=log, cwd=self.folder, env=os.environ | (environment or {})
            )

    def scale(self, count: int, memory: str = "1GB", environment: dict[str, str] | None = None) -> None:
        """Start or kill one-thread workers until there are this many. Each has a nanny to enforce its memory cap."""
        while len(self.workers) > count:
            self.kill_worker()
        options = ["--nthreads", "1", "--memory-limit", memory, "--local-directory", str(self.folder)]
        while len(self.workers) < count:
            self.workers.append(self._start(["worker", self.address, *options], environment))
        with distributed.Client(self.address, set_as_default=False) as client:
            for _ in range(1200):
                if len(client.nthreads()) == count:
                    return
                time.sleep(0.1)
        raise TimeoutError(f"the cluster did not come to {count} workers: see {self.folder / 'dask.log'}")

    def kill_worker(self) -> None:
        """Kill the newest worker without warning, and its nanny too, so that it stays dead."""
        _kill(self.workers.pop())

    def close(self) -> None:
        for process in [*self.workers, self.scheduler]:
            _kill(process)


def _kill(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        process.wait()
        for child in family:
            with suppress(psutil.NoSuchProcess):
                child.kill()
