"""The angles in which a map is plainly periodic (docs/format.md, Periodic angles). A box may hold their seams."""

from fractions import Fraction
from typing import NamedTuple

from finres.systems.formula import Call, Formula, Name, Number
from finres.systems.system import System, angles_of

MOST_BITS = 4096
TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec")


class Term(NamedTuple):
    """A rational multiple of a power of pi."""

    factor: Fraction
    power: int = 0


Known = Term | None
ZERO, FULL_CIRCLE = Term(Fraction(0)), Term(Fraction(2), 1)


def periodic_angles(system: System) -> list[int]:
    angles, shifts = angles_of(system), _Shifts(system)
    lengths = {axis: shifts.value(angle.length) for axis, angle in angles.items()}
    periodic = []
    for axis in angles:
        shifts.turn(system.variables[axis], lengths[axis])
        lifts = [angles[i].lift if i in angles else formula for i, formula in enumerate(system.map)]
        if all(_is_multiple(shifts.of(lift), lengths.get(i)) for i, lift in enumerate(lifts)):
            periodic.append(axis)
    return periodic


class _Shifts:
    """The exact values of constant formulas; and by how much a formula changes when one angle makes a whole turn."""

    def __init__(self, system: System) -> None:
        self._definitions = system.definitions
        self._shifts: dict[str, Known] = {}
        self._values = {name: _term(low, 0) for name, (low, high) in system.parameters.items() if low == high}
        for name, formula in system.definitions.items():
            self._values[name] = self.value(formula)

    def value(self, formula: Formula) -> Known:
        match formula:
            case Number(value):
                return _term(value, 0)
            case Name(name):
                return self._values.get(name)
            case Call("pi", ()):
                return Term(Fraction(1), 1)
        return _apply(formula.operation, *map(self.value, formula.arguments))

    def turn(self, angle: str, length: Known) -> None:
        self._shifts = {angle: length}
        for name, formula in self._definitions.items():
            self._shifts[name] = self.of(formula)

    def of(self, formula: Formula) -> Known:
        if not isinstance(formula, Call):
            return self._shifts.get(formula.name, ZERO) if isinstance(formula, Name) else ZERO
        operation, shifts = formula.operation, list(map(self.of, formula.arguments))
        if all(shift == ZERO for shift in shifts):
            return ZERO
        if operation in TRIGONOMETRIC:
            return ZERO if _is_multiple(shifts[0], FULL_CIRCLE) else None
        if operation in ("*", "/") and shifts[1] == ZERO:
            return _apply(operation, shifts[0], self.value(formula.arguments[1]))
        if operation == "*":
            return _apply(operation, self.value(formula.arguments[0]), shifts[1])
        return None if operation == "/" else _apply(operation, *shifts)


def _term(factor: Fraction, power: int) -> Known:
    if max(abs(factor.numerator), factor.denominator).bit_length() > MOST_BITS:
        return None
    return Term(factor, power) if factor else ZERO


def _apply(operation: str, *operands: Known) -> Known:
    match operation, operands:
        case "neg", (Term(a, m),):
            return _term(-a, m)
        case "+" | "-", (Term(a, m), Term(b, n)) if m == n or not a * b:
            return _term(a + b if operation == "+" else a - b, m if a else n)
        case "*", (Term(a, m), Term(b, n)):
            return _term(a * b, m + n)
        case "/", (Term(a, m), Term(b, n)) if b:
            return _term(a / b, m - n)
    return None


def _is_multiple(shift: Known, length: Known) -> bool:
    laps = ZERO if shift == ZERO else _apply("/", shift, length)
    return laps is not None and laps.power == 0 and laps.factor.denominator == 1
