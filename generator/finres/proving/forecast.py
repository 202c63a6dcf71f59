"""What a run will cost. A dry run is the run itself, with its retries, up to the first cover whose size is known."""

import time
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from finres.enclosure.grid import Cell
from finres.engine.leader import Workers
from finres.engine.state import State
from finres.engine.threads import Threads
from finres.engine.workspace import Workspace
from finres.errors import NoProofError
from finres.planning.enclosures import planners_for
from finres.planning.estimate import Estimate, estimate_from
from finres.planning.pilot import MOST_INTERVALS
from finres.planning.planner import Plan, Planner
from finres.planning.request import Request
from finres.proving.attempt import attempt
from finres.proving.outcome import Failure, Leak, Proof
from finres.proving.prover import try_enclosures, try_roots
from finres.proving.resources import require_room_for_tables
from finres.runtime.progress import Progress

TRIAL_BOXES, TRIAL_SECONDS = 12_000_000, 30  # after which a closure is given up


@dataclass(frozen=True)
class Forecast:
    """The attempt that a run would end with. It has a `reason` if its cover is known to leak."""

    request: Request
    plan: Plan
    estimate: Estimate
    reason: str | None = None


class _ForeseenError(Exception):
    """It ends the run, and `args[0]` is the forecast."""


def forecast(request: Request, output: Path, progress: Progress) -> Forecast:
    """Nothing is written. Raises NoProofError if the run would fail before any cover could be measured."""
    with progress.timed("plan"):
        planners = planners_for(request)
    with closing(Threads(request.jobs)) as threads:
        rehearsal = _Rehearsal(threads, progress, output)
        try:
            try_enclosures(planners, rehearsal.attempt, progress)
        except _ForeseenError as foreseen:
            result: Forecast = foreseen.args[0]
            return result
        except NoProofError as error:
            if leaked := rehearsal.leaked.get(planners[0].request.enclosure):
                return replace(leaked, reason=str(error))
            raise
    raise RuntimeError("a dry run went on to write a certificate")


class _Rehearsal:
    def __init__(self, workers: Workers, progress: Progress, output: Path) -> None:
        self.workers, self.progress, self.output = workers, progress, output
        self.leaked: dict[str | None, Forecast] = {}  # by enclosure: its last attempt, if that leaked

    def attempt(self, planner: Planner, plan: Plan) -> Proof | Failure:
        """It fails as the real attempt would, or else raises _ForeseenError."""
        request, guess = planner.request, plan.estimate if plan.estimate and plan.estimate.known else None
        if guess and self._must_do(plan, guess):
            raise _ForeseenError(Forecast(request, plan, guess))
        require_room_for_tables(request, plan)
        deadline = time.monotonic() + TRIAL_SECONDS
        seen: tuple[Workspace, State] | None = None

        def observe(workspace: Workspace, state: State) -> None:
            nonlocal seen
            seen = workspace, state
            if state.phase != "close":
                raise _ForeseenError(Forecast(request, plan, estimate_from(request, *seen)))
            if state.boxes > TRIAL_BOXES or time.monotonic() > deadline:
                so_far = replace(estimate_from(request, *seen), known=False, least_boxes=state.boxes)
                raise _ForeseenError(Forecast(request, plan, guess if guess and guess.boxes > state.boxes else so_far))

        def from_root(root: Cell) -> Proof | Failure:
            in_memory = replace(request, work_dir=None, scheduler=None)
            return attempt(in_memory, plan, root, self.workers, self.progress, self.output, observe)

        outcome = try_roots(planner, plan, from_root)
        self.leaked.pop(request.enclosure, None)
        if isinstance(outcome, Leak) and seen:
            self.leaked[request.enclosure] = Forecast(request, plan, estimate_from(request, *seen))
        return outcome

    def _must_do(self, plan: Plan, guess: Estimate) -> bool:
        """Whether an estimate stands without a trial: nothing has leaked, or a trial would take too long."""
        too_large = guess.boxes > 2 * TRIAL_BOXES or sum(plan.grid.counts) > MOST_INTERVALS
        return too_large or not (guess.rough or self.leaked)
