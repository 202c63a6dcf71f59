"""The progress display, on standard error: a live bar on a terminal, and a line for each phase elsewhere."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from finres.runtime.messages import counted

QUIET_SECONDS = 30  # between lines in a log


class Progress:
    def __init__(self, shown: bool = False) -> None:
        self.shown = shown
        self.seconds: dict[str, float] = defaultdict(float)  # wall time by phase

    def say(self, message: str) -> None:
        if self.shown:
            tqdm.write(message, file=sys.stderr)

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] += time.perf_counter() - began

    @contextmanager
    def phase(
        self, name: str, total: int | None = None, done: int = 0, unit: tuple[str, str] = ("box", "boxes")
    ) -> Iterator[Callable[[int], None]]:
        """Show a phase. The caller reports each further number of units to the function that this yields."""
        began = spoke = time.perf_counter()
        live = self.shown and sys.stderr.isatty()
        units = {"unit": f" {unit[1]}", "unit_scale": total is None or total > 10**4}
        bar = tqdm(None, f"{name:<8}", total, False, initial=done, **units) if live else None

        def advance(more: int) -> None:
            nonlocal done, spoke
            done += more
            if bar is not None:
                bar.update(more)
            elif time.perf_counter() - spoke > QUIET_SECONDS:
                spoke = time.perf_counter()
                self.say(f"{name:<8} {counted(done, *unit):>21} so far")

        try:
            with self.timed(name):
                yield advance
        finally:
            if bar is not None:
                bar.close()
        self.say(f"{name:<8} {counted(done, *unit):>21} {time.perf_counter() - began:7.1f} s")
