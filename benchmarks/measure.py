"""Time and peak memory of a whole command."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil


@dataclass(frozen=True)
class Measured:
    seconds: float
    memory: int  # peak resident bytes, summed over the command's processes
    fields: dict[str, Any]  # its last line of output: JSON, or `key=value` words
    stolen: float  # the share of the processor time asked for that a virtual machine's host withheld
    log: str  # its standard error, then its output

    def __str__(self) -> str:
        warning = f" ({self.stolen:.0%} stolen)" if self.stolen >= 0.1 else ""
        return f"{self.seconds:.{2 if self.seconds < 10 else 1}f} s, {self.memory / 1e9:.2f} GB{warning}"


class Peak:
    """Samples, while it is entered, the resident memory of some processes and their descendants."""

    def __init__(self, *pids: int) -> None:
        self.pids, self.total, self.single = pids, 0, 0
        self.done = threading.Event()
        self.thread = threading.Thread(target=self._watch)

    def __enter__(self) -> "Peak":
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.done.set()
        self.thread.join()

    def _watch(self) -> None:
        while not self.done.wait(0.2):
            with suppress(psutil.Error):
                roots = [psutil.Process(pid) for pid in self.pids]
                sizes = [p.memory_info().rss for root in roots for p in [root, *root.children(recursive=True)]]
                self.total, self.single = max(self.total, sum(sizes)), max(self.single, *sizes)


def processor_seconds() -> tuple[float, float]:
    """The time that this machine's cores have worked, and the time stolen from them."""
    times = psutil.cpu_times()
    return times.user + times.nice + times.system, getattr(times, "steal", 0)


def measure(command: Sequence[object], environment: dict[str, str] | None = None, expected: int = 0) -> Measured:
    """Exits unless the command ends with the expected status."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as log:
        before, began = processor_seconds(), time.perf_counter()
        words, variables = list(map(str, command)), os.environ | (environment or {})
        process = subprocess.Popen(words, stdout=output, stderr=log, env=variables)
        with Peak(process.pid) as peak:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - began
        worked, stolen = (now - then for now, then in zip(processor_seconds(), before, strict=True))
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        log.seek(0)
        printed = output.read().decode()
        said = log.read().decode() + printed
    if process.returncode != expected:
        sys.exit(f"{' '.join(words)} failed:\n{said}")
    line = printed.splitlines()[-1]
    fields = json.loads(line) if line.startswith("{") else dict(word.split("=") for word in line.split() if "=" in word)
    memory = max(peak.total, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return Measured(seconds, memory, fields, stolen / max(worked + stolen, 0.01), said)
