"""The elementary functions, at points and on batches of intervals, without libm.

Each is an argument reduction and a Taylor polynomial in IEEE + - * /, floor and bit moves, so it gives the same bits on
every platform. Errors below are relative, in units of u = 2^-53, the error of one rounding. Every series is cut where
its remainder is below 1 u, and no function errs by more than 20 u.

The kernels on batches find the ends of a range to that accuracy. `interval.widen` then moves them out by ERROR.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from finres.enclosure.interval import TINY, Batch, widen
from finres.runtime.jit import kernel

ERROR = 1 / 2**47  # 64 u
ABSOLUTE_ERROR = 1 / 2**59  # for log, sin and cos: a margin of 2^-60, and the 2^-76 that `quarter_turns` may lose
LARGEST_ANGLE = float(2**26)

# Both are cut after 50 decimals.
PI = Fraction("3.14159265358979323846264338327950288419716939937510")
LOG_2 = Fraction("0.69314718055994530941723212145817656807550013436025")
PI_RANGE = (PI, PI + Fraction(1, 10**50))


def split(value: Fraction) -> tuple[float, float, float]:
    """Three doubles whose sum is within 2^-104 of a value below 2. The first two have at most 26 bits."""
    head = Fraction(math.floor(value * 2**25), 2**25)
    middle = Fraction(math.floor((value - head) * 2**51), 2**51)
    return float(head), float(middle), float(value - head - middle)


HALF_PI, HALF_PI_PARTS = float(PI / 2), split(PI / 2)
LN2, LN2_PARTS = float(LOG_2), split(LOG_2)

# Taylor coefficients, highest degree first. A loop over a tuple is unrolled, so a batch can use vector instructions.
EXPM1_SERIES = tuple(1 / math.factorial(j + 1) for j in reversed(range(13)))
SIN_SERIES = tuple((-1) ** j / math.factorial(2 * j + 1) for j in reversed(range(9)))
COS_SERIES = tuple((-1) ** j / math.factorial(2 * j) for j in reversed(range(9)))
ATANH_SERIES = tuple(1 / (2 * j + 1) for j in reversed(range(11)))
ATAN_SERIES = tuple((-1) ** j / (2 * j + 1) for j in reversed(range(21)))

EXPONENT_BIAS = float(2**52 + 1023)  # adding it to a whole k leaves the exponent field of 2^k in the low bits
SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
SUBNORMAL_SCALE = float(2**54)


@kernel
def polynomial(coefficients: tuple[float, ...], z: float) -> float:
    """A polynomial of even degree. For the series here, whose terms fall fast, it errs by less than 3 u.

    Horner's rule runs on the odd and the even terms side by side, since one chain would leave the processor waiting.
    """
    even, odd = coefficients[0], coefficients[1]
    for j in range(1, len(coefficients) // 2):
        even = even * (z * z) + coefficients[2 * j]
        odd = odd * (z * z) + coefficients[2 * j + 1]
    return float(coefficients[len(coefficients) - 1] + z * (odd + z * even))


@kernel
def two_to(k: float) -> float:
    """2^k for a whole k from -1022 to 1023."""
    return np.int64(np.float64(k + EXPONENT_BIAS).view(np.int64) << 52).view(np.float64)


@kernel
def doublings(x: float) -> tuple[float, float]:
    """A whole k and p with exp(x) = 2^k*(1 + p), for |x| <= 750. |p| < 0.42, and p errs by less than 7 u."""
    k = np.floor(x * (1.0 / LN2) + 0.5)
    r = x - k * LN2_PARTS[0] - k * LN2_PARTS[1] - k * LN2_PARTS[2]
    return k, r * polynomial(EXPM1_SERIES, r)


@kernel
def exp_at(x: float) -> float:
    """exp(x), within 5 u short of underflow."""
    k, p = doublings(-750.0 if x < -750.0 else 750.0 if x > 750.0 else x)
    half = np.floor(0.5 * k)
    return (1.0 + p) * two_to(half) * two_to(k - half)


@kernel
def tanh_at(x: float) -> float:
    """tanh(x) = e/(e + 2) with e = exp(2x) - 1, within 14 u. Beyond 20 it is within 1 u of 1."""
    k, p = doublings(40.0 if abs(x) > 20.0 else 2.0 * abs(x))
    e = two_to(k) * p + (two_to(k) - 1.0)
    return (-e if x < 0.0 else e) / (e + 2.0)


@kernel
def log_at(x: float) -> float:
    """log(x) = k*log(2) + 2*atanh((m - 1)/(m + 1)) with m = x/2^k near 1, within 12 u. NaN unless 0 < x < inf."""
    bits = np.float64(x * SUBNORMAL_SCALE if x < TINY else x).view(np.int64) & 0x7FFFFFFFFFFFFFFF
    exponent = (bits - SQRT_HALF_BITS) >> 52
    m = np.int64(bits - (exponent << 52)).view(np.float64)
    k = float(exponent) - (54.0 if x < TINY else 0.0)
    s = (m - 1.0) / (m + 1.0)
    value = k * LN2 + 2.0 * s * polynomial(ATANH_SERIES, s * s)
    return value if (x > 0.0) & (x < math.inf) else math.nan


@kernel
def atan_at(x: float) -> float:
    """atan(x), within 12 u: the nearest multiple of pi/4, plus the arctangent of some t with |t| < 0.415."""
    a = abs(x)
    if a < 0.414:
        base, top, bottom = 0.0, a, 1.0
    elif a < 2.414:
        base, top, bottom = 0.5 * HALF_PI, a - 1.0, a + 1.0
    else:
        base, top, bottom = HALF_PI, -1.0, a
    t = top / bottom
    value = base + t * polynomial(ATAN_SERIES, t * t)
    return -value if x < 0.0 else value


@kernel
def quarter_turns(x: float) -> tuple[float, float]:
    """A whole k and r with x = k*pi/2 + r and |r| < 0.786. Beyond LARGEST_ANGLE, r is NaN.

    The first two products and the first difference are exact, so r errs by at most 2 u plus an absolute 2^-76.
    """
    k = np.floor(x * (1.0 / HALF_PI) + 0.5)
    r = x - k * HALF_PI_PARTS[0] - k * HALF_PI_PARTS[1] - k * HALF_PI_PARTS[2]
    return k, (r if abs(x) <= LARGEST_ANGLE else math.nan)


@kernel
def quadrant(k: float) -> float:
    """A whole k modulo 4."""
    whole: float = np.floor(0.25 * k)
    return k - 4.0 * whole


@kernel
def reduced_sin(k: float, r: float) -> float:
    """sin(k*pi/2 + r), within 5 u."""
    sine, cosine = r * polynomial(SIN_SERIES, r * r), polynomial(COS_SERIES, r * r)
    q = quadrant(k)
    value = cosine if (q == 1.0) | (q == 3.0) else sine
    return -value if q >= 2.0 else value


@kernel
def sin_at(x: float, turns: float) -> float:
    """sin(x + turns*pi/2) for a whole number of turns, within 7 u plus an absolute 2^-76."""
    k, r = quarter_turns(x)
    return reduced_sin(k + turns, r)


@kernel
def tan_at(x: float) -> float:
    """tan(x), as sine over cosine."""
    return sin_at(x, 0.0) / sin_at(x, 1.0)


@kernel
def sin_range(out: Batch, u: Batch, turns: float) -> None:
    """The range of sin(u + turns*pi/2).

    The interval holds j*pi/2 for j from `first` to `last`; there is a maximum where j is 1 modulo 4, and a minimum
    where it is 3. If rounding hides one, it is so near an end that the value there is the same.
    """
    for i in range(out.shape[1]):
        j, r = quarter_turns(u[0, i])
        k, s = quarter_turns(u[1, i])
        a, b = reduced_sin(j + turns, r), reduced_sin(k + turns, s)
        first = j + turns + (1.0 if r > 0.0 else 0.0)
        last = k + turns - (1.0 if s < 0.0 else 0.0)
        huge = (u[0, i] < -LARGEST_ANGLE) | (u[1, i] > LARGEST_ANGLE)
        out[0, i] = -1.0 if huge | (first + quadrant(3.0 - first) <= last) else min(a, b)
        out[1, i] = 1.0 if huge | (first + quadrant(1.0 - first) <= last) else max(a, b)


@kernel
def tan_range(out: Batch, u: Batch, turns: float) -> None:
    """The range of tan(u + turns*pi/2), within 16 u; NaN if it is within ABSOLUTE_ERROR of a pole.

    Near a pole or a zero the reduction's absolute error matters, so the reduced ends are first moved out past it.
    """
    for i in range(out.shape[1]):
        j, r = quarter_turns(u[0, i])
        k, s = quarter_turns(u[1, i])
        r -= 0.0 if j == 0.0 else ABSOLUTE_ERROR
        s += 0.0 if k == 0.0 else ABSOLUTE_ERROR
        j, k = j + turns, k + turns
        first = j + (1.0 if r > 0.0 else 0.0)
        last = k - (1.0 if s < 0.0 else 0.0)
        pole = first + min(quadrant(1.0 - first), quadrant(3.0 - first)) <= last
        out[0, i] = math.nan if pole else reduced_sin(j, r) / reduced_sin(j + 1.0, r)
        out[1, i] = reduced_sin(k, s) / reduced_sin(k + 1.0, s)


def increasing(
    function: Callable[[float], float],
    *,
    relative: float = ERROR,
    absolute: float = 0.0,
    least: float = -math.inf,
    greatest: float = math.inf,
) -> Callable[[Batch, Batch], None]:
    """Enclose an increasing function, given its kernel at a point: take it at the ends, and `widen` the result."""

    def at_ends(out: Batch, u: Batch) -> None:
        for end in range(2):
            for i in range(out.shape[1]):
                out[end, i] = function(u[end, i])

    at_ends.__name__ = at_ends.__qualname__ = f"{function.__name__}_ends"  # compiled code is kept under its name
    compiled = kernel(at_ends)

    def enclose(out: Batch, u: Batch) -> None:
        compiled(out, u)
        widen(out, relative, absolute, least, greatest)

    return enclose


exp = increasing(exp_at, absolute=TINY, least=0.0)  # TINY covers underflow
log = increasing(log_at, absolute=ABSOLUTE_ERROR)  # undefined where u reaches 0 or below
atan = increasing(atan_at)
tanh = increasing(tanh_at, least=-1.0, greatest=1.0)


def sin(out: Batch, u: Batch) -> None:
    """sin(u), which is [-1, 1] where u reaches beyond LARGEST_ANGLE."""
    sin_range(out, u, 0.0)
    widen(out, ERROR, ABSOLUTE_ERROR, -1.0, 1.0)


def cos(out: Batch, u: Batch) -> None:
    """cos(u), which is [-1, 1] where u reaches beyond LARGEST_ANGLE."""
    sin_range(out, u, 1.0)
    widen(out, ERROR, ABSOLUTE_ERROR, -1.0, 1.0)


def tan(out: Batch, u: Batch) -> None:
    """tan(u), undefined where u holds a pole or reaches beyond LARGEST_ANGLE."""
    tan_range(out, u, 0.0)
    widen(out, ERROR, 0.0, -math.inf, math.inf)
