import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finres.errors import UsageError
from finres.systems.number import parse_number, show_number

DECIMAL = r"(0|[1-9][0-9]*)(\.[0-9]*[1-9])?"


@pytest.mark.parametrize(
    "value",
    [
        *["1.4", "+1.4", "01.40", ".14e1", "14E-1", "14.e−1", "1_4/1_0", "7/5", " 7 / 5 ", "0.7/.5", "7÷5"],
        *[1.4, np.float64(1.4), np.float32(1.4), Fraction(7, 5), Decimal("1.40")],
    ],
    ids=repr,
)
def test_spellings_of_seven_fifths(value):
    assert parse_number(value) == Fraction(7, 5)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("−1.4", Fraction(-7, 5)),
        ("–3", -3),
        ("-0", 0),
        ("0e999999999", 0),
        ("0.1000000000000000000000000000001", Fraction(10**30 + 1, 10**31)),
        ("1e-400", Fraction(1, 10**400)),
        ("1e999", 10**999),
        ("1e-998", Fraction(1, 10**998)),
        ("1." + "0" * 5000, 1),
        (1e-5, Fraction(1, 100000)),
        (np.uint64(2**64 - 1), 2**64 - 1),
    ],
    ids=lambda value: str(value)[:20],
)
def test_numbers_are_exact(value, expected):
    result = parse_number(value)
    assert result == expected
    assert type(result.numerator) is int


@pytest.mark.parametrize(
    "value",
    [
        *["", "x", "1 000", "1__0", "_1", "1.2.3", "--1", "1/-2", "0x10", "inf", "nan", "1e", "½", "2²", "١", "1/0"],
        *[True, np.True_, None, [1], 1j, float("nan"), float("inf"), np.float32("inf"), Decimal("NaN")],
    ],
    ids=repr,
)
def test_what_is_not_a_number_is_refused(value):
    with pytest.raises(UsageError):
        parse_number(value)


@pytest.mark.parametrize(
    "value",
    ["1e1000", "1e-999", "1e999999999", "1e-999999999", "1e" + "9" * 5000, "7" * 5000, "1e-998/3e999", 10**5000],
    ids=range(8),
)
def test_numbers_too_long_for_a_certificate_are_refused(value):
    with pytest.raises(UsageError, match="more than 1000 characters"):
        parse_number(value)


def test_a_decimal_comma_gets_a_suggestion():
    with pytest.raises(UsageError, match=r'write "1\.4"'):
        parse_number("1,4")


def test_a_number_is_shown_as_a_decimal_when_a_short_enough_one_exists():
    values = [Fraction(0), Fraction(100), Fraction(-7, 5), Fraction(1, 10**5), Fraction(-1, 3), Fraction(1, 2**2000)]
    assert list(map(show_number, values)) == ["0", "100", "-1.4", "0.00001", "-1/3", f"1/{2**2000}"]


@settings(derandomize=True, deadline=None, database=None)
@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=12).map(Fraction))
def test_shown_numbers_follow_the_grammar_and_read_back(value):
    text = show_number(value)
    assert re.fullmatch(f"-?{DECIMAL}(/{DECIMAL})?", text)
    assert Fraction(text) == parse_number(text) == value
