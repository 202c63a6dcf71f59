"""A certified sweep: a checked theorem, or a reason, for each step of a parameter at each resolution."""

import re
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path

from finres.errors import UsageError
from finres.planning.request import Request, make_request
from finres.plotting.recognition import is_unsigned_survey
from finres.runtime.extras import missing_extra
from finres.runtime.files import is_taken, leading_bytes, make_folder
from finres.runtime.messages import counted, quoted, suggestion
from finres.runtime.processes import drain, may_have_workers
from finres.runtime.progress import Progress
from finres.surveys.checked import Checked
from finres.surveys.journal import Journal, open_journal
from finres.surveys.ownership import Owner, refuse
from finres.surveys.results import Step
from finres.surveys.settings import Setting, Vary, cut, read_resolutions, read_vary
from finres.surveys.step import take_step
from finres.surveys.table import is_from_journal, write_table
from finres.systems.number import show_number
from finres.systems.system import System

TABLE, PICTURE = "sweep.csv", "sweep.png"
FIRST_STEPS = 8  # at most, that this process takes alone, until a proof has compiled the kernels for all


@dataclass(frozen=True)
class Sweep:
    """The arguments of a sweep, once they have been checked."""

    request: Request  # its resolution, and its value of the parameter, stand for those of each step
    parameter: str
    settings: list[Setting]
    axis: int  # that the picture shows

    @cached_property
    def owner(self) -> Owner:
        return Owner(self.request.system, self.parameter)


@dataclass(frozen=True)
class Swept:
    steps: list[Step]  # by resolution, the coarsest first, and then by parameter
    notes: list[str]
    picture: Path | None


def make_sweep(
    system: System,
    vary: Vary,
    steps: int,
    resolution: object,
    points: bool,
    sharp: bool,
    jobs: int | None,
    show: str | None,
) -> Sweep:
    parameter, low, high = read_vary(vary)
    ranges = cut(low, high, steps, points)
    system.with_parameters(**{parameter: ranges[0]})  # the length of a circle can have no range
    wanted = system.resolution if resolution is None else resolution
    resolutions = [] if wanted is None else read_resolutions(wanted)
    family = replace(system.with_parameters(**{parameter: 1}), period=None, resolution=None)
    if show is not None and show not in system.variables:
        raise UsageError(
            f"unknown variable {quoted(str(show))}; {suggestion(str(show), system.variables, 'variables')}"
        )
    request = make_request(family, max(resolutions, default=None), tree="bfs", jobs=jobs, sharp=sharp)
    settings = [Setting(*ends, each) for each in resolutions for ends in ranges]
    return Sweep(request, parameter, settings, system.variables.index(show) if show else 0)


def run_sweep(sweep: Sweep, folder: Path, progress: Progress) -> Swept:
    """Write the certificates, the table and the picture. What the folder has of them already is kept."""
    system, results = sweep.request.system, {}
    make_folder(folder)
    family: dict[str, object] = {"parameter": sweep.parameter, "system": system.to_toml()}
    with open_journal(folder, family) as journal:
        _require_own_summaries(sweep.owner, journal)
        with progress.phase("sweep", len(sweep.settings), unit=("step", "steps")) as advance:
            done = Fraction(0)
            for setting, checked in _results(sweep, journal):
                results[setting] = checked
                before, done = done, done + Fraction(1, setting.parts)
                advance(int(done) - int(before))
        results = dict(sorted(results.items(), key=lambda each: (-each[0].resolution, each[0].low)))
        steps = [_step(setting, checked, folder) for setting, checked in results.items()]
        write_table(folder / TABLE, steps)
        notes = list(_gathered_notes(sweep.parameter, results))
        if missing := missing_extra("matplotlib", "plot"):
            return Swept(steps, [*notes, f"there is no picture: {missing}"], None)
        from finres.plotting.diagram import Column, draw_diagram

        columns = [
            Column(
                float(setting.low),
                float(setting.high),
                setting.resolution,
                checked.period,
                folder / setting.name,
                checked.bounds,
            )
            for setting, checked in results.items()
        ]
        with progress.timed("picture"):
            draw_diagram(system, sweep.parameter, sweep.axis, columns, folder / PICTURE, sweep.owner.signature)
    return Swept(steps, notes, folder / PICTURE)


def _require_own_summaries(owner: Owner, journal: Journal) -> None:
    """Raise UsageError if the table or the picture would replace a file that an earlier sweep did not write."""
    table, picture = journal.folder / TABLE, journal.folder / PICTURE
    if is_taken(table) and not is_from_journal(table, journal):
        refuse(table)
    is_from_first_release = journal.history and is_unsigned_survey(leading_bytes(picture))
    if is_taken(picture) and not (owner.has_signed(picture) or is_from_first_release):
        refuse(picture)


def _require_own_certificate(owner: Owner, journal: Journal, setting: Setting) -> None:
    """Raise UsageError if a step's certificate would replace another file. One in the journal may be damaged."""
    if is_taken(path := journal.folder / setting.name):
        is_subject = owner.is_subject_of(path)
        if is_subject is False or (is_subject is None and setting.name not in journal.history):
            refuse(path)


def _results(sweep: Sweep, journal: Journal) -> Iterator[tuple[Setting, Checked]]:
    """Yield the result of each step that is not split, in any order."""
    waiting: list[Setting] = []

    def sort_out(setting: Setting, result: Checked | int | None) -> Iterator[tuple[Setting, Checked]]:
        if result is None:
            _require_own_certificate(sweep.owner, journal, setting)
            waiting.append(setting)
        elif isinstance(result, int):
            for part in reversed(setting.split(result)):
                yield from sort_out(part, journal.recall(part))
        else:
            yield setting, result

    for setting in reversed(sweep.settings):
        yield from sort_out(setting, journal.recall(setting))
    with closing(_taken(sweep, journal.folder.absolute(), waiting)) as taken:
        for setting, result in taken:
            journal.record(setting, result)
            yield from sort_out(setting, result)


def _taken(sweep: Sweep, folder: Path, waiting: list[Setting]) -> Generator[tuple[Setting, Checked | int], None, None]:
    """Prove the waiting steps, to which the caller may add: the first here, and the rest in worker processes."""
    request, alone = sweep.request, FIRST_STEPS
    while waiting and (alone > 0 or request.jobs == 1 or len(waiting) == 1 or not may_have_workers()):
        setting = waiting.pop()
        result = take_step(request, sweep.parameter, folder, setting)
        alone = 0 if isinstance(result, Checked) and result.written else alone - 1
        yield setting, result
    if waiting:
        work = partial(take_step, replace(request, jobs=1), sweep.parameter, folder)
        yield from drain(waiting, work, request.jobs)


def _step(setting: Setting, checked: Checked, folder: Path) -> Step:
    verified, file = checked.reason is None, folder / setting.name if checked.written else None
    return Step(
        setting.low, setting.high, setting.resolution, checked.period, checked.boxes, verified, file, checked.reason
    )


def _gathered_notes(parameter: str, results: dict[Setting, Checked]) -> Iterator[str]:
    """List each kind of note once. Notes are of one kind if they agree up to their first number."""
    kinds = defaultdict(list)
    for setting, checked in results.items():
        for note in checked.notes:
            kinds[re.split(r"[(\d]", note)[0]].append((setting, note))
    for (first, note), *rest in kinds.values():
        where = f"{parameter} = {show_number(first.low)} and resolution {float(first.resolution):g}"
        yield f"in {counted(1 + len(rest), 'step', 'steps')}, {'first ' * bool(rest)}at {where}: {note}"
