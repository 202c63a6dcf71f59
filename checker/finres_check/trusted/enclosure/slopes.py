"""Values and slopes of a map on any box: format.md, Slopes.

A step's *slope* along a variable is another step. On a box where both are defined, take any parameter value, and two
points that differ in that variable alone. The difference of the step's values there, divided by the difference of
the points, lies in the slope's interval. None stands for a slope that is absent, because that quotient is always 0.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from mpmath.libmp.libmpf import mpf_lt

from ..formulas.statement import Map
from . import arithmetic, functions
from .arithmetic import HIGH, LOW, Interval, add, divide, multiply, negate, sqrt, subtract, undefined
from .cases import DECISIONS, attempt, choose, defined
from .pieces import PiecewiseProgram
from .program import Operation, Output, Routine, needed_steps

Slope = int | None


def settled(decision: Operation, *operands: Interval) -> Any:
    """Require that a decision has one value throughout. So it makes no jump, and no cases."""
    value = decision(*operands)
    if value[LOW] != value[HIGH]:
        raise undefined("a decision in", value, "may jump")
    return value


def slope_of_min(u: Interval, v: Interval, du: Interval, dv: Interval) -> Any:
    """Take the slope of the operand that is less throughout. If neither is, there may be a kink: take their hull."""
    if mpf_lt(u[HIGH], v[LOW]):
        return du
    if mpf_lt(v[HIGH], u[LOW]):
        return dv
    return arithmetic.minimum(du, dv)[LOW], arithmetic.maximum(du, dv)[HIGH]


class SlopeProgram(PiecewiseProgram):
    """A program whose decisions must be settled, and which has steps for slopes."""

    def step(self, operation: Operation, *args: int, data: tuple[Any, ...] = ()) -> int:
        if operation in DECISIONS:
            return super().step(settled, *args, data=(operation,))
        return super().step(operation, *args, data=data)

    def slopes(self, values: list[int], axis: int, factor: Fraction) -> list[int]:
        """Return the slopes of these steps along a variable, times a factor."""
        found: dict[int, Slope] = {axis: self.one}
        for number, step in needed_steps(self.steps, values).items():
            operands = [found.get(arg) for arg in step.args]
            if any(slope is not None for slope in operands):
                found[number] = self.slope(number, operands)
        return [self.or_zero(self.times(found.get(value), self.constant(factor))) for value in values]

    def in_all_variables(self, wanted: list[int]) -> Routine:
        """Make a routine for these steps. They must be defined, and small enough for d + 1 of them to be added."""
        d = len(self.turns)
        outputs = [Output(i, self.step(defined, number), groups=d + 1) for i, number in enumerate(wanted)]
        steps = needed_steps(self.steps, [output.step for output in outputs])
        if any(step.operation is choose for step in steps.values()):  # a branch that is not taken may be undefined
            for number, step in steps.items():
                if step.operation not in (choose, defined):
                    steps[number] = step._replace(operation=attempt, data=(step.operation, *step.data))
        return Routine(tuple(range(d)), steps, outputs, len(outputs), self.scale)

    def or_zero(self, du: Slope) -> int:
        return self.zero if du is None else du

    def times(self, du: Slope, factor: int) -> Slope:
        if du is None:
            return None
        return factor if du == self.one else self.step(multiply, du, factor)

    def over(self, du: Slope, divisor: int) -> Slope:
        return None if du is None else self.step(divide, du, divisor)

    def plus(self, du: Slope, dv: Slope) -> Slope:
        if du is None:
            return dv
        return du if dv is None else self.step(add, du, dv)

    def minus(self, du: Slope) -> Slope:
        return None if du is None else self.step(negate, du)

    def square(self, u: int) -> int:
        return self.integer_power(u, 2)

    def slope(self, w: int, operands: list[Slope]) -> Slope:
        """Apply the table of format.md to the step w. Its operands are u and v, and these have the slopes du and dv."""
        step, times, over, plus, minus, square = self.step, self.times, self.over, self.plus, self.minus, self.square
        operation, args, data, _ = self.steps[w]
        u, v = args[0], args[-1]
        du, dv = operands[0], operands[-1]
        match operation:
            case arithmetic.add:
                return plus(du, dv)
            case arithmetic.subtract:
                return plus(du, minus(dv))
            case arithmetic.negate:
                return minus(du)
            case arithmetic.multiply:
                return plus(times(du, v), times(dv, u))
            case arithmetic.divide:
                return over(plus(du, minus(times(dv, w))), v)
            case arithmetic.power:
                (n,) = data
                return times(du, step(multiply, self.constant(n), self.integer_power(u, n - 1))) if n else None
            case functions.real_power:
                lower = step(multiply, v, step(functions.real_power, u, step(subtract, v, self.one)))
                return plus(times(du, lower), times(dv, step(multiply, w, step(arithmetic.log, u))))
            case arithmetic.sqrt:
                return over(du, step(multiply, self.constant(2), w))
            case functions.cbrt:
                return over(du, step(multiply, self.constant(3), square(w)))
            case arithmetic.exp:
                return times(du, w)
            case arithmetic.log:
                return over(du, u)
            case arithmetic.cos_sin:  # the next two take this step for u, and need the slope of its own operand
                return du
            case arithmetic.sin_of:
                return times(du, step(arithmetic.cos_of, u))
            case arithmetic.cos_of:
                return minus(times(du, step(arithmetic.sin_of, u)))
            case arithmetic.tan:
                return times(du, step(add, self.one, square(w)))
            case functions.cot:
                return minus(times(du, step(add, self.one, square(w))))
            case functions.asin:
                return over(du, step(sqrt, step(subtract, self.one, square(u))))
            case functions.acos:
                return minus(over(du, step(sqrt, step(subtract, self.one, square(u)))))
            case arithmetic.atan:
                return over(du, step(add, self.one, square(u)))
            case functions.upper_angle:
                return over(plus(times(du, v), minus(times(dv, u))), step(add, square(u), square(v)))
            case functions.sinh:
                return times(du, step(functions.cosh, u))
            case functions.cosh:
                return times(du, step(functions.sinh, u))
            case arithmetic.tanh:
                return times(du, step(subtract, self.one, square(w)))
            case functions.erf:
                height = step(divide, self.constant(2), step(sqrt, self.names["pi"]))
                return times(du, step(multiply, height, step(arithmetic.exp, step(negate, square(u)))))
            case arithmetic.absolute:  # it is max(u, -u)
                return step(slope_of_min, step(negate, u), u, self.or_zero(du), self.or_zero(minus(du)))
            case arithmetic.minimum:
                return step(slope_of_min, u, v, self.or_zero(du), self.or_zero(dv))
            case arithmetic.maximum:
                return step(slope_of_min, v, u, self.or_zero(du), self.or_zero(dv))
            case functions.at_most | functions.at_least | functions.modulus:  # where it counts, its value is u
                return du
            case _ if operation is choose:
                return step(choose, u, *map(self.or_zero, operands[1:]))
            case _ if operation is settled:
                return None
        raise NotImplementedError(f"{operation} has no slope")


class ValuesAndSlopes:
    """Two routines for the lifts of a map. They are undefined where a decision may jump.

    Output i of `of_values` is component i, in units. Output d·j + i of `of_slopes` is its slope along variable j, in
    units of 2^-bits[j]. Each is at most 2^62/(d + 1) in magnitude.
    """

    def __init__(
        self, f: Map, scale: int, bits: Sequence[int], turns: Sequence[int] = (), by: type[SlopeProgram] = SlopeProgram
    ) -> None:
        program = by(f, scale, turns)
        values = [program.on_axis(i, program.compile(lift)) for i, lift in enumerate(f.lifts)]
        slopes = [slope for j, b in enumerate(bits) for slope in program.slopes(values, j, Fraction(2) ** (b - scale))]
        self.of_values = program.in_all_variables(values)
        # The values come again, since a slope can be defined where its formula is not.
        self.of_slopes = program.in_all_variables([*slopes, *values])
