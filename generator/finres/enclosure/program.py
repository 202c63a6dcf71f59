"""Formulas as a straight-line list of operations, evaluated on batches of boxes or at one point."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from finres.enclosure import elementary, interval
from finres.errors import UsageError
from finres.systems.formula import Call, Formula, Name, Number, integer_exponent

Range = tuple[Fraction, Fraction]

# For each operation, its form on batches, f(out, *arguments), and at a point, f(*arguments), which never raises.
OPERATIONS: dict[str, tuple[Callable[..., None], Callable[..., float]]] = {
    "+": (interval.add, operator.add),
    "-": (interval.subtract, operator.sub),
    "*": (interval.multiply, operator.mul),
    "/": (interval.divide, lambda x, y: x / y if y else math.nan),
    "neg": (interval.negate, operator.neg),
    "abs": (interval.absolute, abs),
    "min": (interval.minimum, lambda x, y: x if x < y or math.isnan(x) else y),
    "max": (interval.maximum, lambda x, y: x if x > y or math.isnan(x) else y),
    "^0": (interval.one, lambda x: x * 0.0 + 1.0),
    "^2": (interval.square, lambda x: x * x),
    "sqrt": (interval.sqrt, lambda x: math.sqrt(x) if x >= 0 else math.nan),
    "exp": (elementary.exp, elementary.exp_at),
    "log": (elementary.log, elementary.log_at),
    "sin": (elementary.sin, lambda x: elementary.sin_at(x, 0.0)),
    "cos": (elementary.cos, lambda x: elementary.sin_at(x, 1.0)),
    "tan": (elementary.tan, elementary.tan_at),
    "atan": (elementary.atan, elementary.atan_at),
    "tanh": (elementary.tanh, elementary.tanh_at),
}


def forms(operation: str) -> tuple[Callable[..., None], Callable[..., float]]:
    """The two forms of an operation in the table, or of an integer power such as `^3`."""
    if operation in OPERATIONS:
        return OPERATIONS[operation]
    n = int(operation.removeprefix("^"))
    return partial(interval.power, n=n), partial(interval.raised, n=n)


class Node(NamedTuple):
    """One value: a `variable`, a `constant`, or an operation on earlier nodes, which are given by their numbers."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: Range | int | None = None  # a constant's range, or a variable's index


class Flattener:
    """Turns formulas into numbered nodes, the variables first. Equal subexpressions become one node."""

    def __init__(
        self, variables: Sequence[str], parameters: Mapping[str, Range], definitions: Mapping[str, Formula]
    ) -> None:
        self.numbers: dict[Node, int] = {}
        self.variables = {name: self.node("variable", value=index) for index, name in enumerate(variables)}
        self.parameters = parameters
        self.definitions = definitions
        self.done: dict[int, int] = {}  # by the id of a formula, since hashing one would walk all of it

    def node(self, operation: str, *arguments: int, value: Range | int | None = None) -> int:
        return self.numbers.setdefault(Node(operation, arguments, value), len(self.numbers))

    def flatten(self, root: Formula) -> int:
        """The node for a formula. It does not recurse, since a chain of definitions can be 20,000 deep."""
        stack = [root]
        while stack:
            formula = stack.pop()
            if id(formula) in self.done:
                continue
            parts = self.parts(formula)
            if waiting := [part for part in parts if id(part) not in self.done]:
                stack += [formula, *reversed(waiting)]
            else:
                self.done[id(formula)] = self.combine(formula, [self.done[id(part)] for part in parts])
        return self.done[id(root)]

    def parts(self, formula: Formula) -> tuple[Formula, ...]:
        """The formulas whose values this one needs."""
        match formula:
            case Name(name) if name in self.definitions:
                return (self.definitions[name],)
            case Call("^", (base, exponent)) if integer_exponent(exponent) is not None:
                return (base,)
            case Call(_, arguments):
                return arguments
        return ()

    def combine(self, formula: Formula, parts: list[int]) -> int:
        """The node for a formula, given those of its parts."""
        if isinstance(formula, Number):
            return self.node("constant", value=(formula.value, formula.value))
        if isinstance(formula, Name):
            if formula.name in self.definitions:
                return parts[0]
            if formula.name in self.parameters:
                return self.node("constant", value=self.parameters[formula.name])
            if formula.name in self.variables:
                return self.variables[formula.name]
            raise UsageError(f"{formula.name!r} is not a variable, a parameter or a definition")
        if formula.operation == "pi":
            return self.node("constant", value=elementary.PI_RANGE)
        if formula.operation != "^":
            return self.node(formula.operation, *parts)
        n = integer_exponent(formula.arguments[1])
        if n is None:
            return self.node("exp", self.node("*", parts[1], self.node("log", parts[0])))
        power = self.node(f"^{abs(n)}", parts[0])
        return power if n >= 0 else self.node("/", self.node("constant", value=(Fraction(1), Fraction(1))), power)


