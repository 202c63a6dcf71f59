"""A whole proof: plan, attempt, and try again until there is a certificate or a reason."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from finres.enclosure.chart import Chart
from finres.enclosure.grid import Cell, Grid
from finres.enclosure.points import point_enclosures
from finres.engine.leader import Workers
from finres.errors import NoProofError, UsageError
from finres.frc.membership import in_cover
from finres.frc.reader import Reader
from finres.planning.dead_ends import HopelessError, WideRangesError
from finres.planning.enclosures import planners_for
from finres.planning.following import EscapeError
from finres.planning.jumps import Jump
from finres.planning.orbit import Orbit
from finres.planning.planner import Plan, Planner
from finres.planning.request import Request
from finres.planning.starts import other_attractors
from finres.planning.surroundings import Surroundings
from finres.proving import causes, diagnosis
from finres.proving.attempt import attempt
from finres.proving.outcome import Failure, Leak, Miss, Proof, Split
from finres.proving.resources import require_room, workers_for
from finres.reports.bounds import whole_space
from finres.reports.notes import statement_notes
from finres.runtime.progress import Progress

DOUBTFUL_BOXES = 10_000_000  # before a larger attempt whose pilots leak, the cause of that is sought


def prove(request: Request, output: Path, progress: Progress, surroundings: Surroundings | None = None) -> Proof:
    """Write a certificate. Raises NoProofError if there is none, and FinresError if the machine fails."""
    point_enclosures(Chart(request.system))  # an undefined point fails now, and not after the work
    with workers_for(request, output) as workers:
        with progress.timed("plan"):
            planners = planners_for(request, surroundings)
        proof = _try_enclosures(planners, output, workers, progress)
    with progress.timed("plan"):
        return replace(proof, notes=(*proof.notes, *_notes(request, planners[0].orbit, proof, output)))


def _notes(request: Request, orbit: Orbit, proof: Proof, output: Path) -> Iterator[str]:
    if orbit.settled.repeller is not None and request.system.start is not None:
        yield diagnosis.unstable_start(orbit.settled.repeller)
    if request.enclosure not in (None, proof.enclosure):
        yield diagnosis.NO_PATCHES
    yield from statement_notes(request.system, proof.resolution, proof.period, proof.bounds)
    if output.is_file() and not whole_space(request.system, proof.boxes, proof.grid):
        for point in other_attractors(orbit):
            if not in_cover(Reader(output), point[None])[0]:
                yield diagnosis.other_attractor(point)
                break


def _try_enclosures(planners: list[Planner], output: Path, workers: Workers, progress: Progress) -> Proof:
    """With the one that serves better and, if that finds no proof, with the other. The first gives the reason."""
    first, *others = planners
    failures = NoProofError, UsageError  # a grid may be too fine to make
    try:
        return _try_plans(first, output, workers, progress)
    except HopelessError:
        raise
    except failures:
        for other in others:
            progress.say(f"no proof with the {first.request.enclosure} enclosure; trying {other.request.enclosure}")
            with suppress(*failures):
                return _try_plans(other, output, workers, progress)
        raise


def _try_plans(planner: Planner, output: Path, workers: Workers, progress: Progress) -> Proof:
    request = planner.request
    with progress.timed("plan"):
        plan = planner.plan()
    while True:
        progress.say(
            f"grid {plan.grid}{', with patches' * bool(request.spill)}"
            + (f": {plan.estimate}" if plan.estimate else "")
        )
        with progress.timed("plan"):
            _require_promise(planner, plan)
        require_room(request, plan, output)
        from_root = partial(attempt, request, plan, workers=workers, progress=progress, path=output)
        outcome = _try_roots(planner, plan, from_root)
        jump = _jump_behind(planner, plan.grid, outcome)
        match outcome:
            case Proof() if jump:
                return replace(outcome, notes=(*outcome.notes, diagnosis.held_jump(planner.jumps, jump)))
            case Proof():
                return outcome
            case Miss(boxes=boxes) | Leak(boxes=boxes) if jump and jump.size > planner.largest_jump:
                if not planner.after_tear(boxes):
                    raise NoProofError(diagnosis.reached_jump(planner.jumps, jump, plan.grid))
                progress.say("the cover reaches a jump; retrying")
            case Miss(cell=cell, final=False) if planner.after_miss(plan.grid, cell):
                progress.say("an image is too large; retrying")
            case Leak() | Split():
                _after_leak(planner, plan.grid, outcome)
                progress.say("the cover leaks; retrying")
            case Miss() if jump:
                raise NoProofError(diagnosis.reached_jump(planner.jumps, jump, plan.grid))
            case _:
                raise NoProofError(outcome.message)
        with progress.timed("plan"):
            plan = _next_plan(planner, plan.grid, outcome)


def _next_plan(planner: Planner, grid: Grid, failure: Failure) -> Plan:
    try:
        return planner.plan()
    except (WideRangesError, UsageError):  # about a resolution that the user did not ask for
        if isinstance(failure, Miss):
            raise
        causes.give_up(planner, grid, failure)


def _require_promise(planner: Planner, plan: Plan) -> None:
    """If a long attempt's pilots leak, first see whether every cover must."""
    boxes = plan.estimate.boxes if plan.estimate else 0
    if (not plan.estimate or plan.estimate.rough) and boxes + sum(plan.grid.counts) > DOUBTFUL_BOXES:
        causes.require_contraction(planner)
        planner.surroundings.require_no_pole(thorough=True)
        if planner.surroundings.fate == EscapeError.fate:  # a cover may well take in a neighbouring attractor
            causes.require_gap(planner)


