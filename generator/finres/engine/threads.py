"""Workers on one machine. Kernels, numpy and zlib all release the GIL, so threads suffice."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from finres.engine.leader import T
from finres.engine.workspace import Workspace


class Threads:
    def __init__(self, count: int) -> None:
        self.count = count
        self.pool = ThreadPoolExecutor(count, "finres")

    def map(self, task: Callable[..., T], workspace: Workspace, arguments: Sequence[tuple[Any, ...]]) -> Iterable[T]:
        if self.count == 1 or len(arguments) == 1:
            return (task(workspace, *each) for each in arguments)
        return self.pool.map(lambda each: task(workspace, *each), arguments)

    def in_background(self, function: Callable[[], None]) -> Future[None] | None:
        return self.pool.submit(function) if self.count > 1 else None

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
