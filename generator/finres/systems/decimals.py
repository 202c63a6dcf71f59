"""Exact numbers as short decimals, always rounded to the safe side."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction


def rounded_up(value: Fraction, digits: int = 6) -> str:
    """A short decimal that is at least `value`."""
    context = Context(prec=digits, rounding=ROUND_CEILING)
    short = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return format(short, "f" if -4 <= short.adjusted() < digits else "e")


def exact_decimal(units: int, scale: int) -> str:
    """units · 2^-scale, with all its decimal digits."""
    if scale <= 0:
        return str(units << -scale)
    whole, part = divmod(abs(units) * 5**scale, 10**scale)
    return f"{'-' if units < 0 else ''}{whole}.{part:0{scale}}".rstrip("0").rstrip(".")


def outward_decimals(low: Fraction, high: Fraction) -> tuple[str, str]:
    """Short decimals around an interval, with enough digits to show its width."""
    digits = 6 + (max(-low, high) // (high - low)).bit_length() * 3 // 10
    below, above = Context(digits, ROUND_FLOOR), Context(digits, ROUND_CEILING)
    return f"{below.divide(*low.as_integer_ratio()):f}", f"{above.divide(*high.as_integer_ratio()):f}"
