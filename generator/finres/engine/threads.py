"""Workers on one machine. Kernels, numpy and zlib all release the GIL, so threads suffice."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from finres.engine.state import Job, Result


class Threads:
    def __init__(self, count: int) -> None:
        self.count = count
        self.pool = ThreadPoolExecutor(count, "finres")

    def map(self, task: Callable[..., Result], job: Job, arguments: Sequence[tuple[Any, ...]]) -> Iterable[Result]:
        if len(arguments) == 1:
            return [task(job, *arguments[0])]
        return self.pool.map(lambda each: task(job, *each), arguments)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
