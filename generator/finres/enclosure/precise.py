"""The map's values at points, enclosed about as tightly as a checker encloses them.

A box round a point of a cycle is as wide as these enclosures, times a factor that reaches millions. So each sum,
product and quotient is worked out again in decimals. Any other operation keeps its enclosure in doubles.
"""

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal, localcontext
from fractions import Fraction

from finres.enclosure.map import Map
from finres.enclosure.nodes import Node
from finres.runtime.arrays import Array

Interval = tuple[Decimal, Decimal]

ARITHMETIC = Context(prec=38, traps=[])
LOSS = Decimal(2**-63)  # relative: a checker's 2^-64 for each operation, and far more than the rounding here


class PreciseValues:
    def __init__(self, f: Map) -> None:
        program = f.mean_value.at_centres
        self._nodes, self._outputs = program.nodes, program.outputs
        self._every_node = program.rebuilt(program.nodes, range(len(program.nodes)))

    def at(self, points: Iterable[Sequence[tuple[Fraction, Fraction]]], boxes: Array) -> list[list[Interval]]:
        """Enclose each component at each point. A point is a tiny box, within one of `boxes`, where f is defined."""
        in_doubles = self._every_node.enclose(boxes).transpose(2, 0, 1)
        with localcontext(ARITHMETIC):
            return [self._at(point, rough.tolist()) for point, rough in zip(points, in_doubles, strict=True)]

    def _at(self, point: Sequence[tuple[Fraction, Fraction]], in_doubles: list[list[float]]) -> list[Interval]:
        values: list[Interval] = []
        for node, ends in zip(self._nodes, in_doubles, strict=True):
            low, high = map(Decimal, ends)
            if not low.is_nan() and (candidates := _candidates(node, point, values)):
                least, greatest = min(candidates), max(candidates)
                low, high = max(low, least - abs(least) * LOSS), min(high, greatest + abs(greatest) * LOSS)
            values.append((low, high))
        return [values[output] for output in self._outputs]


def _candidates(node: Node, point: Sequence[tuple[Fraction, Fraction]], values: list[Interval]) -> Sequence[Decimal]:
    """List numbers whose hull is the range of a node that is defined; or none, if its operation is not known here."""
    if node.value is not None:
        ends = point[node.value] if isinstance(node.value, int) else node.value[:2]
        return [Decimal(end.numerator) / end.denominator for end in ends]
    arguments = [values[argument] for argument in node.arguments]
    u, v = arguments[0], arguments[-1]
    match node.operation:
        case "+":
            return [u[0] + v[0], u[1] + v[1]]
        case "-":
            return [u[0] - v[1], u[1] - v[0]]
        case "*":
            return [x * y for x in u for y in v]
        case "/":
            return [x / y for x in u for y in v]
        case "neg":
            return [-x for x in u]
        case "at most" | "at least":
            return u
        case "choose":
            return arguments[2 + int(u[0])]
    if u[0] <= 0 <= u[1] or node.operation == "^0":
        return []
    if node.operation.startswith("^"):
        return [x ** int(node.operation[1:]) for x in u]
    return [abs(x) for x in u] if node.operation == "abs" else []
