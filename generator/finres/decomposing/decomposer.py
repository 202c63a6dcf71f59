"""A whole decomposition: from a request to a certificate and its notes, or to what it would cost."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from finres.decomposing.basins import label_and_split
from finres.decomposing.borders import refine_borders
from finres.decomposing.cost import TELLING, Cost, Outlook, outlook, require_room
from finres.decomposing.labels import Reaches
from finres.decomposing.levels import levels_round
from finres.decomposing.nominal import nominal_grid
from finres.decomposing.output import Decomposition, Output
from finres.decomposing.region import chosen_region
from finres.decomposing.sets import Guard, Sets
from finres.decomposing.tiling import Tiling
from finres.decomposing.work import Work
from finres.enclosure.grid import Region
from finres.enclosure.leaves import Counts, LeafMap
from finres.enclosure.map import Map
from finres.errors import NoProofError, UsageError
from finres.frc.morse_summary import Summary
from finres.planning.request import Request
from finres.reports.morse import region_text, show_share
from finres.runtime.files import require_writable, whole_file
from finres.runtime.messages import counted, located
from finres.runtime.progress import Progress
from finres.runtime.threads import Threads
from finres.systems.formula import names
from finres.systems.number import parse_number
from finres.systems.system import System, formulas_of


class Forecast(NamedTuple):
    grid: Counts  # the nominal one
    cost: Cost
    least: Cost  # a run is refused if even this does not fit
    notes: list[str]


class _Foretold(Exception):
    """A dry run has seen enough. Its argument is its Outlook."""


def basin_share(value: object) -> Fraction:
    with located("basins"):
        share = parse_number(value)
        if not 0 <= share <= 1:
            raise UsageError("it is a share of the region, from 0 to 1")
    return share


def decompose(request: Request, share: Fraction, path: Path, progress: Progress) -> tuple[Decomposition, list[str]]:
    """Write a certificate, and return it with its notes. Raises FinresError if it cannot fit."""
    require_writable(path)
    with _planned(request, progress) as (work, notes):
        sets, table = _run(work, share, partial(require_room, levels=work.levels, jobs=request.jobs))
        with progress.timed("write"), whole_file(path) as file:
            found = Output(sets, table).write(file, partial(_require_attractors, request.system))
    return found, [*notes, *_notes(request.system, found.summary, share)]


def forecast(request: Request, share: Fraction, progress: Progress) -> Forecast:
    """Decompose until the rounds grow large, and foretell the rest."""
    with _planned(request, progress) as (work, notes):

        def stop_if_telling(tiling: Tiling, *, for_sets: bool) -> None:
            if (children := tiling.children_of_chosen()) >= TELLING:
                raise _Foretold(outlook(tiling, work.levels) if for_sets else Outlook.of(len(tiling) + children))

        try:
            seen = Outlook.of(len(_run(work, share, stop_if_telling)[0].tiling))
        except _Foretold as foretold:
            (seen,) = foretold.args
            if seen.fills:
                notes.append("so far the sets fill whole volumes. If they thin out, they will cost far less.")
            if share:
                notes.append("the basins may take more cells.")
    likely, least = (Cost(cells, work.leaf_map.dimension, request.jobs) for cells in (seen.likely, seen.hopeful))
    return Forecast(work.levels.grids[work.levels.nominal], likely, least, notes)


@contextmanager
def _planned(request: Request, progress: Progress) -> Iterator[tuple[Work, list[str]]]:
    """Choose the region and the levels. Also yield the notes on them."""
    system, notes = request.system, []
    if "attractors" in system.parameters and not any("attractors" in names(each) for each in formulas_of(system)):
        raise UsageError("no formula uses the parameter `attractors`; to set their number, move it above [parameters]")
    with Threads(request.jobs) as threads:
        with progress.timed("plan"):
            f = Map(replace(system, contains=()))
            region: Region = system.region or [(Fraction(0), Fraction(1))] * f.dimension
            if system.region is None and f.lines:
                region, why = chosen_region(f.system, request.resolution)
                notes.append(f"the system has no `region`. finres chose {region_text(system, region)}, {why}.")
            leaf_map = LeafMap(f, f.with_circles(region))
            if min(leaf_map.lengths) < Fraction(1, 10**100) or max(leaf_map.lengths) > 10**101:
                raise UsageError("each side of the region must be from 1e-100 to 1e101 long: rescale the variables")
            nominal = request.counts or nominal_grid(leaf_map, request.resolution or Fraction(0), threads)
            work = Work(leaf_map, levels_round(leaf_map, nominal), request.resolution, threads, progress)
        yield work, notes


def _run(work: Work, share: Fraction, guard: Guard) -> tuple[Sets, Reaches]:
    tiling = Tiling(work.levels.grids)
    sets = Sets(work, tiling, guard)
    with work.progress.timed("sets"):
        refine_borders(work, tiling)
        sets.refine()
    with work.progress.timed("basins"):
        return sets, label_and_split(sets, float(share))


def _require_attractors(system: System, summary: Summary) -> None:
    count = sum(each.attracting for each in summary.sets)
    if system.attractors not in (None, count):
        raise NoProofError(
            f"the system asks for {counted(system.attractors or 0, 'attractor', 'attractors')}, but "
            f"{counted(count, 'set is', 'sets are')} attracting. A finer resolution or a larger region may show more."
        )


def _notes(system: System, summary: Summary, share: Fraction) -> Iterator[str]:
    if system.period is not None or system.contains or system.sharp:
        yield "`period`, `contains` and `sharp` are about mixing. A Morse certificate meets no claim that has them."
    if summary.decided < share:
        yield (
            f"only {show_share(summary.decided)} of the region is in a basin or known to leave. Finer leaves stopped "
            "paying; a finer resolution may decide more."
        )
