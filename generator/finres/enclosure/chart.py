"""A system's formulas as they are enclosed: with each angle's lift for its component, and in groups.

On a grid, an angle is measured in the units of its axis (docs/format.md, Circles). Its *stretch* is the ratio of its
true value to that measure, and is just below 1.
"""

from collections.abc import Sequence
from fractions import Fraction

from finres.enclosure.grid import Grid
from finres.enclosure.groups import Group, groups
from finres.enclosure.program import Program
from finres.systems.formula import Call, Formula, Number, calls, integer_exponent
from finres.systems.system import System, angles_of, formulas_of
from finres.systems.vocabulary import OF_FORMAT_2


def versions_for(system: System) -> tuple[int, ...]:
    """The formats to try, in order. A real power may or may not meet a base that only format 2 allows."""
    used = list(calls(formulas_of(system)))
    if any(call.operation in OF_FORMAT_2 for call in used):
        return (2,)
    real_power = any(call.operation == "^" and integer_exponent(call.arguments[1]) is None for call in used)
    return (1, 2) if real_power else (1,)


class Chart:
    """`turns` has the measure of a whole turn for each axis, or 0. Without it, angles have their true values."""

    def __init__(self, system: System, turns: Sequence[Fraction] | None = None, version: int = 2) -> None:
        self.system, self.version = system, version
        angles, axes = angles_of(system), range(len(system.variables))
        self.components = [angles[i].lift if i in angles else system.map[i] for i in axes]
        self.turns = turns or [angles[i].value if i in angles else Fraction(0) for i in axes]
        self.stretches = {
            i: Call("/", (angle.length, Number(self.turns[i])))
            for i, angle in angles.items()
            if turns and not (angle.exact and angle.value == turns[i])
        }

    @classmethod
    def on(cls, grid: Grid, system: System, version: int = 2) -> "Chart":
        return cls(system, [turn * Fraction(grid.unit) for turn in grid.turns], version)

    def groups(self) -> list[dict[tuple[int, ...], Group]]:
        """For each component."""
        return [groups(formula, self.system.variables, self.system.definitions) for formula in self.components]

    def separates(self) -> bool:
        """Whether no group has several variables."""
        return all(len(axes) < 2 for component in self.groups() for axes in component)

    def program(self, outputs: Sequence[tuple[int, Formula]]) -> Program:
        """For formulas that are each a value on an axis, such as a group of its component."""
        system = self.system
        formulas = [Call("/", (f, self.stretches[i])) if i in self.stretches else f for i, f in outputs]
        turns = [float(self.turns[i]) for i, _ in outputs]
        names = system.variables, system.parameters, system.definitions
        return Program(formulas, *names, version=self.version, stretches=self.stretches, turns=turns)

    def map(self) -> Program:
        return self.program(list(enumerate(self.components)))
