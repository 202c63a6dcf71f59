"""Slopes of formulas: format.md, Patches.

A step's *slope* along a variable is another step. On a box where both are defined, take any parameter value, and two
points that differ in that variable alone. The difference of the step's values there, divided by the difference of
the points, lies in the slope's interval. None stands for a slope that is absent, because that quotient is always 0.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mpmath.libmp.libmpf import mpf_lt

from . import functions
from .arithmetic import OPERATIONS, Interval, Undefined, undefined
from .cases import attempt, choose
from .enclosure import Program, Routine, needed_steps
from .lowering import Program2
from .statement import Tree

Slope = int | None


def settled(decision: Callable[..., Interval], *operands: Interval) -> Interval:
    """A decision that has one value throughout. So it makes no jump, and no cases."""
    value = decision(*operands)
    if value[0] != value[1]:
        raise undefined("a decision in", value, "may jump")
    return value


def slope_of_min(u: Interval, v: Interval, du: Interval, dv: Interval) -> Any:
    """That of the operand that is less throughout. Otherwise there may be a kink, and it is the hull of both."""
    if mpf_lt(u[1], v[0]):
        return du
    if mpf_lt(v[1], u[0]):
        return dv
    return OPERATIONS["min"](du, dv)[0], OPERATIONS["max"](du, dv)[1]


def deferred(op: str, *arguments: Any) -> Any:
    """An operation that passes its Undefined on as a value, since a branch that is not taken may be undefined."""
    return attempt(OPERATIONS[op], *arguments)


def defined(value: Any) -> Any:
    if isinstance(value, Undefined):
        raise value
    return value


class Slopes(Program2):
    """A program whose decisions must be settled, and which has steps for slopes."""

    def apply(self, function: Callable[..., Any], *args: int, data: tuple[Any, ...] = ()) -> int:
        if function in (functions.compare, functions.floor):
            return super().apply(settled, *args, data=(function,))
        return super().apply(function, *args, data=data)

    def values(self, trees: Sequence[Tree]) -> list[int]:
        """The step of each component, as its axis measures it."""
        steps = map(self.compile, trees)
        return [self.step("/", n, self.stretches[i]) if i in self.stretches else n for i, n in enumerate(steps)]

    def slopes(self, values: list[int], axis: int, factor: Fraction) -> list[int]:
        """The slopes of these steps along a variable, times a factor."""
        found: dict[int, Slope] = {axis: self.one}
        for number, step in needed_steps(dict(enumerate(self.steps)), values).items():
            operands = [found.get(arg) for arg in step.args]
            if any(slope is not None for slope in operands):
                found[number] = self.slope(number, operands)
        return [self.or_zero(self.times(found.get(value), self.number(factor))) for value in values]

    def in_all_variables(self, lasts: list[int]) -> Routine:
        """Its outputs are defined, and small enough for d + 1 of them to be added."""
        d = len(self.turns)
        outputs = [(i, self.apply(defined, last), d + 1) for i, last in enumerate(lasts)]
        routine = Program.routine(self, tuple(range(d)), outputs)
        if any(step.data == (choose,) for step in routine.steps.values()):
            for number, step in routine.steps.items():
                if step.data not in ((choose,), (defined,)):
                    routine.steps[number] = step._replace(op="apply", data=(deferred, step.op, *step.data))
        return routine

    def or_zero(self, du: Slope) -> int:
        return self.zero if du is None else du

    def times(self, du: Slope, factor: int) -> Slope:
        return None if du is None else factor if du == self.one else self.step("*", du, factor)

    def over(self, du: Slope, divisor: int) -> Slope:
        return None if du is None else self.step("/", du, divisor)

    def plus(self, du: Slope, dv: Slope) -> Slope:
        return dv if du is None else du if dv is None else self.step("+", du, dv)

    def minus(self, du: Slope) -> Slope:
        return None if du is None else self.step("negate", du)

    def square(self, u: int) -> int:
        return self.step("power", u, data=(2,))

    def slope(self, w: int, operands: list[Slope]) -> Slope:
        """The table of format.md, for the step w. Its operands are u and v, and these have the slopes du and dv."""
        step, apply, times, over, plus, minus = self.step, self.apply, self.times, self.over, self.plus, self.minus
        op, args, data, _ = self.steps[w]
        u, v, du, dv, one = args[0], args[-1], operands[0], operands[-1], self.one
        match data[0] if op == "apply" else op:
            case "+":
                return plus(du, dv)
            case "-":
                return plus(du, minus(dv))
            case "negate":
                return minus(du)
            case "*":
                return plus(times(du, v), times(dv, u))
            case "/":
                return over(plus(du, minus(times(dv, w))), v)
            case "power":
                (n,) = data
                return times(du, step("*", self.number(n), step("power", u, data=(n - 1,)))) if n else None
            case functions.real_power:
                lower = step("*", v, apply(functions.real_power, u, step("-", v, one)))
                return plus(times(du, lower), times(dv, step("*", w, step("log", u))))
            case "sqrt":
                return over(du, step("*", self.number(2), w))
            case functions.cbrt:
                return over(du, step("*", self.number(3), self.square(w)))
            case "exp":
                return times(du, w)
            case "log":
                return over(du, u)
            case "cos_sin":  # the next two cases take this step for u, and need the slope of its own operand
                return du
            case "sin":
                return times(du, step("cos", u))
            case "cos":
                return minus(times(du, step("sin", u)))
            case "tan":
                return times(du, step("+", one, self.square(w)))
            case functions.cot:
                return minus(times(du, step("+", one, self.square(w))))
            case functions.asin:
                return over(du, step("sqrt", step("-", one, self.square(u))))
            case functions.acos:
                return minus(over(du, step("sqrt", step("-", one, self.square(u)))))
            case "atan":
                return over(du, step("+", one, self.square(u)))
            case functions.upper_angle:
                return over(plus(times(du, v), minus(times(dv, u))), step("+", self.square(u), self.square(v)))
            case functions.sinh:
                return times(du, apply(functions.cosh, u))
            case functions.cosh:
                return times(du, apply(functions.sinh, u))
            case "tanh":
                return times(du, step("-", one, self.square(w)))
            case functions.erf:
                height = step("/", self.number(2), step("sqrt", self.names["pi"]))
                return times(du, step("*", height, step("exp", step("negate", self.square(u)))))
            case "abs":  # it is max(u, -u)
                return apply(slope_of_min, step("negate", u), u, self.or_zero(du), self.or_zero(minus(du)))
            case "min":
                return apply(slope_of_min, u, v, self.or_zero(du), self.or_zero(dv))
            case "max":
                return apply(slope_of_min, v, u, self.or_zero(du), self.or_zero(dv))
            case functions.at_most | functions.at_least | functions.modulus:  # where it counts, its value is u
                return du
            case function if function is choose:
                return apply(choose, u, *map(self.or_zero, operands[1:]))
            case function if function is settled:
                return None
        raise NotImplementedError(f"{op} has no slope")
