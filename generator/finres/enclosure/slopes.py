"""Nodes for the slopes of nodes (docs/format.md, Patches). None is a slope that is absent."""

from collections.abc import Sequence
from fractions import Fraction

from finres.enclosure.branches import DECISIONS
from finres.enclosure.elementary import PI_RANGE
from finres.enclosure.nodes import Node, NodeList, needed_by


def settled(nodes: Sequence[Node]) -> list[Node]:
    """The same nodes, but a decision is undefined unless it has one value."""
    return [n._replace(operation=f"settled {n.operation}") if n.operation in DECISIONS else n for n in nodes]


class Differentiator(NodeList):
    """Adds the nodes for slopes to a list of settled nodes."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        super().__init__(nodes)
        self.zero, self.one, self.two = (self.constant(n, n) for n in range(3))

    def along(self, variable: int, outputs: Sequence[int]) -> list[int]:
        slopes: dict[int, int | None] = {variable: self.one}
        for number in needed_by(self.nodes, outputs):
            if any(slopes.get(argument) is not None for argument in self.nodes[number].arguments):
                slopes[number] = self._slope(number, slopes)
        return [self._or_zero(slopes.get(output)) for output in outputs]

    def _slope(self, w: int, slopes: dict[int, int | None]) -> int | None:
        operation, arguments, _ = self.nodes[w]
        node, product = self.node, self._product
        u, v = arguments[0], arguments[-1]
        du, dv = slopes.get(u), slopes.get(v)
        match operation:
            case "settled compare" | "settled floor" | "^0":
                return None
            case "at most" | "at least" | "modulus":
                return du
            case "otherwise":  # a power, of which the second form is the one that the format gives
                return dv if self.nodes[v].operation != "power from 0" else self._of_real_power(w, v, slopes)
            case "power from 0":
                return None
            case "choose":
                branches = [slopes.get(branch) for branch in arguments[1:]]
                return None if branches == [None] * 3 else node("choose", u, *map(self._or_zero, branches))
            case "min" | "max":
                lesser = (u, v) if operation == "min" else (v, u)
                return node("first if less", *lesser, self._or_zero(du), self._or_zero(dv))
            case "+":
                return self._sum(du, dv)
            case "-":
                return self._difference(du, dv)
            case "neg":
                return self._difference(None, du)
            case "*":
                return self._sum(product(du, v), product(dv, u))
            case "/":
                return node("/", self._or_zero(self._difference(du, product(dv, w))), v)
            case "upper angle":
                turning = self._difference(product(du, v), product(dv, u))
                return node("/", self._or_zero(turning), node("+", node("^2", u), node("^2", v)))
        if (divisor := self._reciprocal_derivative(operation, u, w)) is not None:
            return node("/", self._or_zero(du), divisor)
        return product(du, self._derivative(operation, u, w))

    def _derivative(self, function: str, u: int, w: int) -> int:
        """Return the node for the derivative of a function of one argument, whose value at u is w."""
        node, one = self.node, self.one
        match function:
            case "abs":
                return node("first if less", self.zero, u, one, self.constant(-1, -1))
            case "exp":
                return w
            case "sin":
                return node("cos", u)
            case "cos":
                return node("neg", node("sin", u))
            case "tan":
                return node("+", one, node("^2", w))
            case "cot":
                return node("neg", node("+", one, node("^2", w)))
            case "sinh":
                return node("cosh", u)
            case "cosh":
                return node("sinh", u)
            case "tanh":
                return node("-", one, node("^2", w))
            case "erf":
                factor = node("/", self.two, node("sqrt", self.constant(*PI_RANGE)))
                return node("*", factor, node("exp", node("neg", node("^2", u))))
        n = Fraction(function.removeprefix("^"))
        return node("*", self.constant(n, n), u if n == 2 else node(f"^{n - 1}", u))

    def _reciprocal_derivative(self, function: str, u: int, w: int) -> int | None:
        """Return the node for 1 over the derivative, for a function whose slope is a quotient."""
        node, one = self.node, self.one
        match function:
            case "log":
                return u
            case "sqrt":
                return node("*", self.two, w)
            case "cbrt":
                return node("*", self.constant(3, 3), node("^2", w))
            case "atan":
                return node("+", one, node("^2", u))
            case "asin" | "acos":
                root = node("sqrt", node("-", one, node("^2", u)))
                return root if function == "asin" else node("neg", root)
        return None

    def _of_real_power(self, w: int, from_zero: int, slopes: dict[int, int | None]) -> int | None:
        node, (u, v) = self.node, self.nodes[from_zero].arguments
        less = node("-", v, self.one)
        lower = node("otherwise", node("exp", node("*", less, node("log", u))), node("power from 0", u, less))
        by_base = self._product(slopes.get(u), node("*", v, lower))
        return self._sum(by_base, self._product(slopes.get(v), node("*", w, node("log", u))))

    def _product(self, slope: int | None, factor: int) -> int | None:
        if slope is None:
            return None
        return factor if slope == self.one else self.node("*", slope, factor)

    def _sum(self, first: int | None, second: int | None) -> int | None:
        if first is None or second is None:
            return second if first is None else first
        return self.node("+", first, second)

    def _difference(self, first: int | None, second: int | None) -> int | None:
        if second is None:
            return first
        return self.node("neg", second) if first is None else self.node("-", first, second)

    def _or_zero(self, slope: int | None) -> int:
        return self.zero if slope is None else slope


class SmoothDifferentiator(Differentiator):
    """The slope of `min`, `max` or `abs` is undefined unless one operand is the lesser throughout."""

    def node(self, operation: str, *arguments: int, value: tuple[Fraction, Fraction, str] | int | None = None) -> int:
        number = super().node(operation, *arguments, value=value)
        if operation != "first if less":
            return number
        gap = self.node("-", *arguments[:2])
        return self.node("+", number, self.node("/", self.zero, gap))