def _after_leak(planner: Planner, grid: Grid, failure: Leak | Split) -> None:
    """Prepare another plan, or raise the reason why none will do. The cause is sought once a retry has failed too."""
    outside = failure.cells[0] if isinstance(failure, Leak) and failure.kind == "outside" else None
    cheap = planner.after_leak(grid, failure.boxes, failure.levels, outside)
    if not (cheap or causes.is_within_reach(planner, grid, failure.boxes)):
        causes.give_up(planner, grid, failure)
    if planner.failures > 1:
        causes.require_contraction(planner)
    if planner.failures > 2:  # by now the region is large enough for a cover that takes in a neighbouring attractor
        causes.require_gap(planner)


def _jump_behind(planner: Planner, grid: Grid, outcome: Proof | Failure) -> Jump | None:
    """A jump, wider than a few cells, at the block that failed or that sets the resolution."""
    match outcome:
        case Proof(widest=cell) | Miss(cell=cell):
            cells: tuple[Cell, ...] = (cell,)
        case Leak(cells=cells):
            pass
        case _:
            return None
    least = 2 * float(grid.diameter([1] * grid.dimension))
    return next(filter(None, (planner.jumps.in_box(grid.box(cell), least) for cell in cells)), None)


def _try_roots(planner: Planner, plan: Plan, from_root: Callable[[Cell], Proof | Failure]) -> Proof | Failure:
    """The first proof, or else the last failure. A closure from inside a terminal component is exactly that one."""
    tried: list[Cell] = []
    failures: list[Failure] = []

    def roots() -> Iterator[Cell]:
        yield from planner.roots(plan)
        if isinstance(failures[-1], Split):  # the orbit may not have settled yet
            yield plan.grid.cell_at(planner.orbit.late_point)

    for root in roots():
        if root in tried:
            continue
        tried.append(root)
        outcome = from_root(root)
        if isinstance(outcome, Proof):
            splits = [each.report for each in failures if isinstance(each, Split)]
            return replace(outcome, notes=(diagnosis.other_components(splits[0]),)) if splits else outcome
        failures.append(outcome)
    return failures[-1]
