"""Text and numbers from a certificate, made fit to show."""

from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from finres.messages import printable


def shortened(text: str, limit: int = 80) -> str:
    """Text on one line, with control and formatting characters spelt as escapes, cut to `limit` characters."""
    shown = printable(text[: limit + 1])
    return shown if len(shown) <= limit else shown[: limit - 1] + "…"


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
