"""The progress display, on standard error: a live bar on a terminal, and a line for each phase elsewhere."""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Self

from tqdm import tqdm

from finres.runtime.messages import counted, show_duration
from finres.runtime.streams import is_terminal, write_remark

QUIET_SECONDS = 5.0  # the longest silence


@dataclass
class _Activity:
    name: str
    unit: tuple[str, str] | None = None  # what `done` counts, in the singular and the plural
    done: int = 0
    bar: "tqdm[None] | None" = None
    outlook: str = "still going"  # shown in place of a count if there is no unit
    stage_began: float = 0

    def __str__(self) -> str:
        return f"{self.name:<8} {counted(self.done, *self.unit) if self.unit else '':>21}"


class Progress:
    """The display. Inside its `with` block, a thread breaks each long silence by saying what is being done."""

    def __init__(self, shown: bool = False) -> None:
        self.shown = shown
        self.seconds: dict[str, float] = defaultdict(float)  # wall time by phase
        self._activities = [_Activity("working")]  # each is a part of the one before
        self._held: list[str] | None = None  # what `if_slow` keeps back
        self._began = self._spoke = time.monotonic()

    def __enter__(self) -> Self:
        self._ended = threading.Event()
        self._watcher = threading.Thread(target=self._break_silences, daemon=True)
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._watcher.join()

    def say(self, message: str) -> None:
        if (held := self._held) is not None:
            held.append(message)
            return
        self._spoke = time.monotonic()
        if self.shown and any(activity.bar is not None for activity in self._activities):
            tqdm.write(message, file=sys.stderr)
        elif self.shown:
            write_remark(message)

    def share_done(self, stage: str, done: int, total: int) -> None:
        """Report how far a stage of the current activity has come. Its first report has nothing done."""
        activity = self._activities[-1]
        now = time.monotonic()
        if not done:
            activity.stage_began = now
            activity.outlook = stage
        else:
            left = (now - activity.stage_began) * (total / done - 1)
            activity.outlook = f"{stage}: {done / total:.0%}, about {show_duration(left)} left"

    def stage(self, name: str, total: int) -> Callable[[int], None]:
        """Begin a stage of the current activity. Its caller reports further units to the function that this returns."""
        done = 0

        def advance(more: int) -> None:
            nonlocal done
            done += more
            self.share_done(name, done, total)

        advance(0)
        return advance

    @contextmanager
    def if_slow(self, *heading: str) -> Iterator[None]:
        """Hold back the lines of some work, and show them only if it lasts long enough to cause a silence."""
        self._held = list(heading)
        try:
            yield
        finally:
            self._held = None

    def timed(self, name: str) -> AbstractContextManager[None]:
        """Time a phase that counts nothing. Its name is shown only if it lasts long."""
        return self._doing(_Activity(name))

    @contextmanager
    def phase(
        self, name: str, total: int | None = None, done: int = 0, unit: tuple[str, str] = ("box", "boxes")
    ) -> Iterator[Callable[[int], None]]:
        """Show a phase. The caller reports each further number of units to the function that this yields."""
        began = time.monotonic()
        activity = _Activity(name, unit, done)
        if self.shown and is_terminal(sys.stderr):
            units = {"unit": f" {unit[1]}", "unit_scale": total is None or total > 10**4}
            activity.bar = tqdm(desc=f"{name:<8}", total=total, leave=False, initial=done, **units)

        def advance(more: int) -> None:
            activity.done += more
            if activity.bar is not None:
                activity.bar.update(more)

        try:
            with self._doing(activity):
                yield advance
        finally:
            if activity.bar is not None:
                activity.bar.close()
        self.say(f"{activity} {time.monotonic() - began:7.1f} s")

    @contextmanager
    def _doing(self, activity: _Activity) -> Iterator[None]:
        began = time.perf_counter()
        self._activities = [*self._activities, activity]
        try:
            yield
        finally:
            self._activities = self._activities[:-1]
            self.seconds[activity.name] += time.perf_counter() - began

    def _break_silences(self) -> None:
        while not self._ended.wait(QUIET_SECONDS / 10):
            now = time.monotonic()
            activity = self._activities[-1]
            if activity.bar is not None:
                activity.bar.refresh()  # its clock goes on
            if now - self._spoke < QUIET_SECONDS:
                continue
            held, self._held = self._held, None
            for message in held or []:
                self.say(message)
            if activity.bar is None:
                outlook = "so far" if activity.unit else activity.outlook
                self.say(f"{activity} {outlook}, after {now - self._began:.0f} s")
