"""Where a map jumps, found by bisection in plain floats. A block there is at least as wide as the jump, on any grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from finres.diagnosis.cause import Cause
from finres.enclosure.grid import Cell, Grid
from finres.orbits.orbit import LONG_SAMPLE, Orbit
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point
from finres.systems.formula import Call, calls, names

PRECISION = 2.0**-36  # of a jump's place, relative to the size of the coordinates
WITNESSES = 10  # points of an orbit that show how near it comes
MOST_SEARCHES = 12  # for a larger jump
FEW_AXES = 4
CONFIRMING_SAMPLE = 150_000  # steps, which are taken only to confirm what a shorter sample suggests


@dataclass(frozen=True)
class Jump:
    point: Array
    axis: int  # along which it is met
    sizes: Array  # for each component
    on_seam: bool

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.sizes))


class Approach(NamedTuple):
    """How near an orbit comes to a jump. It is `inside` the attractor if the distances seem to go down to 0."""

    jump: Jump
    distance: float
    inside: bool


class Jumps:
    """The jumps of a map whose parameters are at the middle of their ranges."""

    def __init__(self, orbit: Orbit) -> None:
        self.orbit = orbit
        self.system = orbit.map.system
        self.floats = orbit.floats
        self.turns = orbit.floats.turns
        self.possible = self.floats.map.has_pieces or bool(self.turns.any())

    def _in_box(self, box: Array, least: float) -> Jump | None:
        """Find a jump of more than `least`, in a box or next to it. The box has a row for each axis."""
        if not self.possible:
            return None
        centre, reach = box.mean(axis=1), np.ptp(box, axis=1)
        steps = np.vstack([np.eye(len(box)), -np.eye(len(box)), list(product((-1, 1), repeat=len(box)))]) * reach
        found = self._between(np.tile(centre, (len(steps), 1)), centre + steps, least)
        return found[0][1] if found else None

    def near(self, least: float) -> Approach | None:
        """Find how near the orbit comes to a jump of more than `least`, if it comes near any."""
        if not self.possible:
            return None
        approach = self._approach(self._sample(LONG_SAMPLE), least)
        if approach and approach.inside:
            return self._approach(self._sample(CONFIRMING_SAMPLE), least)
        return approach

    def _largest_inside(self, jump: Jump) -> Jump:
        """Find the largest jump in the attractor, given one that is there."""
        points = self._sample(LONG_SAMPLE)
        for _ in range(MOST_SEARCHES):
            approach = self._approach(points, 1.01 * jump.size)
            if approach is None or not approach.inside:
                break
            jump = approach.jump
        return jump

    def _sample(self, count: int) -> Array:
        """Take points of the orbit: fewer in many dimensions, since each costs the square of the dimension."""
        return self.orbit.further(count * FEW_AXES**2 // max(len(self.turns), FEW_AXES) ** 2)

    def _approach(self, points: Array, least: float) -> Approach | None:
        grain, spread = PRECISION * max(np.abs(points).max(), least), np.ptp(points, axis=0)
        points = points[np.sort(np.unique(np.round(points / grain), axis=0, return_index=True)[1])]
        found: list[tuple[float, Jump]] = []
        for shrink in (4096, 512, 64, 8, 1):  # a short step meets few jumps, and little slope to hide them
            steps = np.diag(np.maximum(spread / 32, 4 * least) / shrink)
            found = [each for step in (*steps, *-steps) for each in self._between(points, points + step, least)]
            if len(found) >= 2 * WITNESSES:
                break
        if not found:
            return None
        found.sort(key=lambda each: each[0])
        nearest, further = found[0][0], found[: 2 * WITNESSES][-1][0]
        inside = nearest < 4 * grain or (len(found) >= WITNESSES and 3 * nearest < further)
        low, high = points.min(axis=0) + spread / 1000, points.max(axis=0) - spread / 1000
        crossed = [jump for _, jump in found if low[jump.axis] < jump.point[jump.axis] < high[jump.axis]]
        return Approach(crossed[0] if crossed and inside else found[0][1], nearest, inside)

    def _between(self, starts: Array, ends: Array, least: float) -> list[tuple[float, Jump]]:
        """Find the jumps on some segments, each with its distance from the segment's start."""
        grain = PRECISION * max(np.abs(starts).max(), np.abs(ends).max())
        images, apart = self.floats.images, self.floats.apart
        a, b, at_a, at_b = starts, ends, images(starts), images(ends)
        while len(a) and np.abs(b - a).max() > grain:
            kept = np.linalg.norm(apart(at_a, at_b), axis=1) > least / 2
            starts, a, b, at_a, at_b = starts[kept], a[kept], b[kept], at_a[kept], at_b[kept]
            middle = (a + b) / 2
            value = images(middle)
            left, right = (np.linalg.norm(apart(value, end), axis=1, keepdims=True) for end in (at_a, at_b))
            a, at_a = np.where(left < right, middle, a), np.where(left < right, value, at_a)
            b, at_b = np.where(left < right, b, middle), np.where(left < right, at_b, value)
        # A jump looks the same from two distances. A pole looks smaller from afar, and a steep root larger.
        near, far = (apart(images(a - k * (b - a)), images(b + k * (b - a))) for k in (1, 64))
        sizes = np.linalg.norm(near, axis=1)
        found = []
        for n in np.flatnonzero((sizes > least) & (np.linalg.norm(far - near, axis=1) < sizes / 100))[:1000]:
            point, axis = self.floats.reduced(a[n]), int(np.abs(b[n] - a[n]).argmax())
            seams = (self.turns > 0) & (np.minimum(point, self.turns - point) < 4 * grain)
            point = np.where(seams | (np.abs(point) < 4 * grain), 0, point)
            jump = Jump(point, int(seams.argmax()) if seams.any() else axis, near[n], bool(seams.any()))
            found.append((float(np.linalg.norm(a[n] - starts[n])), jump))
        return found

    def in_attractor(self, jump: Jump) -> Cause:
        """Explain a jump that lies in the attractor. The largest there is named, since it sets the resolution."""
        jump = self._largest_inside(jump)
        kind, least = ("sharp resolution", jump.size / 2) if self.system.sharp else ("resolution", jump.size)
        bound = f"{kind} below {least:.4g}"
        return Cause(f"{self.describe(jump)} The jump lies in the attractor, so no grid gives a {bound}.")

    def in_cover(self, jump: Jump, grid: Grid) -> Cause:
        """Explain a jump that the orbit stays clear of, and its covers do not."""
        where = f"The cover on the {grid} grid reaches that place, and its block there spans the jump."
        return Cause(f"{self.describe(jump)} {where}")

    def at_cells(self, grid: Grid, cells: Sequence[Cell]) -> Jump | None:
        """Find a jump that is wider than a few cells, at one of these cells."""
        least = 2 * float(grid.diameter([1] * grid.dimension))
        return next(filter(None, (self._in_box(grid.box(cell), least) for cell in cells)), None)

    def describe(self, jump: Jump) -> str:
        """Say where the map jumps and by how much, in sentences that start with "the map"."""
        variables, name = self.system.variables, self.system.variables[jump.axis]
        moved = np.flatnonzero(jump.sizes > jump.size / 10**4).tolist()
        text = f"the map jumps by {jump.size:.4g} at {name} = {jump.point[jump.axis]:.6g}"
        if len(variables) > 1:
            parts = " and ".join(f"{variables[i]} by {jump.sizes[i]:.4g}" for i in moved)
            text += f", for instance at the point {show_point(jump.point)}, where the image moves in {parts}"
        if jump.on_seam:
            return f"{text}. That is where the circle closes: the formulas do not match at the two ends of {name}."
        if all(not self.turns[i] and self._wraps(i) for i in moved):
            which = " and ".join(variables[i] for i in moved)
            return f"{text}. To put {which} on a circle, make mod(u, p) the outermost operation of the formula."
        return f"{text}."

    def _wraps(self, component: int) -> bool:
        """Whether it has a `mod`, or a `u - floor(u)`."""
        formula, definitions = self.system.map[component], self.system.definitions
        formulas = [formula, *(definitions[name] for name in names(formula) if name in definitions)]
        return any(
            call.operation == "mod"
            or (call.operation == "-" and call.arguments[1:] == (Call("floor", call.arguments[:1]),))
            for call in calls(formulas)
        )
