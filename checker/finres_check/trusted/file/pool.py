"""Runs each task of a pass exactly once, on any executor."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, NamedTuple, TypeVar

Report = TypeVar("Report")
Progress = Callable[[str, int, int], None]  # it is told the phase, the tasks done, and the tasks in all


class Numbered(NamedTuple):
    number: int
    report: Any


def numbered(number: int, task: Callable[[], Any]) -> Numbered:
    return Numbered(number, task())


class Pool(NamedTuple):
    executor: Executor
    window: int  # the most tasks in flight
    progress: Progress

    def map(self, phase: str, count: int, task: Callable[[int], Callable[[], Report]]) -> Iterator[Report]:
        """Run task(0), ..., task(count - 1), and yield one report for each, in order. A task that fails raises."""
        pending: deque[Future[Numbered]] = deque()
        self.progress(phase, 0, count)
        for expected in range(count):
            for ahead in range(expected + len(pending), min(expected + self.window, count)):
                pending.append(self.executor.submit(partial(numbered, ahead, task(ahead))))
            number, report = pending.popleft().result()
            if number != expected:
                raise RuntimeError(f"{phase}: task {number} reported in place of task {expected}")
            yield report
            self.progress(phase, expected + 1, count)
