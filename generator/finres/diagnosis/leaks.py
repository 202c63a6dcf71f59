"""Why covers leak, from what lies around the attractor. Finer cells are suggested only where it has a clearance."""

import numpy as np

from finres.diagnosis.cause import Cause, HopelessError, WideRangesError, at_middles
from finres.diagnosis.evidence import Evidence
from finres.diagnosis.failures import Leak, LeakKind, Split
from finres.diagnosis.nearest import Nearest
from finres.diagnosis.surroundings import WEAK, Clearance
from finres.enclosure.grid import Grid
from finres.runtime.arrays import Array

# A cover leaks if rounding to cells can carry an orbit across the clearance. `Clearance.strain` measures that. On nine
# maps near a crisis (logistic, delayed logistic, Hénon, Lozi, Holmes, Ikeda), covers closed at strains from 0.4 to 2.8.
SAFE_STRAIN, SURE_STRAIN = 0.4, 3
NEUTRAL = 1e-6  # a rate of attraction that counts for nothing


def obstacle(evidence: Evidence, most_strain: float) -> Cause | None:
    """Find a cause of leaks that no finer grid would mend. The parameter ranges may use up to `most_strain`."""
    if cause := evidence.rates.kept_volume() or evidence.poles.in_attractor(thorough=True):
        return cause
    if evidence.orbit.long_cloud.periodic and evidence.rates.attraction < NEUTRAL:
        return Cause(
            "the orbit seems to be neutral, as at a bifurcation: those next to it come nearer by less than a "
            "millionth in a step, and its covers leak. It may have no trapping region; move a parameter a little.",
            HopelessError,
        )
    around = evidence.surroundings
    if around.edge and around.edge.touches:
        return Cause(
            f"{at_middles(evidence.map.system)}the attractor seems to touch the edge of its basin: an orbit that is "
            f"moved off it by only {around.edge.distance:.1g}, near {evidence.orbit.place(around.edge.point)}, "
            f"{around.fate}. So every cover leaks, and no resolution will do.",
            HopelessError,
            touches_edge=True,
        )
    if around.clearance and around.clearance.strain(evidence.blur) > most_strain:
        return Cause(
            f"the parameter ranges seem too wide for any resolution: they move an image by up to "
            f"{evidence.blur.max():.2g}, and {_nearness(evidence, around.clearance.nearest)}. Narrow the ranges.",
            WideRangesError,
        )
    return None


def leak_on(evidence: Evidence, grid: Grid, failure: Leak | Split) -> Cause:
    """Explain the leak on one grid, where there is no obstacle."""
    around = evidence.surroundings
    false_alarm = failure.kind if isinstance(failure, Leak) and around.returns(grid.centre(failure.cell)) else None
    if clearance := around.clearance:
        strain = clearance.strain(_widths(grid))
        if not false_alarm or strain > (SAFE_STRAIN if false_alarm is LeakKind.UNDEFINED else 1):
            text = f"{_nearness(evidence, clearance.nearest)}.{_weakness(evidence)}"
            return Cause(text, shrinkage=max(shrinkage(evidence, clearance, grid), 2))
    if false_alarm is LeakKind.OUTSIDE:
        has_region = evidence.map.system.region
        step = "Enlarge `region`, or remove it to have one found" if has_region else "Give a larger `region`"
        text = f"the region seems too small, as orbits that leave it there come back.{_weakness(evidence)}"
        return Cause(f"{text} {step}.")
    if false_alarm:
        return Cause("a box seems just too large, since the orbit of its centre comes back.", shrinkage=4)
    return Cause("orbits in floats show no cause. The orbit may not have settled: give a `start` on the attractor.")


def shrinkage(evidence: Evidence, clearance: Clearance, grid: Grid) -> float:
    """Estimate the factor by which the cells must shrink for the cover to close."""
    room = max(1 - clearance.strain(evidence.blur), 1e-9)
    return clearance.strain(_widths(grid)) / SAFE_STRAIN / room


def _widths(grid: Grid) -> Array:
    return np.array([width * grid.unit for width in grid.widths])


def _nearness(evidence: Evidence, nearest: Nearest) -> str:
    around, place = evidence.surroundings, evidence.orbit.place(nearest.point)
    text = f"the attractor comes within about {nearest.distance:.2g} of"
    if nearest is around.edge:
        return f"{text} the edge of its basin, near {place}: an orbit beyond it {around.fate}"
    return f"{text} a place where the map is undefined, near {place}"


def _weakness(evidence: Evidence) -> str:
    """Return a sentence, with a space before it, if the map attracts weakly."""
    rate = evidence.rates.attraction
    if rate >= WEAK:
        return ""
    return (
        f" The map attracts weakly, by a share of {rate:.1g} in a step, so at any resolution a cover can reach "
        f"about {float(f'{1 / rate:.1g}'):,.0f} cells beyond the attractor."
    )
