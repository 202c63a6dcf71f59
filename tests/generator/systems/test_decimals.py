"""Short decimals lie on the safe side."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finres.systems.decimals import exact_decimal, outward_decimals, rounded_up


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(-(2**62), 2**62), st.integers(-1000, 1000))
def test_decimals_are_exact_or_rounded_up(units, scale):
    value = units * Fraction(2) ** -scale
    assert Fraction(exact_decimal(units, scale)) == value
    assert abs(value) <= Fraction(rounded_up(abs(value))) <= abs(value) * Fraction("1.00001")


@pytest.mark.parametrize("low, high", [("-1/3", "2/3"), ("-2/3", "-1/3"), ("1e-20", "3e-20"), ("1/3", "0.3333333334")])
def test_decimals_lie_outside_and_show_the_width(low, high):
    low, high = Fraction(low), Fraction(high)
    below, above = map(Fraction, outward_decimals(low, high))
    assert below <= low and high <= above and above - below < (high - low) * Fraction(1001, 1000)
