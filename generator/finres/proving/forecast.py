"""What a run will cost. A dry run is the run itself, with its retries, up to the first cover whose size is known."""

import time
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from finres.diagnosis.evidence import Evidence
from finres.diagnosis.failures import Failure, Leak
from finres.enclosure.grid import Cell
from finres.engine.leader import Workers
from finres.engine.state import State
from finres.engine.threads import Threads
from finres.engine.workspace import Workspace
from finres.errors import NoProofError
from finres.planning.enclosures import planners_for
from finres.planning.estimate import Estimate, estimate_from
from finres.planning.pilot import MOST_INTERVALS
from finres.planning.planner import Plan
from finres.planning.request import Request
from finres.proving.attempt import Attempt
from finres.proving.outcome import Proof
from finres.proving.resources import require_room_for_tables
from finres.proving.retries import search
from finres.runtime.progress import Progress

TRIAL_BOXES, TRIAL_SECONDS = 12_000_000, 30  # after which a closure is given up


@dataclass(frozen=True)
class Forecast:
    """The attempt that a run would end with. It has a `reason` if its cover is known to leak."""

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
        dry_run = _DryRun(planners[0].evidence, threads, progress, output)
        try:
            search(planners, dry_run, progress)
        except _ForeseenError as foreseen:
            result: Forecast = foreseen.args[0]
            return result
        except NoProofError as error:
            if leaked := dry_run.leaked.get(planners[0].request.enclosure):
                return replace(leaked, reason=str(error))
            raise
    raise RuntimeError("a dry run went on to write a certificate")


@dataclass
class _DryRun:
    """Each of its attempts fails as the real one would, or else raises _ForeseenError."""

    evidence: Evidence
    workers: Workers
    progress: Progress
    output: Path
    leaked: dict[str | None, Forecast] = field(default_factory=dict)  # by enclosure: its last attempt, if that leaked

    def begin(self, plan: Plan) -> None:
        """Take the plan's own estimate if nothing casts doubt on it, or if a trial would take too long."""
        if (estimate := plan.estimate) and estimate.known:
            too_long = estimate.boxes > 2 * TRIAL_BOXES or sum(plan.grid.counts) > MOST_INTERVALS
            if too_long or not (estimate.rough or self.leaked):
                raise _ForeseenError(Forecast(plan, estimate))
        require_room_for_tables(plan)

    def attempt(self, plan: Plan, root: Cell) -> Proof | Failure:
        request, guess = plan.request, plan.estimate
        deadline = time.monotonic() + TRIAL_SECONDS
        seen: tuple[Workspace, State] | None = None

        def observe(workspace: Workspace, state: State) -> None:
            nonlocal seen
            seen = workspace, state
            if state.phase != "close":
                raise _ForeseenError(Forecast(plan, estimate_from(request, *seen)))
            if state.boxes > TRIAL_BOXES or time.monotonic() > deadline:
                if guess and guess.known and guess.boxes > state.boxes:
                    raise _ForeseenError(Forecast(plan, guess))
                so_far = replace(estimate_from(request, *seen), known=False, least_boxes=state.boxes)
                raise _ForeseenError(Forecast(plan, so_far))

        in_memory = replace(plan, request=replace(request, work_dir=None, scheduler=None))
        outcome = Attempt(self.evidence, in_memory, root, self.output, observe).run(self.workers, self.progress)
        self.leaked.pop(request.enclosure, None)
        if isinstance(outcome, Leak) and seen:
            self.leaked[request.enclosure] = Forecast(plan, estimate_from(request, *seen))
        return outcome
