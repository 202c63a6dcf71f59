"""Why covers leak, in words, from what lies around the attractor. A finer grid is advised only where there is a gap."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

import numpy as np

from finres.enclosure.grid import Grid
from finres.errors import NoProofError, UsageError
from finres.orbits.dead_ends import HopelessError, WideRangesError
from finres.orbits.nearest import Nearest
from finres.orbits.surroundings import WEAK, Gap
from finres.planning.clamps import find_clamp
from finres.planning.planner import Planner
from finres.proving.diagnosis import at_middles
from finres.proving.outcome import Leak, Split
from finres.systems.formula import show
from finres.systems.number import show_number

# A cover leaks if rounding to cells can carry an orbit across the gap. `Gap.strain` measures that. On nine maps near a
# crisis (logistic, delayed logistic, Hénon, Lozi, Holmes, Ikeda), covers began to close at strains from 0.4 to 2.8.
SAFE_STRAIN, SURE_STRAIN = 0.4, 3
NEUTRAL = 1e-6  # a rate of attraction that counts for nothing


def require_gap(planner: Planner, most_blur: float = SURE_STRAIN) -> None:
    """Raise NoProofError if no finer grid would stop the leaks."""
    around = planner.surroundings
    around.rates.require_contraction()
    around.poles.require_none(thorough=True)
    if planner.orbit.long_cloud.periodic and around.rates.attraction < NEUTRAL:
        raise HopelessError(
            "the orbit seems to be neutral, as at a bifurcation: those next to it come nearer by less than a "
            "millionth in a step, and its covers leak. It may have no trapping region; move a parameter a little."
        )
    if around.edge and around.edge.touches:
        raise HopelessError(_touching(planner, around.edge))
    if around.gap and around.gap.strain(around.blur) > most_blur:
        raise WideRangesError(
            f"the parameter ranges seem too wide for any resolution: they move an image by up to "
            f"{around.blur.max():.2g}, and {_nearness(planner, around.gap.nearest)}. Narrow the ranges."
        )


def shrinkage(planner: Planner, gap: Gap, grid: Grid) -> float:
    """The factor by which the cells must shrink for the cover to close."""
    room = max(1 - gap.strain(planner.surroundings.blur), 1e-9)
    return gap.strain(np.array(grid.widths) * grid.unit) / SAFE_STRAIN / room


def give_up(planner: Planner, grid: Grid, failure: Leak | Split) -> NoReturn:
    """Raise the reason for the last failure, when no retry is left."""
    if isinstance(failure, Leak) and failure.kind == "cancelling":
        raise NoProofError(failure.message)
    last = f"On the last grid tried, {failure.message}"
    try:
        require_gap(planner, 1 - SAFE_STRAIN)
        cause = _cause(planner, grid, failure)
    except NoProofError as error:
        raise type(error)(f"{error} {last}" if planner.request.counts else str(error)) from None
    raise NoProofError(f"the cover leaks at this resolution: {cause}{planner.orbit.lift.advice()} {last}")


def _cause(planner: Planner, grid: Grid, failure: Leak | Split) -> str:
    around, gap = planner.surroundings, planner.surroundings.gap
    strain = gap.strain(np.array(grid.widths) * grid.unit) if gap else 0
    harmless = failure.kind if isinstance(failure, Leak) and around.returns(grid.centre(failure.cells[0])) else None
    if gap and (not harmless or strain > (SAFE_STRAIN if harmless == "undefined" else 1)):
        factor = max(shrinkage(planner, gap, grid), 2)
        return f"{_nearness(planner, gap.nearest)}.{_weakness(planner)} {_finer(planner, grid, factor)}"
    if harmless == "outside":
        step = "Enlarge `region`, or remove it to have one found" if planner.system.region else "Give a larger `region`"
        return f"the region seems too small, as orbits that leave it there come back.{_weakness(planner)} {step}."
    if harmless:
        return f"a box seems just too large, since the orbit of its centre comes back. {_finer(planner, grid, 4)}"
    return "orbits in floats show no cause. The orbit may not have settled: give a `start` on the attractor."


def _touching(planner: Planner, edge: Nearest) -> str:
    text = (
        f"{at_middles(planner.system)}the attractor seems to touch the edge of its basin: an orbit that is moved "
        f"off it by only {edge.distance:.1g}, near {planner.orbit.place(edge.point)}, {planner.surroundings.fate}. "
        "So every cover leaks, and no resolution will do."
    )
    if at_middles(planner.system) or not (clamp := find_clamp(planner)):
        return f"{text} The parameters may be at a crisis, or just past one, where the chaos is only a long transient."
    names = planner.system.variables
    formulas = " and ".join(f'"{show(formula)}"' for formula in clamp.formulas.values())
    decimals = {i: [show_number(end) for end in side if isinstance(end, Fraction)] for i, side in clamp.sides.items()}
    sides = [f"{names[i]} in [{', '.join(ends)}]" for i, ends in decimals.items()]
    where = f"for {' and '.join(sides)}" if all(len(ends) == 2 for ends in decimals.values()) else "on the attractor"
    which = f" for {' and '.join(names[axis] for axis in clamp.formulas)}" * (len(names) > 1)
    return (
        f"{text} Write {formulas}{which} instead{', and remove `region`' * bool(planner.system.region)}: "
        f"in floats that agrees with the map {where}, and its cover closes. The theorem is then about that formula."
    )


def _nearness(planner: Planner, nearest: Nearest) -> str:
    around, place = planner.surroundings, planner.orbit.place(nearest.point)
    text = f"the attractor comes within about {nearest.distance:.2g} of"
    if nearest is around.edge:
        return f"{text} the edge of its basin, near {place}: an orbit beyond it {around.fate}"
    return f"{text} a place where the map is undefined, near {place}"


def _weakness(planner: Planner) -> str:
    """A sentence with a space before it, or nothing."""
    rate = planner.surroundings.rates.attraction
    return (
        f" The map attracts weakly, by a share of {rate:.1g} in a step, so at any resolution a cover can reach "
        f"about {float(f'{1 / rate:.1g}'):,.0f} cells beyond the attractor."
    ) * (rate < WEAK)


def _finer(planner: Planner, grid: Grid, factor: float) -> str:
    """What to try for cells that are smaller by this factor, and what that would cost."""
    request = planner.request
    if request.resolution is None:
        counts = tuple(math.ceil(count * factor) for count in grid.counts)
        request = replace(request, counts=counts)
        text = f"Try a finer --grid, such as {'x'.join(map(str, counts))}"
    else:
        step = Fraction(10) ** (math.floor(math.log10(planner.target / factor)) - 1)
        request = replace(request, resolution=Fraction(planner.target / factor) // step * step)
        text = f"A proof should come, if not sooner, at a --resolution of about {float(request.resolution or 0):g}"
    try:
        estimate = Planner(request, planner.surroundings).plan(estimated=True).estimate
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
