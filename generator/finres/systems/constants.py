"""The values of constant formulas, such as 2*pi, to about 60 digits. They prove nothing."""

import operator
from collections.abc import Callable, Mapping
from decimal import Context
from fractions import Fraction
from functools import cache
from typing import Any

from finres.errors import UsageError
from finres.runtime.messages import quoted
from finres.systems.formula import Call, Formula, Name, Number, show, with_dependencies
from finres.systems.number import Range

DIGITS = 17  # that are kept where a number stands for a formula
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def value_of(formula: Formula, parameters: Mapping[str, Range], definitions: Mapping[str, Formula]) -> Fraction:
    """Evaluate with each parameter at the middle of its range. Raises UsageError if undefined or past any double."""
    values = {name: _real((low + high) / 2) for name, (low, high) in parameters.items()}
    needed = with_dependencies([formula], definitions)
    try:
        for name in filter(needed.__contains__, definitions):
            values[name] = _evaluate(definitions[name], values)
        sign, mantissa, exponent, _ = _evaluate(formula, values)._mpf_
    except ArithmeticError:
        raise UsageError(f"{quoted(show(formula))} is undefined, or too large or too small") from None
    return Fraction(int(-mantissa if sign else mantissa)) * Fraction(2) ** int(exponent)


def short(value: Fraction) -> Fraction:
    """The nearest decimal of DIGITS digits."""
    return Fraction(Context(DIGITS).divide(*value.as_integer_ratio()))


@cache
def _context() -> Any:
    from mpmath import MPContext

    context = MPContext()
    context.prec = 200
    return context


def _real(value: Fraction) -> Any:
    return _context().mpf(value.numerator) / value.denominator


@cache
def _operations() -> dict[str, Callable[..., Any]]:
    """The operations that mpmath does not have under the same name, or with the same meaning."""
    mp = _context()
    return {
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "/": operator.truediv,
        "^": operator.pow,
        "neg": operator.neg,
        "abs": abs,
        "min": min,
        "max": max,
        "pi": lambda: +mp.pi,
        "log2": lambda x: mp.log(x, 2),
        "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
        "mod": lambda x, p: x % p if p > 0 else mp.nan,
        "atan2": lambda y, x: mp.atan2(y, x) if x or y else mp.nan,
    }


def _evaluate(formula: Formula, values: Mapping[str, Any]) -> Any:
    mp = _context()
    match formula:
        case Number(number):
            return _real(number)
        case Name(name):
            return values[name]
        case Call("where", (Call(sign, (left, right)), then, otherwise)):
            holds = _COMPARISONS[sign](_evaluate(left, values), _evaluate(right, values))
            return _evaluate(then if holds else otherwise, values)
    function = _operations().get(formula.operation) or getattr(mp, formula.operation)
    value = function(*[_evaluate(argument, values) for argument in formula.arguments])
    is_real = isinstance(value, mp.mpf) and mp.isfinite(value)
    if not is_real or (value and abs(mp.mag(value)) > 1024):
        raise ArithmeticError
    return value
