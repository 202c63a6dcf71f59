"""Constant formulas, such as 2*pi, at the ends of a claim's ranges."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any, NamedTuple

from mpmath.libmp.libmpf import to_rational

from ..errors import UsageError
from ..trusted.enclosure.arithmetic import Undefined
from ..trusted.formulas.further import FurtherParser
from ..trusted.formulas.statement import Map
from .formulas import decimal, formula, is_number, number

DIGITS = 22  # fewer than the enclosure has, and more than `finres certify` gives such an end


class Decimals(NamedTuple):
    below: str
    above: str


def around(value: Any, where: str) -> Decimals:
    """Return a number twice, or decimals on either side of a constant formula."""
    if is_number(value, where):
        return Decimals(number(value, where), number(value, where))
    from ..trusted.enclosure.cases import plans, values_of  # only such a formula needs the arithmetic of format 2
    from ..trusted.enclosure.pieces import PiecewiseProgram

    program = PiecewiseProgram(Map(variables=[], parameters={}, definitions={}, components=[]), scale=0)
    step = program.compile(FurtherParser.parse(formula(value, where, []), [], where))
    (plan,) = plans(program.constant_routine(step))
    try:
        ends = [end for case in values_of(plan, {}, step) for end in case]
    except Undefined as error:
        raise UsageError(f"{where}: {value!r} is undefined: it meets {error}") from None
    if any(abs(exponent + bits) > 1024 for _, _, exponent, bits in ends):
        raise UsageError(f"{where}: {value!r} is too large or too small")
    exact = [Fraction(*map(int, to_rational(end))) for end in ends]
    return Decimals(rounded(min(exact), ROUND_FLOOR, where), rounded(max(exact), ROUND_CEILING, where))


def rounded(value: Fraction, rounding: str, where: str) -> str:
    return decimal(str(Context(DIGITS, rounding).divide(*value.as_integer_ratio())), where)
