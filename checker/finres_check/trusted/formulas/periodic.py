"""The angles in which a map is plainly periodic: format.md, Periodic angles. None stands for what is not known."""

from fractions import Fraction
from typing import NamedTuple

from .parser import Formula
from .statement import Map

BOUND = 2**4096  # on a numerator and a denominator, which a chain of definitions could square again and again


class Term(NamedTuple):
    """The number factor·pi^power. If it is 0, so is its power."""

    factor: Fraction
    power: int


Terms = dict[str, Term | None]  # by name
ZERO, PI, TWO_PI = Term(Fraction(0), 0), Term(Fraction(1), 1), Term(Fraction(2), 1)


def term(factor: Fraction, power: int) -> Term | None:
    if max(abs(factor.numerator), factor.denominator) >= BOUND:
        return None
    return Term(factor, power) if factor else ZERO


def combined(op: str, *operands: Term | None) -> Term | None:
    match op, operands:
        case "-", [Term(q, k)]:
            return term(-q, k)
        case "-", [u, v]:
            return combined("+", u, combined("-", v))
        case "+", [Term(q, k), Term(r, m)] if k == m or not q or not r:
            return term(q + r, k if q else m)
        case "*", [Term(q, k), Term(r, m)]:
            return term(q * r, k + m)
        case "/", [Term(q, k), Term(r, m)] if r:
            return term(q / r, k - m)
    return None


def is_whole_turns(shift: Term | None, length: Term | None) -> bool:
    turns = combined("/", shift, length)
    return shift == ZERO or (turns is not None and turns.power == 0 and turns.factor.denominator == 1)


def exact_value(formula: Formula, values: Terms) -> Term | None:
    if formula.args:
        return combined(formula.op, *(exact_value(arg, values) for arg in formula.args))
    return term(Fraction(formula.op), 0) if formula.op[0].isdigit() else values.get(formula.op)


def shift_of(formula: Formula, shifts: Terms, values: Terms) -> Term | None:
    """Find what a formula gains when the names gain these shifts."""
    op, args, _ = formula
    if not args:
        return shifts.get(op, ZERO)
    of_args = [shift_of(arg, shifts, values) for arg in args]
    if all(shift == ZERO for shift in of_args):
        return ZERO
    if op in ("+", "-"):
        return combined(op, *of_args)
    if op in ("*", "/") and of_args[1] == ZERO:
        return combined(op, of_args[0], exact_value(args[1], values))
    if op == "*":
        return combined(op, exact_value(args[0], values), of_args[1])
    return ZERO if op in ("sin", "cos", "tan", "cot", "sec") and is_whole_turns(of_args[0], TWO_PI) else None


def periodic_angles(f: Map) -> list[int]:
    values: Terms = {name: term(low, 0) for name, (low, high) in f.parameters.items() if low == high} | {"pi": PI}
    for name, formula in f.definitions.items():
        values[name] = exact_value(formula, values)
    lengths = {axis: exact_value(angle.length, values) for axis, angle in f.angles.items()}
    periodic = []
    for axis, length in lengths.items():
        shifts = {f.variables[axis]: length}
        for name, formula in f.definitions.items():
            shifts[name] = shift_of(formula, shifts, values)
        if all(is_whole_turns(shift_of(lift, shifts, values), lengths.get(i)) for i, lift in enumerate(f.lifts)):
            periodic.append(axis)
    return periodic
