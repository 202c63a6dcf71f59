"""A whole proof: plan, attempt, and try again until there is a certificate or a reason."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from finres.enclosure.chart import Chart
from finres.enclosure.grid import Cell, Grid
from finres.enclosure.points import point_enclosures
from finres.engine.leader import Workers
from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.errors import NoProofError, UsageError
from finres.orbits.dead_ends import HopelessError
from finres.orbits.jumps import Jump
from finres.orbits.surroundings import Surroundings
from finres.planning.enclosures import planners_for
from finres.planning.estimate import estimate_from
from finres.planning.planner import Plan, Planner
from finres.planning.request import Request
from finres.proving import diagnosis, leaks
from finres.proving.attempt import attempt
from finres.proving.notes import notes_on
from finres.proving.outcome import Failure, Leak, Miss, Proof, Split
from finres.proving.resources import require_room, workers_for
from finres.runtime.progress import Progress

Attempter = Callable[[Planner, Plan], Proof | Failure]


def prove(request: Request, output: Path, progress: Progress, surroundings: Surroundings | None = None) -> Proof:
    """Write a certificate. Raises NoProofError if there is none, and FinresError if the machine fails."""
    point_enclosures(Chart(request.system))  # an undefined point fails now, and not after the work
    with workers_for(request, output) as workers:
        with progress.timed("plan"):
            planners = planners_for(request, surroundings)
        proof = try_enclosures(planners, partial(_attempt, workers, progress, output), progress)
    with progress.timed("plan"):
        return replace(proof, notes=(*proof.notes, *notes_on(request, planners[0].orbit, proof, output)))


def _attempt(workers: Workers, progress: Progress, output: Path, planner: Planner, plan: Plan) -> Proof | Failure:
    """Try a plan, if it can fit. A cost that was not known before is stated as soon as the cover has closed."""
    request = planner.request

    def state_cost(workspace: Workspace, state: State) -> None:
        if state.phase == "settle" and plan.estimate and not plan.estimate.known:
            progress.say(f"the cover closes: {estimate_from(request, workspace, state)}")

    require_room(request, plan, output)
    return try_roots(planner, plan, lambda root: attempt(request, plan, root, workers, progress, output, state_cost))


def try_enclosures(planners: list[Planner], attempter: Attempter, progress: Progress) -> Proof:
    """With the one that serves better and, if that finds no proof, with the other. The first gives the reason."""
    first, *others = planners
    failures = NoProofError, UsageError  # a grid may be too fine to make
    try:
        return _try_plans(first, attempter, progress)
    except HopelessError:
        raise
    except failures:
        for other in others:
            progress.say(f"no proof with the {first.request.enclosure} enclosure; trying {other.request.enclosure}")
            with suppress(*failures):
                return _try_plans(other, attempter, progress)
        raise


def _try_plans(planner: Planner, attempter: Attempter, progress: Progress) -> Proof:
    request = planner.request
    with progress.timed("plan"):
        plan = planner.plan()
    while True:
        progress.say(
            f"grid {plan.grid}{', with patches' * bool(request.spill)}"
            + (f": {plan.estimate}" if plan.estimate else "")
        )
        with progress.timed("plan"):
            leaks.require_promise(planner, plan)
        outcome = attempter(planner, plan)
        jump = _jump_behind(planner, plan.grid, outcome)
        match outcome:
            case Proof() if jump:
                return replace(outcome, notes=(*outcome.notes, diagnosis.held_jump(planner.jumps, jump)))
            case Proof():
                return outcome
            case Miss(boxes=boxes) | Leak(boxes=boxes) if jump and jump.size > planner.largest_jump:
                if not planner.retries.after_tear(boxes):
                    _refuse_jump(planner, jump, plan.grid)
                progress.say("the cover reaches a jump; retrying")
            case Miss(cell=cell, final=False) if planner.retries.after_miss(plan.grid, cell):
                progress.say("an image is too large; retrying")
            case Leak() | Split():
                leaks.after_leak(planner, plan.grid, outcome)
                progress.say("the cover leaks; retrying")
            case Miss() if jump:
                _refuse_jump(planner, jump, plan.grid)
            case _:
                raise NoProofError(outcome.message)
        with progress.timed("plan"):
            plan = leaks.next_plan(planner, plan.grid, outcome)


def _refuse_jump(planner: Planner, jump: Jump, grid: Grid) -> NoReturn:
    """A coarser resolution could hold a jump, so a cause that none cures is named first."""
    planner.surroundings.rates.require_contraction()
    raise NoProofError(diagnosis.reached_jump(planner.jumps, jump, grid))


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


def try_roots(planner: Planner, plan: Plan, from_root: Callable[[Cell], Proof | Failure]) -> Proof | Failure:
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
