"""Giving up on leaks. The remedy that a cause suggests is tried on pilots before it is offered."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

from finres.diagnosis import leaks
from finres.diagnosis.cause import WideRangesError, at_middles
from finres.diagnosis.clamps import clamps
from finres.diagnosis.failures import Leak, LeakKind, Split
from finres.diagnosis.lost import mod_advice
from finres.errors import NoProofError, UsageError
from finres.planning.planner import Plan, Planner
from finres.planning.request import Request
from finres.planning.trials import PILOT_BOXES

CRISIS = "The parameters may be at a crisis, or just past one, where the chaos is only a long transient."


def refuse_obstacle(planner: Planner, most_strain: float = leaks.SURE_STRAIN) -> None:
    """Raise NoProofError if no finer grid would stop the leaks."""
    if cause := leaks.obstacle(planner.evidence, most_strain):
        raise cause.error(f"{cause.text} {_clamp_advice(planner)}" if cause.touches_edge else cause.text)


def give_up(planner: Planner, plan: Plan, failure: Leak | Split) -> NoReturn:
    """Raise the reason for the last failure, when no retry is left."""
    if isinstance(failure, Leak) and failure.kind is LeakKind.CANCELLING:
        raise NoProofError(failure.message)
    last = f"On the last grid tried, {failure.message}"
    try:
        refuse_obstacle(planner, 1 - leaks.SAFE_STRAIN)
        cause = leaks.leak_on(planner.evidence, plan.grid, failure)
        text = f"{cause.text} {_finer_advice(planner, plan, cause.shrinkage)}" if cause.shrinkage else cause.text
    except NoProofError as error:
        raise type(error)(f"{error} {last}" if planner.request.counts else str(error)) from None
    raise NoProofError(f"the cover leaks at this resolution: {text}{mod_advice(planner.evidence.follower)} {last}")


def _clamp_advice(planner: Planner) -> str:
    if not at_middles(planner.system):
        for clamp in clamps(planner.evidence.orbit):
            if _closes(replace(planner.request, system=clamp.system)):
                return clamp.advice()
    return CRISIS


def _closes(request: Request) -> bool:
    planner = Planner(request)
    with suppress(NoProofError, UsageError):
        region, (grid, *_) = planner.candidates()
        return any(pilot.closed for pilot in planner.pilots(region).ever_finer(grid, PILOT_BOXES))
    return False


def _finer_advice(planner: Planner, plan: Plan, factor: float) -> str:
    """Say what to ask for to get cells that are smaller by this factor, and what that would cost."""
    if plan.request.counts:
        counts = tuple(math.ceil(count * factor) for count in plan.grid.counts)
        request = replace(plan.request, counts=counts)
        text = f"Try a finer --grid, such as {'x'.join(map(str, counts))}"
    else:
        needed = planner.target(plan.region, plan.effort) / factor
        step = Fraction(10) ** (math.floor(math.log10(needed)) - 1)
        request = replace(plan.request, resolution=Fraction(needed) // step * step)
        text = f"A proof should come, if not sooner, at a --resolution of about {float(request.resolution or 0):g}"
    try:
        estimate = Planner(request, planner.evidence).plan(estimated=True).estimate
    except WideRangesError:
        raise WideRangesError(
            f"the cover leaks at this resolution, and the parameter ranges leave no room for the one that it seems to "
            f"need, about {float(request.resolution or 0):g}. Narrow the ranges."
        ) from None
    except NoProofError:
        estimate = None
    except UsageError:
        return f"A proof seems to need cells {factor:.1g} times smaller, which no grid can have."
    return f"{text}, which would cost {estimate}." if estimate and estimate.known else f"{text}."
