"""The formulas of format 2 as steps: format.md, The further functions, and Pieces."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from . import functions
from .cases import choose, enclose_by_cases, is_decision
from .enclosure import Axes, Program, Routine, needed_steps
from .grammar import Angle
from .statement import Statement, Tree

PLAIN = {name: getattr(functions, name) for name in ("sinh", "cosh", "asin", "acos", "cot", "cbrt", "erf", "floor")}
LARGEST_EXPONENT = 1000


class Program2(Program):
    """A component of an angle is its lift. An angle's values go in and out in the units of its axis."""

    def __init__(self, statement: Statement, angles: dict[int, Angle], scale: int, turns: Sequence[int]) -> None:
        super().__init__(replace(statement, definitions={}))
        self.turns = tuple(turns)
        self.cuts: dict[tuple[Any, ...], int] = {}  # inside a branch: the step for a tree, by its op and args
        self.wholes: dict[str, int | None] = {}  # of parameters and definitions: see `whole_value`
        self.zero, self.one = self.number(0), self.number(1)
        for name, (low, high) in statement.parameters.items():
            if low < high:
                self.names[name] = self.apply(functions.parameter, data=(name, low, high))
            elif low.denominator == 1:
                self.wholes[name] = int(low)
        self.define(statement)
        self.lengths = {axis: self.compile(angle.length) for axis, angle in angles.items()}
        self.stretches = {}  # a unit on an angle's axis is 2^-scale times this
        for axis, length in self.lengths.items():
            self.stretches[axis] = self.step("/", length, self.number(turns[axis] / Fraction(2) ** scale))
            self.names[statement.variables[axis]] = self.step("*", axis, self.stretches[axis])
        self.define(statement)  # again, with the angles as they now are

    def define(self, statement: Statement) -> None:
        for name, tree in statement.definitions.items():
            self.names[name], self.wholes[name] = self.compile(tree), self.whole_value(tree)

    def number(self, value: Fraction | int) -> int:
        return self.step("constant", data=(Fraction(value), Fraction(value)))

    def apply(self, function: Callable[..., Any], *args: int, data: tuple[Any, ...] = ()) -> int:
        return self.step("apply", *args, data=(function, *data))

    def whole_value(self, tree: Tree) -> int | None:
        """The value of a formula that only adds, subtracts and multiplies small whole numbers; otherwise None."""
        match tree.op, [self.whole_value(arg) for arg in tree.args]:
            case leaf, []:
                value = int(leaf) if leaf.isdigit() else self.wholes.get(leaf)
            case "-", [int(u)]:
                value = -u
            case "+" | "-" | "*" as op, [int(u), int(v)]:
                value = {"+": u + v, "-": u - v, "*": u * v}[op]
            case _:
                value = None
        return value if value is not None and abs(value) <= LARGEST_EXPONENT else None

    def compile(self, tree: Tree) -> int:
        if self.cuts and tree[:2] in self.cuts:
            return self.cuts[tree[:2]]
        if not tree.args:
            return super().compile(tree)
        match tree.op:
            case "where":
                return self.where(*tree.args)
            case "^":
                return self.power(*tree.args)
            case "sec" | "log10" | "log2" | "hypot" | "sign" | "ceil" | "mod" | "atan2":
                return self.composed(tree.op, *map(self.compile, tree.args))
        return self.apply(PLAIN[tree.op], self.compile(tree.args[0])) if tree.op in PLAIN else super().compile(tree)

    def power(self, base: Tree, exponent: Tree) -> int:
        n = self.whole_value(exponent)
        if n is None:
            return self.apply(functions.real_power, self.compile(base), self.compile(exponent))
        power = self.step("power", self.compile(base), data=(abs(n),))
        return power if n >= 0 else self.step("/", self.one, power)

    def composed(self, op: str, *args: int) -> int:
        """The functions that format.md defines by others."""
        step, apply, u, v = self.step, self.apply, args[0], args[-1]
        match op:
            case "sec":
                return step("/", self.one, step("cos", step("cos_sin", u)))
            case "log10" | "log2":
                return step("/", step("log", u), step("log", self.number(int(op.removeprefix("log")))))
            case "hypot":
                return step("sqrt", step("+", step("power", u, data=(2,)), step("power", v, data=(2,))))
            case "sign":
                return self.compare(*self.steps[u].args) if self.steps[u].op == "-" else self.compare(u, self.zero)
            case "ceil":
                return step("negate", apply(functions.floor, step("negate", u)))
            case "mod":
                p = apply(functions.modulus, v)
                laps = apply(functions.floor, u if v == self.one else step("/", u, v))
                return step("min", step("max", step("-", u, step("*", p, laps)), self.zero), p)
        above = apply(functions.upper_angle, apply(functions.at_least, u, self.zero), v)
        below = apply(functions.upper_angle, step("negate", apply(functions.at_most, u, self.zero)), v)
        return apply(choose, self.compare(u, self.zero), step("negate", below), above, above)

    def compare(self, u: int, v: int) -> int:
        """The sign of u - v. Both orders of u and v share one decision."""
        return self.step("negate", self.compare(v, u)) if u > v else self.apply(functions.compare, u, v)

    def where(self, comparison: Tree, then: Tree, otherwise: Tree) -> int:
        left, right = comparison.args
        if comparison.op.startswith(">"):
            left, right = right, left
        u, v = self.compile(left), self.compile(right)
        less, greater = self.branch(then, left, right, u, v), self.branch(otherwise, right, left, v, u)
        return self.apply(choose, self.compare(u, v), less, less if comparison.op.endswith("=") else greater, greater)

    def branch(self, tree: Tree, low: Tree, high: Tree, u: int, v: int) -> int:
        """Compile a branch that is taken only where low <= high. These have the steps u and v."""
        outside = self.cuts
        self.cuts = outside | {
            low[:2]: self.apply(functions.at_most, u, v),
            high[:2]: self.apply(functions.at_least, v, u),
            ("-", (low, high)): self.apply(functions.at_most, self.step("-", u, v), self.zero),
            ("-", (high, low)): self.apply(functions.at_least, self.step("-", v, u), self.zero),
        }
        number, self.cuts = self.compile(tree), outside
        return number

    def groups(self, tree: Tree) -> dict[Axes, int]:
        """The groups that have a decision become one, so that their jumps can cancel."""
        sums = super().groups(tree)
        merged = [axes for axes, last in sums.items() if self.has_decision(last)]
        union = tuple(sorted({axis for axes in merged for axis in axes}))
        for axes in merged:
            if axes != union:
                part = sums.pop(axes)
                sums[union] = self.step("+", sums[union], part) if union in sums else part
        return sums

    def has_decision(self, last: int) -> bool:
        return any(map(is_decision, needed_steps(dict(enumerate(self.steps)), [last]).values()))

    def routine(self, axes: Axes, outputs: list[tuple[int, int, int]]) -> Routine:
        outputs = [
            (i, self.step("/", last, self.stretches[i]) if i in self.stretches else last, m) for i, last, m in outputs
        ]
        routine = super().routine(axes, outputs)
        pieces = tuple(i for i, last, _ in outputs if self.has_decision(last))
        return routine._replace(pieces=pieces, method=partial(enclose_by_cases, self.turns)) if pieces else routine

    def length(self, axis: int) -> Routine:
        """A routine whose one output is the length of an angle's circle."""
        routine = super().routine((), [(0, self.lengths[axis], 1)])
        return routine._replace(method=partial(enclose_by_cases, (0,)))
