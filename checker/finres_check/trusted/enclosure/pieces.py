"""The formulas of format 2 as steps: format.md, The further functions, Pieces, and Circles."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ..formulas.parser import Formula, applied
from ..formulas.statement import Map
from . import arithmetic, functions
from .arithmetic import add, divide, multiply, negate, subtract
from .cases import DECISIONS, CaseRoutine, choose
from .functions import at_least, at_most
from .program import Axes, Output, Program, Routine, needed_steps

UNARY = {name: getattr(functions, name) for name in ("sinh", "cosh", "asin", "acos", "cot", "cbrt", "erf", "floor")}
LARGEST_EXPONENT = 1000


class PiecewiseProgram(Program):
    """An angle goes in, and its component comes out, in units of which turns[axis] make its circle.

    Where turns[axis] is 0, or no turns are given, the unit is 2^-scale, as on a line.
    """

    def __init__(self, f: Map, scale: int, turns: Sequence[int] = ()) -> None:
        super().__init__(replace(f, definitions={}), scale)
        self.turns = tuple(turns) or (0,) * len(f.variables)
        self.cuts: dict[Formula, int] = {}  # inside a branch: the steps that take the place of some formulas
        self.wholes: dict[str, int | None] = {}  # of parameters and definitions: see `whole_value`
        self.zero = self.constant(0)
        self.one = self.constant(1)
        for name, (low, high) in f.parameters.items():
            if low < high:
                self.names[name] = self.step(functions.parameter, data=(name, low, high))
            elif low.denominator == 1:
                self.wholes[name] = int(low)
        self.define(f)  # the length of a circle may use a definition
        self.lengths = {axis: self.compile(angle.length) for axis, angle in f.angles.items()}
        self.ratios = {}  # a unit on an angle's axis is 2^-scale times this
        for axis, turn in enumerate(self.turns):
            if turn:
                self.ratios[axis] = self.step(divide, self.lengths[axis], self.constant(turn / Fraction(2) ** scale))
                self.names[f.variables[axis]] = self.step(multiply, axis, self.ratios[axis])
        self.define(f)  # again, so that the definitions see each angle in its true units

    def define(self, f: Map) -> None:
        for name, formula in f.definitions.items():
            self.names[name] = self.compile(formula)
            self.wholes[name] = self.whole_value(formula)

    def whole_value(self, formula: Formula) -> int | None:
        """Return the value of a formula that only adds, subtracts and multiplies small whole numbers, or else None."""
        match formula.op, [self.whole_value(arg) for arg in formula.args]:
            case leaf, []:
                value = int(leaf) if leaf.isdigit() else self.wholes.get(leaf)
            case "-", [int(u)]:
                value = -u
            case "+" | "-" | "*" as op, [int(u), int(v)]:
                value = {"+": u + v, "-": u - v, "*": u * v}[op]
            case _:
                value = None
        return value if value is not None and abs(value) <= LARGEST_EXPONENT else None

    def compile(self, formula: Formula) -> int:
        if self.cuts and formula in self.cuts:
            return self.cuts[formula]
        match formula.op, formula.args:
            case "where", (comparison, then, otherwise):
                return self.where(comparison, then, otherwise)
            case name, (u,) if name in UNARY:
                return self.step(UNARY[name], self.compile(u))
            case "sec" | "log10" | "log2" | "hypot" | "sign" | "ceil" | "mod" | "atan2" as name, args if args:
                return self.composed(name, *map(self.compile, args))
        return super().compile(formula)

    def power(self, base: int, exponent: Formula) -> int:
        if (n := self.whole_value(exponent)) is not None:
            return self.integer_power(base, n)
        return self.step(functions.real_power, base, self.compile(exponent))

    def composed(self, name: str, *args: int) -> int:
        """Compile one of the functions that format.md defines by others."""
        step = self.step
        u, v = args[0], args[-1]
        match name:
            case "sec":
                return step(divide, self.one, step(arithmetic.cos_of, step(arithmetic.cos_sin, u)))
            case "log10" | "log2":
                base = self.constant(int(name.removeprefix("log")))
                return step(divide, step(arithmetic.log, u), step(arithmetic.log, base))
            case "hypot":
                return step(arithmetic.sqrt, step(add, self.integer_power(u, 2), self.integer_power(v, 2)))
            case "sign":
                is_difference = self.steps[u].operation is subtract
                return self.compare(*self.steps[u].args) if is_difference else self.compare(u, self.zero)
            case "ceil":
                return step(negate, step(functions.floor, step(negate, u)))
            case "mod":
                p = step(functions.modulus, v)
                laps = step(functions.floor, u if v == self.one else step(divide, u, v))
                remainder = step(subtract, u, step(multiply, p, laps))
                return step(arithmetic.minimum, step(arithmetic.maximum, remainder, self.zero), p)
            case _:  # atan2
                above = step(functions.upper_angle, step(at_least, u, self.zero), v)
                below = step(functions.upper_angle, step(negate, step(at_most, u, self.zero)), v)
                return step(choose, self.compare(u, self.zero), step(negate, below), above, above)

    def compare(self, u: int, v: int) -> int:
        """Return the step for the sign of u - v. Both orders of u and v share one decision."""
        return self.step(negate, self.compare(v, u)) if u > v else self.step(functions.compare, u, v)

    def where(self, comparison: Formula, then: Formula, otherwise: Formula) -> int:
        left, right = comparison.args
        if comparison.op.startswith(">"):
            left, right = right, left
        u, v = self.compile(left), self.compile(right)
        less = self.branch(then, left, right, u, v)
        greater = self.branch(otherwise, right, left, v, u)
        equal = less if comparison.op.endswith("=") else greater
        return self.step(choose, self.compare(u, v), less, equal, greater)

    def branch(self, formula: Formula, low: Formula, high: Formula, u: int, v: int) -> int:
        """Compile a branch that is taken only where low <= high. These have the steps u and v."""
        outside = self.cuts
        self.cuts = outside | {
            low: self.step(at_most, u, v),
            high: self.step(at_least, v, u),
            applied("-", low, high): self.step(at_most, self.step(subtract, u, v), self.zero),
            applied("-", high, low): self.step(at_least, self.step(subtract, v, u), self.zero),
        }
        number = self.compile(formula)
        self.cuts = outside
        return number

    def groups(self, formula: Formula) -> dict[Axes, int]:
        """The groups that have a decision become one, so that their jumps can cancel."""
        sums = super().groups(formula)
        merged = [axes for axes, step in sums.items() if self.has_decision(step)]
        union = tuple(sorted({axis for axes in merged for axis in axes}))
        for axes in merged:
            if axes != union:
                group = sums.pop(axes)
                sums[union] = self.step(add, sums[union], group) if union in sums else group
        return sums

    def has_decision(self, number: int) -> bool:
        return any(step.operation in DECISIONS for step in needed_steps(self.steps, [number]).values())

    def on_axis(self, axis: int, value: int) -> int:
        """Return the step for a value as this axis measures it."""
        return self.step(divide, value, self.ratios[axis]) if axis in self.ratios else value

    def routine(self, axes: Axes, outputs: list[Output], components: int) -> Routine:
        outputs = [output._replace(step=self.on_axis(output.component, output.step)) for output in outputs]
        plain = super().routine(axes, outputs, components)
        jumping = tuple(output.component for output in outputs if self.has_decision(output.step))
        if not jumping:
            return plain
        return CaseRoutine(axes, plain.steps, outputs, components, self.scale, jumping, turns=self.turns)

    def constant_routine(self, number: int) -> Routine:
        """Make a routine whose one output is this step in no variables, as a line measures it."""
        outputs = [Output(0, number, groups=1)]
        return CaseRoutine((), needed_steps(self.steps, [number]), outputs, components=1, scale=self.scale, turns=[0])
