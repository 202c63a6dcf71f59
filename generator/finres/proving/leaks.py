"""When to look for the cause of a leak, and when to stop for it."""

from finres.enclosure.chart import Chart
from finres.enclosure.grid import Grid
from finres.errors import UsageError
from finres.orbits.dead_ends import WideRangesError
from finres.orbits.following import EscapeError
from finres.orbits.surroundings import WEAK
from finres.planning.planner import Plan, Planner
from finres.proving import causes
from finres.proving.outcome import Failure, Leak, Miss, Split

DOUBTFUL_BOXES = 30_000_000  # before a larger attempt whose pilots leak, the cause of that is sought
REACH_BOXES = 20_000_000  # a proof that the gap promises is sought up to about this size


def next_plan(planner: Planner, grid: Grid, failure: Failure) -> Plan:
    try:
        return planner.plan()
    except (WideRangesError, UsageError):  # about a resolution that the user did not ask for
        if isinstance(failure, Miss):
            raise
        causes.give_up(planner, grid, failure)


def require_promise(planner: Planner, plan: Plan) -> None:
    """If a long attempt's pilots leak, first see whether every cover must."""
    boxes = plan.estimate.boxes if plan.estimate else 0
    if (not plan.estimate or plan.estimate.rough) and boxes + sum(plan.grid.counts) > DOUBTFUL_BOXES:
        planner.surroundings.rates.require_contraction()
        planner.surroundings.poles.require_none(thorough=True)
        if planner.surroundings.fate == EscapeError.fate:  # a cover may well take in a neighbouring attractor
            causes.require_gap(planner)


def after_leak(planner: Planner, grid: Grid, failure: Leak | Split) -> None:
    """Prepare another plan, or raise the reason why none will do. The cause is sought once a retry has failed too."""
    outside = failure.cells[0] if isinstance(failure, Leak) and failure.kind == "outside" else None
    cheap = planner.retries.after_leak(grid, failure.boxes, failure.levels, outside)
    if not (cheap or _is_within_reach(planner, grid, failure.boxes)):
        causes.give_up(planner, grid, failure)
    if planner.retries.leaks > 1:
        planner.surroundings.rates.require_contraction()
    if planner.retries.leaks > 2:  # by now the region has room for a cover that takes in a neighbouring attractor
        causes.require_gap(planner)


def _is_within_reach(planner: Planner, grid: Grid, boxes: int) -> bool:
    """Whether the gap promises a proof that is soon made and checked, after a leak in a closure of this size."""
    quick = planner.request.spill or Chart(planner.system).separates()
    if not (quick and planner.request.resolution and planner.retries.left):
        return False
    causes.require_gap(planner)
    if not (gap := planner.surroundings.gap) or planner.surroundings.rates.attraction < WEAK:
        return False
    factor, growth = causes.shrinkage(planner, gap, grid), max(0.75 * grid.dimension, 1)
    return factor > 1 and bool((boxes + sum(grid.counts) / 4) * factor**growth < REACH_BOXES)
