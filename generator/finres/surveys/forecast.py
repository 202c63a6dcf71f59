"""What a sweep will cost, from a sample of its steps. They are taken in a temporary folder."""

import math
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from finres.decomposing import decomposer
from finres.errors import NoProofError, UsageError
from finres.frc.layout import MORSE
from finres.orbits.floats import scattered
from finres.planning.estimate import PROCESS_BYTES
from finres.proving import forecast as mixing
from finres.runtime.progress import Progress
from finres.surveys.checked import Checked
from finres.surveys.journal import read_journal
from finres.surveys.plan import Sweep
from finres.surveys.settings import Setting
from finres.surveys.step import Job, Trial
from finres.surveys.sweep import recalled
from finres.surveys.sweep_folder import SweepFolder

SAMPLE = 24  # steps, at each resolution
SECONDS = 12  # after which each resolution gets only one more
LONG = 5  # seconds. A step that is expected to take longer is only estimated.
CHECKED = 2  # the time of a step with its check, over that without
ROW_BYTES, LINE_BYTES = 6000, 800  # of memory for each step; and of disk, in the table and the journal
PICTURE_BYTES = 150_000_000  # of memory


class Cost(NamedTuple):
    """Of one step that was asked for, with all its parts."""

    rows: float
    seconds: float  # on one core
    file_bytes: float
    memory_bytes: int
    is_known: bool = True


class Forecast(NamedTuple):
    """Its fields are the keys of the JSON. The figures are for the steps that are left."""

    steps: int  # that were asked for
    steps_left: int
    sampled: int
    rows: int
    file_bytes: int
    memory_bytes: int
    core_seconds: float
    jobs: int
    seconds: float
    notes: list[str]


def forecast(sweep: Sweep, folder: Path | None, progress: Progress) -> Forecast:
    """Nothing is written in the folder. Raises UsageError if the sweep could not use it."""
    layers = defaultdict(list)
    for setting in _left(sweep, folder):
        layers[setting.resolution].append(setting)
    with progress.phase("sample", unit=("step", "steps")) as advance:
        samples = {layer: list[Cost]() for layer in layers}
        for layer, cost in _sampled(sweep.job.on_one_core(), layers):
            samples[layer].append(cost)
            advance(1)
    weighed = [(cost, len(layers[layer]) / len(costs)) for layer, costs in samples.items() for cost in costs]
    rows = sum(cost.rows * weight for cost, weight in weighed)
    core_seconds = sum(cost.seconds * weight for cost, weight in weighed)
    jobs = max(1, min(sweep.job.request.jobs, round(rows)))
    worker_bytes = max((cost.memory_bytes for cost, _ in weighed), default=0)
    notes = list(sweep.notes)
    if not all(cost.is_known for cost, _ in weighed):
        notes.append("the size of some covers is not known in advance, so the sweep may cost far more.")
    return Forecast(
        steps=len(sweep.settings),
        steps_left=math.ceil(sum(Fraction(1, each.parts) for settings in layers.values() for each in settings)),
        sampled=len(weighed),
        rows=round(rows),
        file_bytes=round(sum(cost.file_bytes * weight for cost, weight in weighed) + rows * LINE_BYTES),
        memory_bytes=round(PROCESS_BYTES + PICTURE_BYTES + rows * ROW_BYTES + jobs * worker_bytes),
        core_seconds=round(core_seconds, 3),
        jobs=jobs,
        seconds=round(core_seconds / jobs, 3),
        notes=notes,
    )


def _left(sweep: Sweep, folder: Path | None) -> list[Setting]:
    if folder is None:
        return sweep.settings
    journal = read_journal(folder, sweep.family)
    own = SweepFolder(sweep, journal)
    left = [part for whole in sweep.settings for part, result in recalled(sweep, journal, whole) if result is None]
    for setting in left:
        own.require_own(setting)
    return left


def _sampled(job: Job, layers: dict[Fraction | None, list[Setting]]) -> Iterator[tuple[Fraction | None, Cost]]:
    """Take steps from all over each layer in turn. The very first is taken twice, since it loads the kernels."""
    orders = {layer: _spread_out(settings) for layer, settings in layers.items()}
    if orders:
        _cost(job, next(iter(orders.values()))[0])
    deadline = time.monotonic() + SECONDS
    for turn in range(SAMPLE):
        yield from ((layer, _cost(job, order[turn])) for layer, order in orders.items() if turn < len(order))
        if time.monotonic() > deadline:
            return


def _spread_out(settings: list[Setting]) -> list[Setting]:
    """Choose a sample, of which each beginning is spread over the interval or the rectangle too."""
    lows = [sorted({each.ranges[axis][0] for each in settings}) for axis in range(len(settings[0].ranges))]
    by_lows = {tuple(low for low, _ in each.ranges): each for each in settings}
    chosen = []
    for shares in scattered(SAMPLE, len(lows)).tolist():
        corner = tuple(values[int(share * len(values))] for values, share in zip(lows, shares, strict=True))
        chosen.append(by_lows.get(corner) or settings[int(shares[0] * len(settings))])
    return list(dict.fromkeys(chosen))


def _cost(job: Job, setting: Setting) -> Cost:
    """If the step is split, its middle part stands for all."""
    with tempfile.TemporaryDirectory(prefix="finres-sample-") as name:
        folder, began = Path(name), time.perf_counter()
        trial = Trial(job, setting)
        seconds, result = time.perf_counter() - began, trial.parts or None
        if result is None:
            expected = _expected(trial, folder)
            if expected.seconds > LONG or not expected.is_known:
                return expected
            began = time.perf_counter()
            outcome = trial.proved(folder)
            seconds += time.perf_counter() - began
            if isinstance(outcome, Checked):
                return Cost(1, seconds, sum(path.stat().st_size for path in folder.iterdir()), expected.memory_bytes)
            result = outcome
    parts = setting.split(result)
    each = _cost(job, parts[len(parts) // 2])
    count = len(parts)
    return each._replace(
        rows=count * each.rows, seconds=seconds + count * each.seconds, file_bytes=count * each.file_bytes
    )


def _expected(trial: Trial, folder: Path) -> Cost:
    """Ask the dry run of `certify` or `morse`."""
    began = time.perf_counter()
    try:
        if trial.job.kind == MORSE:
            cost = decomposer.forecast(trial.request, Fraction(0), Progress()).cost
            return Cost(1, CHECKED * cost.seconds, cost.file_bytes, cost.memory_bytes)
        estimate = mixing.forecast(trial.request, folder / trial.setting.name, Progress()).estimate
        return Cost(1, CHECKED * estimate.seconds, estimate.file_bytes, estimate.memory_bytes, estimate.known)
    except (NoProofError, UsageError):
        return Cost(1, time.perf_counter() - began, 0, PROCESS_BYTES)
