"""Causes that show in how a map's enclosures grow: slopes too steep, ranges too wide, or a gross overestimate."""

import numpy as np

from finres.diagnosis.cause import Cause, WideRangesError
from finres.enclosure.growth import STEEPEST, Growth
from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

GROSS = 1000  # times too wide
VAST = 10**7  # boxes along a curve. Across it there are many more.


def steep_slope(orbit: Orbit, resolution: float) -> Cause | None:
    """Find a point where an axis expands so much that, on any grid, a block would have too many cells.

    A jump or a root looks steep from one distance only, so the slope must show at two.
    """
    near, nearer = (Growth.measured(orbit.map, orbit.points, resolution / n).slopes.diagonal() for n in (2**8, 2**16))
    steep = orbit.points[(np.minimum(near, nearer) >= STEEPEST).any(axis=1)]
    if not len(steep):
        return None
    return Cause(
        f"the map stretches boxes more than a million-fold near {show_point(steep[0])}, on the attractor, so no grid "
        "gives blocks that a certificate can hold. It may have a pole there."
    )


def wide_ranges(growth: Growth, share: float, resolution: float) -> Cause | None:
    """Find out whether the image of a single point is too wide, if this share of it enters the resolution."""
    blur = float(np.sqrt(sum(row * row for row in growth.blur)).max())
    if blur * share <= 0.95 * resolution:
        return None
    return Cause(
        f"the parameter ranges and rounding alone spread a point's image over {blur:.3g}, which leaves no room for "
        f"resolution {resolution:.3g}. Narrow the ranges, or try a resolution of {4 * blur:.1g} or coarser.",
        WideRangesError,
    )


def _overestimate(orbit: Orbit, growth: Growth) -> float:
    """Measure how many times as much as the map its enclosures expand a box, at a typical point of the orbit."""
    jacobians = orbit.floats.jacobians(orbit.points)
    if not len(jacobians):
        return 1
    true_slope = float(np.median(np.abs(jacobians).max(axis=(1, 2))))
    return _typical_slope(growth) / max(true_slope, 1)


def gross_overestimate(orbit: Orbit, growth: Growth, widths: Array) -> Cause | None:
    """Find out whether it is only an overestimate that calls for cells of these widths, and makes the cover vast."""
    if _typical_slope(growth) < GROSS or (cloud := orbit.fine_cloud).periodic:
        return None
    excess = _overestimate(orbit, growth)
    least_boxes = len(cloud.cells) * (cloud.sides / widths).min()
    if excess <= GROSS or least_boxes <= VAST:
        return None
    return Cause(
        f"interval arithmetic cannot follow this formula: it encloses an image about {_roundly(excess)} times too "
        f"widely, as it does when many steps are composed in one map. Cells would have to be {widths.max():.1g} "
        f"wide, and the cover would have over {_roundly(least_boxes)} boxes. Compose fewer steps, or use each "
        "variable fewer times."
    )


def _typical_slope(growth: Growth) -> float:
    return float(np.median(growth.slopes.max(axis=(0, 1))))


def _roundly(value: float) -> str:
    return f"{float(f'{value:.1g}'):,.0f}"
