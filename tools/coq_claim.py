"""A certificate's statement as a claim for the Coq checker, in the words of checker/coq/Claim.v."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from finres import System, UsageError
from finres.enclosure.map import Map
from finres.enclosure.points import point_enclosures
from finres.runtime.messages import quoted
from finres.systems.constants import DIGITS
from finres.systems.formula import Call, Formula, Name, Number, show
from finres.systems.number import Range, show_number

MAX_OPERATIONS = 5000
CLAIM = """\
(* {names} *)
{{|
  components := {components};
  ranges := {ranges};
  contained := {contained};
  resolution := {resolution}
|}}
"""


@dataclass(frozen=True)
class Polynomial:
    text: str
    operations: int = 1  # with definitions opened, and powers as products: exact numbers grow with this
    constant: Fraction | None = None


def rational(value: Fraction) -> str:
    text = show_number(value)
    return f"({value.numerator} # {value.denominator})" if "/" in text else f"({text})" if value < 0 else text


def number(value: Fraction, operations: int = 1) -> Polynomial:
    return Polynomial(f"(Num {rational(value)})", operations, value)


def listed(items: Iterable[str]) -> str:
    return f"[{'; '.join(items)}]"


def rectangle(sides: Iterable[Range]) -> str:
    return listed(f"({rational(low)}, {rational(high)})" for low, high in sides)


def combined(operation: str, operands: list[Polynomial]) -> Polynomial | None:
    """None if the result is no polynomial. An exponent or a divisor must have one rational value."""
    size = 1 + sum(each.operations for each in operands)
    if size > MAX_OPERATIONS:
        raise OverflowError
    match operation, operands:
        case "neg", [a]:
            return Polynomial(f"(Neg {a.text})", size, None if a.constant is None else -a.constant)
        case (("+" | "*"), [a, b]):
            text = f"({'Add' if operation == '+' else 'Mul'} {a.text} {b.text})"
            if a.constant is None or b.constant is None:
                return Polynomial(text, size)
            return Polynomial(text, size, a.constant + b.constant if operation == "+" else a.constant * b.constant)
        case "-", [a, b] if negated := combined("neg", [b]):
            return combined("+", [a, negated])
        case "/", [a, b] if b.constant:
            return combined("*", [a, number(1 / b.constant, b.operations)])
        case "^", [a, Polynomial(constant=Fraction(numerator=n, denominator=1))] if n >= 0 or a.constant:
            if (size := max(size, abs(n) * a.operations)) > MAX_OPERATIONS:
                raise OverflowError
            if a.constant is not None:
                return number(a.constant**n, size)
            return Polynomial(f"(Pow {a.text} {n})", size)
    return None


class Translator:
    """Formulas as polynomials. Each definition is translated once, and its fault is raised only if it is used."""

    def __init__(self, system: System) -> None:
        self.known: dict[str, Polynomial | UsageError] = {}
        for i, name in enumerate(system.variables):
            self.known[name] = Polynomial(f"(Var {i})")
        for j, (name, (low, high)) in enumerate(system.parameters.items()):
            self.known[name] = Polynomial(f"(Par {j})", constant=low if low == high else None)
        for name, formula in system.definitions.items():
            self.known[name] = self.attempt(formula)

    def attempt(self, formula: Formula) -> Polynomial | UsageError:
        try:
            return self.polynomial(formula)
        except UsageError as error:
            return error

    def polynomial(self, formula: Formula) -> Polynomial:
        match formula:
            case Number(value):
                return number(value)
            case Name(name):
                if isinstance(found := self.known[name], UsageError):
                    raise found
                return found
            case Call(operation, arguments):
                try:
                    if result := combined(operation, [self.polynomial(each) for each in arguments]):
                        return result
                except OverflowError:
                    raise UsageError(f"{quoted(show(formula))} has over {MAX_OPERATIONS:,} operations") from None
        raise UsageError(f"the Coq checker takes polynomials with rational coefficients, not {quoted(show(formula))}")


def rectangles(system: System, translator: Translator) -> list[list[Range]]:
    """Around each point, for all parameter values. A rational coordinate stays exact."""
    down, up = Context(DIGITS, ROUND_FLOOR), Context(DIGITS, ROUND_CEILING)

    def side(formula: Formula, low: float, high: float) -> Range:
        match translator.attempt(formula):
            case Polynomial(constant=Fraction() as value):
                return value, value
        return Fraction(down.create_decimal_from_float(low)), Fraction(up.create_decimal_from_float(high))

    enclosures = point_enclosures(Map(system))
    return [[*map(side, point, *found.T)] for point, found in zip(system.contains, enclosures, strict=True)]


def claim(system: System, resolution: Fraction) -> str:
    if system.period != 1:
        raise UsageError(f"the Coq checker proves mixing, but this certificate states the period {system.period}")
    translator = Translator(system)
    names = [f"Var {i} is {name}." for i, name in enumerate(system.variables)]
    names += [f"Par {j} is {name}." for j, name in enumerate(system.parameters)]
    return CLAIM.format(
        names=" ".join(names),
        components=listed(translator.polynomial(formula).text[1:-1] for formula in system.map),
        ranges=rectangle(system.parameters.values()),
        contained=listed(map(rectangle, rectangles(system, translator))),
        resolution=rational(resolution),
    )
