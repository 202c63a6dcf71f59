"""Calls on several threads, with their results in order. Kernels, numpy and zlib all release the GIL."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import starmap
from typing import Any, TypeVar

T = TypeVar("T")
AHEAD = 4  # calls for each thread


class Threads(ThreadPoolExecutor):
    def __init__(self, count: int) -> None:
        super().__init__(count, "finres")
        self.count = count

    def starmap(self, function: Callable[..., T], arguments: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Do as `itertools.starmap` does. It runs only a little ahead, so few results are in memory at once."""
        if self.count == 1:
            yield from starmap(function, arguments)
            return
        pending: deque[Future[T]] = deque()
        for each in arguments:
            pending.append(self.submit(function, *each))
            if len(pending) > AHEAD * self.count:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
