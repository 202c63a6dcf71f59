"""Formulas as lists of interval operations, split into groups of terms by the variables that they involve."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

from .arithmetic import OPERATIONS, from_units, to_units
from .statement import Statement, Tree, integer_exponent

Axes = tuple[int, ...]


class Step(NamedTuple):
    """`OPERATIONS[op]` applied to `data`, then to the results of earlier steps. Step i < d is variable i."""

    op: str
    args: tuple[int, ...]
    data: tuple[Any, ...]
    axes: Axes  # the variables that it involves


class Routine(NamedTuple):
    """The steps that enclose all the groups in one set of variables."""

    axes: Axes
    steps: dict[int, Step]  # by number, in order
    outputs: list[tuple[int, int, int]]  # for each group: its component, its last step, and that component's m


class Program:
    """Turns trees into numbered steps. Equal subexpressions get one step."""

    def __init__(self, statement: Statement) -> None:
        self.steps = [Step("variable", (), (), (axis,)) for axis in range(len(statement.variables))]
        self.numbers: dict[Step, int] = {}
        self.names = {name: axis for axis, name in enumerate(statement.variables)} | {"pi": self.step("pi")}
        for name, bounds in statement.parameters.items():
            self.names[name] = self.step("constant", data=bounds)
        for name, tree in statement.definitions.items():
            self.names[name] = self.compile(tree)

    def step(self, op: str, *args: int, data: tuple[Any, ...] = ()) -> int:
        step = Step(op, args, data, tuple(sorted({axis for arg in args for axis in self.steps[arg].axes})))
        if step not in self.numbers:
            self.numbers[step] = len(self.steps)
            self.steps.append(step)
        return self.numbers[step]

    def compile(self, tree: Tree) -> int:
        op = tree.op
        if not tree.args:
            return self.names[op] if op in self.names else self.step("constant", data=(Fraction(op), Fraction(op)))
        args = list(map(self.compile, tree.args))
        if op == "^":
            n = integer_exponent(tree.args[1])
            if n is None:
                return self.step("exp", self.step("*", args[1], self.step("log of a base", args[0])))
            power = self.step("power", args[0], data=(abs(n),))
            return power if n >= 0 else self.step("/", self.compile(Tree("1")), power)
        if op in ("sin", "cos"):
            return self.step(op, self.step("cos_sin", *args))
        return self.step("negate" if op == "-" and len(args) == 1 else op, *args)

    def groups(self, tree: Tree) -> dict[Axes, int]:
        """For each set of variables, the step that adds up the terms in just those variables."""
        sums: dict[Axes, int] = {}
        for positive, term in terms(tree, True):
            value = self.compile(term)
            axes = self.steps[value].axes
            if axes in sums:
                sums[axes] = self.step("+" if positive else "-", sums[axes], value)
            else:
                sums[axes] = value if positive else self.step("negate", value)
        return sums

    def routine(self, axes: Axes, outputs: list[tuple[int, int, int]]) -> Routine:
        needed = {last for _, last, _ in outputs}
        for number in reversed(range(len(self.steps))):
            if number in needed:
                needed.update(self.steps[number].args)
        return Routine(axes, {n: self.steps[n] for n in sorted(needed) if self.steps[n].op != "variable"}, outputs)

    def whole(self, trees: Sequence[Tree], axes: Axes) -> Routine:
        """A routine in the given variables, with each tree as one group."""
        return self.routine(axes, [(i, self.compile(tree), 1) for i, tree in enumerate(trees)])

    def split(self, trees: Sequence[Tree]) -> list[Routine]:
        """Routines whose outputs for component i add up to tree i."""
        outputs: dict[Axes, list[tuple[int, int, int]]] = {}
        for i, groups in enumerate(map(self.groups, trees)):
            for axes, last in groups.items():
                outputs.setdefault(axes, []).append((i, last, len(groups)))
        return [self.routine(axes, outputs[axes]) for axes in outputs]


def terms(tree: Tree, positive: bool) -> list[tuple[bool, Tree]]:
    """Open the top-level sums, differences and negations of a tree into signed terms."""
    if tree.op not in ("+", "-"):
        return [(positive, tree)]
    left = terms(tree.args[0], positive) if len(tree.args) == 2 else []
    return left + terms(tree.args[-1], positive if tree.op == "+" else not positive)


def enclose(routine: Routine, scale: int, boxes: Iterable[Sequence[Sequence[int]]]) -> Iterator[list[tuple[int, int]]]:
    """For each box, given as (lo, hi) on each of the routine's axes, yield (L, H) for each output. All are in units."""
    values: dict[int, Any] = {}
    varying = []
    for number, step in routine.steps.items():
        operation = partial(OPERATIONS[step.op], *step.data)
        if not step.axes:
            values[number] = operation(*[values[arg] for arg in step.args])
        else:  # a step in fewer variables than the routine meets the same arguments again and again
            varying.append((number, operation if step.axes == routine.axes else lru_cache(1024)(operation), step.args))
    for box in boxes:
        for axis, (low, high) in zip(routine.axes, box, strict=True):
            values[axis] = from_units(low, high, scale)
        for number, function, args in varying:
            values[number] = function(*map(values.__getitem__, args))
        yield [to_units(values[last], scale, groups) for _, last, groups in routine.outputs]
