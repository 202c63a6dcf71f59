"""The map in coordinates in which the chaos is about 1 wide, and each circle is 1 long. Points are columns."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.map import Map
from finres.frc.local import Units
from finres.runtime.arrays import Array
from finres.tubes.algebra import dot, entry, identity, norm, power_below, product

STEEPEST = 64  # times the greatest slope at the samples


class Gauge(NamedTuple):
    """How fine one search is. All but the bulge are powers of two."""

    width: float  # of a shared frame, from its axis to a side
    lattice: float  # the step between the axes of shared frames
    bulge: float  # the most by which a curve may leave its chord, within a frame
    grain: float  # to which frames are rounded. It is a whole number of units on each axis.


class Local(NamedTuple):
    """The map on some boxes, as middles and radii. The value is NaN where it may not be smooth, or meets a seam."""

    value: Array  # at the centre, by component
    value_radius: Array
    slopes: Array  # by component and variable
    slope_radius: Array


class ScaledMap:
    """`sizes` has the true length of 1 on each line, as a power of two. The search keeps within `box`."""

    def __init__(self, f: Map, box: Array, sizes: Array, samples: Array, look_ahead: int = 0) -> None:
        """The box is by axis and end, and the samples are columns. Both are in true coordinates.

        `look_ahead` is the number of steps that decide the stable directions.
        """
        self.look_ahead = look_ahead
        self.dimension = f.dimension
        self.is_circle = np.array([[axis in f.angles] for axis in range(f.dimension)])
        turn = sizes[f.lines].max() if f.lines else 1.0
        self.sizes = np.where(self.is_circle, turn, sizes[:, None])
        self.true_sizes = np.where(self.is_circle, np.array(f.turns, float)[:, None], self.sizes)
        self.low, self.high = np.where(self.is_circle, [-np.inf, np.inf], box / self.sizes).T[:, :, None]
        self.mean_value = Map(f.system, [Fraction(turn) * bool(length) for length in f.turns]).smooth_mean_value
        self.ratios = (self.sizes.T / self.sizes)[:, :, None]  # from a true slope to a scaled one

        self.largest = 2.0 ** (62 - f.dimension.bit_length())  # what a checker must take as a value or a slope
        slopes = np.abs(self.at(samples / self.true_sizes)[1] / self.ratios)
        steepest = STEEPEST * max(1.0, float(np.nan_to_num(slopes).max()))
        wanted = 36 + math.frexp(self.ratios.max())[1]
        self.slope_bits = max(0, min(wanted, math.frexp(self.largest / steepest)[1] - 1))
        reach = max(1.0, float(np.abs(box / self.sizes)[f.lines].max(initial=0))) + 1
        self.finest_grain = float(power_below(reach * max(2.0**-42, 2.0**-52 * self.ratios.max())))

    @property
    def effort(self) -> float:
        """About how much longer a link takes than for a small map of the plane."""
        operations = len(self.mean_value.at_centres.nodes) * self.dimension
        return max(1.0, (operations / 80 + self.dimension**3 / 100) * (1 + self.look_ahead / 16))

    def units(self, grain: float) -> Units:
        unit = grain * self.sizes.min()
        turn = self.sizes[self.is_circle].max(initial=unit)
        return Units(scale=1 - math.frexp(unit)[1], turn=round(turn / unit), slope_bits=self.slope_bits)

    def in_units(self, vectors: Array, grain: float) -> Array:
        """The first index is the axis."""
        factors = (self.sizes / (grain * self.sizes.min())).reshape(-1, *[1] * (vectors.ndim - 1))
        return np.asarray(np.rint(vectors * factors), np.int64)

    def laps(self, points: Array) -> Array:
        return np.where(self.is_circle, np.floor(points), 0)

    def is_outside(self, lows: Array, highs: Array) -> Array:
        return np.asarray(((highs < self.low) | (lows > self.high)).any(axis=0))

    def at(self, points: Array) -> tuple[Array, Array]:
        """Find the images and the Jacobian matrices. An angle may come in on any lap, and go out on any."""
        true = (points - self.laps(points)) * self.sizes
        slopes, values = self.mean_value.on_patches(np.stack([true, true], axis=1))
        jacobians = (slopes[:, :, 0] + slopes[:, :, 1]).swapaxes(0, 1) * (self.ratios / 2)
        return (values[:, 0] + values[:, 1]) / (2 * self.sizes), jacobians

    def on(self, centres: Array, radii: Array, grain: float) -> Local:
        """Enclose the map on boxes, with room for what a checker may lose in the slopes."""
        centres = centres - self.laps(centres - radii)
        true, reach = centres * self.sizes, radii * self.sizes
        slopes, ranges = self.mean_value.on_patches(np.stack([true - reach, true + reach], axis=1))
        values = self.mean_value.at_centres.enclose(np.stack([true, true], axis=1)) / self.sizes[:, None]
        is_usable = norm(self.laps(centres + radii)) == 0
        is_usable &= np.abs(ranges).max(axis=(0, 1)) < self.largest * grain * self.sizes.min()
        is_usable &= np.abs(slopes).max(axis=(0, 1, 2)) < self.largest / 2**self.slope_bits
        values[..., ~is_usable] = np.nan
        low, high = slopes[:, :, 0].swapaxes(0, 1), slopes[:, :, 1].swapaxes(0, 1)
        return Local(
            value=(values[:, 0] + values[:, 1]) / 2,
            value_radius=(values[:, 1] - values[:, 0]) / 2,
            slopes=(low + high) * (self.ratios / 2),
            slope_radius=((high - low) / 2 + 3 / 2**self.slope_bits) * self.ratios,
        )

    def growing_covector(self, points: Array) -> Array:
        """Find at each point the covector that the next steps expand most. The stable directions are its kernel."""
        matrices = identity(self.dimension, points.shape[1])
        for _ in range(self.look_ahead):
            images, jacobians = self.at(points)
            onward = product(jacobians, matrices)
            size = np.abs(onward).max(axis=(0, 1))
            goes_on = (size > 0) & ~self.is_outside(points, points)
            matrices, points = np.where(goes_on, onward / size, matrices), np.where(goes_on, images, np.nan)
        columns = matrices.swapaxes(0, 1)
        return entry(matrices, dot(columns, columns).argmax(axis=0))
