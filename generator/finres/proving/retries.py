"""The policy for retries: what is tried next after each kind of failure, and when to stop.

Three loops are nested. The outer one tries enclosures, the middle one plans, and the inner one roots.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Protocol

from finres.diagnosis import leaks
from finres.diagnosis.cause import HopelessError, WideRangesError, refuse
from finres.diagnosis.failures import Failure, Leak, LeakKind, Miss, Split
from finres.diagnosis.jumps import Jump
from finres.diagnosis.lost import drift
from finres.diagnosis.surroundings import WEAK
from finres.enclosure.grid import Cell
from finres.errors import NoProofError, UsageError
from finres.orbits.following import EscapeError
from finres.planning.pilot import SMALL
from finres.planning.planner import FIRST, Effort, Plan, Planner
from finres.proving import notes, remedies
from finres.proving.outcome import Proof
from finres.runtime.arrays import Array
from finres.runtime.progress import Progress

MOST_RETRIES = 12  # with finer cells, after leaks and misses
SHARP_RETRIES = 6  # more, in small steps: for a sharp resolution the first cells are several times as large
FEW_RETRIES = 4  # with a larger region; and as many after a cover reaches a jump
CHEAP_BOXES = 4_000_000  # a leak in a closure larger than this is chased only if there is a reason to
LARGE_BOXES = 20_000_000  # and one larger than this is not chased at all
LEVEL_BOXES = 500  # that take about as long as a level of a closure does by itself
# Below this rate of attraction a cover can fill any room that it is given, and slowly, so its boxes weigh more.
FEEBLE, FEEBLE_WEIGHT = 1e-3, 32


class Attempter(Protocol):
    """It makes the attempts: for a run, or for a dry run."""

    def begin(self, plan: Plan) -> None:
        """Prepare for the attempts of a plan, or raise an error that says why they cannot be made."""

    def attempt(self, plan: Plan, root: Cell) -> Proof | Failure: ...


def search(planners: list[Planner], attempter: Attempter, progress: Progress) -> Proof:
    """Try each planner's enclosure until one gives a proof. If none does, raise the reason of the first."""
    first, *others = planners
    failures = NoProofError, UsageError  # a grid may be too fine to make
    try:
        return Retries(first, attempter, progress).run()
    except HopelessError:
        raise
    except failures:
        for other in others:
            progress.say(f"no proof with the {first.request.enclosure} enclosure; trying {other.request.enclosure}")
            with suppress(*failures):
                return Retries(other, attempter, progress).run()
        raise


