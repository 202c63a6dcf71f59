"""A whole proof: from a request to a certificate and its notes, or to the reason why there is none."""

from dataclasses import dataclass
from pathlib import Path

from finres.diagnosis.evidence import Evidence
from finres.diagnosis.failures import Failure
from finres.enclosure.grid import Cell
from finres.enclosure.points import point_enclosures
from finres.engine.leader import Workers
from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.planning.enclosures import planners_for
from finres.planning.estimate import estimate_from
from finres.planning.planner import Plan
from finres.planning.request import Request
from finres.proving.attempt import Attempt
from finres.proving.notes import notes_on
from finres.proving.outcome import Proof
from finres.proving.resources import require_room, workers_for
from finres.proving.retries import search
from finres.runtime.progress import Progress


def prove(request: Request, output: Path, progress: Progress, evidence: Evidence | None = None) -> Proof:
    """Write a certificate. Raises NoProofError if there is none, and FinresError if the machine fails."""
    with progress.timed("plan"):
        evidence = evidence or Evidence(request.system, request.resolution)
    point_enclosures(evidence.map)  # an undefined point fails now, and not after the work
    with workers_for(request, output) as workers:
        with progress.timed("plan"):
            planners = planners_for(request, evidence)
        proof = search(planners, _Run(evidence, workers, progress, output), progress)
    with progress.timed("plan"):
        return proof.with_notes(*notes_on(request, evidence.orbit, proof, output))


@dataclass(frozen=True)
class _Run:
    evidence: Evidence
    workers: Workers
    progress: Progress
    output: Path

    def begin(self, plan: Plan) -> None:
        require_room(plan, self.output)

    def attempt(self, plan: Plan, root: Cell) -> Proof | Failure:
        def state_cost(workspace: Workspace, state: State) -> None:
            """A cost that was not known before is stated as soon as the cover has closed."""
            if state.phase == "settle" and plan.estimate and not plan.estimate.known:
                self.progress.say(f"the cover closes: {estimate_from(plan.request, workspace, state)}")

        return Attempt(self.evidence, plan, root, self.output, state_cost).run(self.workers, self.progress)
