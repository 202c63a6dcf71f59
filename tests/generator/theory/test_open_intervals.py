"""Section 5.1.1: each result holds every value, and no smaller open interval of doubles does."""

import math
import operator
from fractions import Fraction

import pytest
from flint import arb, ctx
from hypothesis import example, given, settings
from hypothesis import strategies as st

from finres.errors import UsageError
from finres.theory import OpenInterval

TINY = 5e-324
seeded = settings(derandomize=True, deadline=None, database=None)
doubles = st.floats(-1e30, 1e30) | st.floats(-7, 7) | st.integers(-3, 3).map(float)
intervals = st.lists(doubles, min_size=2, max_size=2, unique=True).map(lambda ends: OpenInterval(*sorted(ends)))
divisors = intervals.filter(lambda x: x.low > 1e-30 or x.high < -1e-30)


def ends(x):
    return Fraction(x.low), Fraction(x.high)


def assert_smallest(result, limits, attained=(), exact=Fraction):
    """`limits` are the values at the open ends, which are only approached; `attained` are extrema inside."""

    def holds(low, high):
        low, high = exact(low), exact(high)
        return all(low <= value <= high for value in limits) and all(low < value < high for value in attained)

    assert holds(result.low, result.high)
    assert not holds(math.nextafter(result.low, math.inf), result.high)
    assert not holds(result.low, math.nextafter(result.high, -math.inf))


def test_the_papers_example():
    assert OpenInterval(-1, 1) ** 2 == OpenInterval(-TINY, 1)
    assert OpenInterval(0, 1) ** 2 == OpenInterval(0, 1)


@seeded
@given(intervals, intervals, divisors)
def test_the_four_operations(x, y, divisor):
    for operation, z in (operator.add, y), (operator.sub, y), (operator.mul, y), (operator.truediv, divisor):
        assert_smallest(operation(x, z), [operation(a, b) for a in ends(x) for b in ends(z)])


@seeded
@given(divisors, st.sampled_from([1.4, -3, Fraction(1, 3), "0.1"]))
def test_a_number_is_exact_on_either_side(x, number):
    exact = Fraction(str(number))
    for operation in operator.add, operator.sub, operator.mul, operator.truediv:
        assert_smallest(operation(x, number), [operation(a, exact) for a in ends(x)])
        assert_smallest(operation(number, x), [operation(exact, a) for a in ends(x)])


@seeded
@given(intervals, divisors, st.integers(1, 6))
def test_powers_and_abs(x, divisor, n):
    zero = [0] if 0 in x else []
    assert_smallest(x**n, [a**n for a in ends(x)], zero if n % 2 == 0 else [])
    assert_smallest(divisor**-n, [a**-n for a in ends(divisor)])
    assert_smallest(abs(x), [abs(a) for a in ends(x)], zero)
    assert_smallest(x**0, [], [1])
    assert_smallest(x * 0, [], [0])


@seeded
@given(intervals)
@example(OpenInterval(0.0, TINY))
@example(OpenInterval(-TINY, TINY))
@example(OpenInterval(0.0, math.tau))
@example(OpenInterval(-math.nextafter(math.tau, 7), 0.0))
@example(OpenInterval(1.0, math.pi / 2))
@example(OpenInterval(1e300, math.nextafter(1e300, math.inf)))
def test_functions_against_arb(x):
    with ctx.workprec(4000):
        low, high = arb(x.low), arb(x.high)
        for name, offset in ("cos", 0), ("sin", 0.5):
            first = (low / arb.pi() - offset).floor().unique_fmpz() + 1  # extrema lie at (k + offset)·π
            extrema = [arb((-1) ** int(k % 2)) for k in (first, first + 1) if (arb(k) + offset) * arb.pi() < high]
            assert_smallest(getattr(x, name)(), [getattr(end, name)() for end in (low, high)], extrema, arb)
        if x.low >= 0:
            assert_smallest(x.sqrt(), [low.sqrt(), high.sqrt()], exact=arb)


def test_ends_that_are_not_floats_are_rounded_outward():
    assert_smallest(OpenInterval("0.1", Fraction(1, 3)), [Fraction(1, 10), Fraction(1, 3)])
    assert 0.1 not in OpenInterval(0.1, 1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: OpenInterval(1, 1), "low < high"),
        (lambda: OpenInterval(0, math.inf), "finite"),
        (lambda: 1 / OpenInterval(0, 1), "reaches 0"),
        (lambda: OpenInterval(0, 1) / 0, "reaches 0"),
        (lambda: OpenInterval(-1, 1) ** -2, "reaches 0"),
        (lambda: OpenInterval(1, 2) ** 0.5, "must be an int"),
        (lambda: OpenInterval(-1, 1).sqrt(), "below 0"),
        (lambda: OpenInterval(0, 1e308) * 10, "largest double"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(UsageError, match=message):
        build()