class Retries:
    """The attempts with one enclosure. Each `_after_` method counts a failure, or raises the reason to stop."""

    def __init__(self, planner: Planner, attempter: Attempter, progress: Progress) -> None:
        self.planner, self.attempter, self.progress = planner, attempter, progress
        self.request, self.evidence = planner.request, planner.evidence
        self.leaks = 0
        self.refinements = 0  # leaks that were met with finer cells
        self.growths = 0  # of an automatic region
        self.jumps = 0  # covers that reached one
        self.misses: list[Array] = []  # the points where blocks were too large
        self.first_work = 0  # in boxes, until the first leak
        self.extra = SHARP_RETRIES if self.request.system.sharp else 0

    def run(self) -> Proof:
        with self.progress.timed("plan"):
            plan = self.planner.plan()
        while True:
            self.progress.say(str(plan))
            with self.progress.timed("plan"):
                self._doubt(plan)
            self.attempter.begin(plan)
            outcome = self._try_roots(plan)
            if isinstance(outcome, Proof):
                jump = self.evidence.jumps.at_cells(plan.grid, [outcome.widest])
                return outcome.with_notes(notes.held_jump(self.evidence.jumps, jump)) if jump else outcome
            self._after_failure(plan, outcome)
            with self.progress.timed("plan"):
                plan = self._next_plan(plan, outcome)

    def _effort(self) -> Effort:
        """Turn the failures so far into what they call for."""
        fineness = 0.25**self.jumps
        for refinement in range(self.refinements):
            fineness *= 0.8 if refinement < 2 + self.extra else 0.5
        for miss in range(1, len(self.misses)):
            fineness *= max(1 - 0.04 * miss * miss, 0.5)
        return Effort(
            fineness=fineness,
            growth=4**self.growths,
            margin=FIRST.margin + 0.01 * len(self.misses),
            trouble=tuple(self.misses),
            leaked=self.leaks > 0,
            other_shapes=self.refinements > 0,
        )

    def _next_plan(self, last: Plan, failure: Failure) -> Plan:
        try:
            return self.planner.plan(self._effort())
        except (WideRangesError, UsageError):  # those are about a resolution that the user did not ask for
            if isinstance(failure, Miss):
                raise
            remedies.give_up(self.planner, last, failure)

    def _doubt(self, plan: Plan) -> None:
        """Before a long attempt whose pilots did not close, see whether every cover must leak."""
        evidence, estimate = self.evidence, plan.estimate
        if estimate and not estimate.rough:
            return
        if (estimate.boxes if estimate else 0) + sum(plan.grid.counts) > LARGE_BOXES:
            refuse(evidence.rates.kept_volume() or evidence.poles.in_attractor(thorough=True))
            if evidence.surroundings.fate == EscapeError.fate:  # a cover may well take in a neighbouring attractor
                remedies.refuse_obstacle(self.planner)

    def _try_roots(self, plan: Plan) -> Proof | Failure:
        """Return the first proof, or the last failure. The closure of a root in a terminal component is just that."""
        failures: dict[Cell, Failure] = {}

        def roots() -> Iterator[Cell]:
            yield from self.planner.roots(plan)
            if isinstance(outcome, Split):  # the orbit may not have settled yet
                yield plan.grid.cell_at(self.evidence.orbit.late_point)

        for root in roots():
            if root not in failures:
                outcome = self.attempter.attempt(plan, root)
                if isinstance(outcome, Proof):
                    splits = [each for each in failures.values() if isinstance(each, Split)]
                    return outcome.with_notes(notes.other_components(splits[0])) if splits else outcome
                failures[root] = outcome
        return outcome

    def _after_failure(self, plan: Plan, failure: Failure) -> None:
        jump = self.evidence.jumps.at_cells(plan.grid, failure.suspects)
        if jump and jump.size > self.request.largest_jump:
            self._after_jump(plan, failure, jump)
            self.progress.say("the cover reaches a jump; retrying")
        elif isinstance(failure, Miss):
            self._after_miss(plan, failure, jump)
            self.progress.say("an image is too large; retrying")
        else:
            self._after_leak(plan, failure)
            self.progress.say("the cover leaks; retrying")

    def _after_jump(self, plan: Plan, failure: Failure, jump: Jump) -> None:
        """A finer cover may stay clear of the jump, as the orbit does."""
        self.jumps += 1
        if self.request.counts or self.jumps > FEW_RETRIES or failure.boxes > SMALL:
            self._refuse_jump(plan, jump)

    def _after_miss(self, plan: Plan, miss: Miss, jump: Jump | None) -> None:
        """The next grid allows for the expansion at the cell whose block was too large."""
        self.misses.append(plan.grid.centre(miss.cell))
        if miss.final or not self._some_are_left():
            if jump:
                self._refuse_jump(plan, jump)
            raise NoProofError(miss.message)

    def _after_leak(self, plan: Plan, failure: Leak | Split) -> None:
        """The next plan has a larger region or finer cells. A cause is sought only once a retry has failed too."""
        work = failure.boxes + LEVEL_BOXES * failure.levels + sum(plan.grid.counts) // 8
        self.leaks += 1
        self.first_work = self.first_work or work
        cramped = self._is_cramped(plan, failure)
        if cramped and self.evidence.rates.attraction < FEEBLE:
            work *= FEEBLE_WEIGHT
        if cramped and self._may_grow(work):
            self.growths += 1
        elif self.request.counts:
            remedies.give_up(self.planner, plan, failure)
        else:
            self.refinements += 1
            self.growths = max(self.growths, min(self.refinements, 2))
            if not (self._some_are_left() and (work < CHEAP_BOXES or self._proof_is_near(plan, failure))):
                remedies.give_up(self.planner, plan, failure)
        if self.leaks == 1 and self.request.system.region:  # in a given region, only a leak raises the question
            refuse(drift(self.evidence.orbit, float(self.request.resolution or 0)))
        if self.leaks > 1:
            refuse(self.evidence.rates.kept_volume())
        if self.leaks > 2:  # by now the region has room for a cover that takes in a neighbouring attractor
            remedies.refuse_obstacle(self.planner)

    def _is_cramped(self, plan: Plan, failure: Leak | Split) -> bool:
        """Say whether an automatic region is to blame. With a resolution, orbits must be seen to come back."""
        if self.request.system.region or not isinstance(failure, Leak) or failure.kind is not LeakKind.OUTSIDE:
            return False
        return bool(self.request.counts) or self.evidence.surroundings.returns(plan.grid.centre(failure.cell))

    def _may_grow(self, work: int) -> bool:
        if self.request.counts:  # a larger region makes the cells larger too
            return self.growths < 2
        return self.growths < FEW_RETRIES and work < max(LARGE_BOXES, 16 * self.first_work)

    def _proof_is_near(self, plan: Plan, failure: Leak | Split) -> bool:
        """Say whether the clearance promises a proof that is soon made and checked."""
        evidence, grid = self.evidence, plan.grid
        if not (self.request.spill or evidence.map.separates):
            return False
        remedies.refuse_obstacle(self.planner)
        clearance = evidence.surroundings.clearance
        if not clearance or evidence.rates.attraction < WEAK:
            return False
        factor = leaks.shrinkage(evidence, clearance, grid)
        boxes = (failure.boxes + sum(grid.counts) / 4) * factor ** max(0.75 * grid.dimension, 1)
        return bool(factor > 1 and boxes < LARGE_BOXES)

    def _some_are_left(self) -> bool:
        return self.refinements + len(self.misses) <= MOST_RETRIES + self.extra

    def _refuse_jump(self, plan: Plan, jump: Jump) -> None:
        """A coarser resolution could hold a jump, so a cause that none cures is named first."""
        refuse(self.evidence.rates.kept_volume() or self.evidence.jumps.in_cover(jump, plan.grid))
