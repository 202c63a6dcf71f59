"""Where a map jumps, found by bisection in plain floats. A block there is at least as wide as the jump, on any grid."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from finres.orbits.orbit import Orbit
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point
from finres.systems.formula import Call, calls, names

PRECISION = 2.0**-36  # of a jump's place, relative to the size of the coordinates
WITNESSES = 10  # points of an orbit that show how near it comes
LARGER, MOST_SEARCHES = 1.01, 12  # a larger jump is sought so many times, each by at least this factor
FEW_AXES = 4
SAMPLES = 20_000, 150_000  # the second is taken only to confirm what the first suggests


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
    """How near an orbit comes to a jump. It is `inside` the attractor if the distances show no gap above 0."""

    jump: Jump
    distance: float
    inside: bool


class Jumps:
    """Those of a map whose parameters are at the middle of their ranges."""

    def __init__(self, orbit: Orbit) -> None:
        self.orbit, self.system, self.floats, self.turns = orbit, orbit.system, orbit.floats, orbit.floats.turns
        self.possible = self.floats.program.has_pieces or bool(self.turns.any())

    def in_box(self, box: Array, least: float) -> Jump | None:
        """One of more than `least`, in a box or next to it. The box has a row for each axis."""
        if not self.possible:
            return None
        centre, reach = box.mean(axis=1), np.ptp(box, axis=1)
        steps = np.vstack([np.eye(len(box)), -np.eye(len(box)), list(product((-1, 1), repeat=len(box)))]) * reach
        found = self._between(np.tile(centre, (len(steps), 1)), centre + steps, least)
        return found[0][1] if found else None

    def near(self, least: float) -> Approach | None:
        """The nearest that the orbit comes to one of more than `least`, if it comes near any."""
        approach = None
        for count in SAMPLES * self.possible:
            approach = self._approach(self._sample(count), least)
            if approach is None or not approach.inside:
                break
        return approach

    def largest_inside(self, jump: Jump) -> Jump:
        """The largest in the attractor, given one that is there. It sets the resolution that a proof can have."""
        points = self._sample(SAMPLES[0])
        for _ in range(MOST_SEARCHES):
            approach = self._approach(points, LARGER * jump.size)
            if approach is None or not approach.inside:
                break
            jump = approach.jump
        return jump

    def _sample(self, count: int) -> Array:
        """Points of the orbit. A search costs the square of the dimension for each, so many dimensions get fewer."""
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
        """The jumps on some segments, each with its distance from the segment's start."""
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

    def in_attractor(self, jump: Jump) -> str:
        """Why there is no proof."""
        least = (
            f"sharp resolution below {jump.size / 2:.4g}" if self.system.sharp else f"resolution below {jump.size:.4g}"
        )
        return f"{self.describe(jump)} The jump lies in the attractor, so no grid gives a {least}."

    def describe(self, jump: Jump) -> str:
        """Where the map jumps and by how much, in sentences that start with "the map"."""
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
