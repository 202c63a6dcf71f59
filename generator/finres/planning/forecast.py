"""What a whole run will cost, with the retries that it would make while covers are small."""

from dataclasses import replace

from finres.planning.estimate import estimate
from finres.planning.pilot import MOST_INTERVALS
from finres.planning.planner import Plan, Planner

TRIAL_BOXES = 12_000_000  # a closure of this size takes a second or two


def forecast(planner: Planner) -> tuple[Plan, bool]:
    """The plan that a run would end with, and whether its cover is known to leak."""
    while True:
        plan = planner.plan(estimated=True)
        guess, too_long = plan.estimate, sum(plan.grid.counts) > MOST_INTERVALS
        if too_long or (guess and (not (guess.rough or planner.retries.leaks) or guess.boxes > 2 * TRIAL_BOXES)):
            return plan, False
        trial = planner.pilots(plan.region).fly(plan.grid, 1, TRIAL_BOXES)
        if trial.closed or trial.leak:
            plan = replace(plan, estimate=estimate(planner.request, plan.grid, [trial]))
        if not (trial.leak and planner.retries.after_leak(plan.grid, trial.boxes, trial.levels, trial.leak)):
            return plan, trial.leak is not None
