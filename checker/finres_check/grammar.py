"""The text of format 2: its further functions, its comparisons, and which variables are angles."""

from typing import NamedTuple

from .errors import require
from .statement import FUNCTIONS, Parser, Statement, Tree, leaves

UNARY = ("sinh", "cosh", "asin", "acos", "cot", "sec", "log10", "log2", "cbrt", "erf", "sign", "floor", "ceil")
MORE_FUNCTIONS = dict.fromkeys(UNARY, 1) | {"atan2": 2, "hypot": 2, "mod": 2, "where": 3}
ALL_FUNCTIONS = FUNCTIONS | MORE_FUNCTIONS
COMPARISONS = (" < ", " <= ", " > ", " >= ")


class Angle(NamedTuple):
    """A variable whose component is mod(lift, length)."""

    lift: Tree
    length: Tree


class Parser2(Parser):
    """A further function is one only before `(`, so its name can be a variable's too. A leaf has no arguments."""

    def atom(self, above: int) -> Tree:
        if self.tokens[-1] not in MORE_FUNCTIONS or self.tokens[-2] != "(":
            return super().atom(above)
        function = self.tokens.pop()
        if function != "where":
            return self.node(function, *self.arguments(MORE_FUNCTIONS[function], above))
        return self.node(function, *self.arguments(3, above, self.comparison))

    def comparison(self, above: int) -> Tree:
        left, sign = self.sum(above), self.tokens.pop()
        require(sign in COMPARISONS, "statement", f"{self.where} has {sign[:64]!a} where a comparison should be")
        return self.node(sign, left, self.sum(above))


def angles(statement: Statement) -> dict[int, Angle]:
    """By axis: each component whose outermost operation, through definitions too, is `mod`."""
    fixed = {name for name, (low, high) in statement.parameters.items() if low == high}
    changing = {*statement.variables, *statement.parameters} - fixed
    for name, tree in statement.definitions.items():
        if leaves(tree) & changing:
            changing.add(name)
    found = {}
    for axis, tree in enumerate(statement.map):
        while not tree.args and tree.op in statement.definitions:
            tree = statement.definitions[tree.op]
        if tree.args and tree.op == "mod":
            found[axis] = Angle(*tree.args)
            reason = f"the circle of {statement.variables[axis]} has a length that involves a variable or a range"
            require(not leaves(found[axis].length) & changing, "statement", reason)
    return found
