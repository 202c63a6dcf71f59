"""Signs, in plain floats, that a map of a circle was typed without its mod."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from finres.enclosure.program import Program
from finres.orbits.creeping import moves_on
from finres.runtime.arrays import Array
from finres.runtime.messages import quoted
from finres.systems.formula import Call, Formula, Name, Number, show
from finres.systems.system import System

LONG_RUN = 60_000  # steps
STEADY = 0.97  # the speed late in a long run, over that early in it. An orbit that creeps to a sink slows down.
MANY_TURNS = 20
# Points with nothing special about them, in turns. They lie on both sides of 0, where a map in pieces may change.
PROBES = np.sqrt(np.arange(2.5, 98)).reshape(6, 16) % 1 + np.arange(-3, 3)[:, None]

_PI, _TWO = Call("pi", ()), Number(Fraction(2))
_USUAL_LENGTHS: list[tuple[float, Formula]] = [
    (1, Number(Fraction(1))),
    (2 * math.pi, Call("*", (_TWO, _PI))),
    (math.pi, _PI),
    (2, _TWO),
    (360, Number(Fraction(360))),
]


class Lift:
    """`axes` are the variables on lines that could as well be angles, on circles of the given `length`."""

    def __init__(self, system: System, program: Program) -> None:
        self.system = system
        self.axes: list[int] = []
        self.length, self.formula = _USUAL_LENGTHS[0]
        named = [
            (float(low), Name(name)) for name, (low, high) in system.parameters.items() if 1e-3 < low == high < 1e6
        ]
        for length, formula in [*_USUAL_LENGTHS, *named]:
            if len(axes := _periodic_axes(program, length)) > len(self.axes):
                self.axes, self.length, self.formula = axes, length, formula

    def advice(self) -> str:
        """A sentence with a space before it, or nothing."""
        if not self.axes:
            return ""
        names = " and ".join(self.system.variables[axis] for axis in self.axes)
        formulas = " and ".join(quoted(show(Call("mod", (self.system.map[i], self.formula)))) for i in self.axes)
        kind = "is an angle" if len(self.axes) == 1 else "are angles"
        return f" If {names} {kind}, add the mod: write {formulas}."

    def drift(self, points: Array, go_on: Callable[[int], Array], least: float, lines: Sequence[int]) -> str | None:
        """What to say of an orbit that goes off along a line, by far more than `least`; or None.

        `go_on` gives more of it, and is called only if these `points` of it raise a suspicion.
        """
        suspects = [axis for axis in lines if axis in self.axes or moves_on(points[:, axis], least)]
        run = go_on(LONG_RUN) if suspects else points
        for axis in suspects:
            x, third = run[:, axis], len(run) // 3
            early, late = x[third] - x[0], x[-1] - x[-1 - third]
            steady = moves_on(x, MANY_TURNS * least) and late * early >= STEADY * early * early
            wide = np.ptp(x) > max(MANY_TURNS * self.length, 1.5 * np.ptp(points[:, axis]))
            if steady or (wide and axis in self.axes):
                name = self.system.variables[axis]
                general = f" If {name} is an angle, add the mod: write its formula as mod(..., p), for its period p."
                return (
                    f"the orbit {'drifts' if steady else 'wanders'} off: in {len(run):,} steps {name} ranges from "
                    f"{x.min():.4g} to {x.max():.4g}, so no bounded set seems to hold it."
                    + (self.advice() if axis in self.axes else general)
                )
        return None


def _periodic_axes(program: Program, length: float) -> list[int]:
    """The most axes on which a shift by `length` moves the image only by whole turns, of these axes and of circles."""
    turns = np.array(program.turns)
    points = np.where(turns > 0, PROBES[:, : len(turns)] % 1 * turns, PROBES[:, : len(turns)] * length)
    images, moves = np.array([program.step(point) for point in points]), {}
    with np.errstate(all="ignore"):
        for axis in np.flatnonzero(turns == 0).tolist():
            shifted = np.array([program.step(point) for point in points + length * np.eye(len(turns))[axis]])
            laps = (shifted - images) / np.where(turns > 0, turns, length)
            whole = np.round(laps[0])
            if (np.abs(laps - whole) < 1e-9).all() and (np.abs(whole) < 1000).all():
                moves[axis] = set(np.flatnonzero((whole != 0) & (turns == 0)).tolist())
    while unfit := [axis for axis, moved in moves.items() if not moved <= moves.keys()]:
        del moves[unfit[0]]
    return [axis for axis in moves if any(axis in moved for moved in moves.values())]
