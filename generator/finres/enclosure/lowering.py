"""Formulas of format 2, rewritten in the few operations that have an enclosure of their own (docs/format.md).

The results share their parts, so they must be walked by identity, as `nodes.Flattener` does.
"""

from collections.abc import Mapping
from fractions import Fraction

from finres.systems.formula import Call, Formula, Name, Number, integer_exponent
from finres.systems.number import Range
from finres.systems.parser import MAX_EXPONENT

ZERO, ONE, TWO, TEN = (Number(Fraction(n)) for n in (0, 1, 2, 10))
Cuts = Mapping[Formula, Formula]  # inside a branch: what takes the place of a subtree


def call(operation: str, *arguments: Formula) -> Call:
    return Call(operation, arguments)


class Lowering:
    def __init__(self, parameters: Mapping[str, Range], definitions: Mapping[str, Formula]) -> None:
        self.wholes: dict[str, int | None] = {
            name: int(low) for name, (low, high) in parameters.items() if low == high and low.denominator == 1
        }
        for name, formula in definitions.items():
            self.wholes[name] = self.whole_value(formula)

    def whole_value(self, formula: Formula) -> int | None:
        """The value of a whole exponent, or None for any other formula."""
        value = None
        match formula:
            case Number(number) if number.denominator == 1:
                value = int(number)
            case Name(name):
                value = self.wholes.get(name)
            case Call("neg", (inner,)):
                value = None if (u := self.whole_value(inner)) is None else -u
            case Call("+" | "-" | "*" as operation, (left, right)):
                if (u := self.whole_value(left)) is not None and (v := self.whole_value(right)) is not None:
                    value = u * v if operation == "*" else u + v if operation == "+" else u - v
        return None if value is None or abs(value) > MAX_EXPONENT else value

    def lower(self, formula: Formula, cuts: Cuts) -> Formula:
        if cuts and formula in cuts:
            return cuts[formula]
        match formula:
            case Call("where", (Call(sign, (left, right)), then, otherwise)):
                low, high = (left, right) if sign.startswith("<") else (right, left)
                u, v = self.lower(low, cuts), self.lower(high, cuts)
                less = self.lower(then, {**cuts, **_cuts(low, high, u, v)})
                greater = self.lower(otherwise, {**cuts, **_cuts(high, low, v, u)})
                return call("choose", call("compare", u, v), less, less if sign.endswith("=") else greater, greater)
            case Call("^", (base, exponent)):
                return self.power(self.lower(base, cuts), exponent, cuts)
            case Call(operation, arguments):
                return _composed(operation, *[self.lower(argument, cuts) for argument in arguments])
        return formula

    def power(self, base: Formula, exponent: Formula, cuts: Cuts) -> Formula:
        """Lower a power. Wherever format 1 defines a real one, the enclosure is the same as there, bit for bit."""
        if integer_exponent(exponent) is not None:
            return call("^", base, exponent)
        n, lowered = self.whole_value(exponent), self.lower(exponent, cuts)
        further = call("power from 0", base, lowered) if n is None else call("^", base, Number(Fraction(n)))
        return call("otherwise", call("^", base, lowered), further)


def _cuts(low: Formula, high: Formula, u: Formula, v: Formula) -> Cuts:
    """Narrow the operands in a branch that is taken only where low <= high. These are lowered to u and v."""
    return {
        low: call("at most", u, v),
        high: call("at least", v, u),
        call("-", low, high): call("at most", call("-", u, v), ZERO),
        call("-", high, low): call("at least", call("-", v, u), ZERO),
    }


def _composed(operation: str, *arguments: Formula) -> Formula:
    match operation, arguments:
        case "sec", [u]:
            return call("/", ONE, call("cos", u))
        case "log10" | "log2", [u]:
            return call("/", call("log", u), call("log", TEN if operation == "log10" else TWO))
        case "hypot", [u, v]:
            return call("sqrt", call("+", call("^", u, TWO), call("^", v, TWO)))
        case "ceil", [u]:
            return call("neg", call("floor", call("neg", u)))
        case "mod", [u, length]:
            p = call("modulus", length)
            rest = call("-", u, call("*", p, call("floor", call("quotient", u, length))))
            return call("min", call("max", rest, ZERO), p)
        case "atan2", [y, x]:
            above = call("upper angle", call("at least", y, ZERO), x)
            below = call("upper angle", call("neg", call("at most", y, ZERO)), x)
            return call("choose", call("compare", y, ZERO), call("neg", below), above, above)
    return call(operation, *arguments)
