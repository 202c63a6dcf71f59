"""Constant formulas, such as 2*pi, at the ends of a claim's ranges."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from mpmath.libmp.libmpf import to_rational

from .arithmetic import Undefined
from .cases import operations_of, plan_for, values_of
from .claim_formulas import decimal, formula, is_number, number
from .errors import UsageError
from .grammar import Parser2
from .lowering import Program2
from .statement import Statement

DIGITS = 22  # fewer than the enclosure has, and more than `finres certify` gives such an end


def around(value: Any, where: str) -> tuple[str, str]:
    """A number, twice; or decimals below and above a constant formula."""
    if is_number(value, where):
        return number(value, where), number(value, where)
    program = Program2(Statement([], {}, {}, [], Fraction(1), 1, [], {}), {}, 0, [])
    last = program.compile(Parser2(formula(value, where, []), [], where).formula())
    routine = program.routine((), [(0, last, 1)])
    try:
        ends = [end for each in values_of(plan_for(routine, operations_of(routine), last), {}, last) for end in each]
    except Undefined as error:
        raise UsageError(f"{where}: {value!r} is undefined: it meets {error}") from None
    if any(abs(exponent + bits) > 1024 for _, _, exponent, bits in ends):
        raise UsageError(f"{where}: {value!r} is too large or too small")
    exact = [Fraction(*map(int, to_rational(end))) for end in ends]
    return rounded(min(exact), ROUND_FLOOR, where), rounded(max(exact), ROUND_CEILING, where)


def rounded(value: Fraction, rounding: str, where: str) -> str:
    return decimal(str(Context(DIGITS, rounding).divide(*value.as_integer_ratio())), where)
