"""Formulas as a straight-line list of nodes, in which equal subexpressions are one."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from finres.enclosure import elementary
from finres.enclosure.lowering import Lowering
from finres.errors import UsageError
from finres.systems.formula import Call, Formula, Name, Number, integer_exponent
from finres.systems.number import Range


class Node(NamedTuple):
    """One value: a `variable`, a `constant`, or an operation on earlier nodes, which are given by their numbers."""

    operation: str
    arguments: tuple[int, ...] = ()
    value: tuple[Fraction, Fraction, str] | int | None = None  # see `NodeList.constant`; or a variable's index


def needed_by(nodes: Sequence[Node], outputs: Sequence[int]) -> list[int]:
    """The outputs and all the nodes that they need, in order."""
    needed = set(outputs)
    for number in reversed(range(len(nodes))):
        if number in needed:
            needed.update(nodes[number].arguments)
    return sorted(needed)


class NodeList:
    """A growing list that holds no node twice."""

    def __init__(self, nodes: Sequence[Node] = ()) -> None:
        self.nodes = list(nodes)
        self.numbers = {node: number for number, node in enumerate(nodes)}

    def node(self, operation: str, *arguments: int, value: tuple[Fraction, Fraction, str] | int | None = None) -> int:
        node = Node(operation, arguments, value)
        if node not in self.numbers:
            self.numbers[node] = len(self.nodes)
            self.nodes.append(node)
        return self.numbers[node]

    def constant(self, low: Fraction | int, high: Fraction | int, name: str = "") -> int:
        """Make a constant's node. The name keeps two parameters with one range from sharing it, and so a decision."""
        return self.node("constant", value=(Fraction(low), Fraction(high), name if low < high else ""))


class Flattener(NodeList):
    """Turns formulas into numbered nodes, the variables first. `version` is the format whose rules hold."""

    def __init__(
        self,
        variables: Sequence[str],
        parameters: Mapping[str, Range],
        definitions: Mapping[str, Formula],
        version: int,
    ) -> None:
        super().__init__()
        self.variables = {name: self.node("variable", value=index) for index, name in enumerate(variables)}
        self.parameters = parameters
        self.lowering = Lowering(parameters, definitions) if version > 1 else None
        self.kept: list[Formula] = []  # so that no id is used again
        self.definitions = {name: self.lowered(formula) for name, formula in definitions.items()}
        self.done: dict[int, int] = {}  # by the id of a formula, since hashing one would walk all of it

    def lowered(self, formula: Formula) -> Formula:
        self.kept.append(self.lowering.lower(formula, {}) if self.lowering else formula)
        return self.kept[-1]

    def rescale(self, variable: str, factor: Formula) -> None:
        """Have formulas take a variable times a constant. This must come before any that involves it."""
        self.variables[variable] = self.node("*", self.variables[variable], self.flatten(factor))

    def flatten(self, formula: Formula) -> int:
        """The node for a formula. It does not recurse, since a chain of definitions can be 20,000 deep."""
        root = self.lowered(formula)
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
            return self.constant(formula.value, formula.value)
        if isinstance(formula, Name):
            if formula.name in self.definitions:
                return parts[0]
            if formula.name in self.parameters:
                return self.constant(*self.parameters[formula.name], formula.name)
            if formula.name in self.variables:
                return self.variables[formula.name]
            raise UsageError(f"{formula.name!r} is not a variable, a parameter or a definition")
        match formula.operation, parts:
            case "pi", _:
                return self.constant(*elementary.PI_RANGE)
            case "^", [base, exponent]:
                return self.node("exp", self.node("*", exponent, self.node("log", base)))
            case "^", [base]:
                n = integer_exponent(formula.arguments[1]) or 0
                power = self.node(f"^{abs(n)}", base)
                return power if n >= 0 else self.node("/", self.constant(1, 1), power)
            case "quotient", [u, p]:
                return u if p == self.constant(1, 1) else self.node("/", u, p)
            case "compare", [u, v]:
                return self.compare(u, v)
            case "sign", [u]:
                is_difference = self.nodes[u].operation == "-"
                return self.compare(*self.nodes[u].arguments) if is_difference else self.compare(u, self.constant(0, 0))
        return self.node(formula.operation, *parts)

    def compare(self, u: int, v: int) -> int:
        """The sign of u - v. Both orders share one decision."""
        return self.node("compare", u, v) if u <= v else self.node("neg", self.compare(v, u))