class Program:
    """Some formulas, ready to evaluate. It never changes, so threads can share it, and it can be pickled."""

    def __init__(
        self,
        formulas: Sequence[Formula],
        variables: Sequence[str],
        parameters: Mapping[str, Range],
        definitions: Mapping[str, Formula],
    ) -> None:
        flattener = Flattener(variables, parameters, definitions)
        outputs = [flattener.flatten(formula) for formula in formulas]
        self.__setstate__((len(variables), list(flattener.numbers), outputs))

    def __getstate__(self) -> tuple[int, list[Node], list[int]]:
        return self._dimension, self._nodes, self._outputs

    def __setstate__(self, state: tuple[int, list[Node], list[int]]) -> None:
        """Evaluate the nodes that involve no variable, and plan the others."""
        self._dimension, self._nodes, self._outputs = state
        self._constants: dict[int, interval.Batch] = {}  # each a batch of one
        self._midpoints = [math.nan] * len(self._nodes)
        self._point_plan: list[tuple[Callable[..., float], int, int, int | None]] = []
        for number, (operation, arguments, value) in enumerate(self._nodes):
            if isinstance(value, tuple):
                self._constants[number] = np.array(interval.constant(*value)).reshape(2, 1)
                self._midpoints[number] = interval.nearest((value[0] + value[1]) / 2)
            elif arguments:
                on_batch, at_point = forms(operation)
                if all(argument in self._constants for argument in arguments):
                    self._constants[number] = np.empty((2, 1))
                    on_batch(self._constants[number], *(self._constants[argument] for argument in arguments))
                    self._midpoints[number] = at_point(*(self._midpoints[argument] for argument in arguments))
                else:
                    self._point_plan.append((at_point, number, arguments[0], arguments[1] if arguments[1:] else None))
        self._plan_batches()

    def _plan_batches(self) -> None:
        """Give each value a register from its first use to its last, so that a batch stays in the cache.

        The plan is a list of calls (function, registers), the first register being the result's. The registers are
        the variables, then the outputs, then the scratch space.
        """
        jobs = [
            (forms(node.operation)[0], n, node.arguments)
            for n, node in enumerate(self._nodes)
            if node.arguments and n not in self._constants
        ]
        copies = range(len(self._nodes), len(self._nodes) + len(self._outputs))  # numbered like further nodes
        jobs += [(interval.copy, copy, (n,)) for copy, n in zip(copies, self._outputs, strict=True)]
        last_use = {argument: place for place, (_, _, arguments) in enumerate(jobs) for argument in arguments}
        registers = {n: register for register, n in enumerate([*range(self._dimension), *copies])}
        reserved = len(registers)
        free: list[int] = []
        self._scratch = 0
        self._batch_plan: list[tuple[Callable[..., None], list[int]]] = []
        for place, (function, result, arguments) in enumerate(jobs):
            for n in (*arguments, result):
                if n not in registers:
                    if not free:
                        free.append(reserved + self._scratch)
                        self._scratch += 1
                    registers[n] = free.pop()
                    if n in self._constants:
                        self._batch_plan.append((partial(np.copyto, src=self._constants[n]), [registers[n]]))
            self._batch_plan.append((function, [registers[n] for n in (result, *arguments)]))
            free += [registers[n] for n in set(arguments) if last_use[n] == place and n >= self._dimension]

    def enclose(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """Enclose each formula on each box: float64[d, 2, n] gives float64[formulas, 2, n], lower ends first.

        The result contains the natural enclosure and all that a checker may add by rule 1 (docs/format.md,
        Enclosures). Both ends are NaN where a formula is undefined or overflows, or uses a side that is not finite.
        """
        boxes = self._checked(boxes)
        results = np.empty((len(self._outputs), 2, boxes.shape[2]))
        registers = [*boxes, *results, *np.empty((self._scratch, 2, boxes.shape[2]))]
        for function, places in self._batch_plan:
            function(*[registers[place] for place in places])
        return results

    def _checked(self, boxes: NDArray[np.float64]) -> NDArray[np.float64]:
        """The boxes as batches: in the one layout that kernels are compiled for, and either finite or NaN."""
        boxes = np.require(boxes, np.float64, ("C", "ALIGNED", "WRITEABLE"))
        if boxes.ndim != 3 or boxes.shape[:2] != (self._dimension, 2):
            raise ValueError(f"boxes must have the shape ({self._dimension}, 2, n), not {boxes.shape}")
        finite = np.isfinite(boxes)
        return boxes if finite.all() else np.where(finite.all(axis=1, keepdims=True), boxes, math.nan)

    def undefined_operation(self, box: NDArray[np.float64]) -> str | None:
        """In words, the first operation that makes `enclose` give NaN on one box, float64[d, 2]; or None."""
        values = list(self._checked(np.reshape(box, (self._dimension, 2, 1))))
        for number, node in enumerate(self._nodes[self._dimension :], self._dimension):
            arguments = [values[argument] for argument in node.arguments]
            if np.isnan(arguments).any():
                return "a variable that is not finite"
            if number in self._constants:
                values.append(self._constants[number])
            else:
                values.append(np.empty((2, 1)))
                forms(node.operation)[0](values[number], *arguments)
            if np.isnan(values[number]).any():
                return failure(node.operation, [(lo + 0.0, hi + 0.0) for (lo,), (hi,) in arguments])
        return "a variable that is not finite" if np.isnan([values[n] for n in self._outputs]).any() else None

    def step(self, point: Sequence[float]) -> list[float]:
        """Each formula at one point, in plain floats, with the parameters at their midpoints.

        This proves nothing, but it too gives the same bits everywhere. Where a formula is undefined or overflows, the
        result is NaN or infinite.
        """
        if len(point) != self._dimension:
            raise ValueError(f"a point must have {self._dimension} coordinates, not {len(point)}")
        values = self._midpoints.copy()
        values[: self._dimension] = map(float, point)
        for function, result, first, second in self._point_plan:
            values[result] = function(values[first]) if second is None else function(values[first], values[second])
        return [values[n] for n in self._outputs]


def failure(operation: str, arguments: list[tuple[float, float]]) -> str:
    """Why an operation gave NaN on finite arguments."""
    shown = [f"[{lo:.6g}, {hi:.6g}]" for lo, hi in arguments]
    match operation:
        case "constant":
            return "a constant, which overflows"
        case "/" if arguments[1][0] <= 0 <= arguments[1][1]:
            return f"division by {shown[1]}, which contains 0"
        case "sqrt":
            return f"sqrt of {shown[0]}, which reaches below 0"
        case "log":
            return f"log of {shown[0]}, which reaches 0 or below"
        case "tan" if max(map(abs, arguments[0])) > elementary.LARGEST_ANGLE:
            return f"tan of {shown[0]}, which is too large to tell from a pole"
        case "tan":
            return f"tan of {shown[0]}, which contains a pole"
        case "exp":
            return f"exp of {shown[0]}, which overflows"
        case "+" | "-" | "*" | "/":
            return f"{shown[0]} {operation} {shown[1]}, which overflows"
    return f"{shown[0]}{operation}, which overflows"


def groups(
    formula: Formula, variables: Sequence[str], definitions: Mapping[str, Formula]
) -> dict[tuple[int, ...], Formula]:
    """The groups of a component (docs/format.md, Enclosures, rule 2), keyed by the sorted indices of their variables.

    A group's formula is the component with all other terms struck out, so it is no taller.
    """
    involved = {name: {index} for index, name in enumerate(variables)}

    def indices(term: Formula) -> set[int]:
        found: set[int] = set()
        stack = [term]
        while stack:
            match stack.pop():
                case Name(name):
                    found.update(involved.get(name, ()))
                case Call(_, arguments):
                    stack += arguments
        return found

    def split(part: Formula) -> dict[tuple[int, ...], Formula]:
        match part:
            case Call("neg", (inner,)):
                return {key: Call("neg", (group,)) for key, group in split(inner).items()}
            case Call("+" | "-" as sign, (left, right)):
                found = split(left)
                for key, group in split(right).items():
                    if key in found:
                        found[key] = Call(sign, (found[key], group))
                    else:
                        found[key] = group if sign == "+" else Call("neg", (group,))
                return found
        return {tuple(sorted(indices(part))): part}

    for name, definition in definitions.items():
        involved[name] = indices(definition)
    return split(formula)
