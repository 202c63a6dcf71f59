"""From what the scouts saw to where the search begins: its coordinates, and its first frames."""

import math
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.frc.chaos_file import Frames
from finres.runtime.arrays import Array
from finres.tubes.algebra import norm, power_below, total
from finres.tubes.frames import Axes
from finres.tubes.scaled import Gauge, ScaledMap
from finres.tubes.scouting import Expansion, Scouted

MOST_OF_A_KIND = 32  # seeds from the orbits, and from the cycles of each period
GRAINS, LEAST_GRAINS = 2**13, 2**8  # in the width of a frame
LEAST_ROOM = 1 / 32  # that contraction is taken to make, in a step
MOST_SAMPLES = 2**10
LEAST_INFLUENCE, MUCH_INFLUENCE = 2**-7, 1 / 4  # of an axis, beside the greatest. Much counts as all.
SLOWEST = 1 / 32  # doublings in a step, that the search allows for
PARTING = 16  # doublings by which the unstable direction should outgrow the next, to tell the stable ones
LOOK_AHEAD = (6, 64)  # steps, at least and at most, in which it may do so
FARTHEST = 2**10  # extents of the samples, to which a region is cut down
FLAT = 2**-24  # an extent that is below this share of the greatest, or of the coordinates, counts as none


class Seeds(NamedTuple):
    """Points with their unstable directions, in the coordinates of a scaled map."""

    f: ScaledMap
    points: Array
    directions: Array
    growth: float  # the doublings of those directions in a step
    contraction: float  # the factor by which a step shrinks the others

    def gauges(self, widths: list[float]) -> list[Gauge]:
        """Leave out the widths that are too thin for the precision of the coordinates."""
        return [self.gauge(width) for width in widths if width >= LEAST_GRAINS * self.f.finest_grain]

    def gauge(self, width: float) -> Gauge:
        """The lattice and the bulges both move a curve off the axis of its frame. The bulges of all steps add up."""
        room = width / math.sqrt(max(self.f.dimension - 1, 1))
        return Gauge(
            width=width,
            lattice=float(power_below(room)),
            bulge=room * max(1 - self.contraction, LEAST_ROOM),
            grain=max(width / GRAINS, self.f.finest_grain),
        )

    def frames(self, gauge: Gauge) -> Frames:
        half = self.directions * (math.sqrt(gauge.width) / 4)
        return Axes(self.f, self.points, half).frames(gauge.width, gauge.grain)


def seeds_of(f: Map, scouted: Scouted) -> Seeds | None:
    """Chaotic orbits say where to look, if there are any; and otherwise the unstable cycles do."""
    orbits = scouted.chaotic if scouted.is_chaotic else scouted.orbits
    unstable = [orbits] if scouted.is_chaotic else scouted.cycles
    guides = unstable if scouted.is_chaotic else [*unstable, orbits]
    samples = np.hstack([points for each in guides for points in each.points[:: 1 + len(each.points) // 64]])
    if not samples.size:
        return None
    box, extent = _box(f, *_span(samples, trimmed=scouted.is_chaotic))
    growth, second = _rates(unstable)
    look_ahead = int(np.clip(PARTING / max(growth - second, SLOWEST), *LOOK_AHEAD))
    plain = ScaledMap(f, box, 2 * power_below(extent), samples)
    scaled = ScaledMap(f, box, 2 * power_below(extent / _influence(plain, samples)), samples, look_ahead)

    kinds = [orbits, *scouted.cycles]
    points = np.hstack([each.points[-1, :, :MOST_OF_A_KIND] for each in kinds]) / scaled.true_sizes
    points = scaled.at(points)[0]  # the directions are at the next point
    directions = np.hstack([each.direction[:, :MOST_OF_A_KIND] for each in kinds]) / scaled.true_sizes
    is_usable = np.isfinite(points).all(axis=0) & ~scaled.is_outside(points, points)
    if not is_usable.any():
        return None
    directions /= norm(directions)
    return Seeds(scaled, points[:, is_usable], directions[:, is_usable], growth, round(2 ** min(second, 0), 3))


def _rates(unstable: list[Expansion]) -> tuple[float, float]:
    """Find the typical doublings in a step, of the direction that expands most and of the next."""
    rates = np.hstack([each.doublings / len(each.points) for each in unstable])
    growth, second = np.median(rates, axis=1).tolist() if rates.size else (1, -1)
    return max(growth, SLOWEST), second


def _influence(f: ScaledMap, samples: Array) -> Array:
    """Say how much each axis affects the future, from 0 to 1. Frames may be wide along one that is only driven."""
    slopes = np.abs(f.at(samples[:, -MOST_SAMPLES:] / f.true_sizes)[1])
    typical = np.sort(np.nan_to_num(slopes), axis=2)[:, :, slopes.shape[2] * 3 // 4]
    influence = np.ones(f.dimension)
    for _ in range(8 * f.dimension):
        onward = total(typical * influence[:, None])
        influence = (influence + onward / max(onward.max(), 1)) / 2 + LEAST_INFLUENCE / 2
    return np.asarray(np.minimum(influence / influence.max() / MUCH_INFLUENCE, 1))


def _span(samples: Array, trimmed: bool) -> tuple[Array, Array]:
    """The least and the greatest coordinates. Trimming leaves out the rare flights that a pole causes."""
    ordered, spare = np.sort(samples, axis=1), trimmed * samples.shape[1] // 100
    return ordered[:, spare], ordered[:, -1 - spare]


def _box(f: Map, low: Array, high: Array) -> tuple[Array, Array]:
    """Choose the box to search, and a length that suits each axis, even if the samples have no extent on it."""
    extent, magnitude = high - low, np.maximum(np.abs(low), np.abs(high))
    is_real = extent > FLAT * np.maximum(magnitude, extent.max())
    extent = np.where(is_real, extent, np.maximum(extent[is_real].max(initial=0) or 1.0, magnitude / 16))
    if f.system.region is None:
        return np.stack([low - extent, high + extent], axis=1), extent
    region = np.array(f.system.region, float)
    box = region.clip((low - FARTHEST * extent)[:, None], (high + FARTHEST * extent)[:, None])
    return box, np.minimum(extent, np.ptp(region, axis=1))
