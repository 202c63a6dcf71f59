"""Progress and the expected time, on standard error. Nothing here bears on the verdict."""

import sys
import time
import timeit
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

from .arithmetic import OPERATIONS, from_fractions
from .reader import read_header
from .verify import read_statement
from .wording import counted


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:.1f} hours"


class Progress:
    """A live line on a terminal. Elsewhere, a plain line as each phase starts, and then one every 30 seconds."""

    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.started = self.shown = time.monotonic()

    def __call__(self, phase: str, done: int, total: int) -> None:
        now = time.monotonic()
        if done == 0:
            self.started, line = now, phase
        elif now - self.shown >= (0.1 if self.live else 30):
            line = f"{phase}: {done / total:.0%}, about {duration((now - self.started) * (total / done - 1))} left"
        else:
            return
        self.shown = now
        print(f"\r{line:<70}" if self.live else line, end="" if self.live else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.live:
            print(f"\r{'':<70}\r", end="", file=sys.stderr, flush=True)


def expected_time(path: Path, jobs: int, sharp: bool) -> str:
    """How long --every-box will take, from the time that each of the map's operations takes on this machine."""
    header, fields, _ = read_header(path)
    _, program, components, _ = read_statement(header, fields["statement"])
    routine = program.whole(components, tuple(range(len(header.axes))))
    sample = from_fractions(Fraction(1, 3), Fraction(3, 8))

    @cache
    def cost(op: str, data: tuple[object, ...], count: int) -> float:
        call = partial(OPERATIONS[op], *data, *[sample] * count)
        return min(timeit.repeat(call, number=10, repeat=5)) / 10

    each = sum(cost(step.op, step.data, len(step.args)) for step in routine.steps.values() if step.axes == routine.axes)
    each += 3 * len(header.axes) * cost("*", (), 2)  # about what it costs to convert intervals from and to units
    if sharp:  # each corner is evaluated too
        each *= 1 + 2 ** len(header.axes)
    jobs = max(1, min(jobs, -(-header.boxes // header.shard_boxes)))
    total = duration(each * header.boxes / jobs)
    boxes, cores = counted(header.boxes, "box", "boxes"), counted(jobs, "core", "cores")
    if header.patches:
        return f"expected time: far less than {total} if most of the {boxes} have patches, which --every-box keeps"
    return f"expected time: about {total} for {boxes} on {cores}"
