"""Formulas as lists of interval operations, split into groups of terms by the variables that they involve."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain, count, repeat
from typing import Any, NamedTuple

import numpy as np

from .arithmetic import OPERATIONS, Interval, Undefined, from_units, to_units
from .errors import Ints
from .statement import Statement, Tree, integer_exponent

Axes = tuple[int, ...]
Operation = Callable[..., Any]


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
    pieces: tuple[int, ...] = ()  # in format 2: the components whose group here has a decision, and may jump
    method: Callable[..., Ints] | None = None  # and what then takes the place of `enclose`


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
        return Routine(axes, needed_steps(dict(enumerate(self.steps)), [last for _, last, _ in outputs]), outputs)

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


def needed_steps(steps: dict[int, Step], lasts: list[int]) -> dict[int, Step]:
    """Those of the steps that the last ones need, in order, and without the variables."""
    needed = set(lasts)
    for number in reversed(steps):
        if number in needed:
            needed.update(steps[number].args)
    return {number: step for number, step in steps.items() if number in needed and step.op != "variable"}


def terms(tree: Tree, positive: bool) -> list[tuple[bool, Tree]]:
    """Open the top-level sums, differences and negations of a tree into signed terms."""
    if tree.op not in ("+", "-"):
        return [(positive, tree)]
    left = terms(tree.args[0], positive) if len(tree.args) == 2 else []
    return left + terms(tree.args[-1], positive if tree.op == "+" else not positive)


def on_box(box: int, function: Operation, *arguments: Any) -> Any:
    """Apply an operation for one box. If it is undefined, the exception gains the box as its second argument."""
    try:
        return function(*arguments)
    except Undefined as error:
        raise Undefined(str(error), box) from None


def on_boxes(start: int, function: Operation, *columns: list[Any]) -> list[Any]:
    """`on_box` for the boxes from `start` on. Each column holds one argument for all of them."""
    try:
        return list(map(function, *columns))
    except Undefined:  # go through them again the slow way, which names the box
        return list(map(on_box, count(start), repeat(function), *columns))


def prepare(routine: Routine) -> tuple[dict[int, Interval], dict[int, Operation]]:
    """By step number: the value of each step that involves no variable, and the operation of each other step."""
    constants: dict[int, Interval] = {}
    operations: dict[int, Operation] = {}
    for number, step in routine.steps.items():
        function = partial(OPERATIONS[step.op], *step.data) if step.data else OPERATIONS[step.op]
        if not step.axes:  # if it is undefined, it is so on every box
            constants[number] = on_box(0, function, *[constants[arg] for arg in step.args])
        else:  # a step in fewer variables than the routine meets the same arguments again and again
            operations[number] = function if step.axes == routine.axes else lru_cache(4096)(function)
    return constants, operations


def enclose(routine: Routine, scale: int, d: int, ends: Ints) -> Ints:
    """From ends[box, i] = (lo, hi) on the routine's i-th axis, find result[box, component] = (L, H), in units.

    A component with no group in the routine gets (0, 0).
    If an operation is undefined, the exception gains the index of a box where it is, as its second argument.
    """
    if routine.method is not None:
        return routine.method(routine, scale, d, ends)
    constants, operations = prepare(routine)
    result = np.zeros((len(ends), d, 2), np.int64)
    batch = 2**11 // (1 + len(routine.steps)) + 1  # boxes that go through the steps together
    for start in range(0, len(ends), batch):
        boxes = ends[start : start + batch]
        values = {number: [value] * len(boxes) for number, value in constants.items()}  # by step, then by box
        for i, axis in enumerate(routine.axes):
            values[axis] = list(map(partial(from_units, scale), *boxes[:, i].T.tolist()))
        for number, function in operations.items():
            values[number] = on_boxes(start, function, *[values[arg] for arg in routine.steps[number].args])
        for component, last, groups in routine.outputs:
            units = on_boxes(start, partial(to_units, scale, groups), values[last])
            result[start : start + batch, component] = np.reshape(list(chain.from_iterable(units)), (-1, 2))
    return result
