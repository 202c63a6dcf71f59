"""Formulas as a straight-line list of nodes, in which equal subexpressions are one."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from finres.enclosure import elementary
from finres.errors import UsageError
from finres.systems.formula import Call, Formula, Name, Number, integer_exponent
from finres.systems.number import Range


class Node(NamedTuple):
    """One value: a `variable`, a `constant`, or an operation on earlier nodes, which are given by their numbers."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: Range | int | None = None  # a constant's range, or a variable's index


class Flattener:
    """Turns formulas into numbered nodes, the variables first."""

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
