"""The operations that formulas are made of: each on batches of intervals, at a point, and in words."""

import math
import operator
from collections.abc import Callable
from functools import partial

from finres.enclosure import branches, elementary, interval, special

# For each operation, its form on batches, f(out, *arguments), and at a point, f(*arguments), which never raises.
OPERATIONS: dict[str, tuple[Callable[..., None], Callable[..., float]]] = {
    "+": (interval.add, operator.add),
    "-": (interval.subtract, operator.sub),
    "*": (interval.multiply, operator.mul),
    "/": (interval.divide, lambda x, y: x / y if y else math.nan),
    "neg": (interval.negate, operator.neg),
    "abs": (interval.absolute, abs),
    "min": (interval.minimum, lambda x, y: x if x < y or math.isnan(x) else y),
    "max": (interval.maximum, lambda x, y: x if x > y or math.isnan(x) else y),
    "^0": (interval.one, lambda x: x * 0.0 + 1.0),
    "^2": (interval.square, lambda x: x * x),
    "sqrt": (interval.sqrt, lambda x: math.sqrt(x) if x >= 0 else math.nan),
    "exp": (elementary.exp, elementary.exp_at),
    "log": (elementary.log, elementary.log_at),
    "sin": (elementary.sin, lambda x: elementary.sin_at(x, 0.0)),
    "cos": (elementary.cos, lambda x: elementary.sin_at(x, 1.0)),
    "tan": (elementary.tan, elementary.tan_at),
    "atan": (elementary.atan, elementary.atan_at),
    "tanh": (elementary.tanh, elementary.tanh_at),
    "sinh": (special.sinh, special.sinh_at),
    "cosh": (special.cosh, special.cosh_at),
    "asin": (special.asin, special.asin_at),
    "acos": (special.acos, special.acos_at),
    "cot": (special.cot, special.cot_at),
    "cbrt": (special.cbrt, special.cbrt_at),
    "erf": (special.erf, special.erf_at),
    # The rest come from `lowering`.
    "upper angle": (special.upper_angle, special.upper_angle_at),
    "power from 0": (special.power_from_zero, lambda x, y: 0.0 if x == 0 and y > 0 else math.nan),
    "otherwise": (branches.otherwise, lambda x, y: y if math.isnan(x) else x),
    "compare": (branches.compare, branches.compare_at),
    "floor": (branches.floor, branches.floor_at),
    "choose": (branches.choose, branches.choose_at),
    "at most": (branches.at_most, lambda x, _: x),
    "at least": (branches.at_least, lambda x, _: x),
    "modulus": (branches.modulus, lambda p: p if p > 0 else math.nan),
    # And these from `slopes`.
    "settled compare": (partial(branches.settled, branches.compare), branches.compare_at),
    "settled floor": (partial(branches.settled, branches.floor), branches.floor_at),
    "first if less": (branches.first_if_less, lambda x, y, first, second: first if x < y else second),
}


def forms(operation: str) -> tuple[Callable[..., None], Callable[..., float]]:
    """The two forms of an operation in the table, or of an integer power such as `^3`."""
    if operation in OPERATIONS:
        return OPERATIONS[operation]
    n = int(operation.removeprefix("^"))
    return partial(interval.power, n=n), partial(interval.raised, n=n)


def why_undefined(operation: str, arguments: list[tuple[float, float]]) -> str:
    """Why an operation gave NaN on finite arguments."""
    shown = [f"[{lo:.6g}, {hi:.6g}]" for lo, hi in arguments]
    match operation:
        case "constant":
            return "a constant, which overflows"
        case "/" if arguments[1][0] <= 0 <= arguments[1][1]:
            return f"division by {shown[1]}, which contains 0"
        case "sqrt":
            return f"sqrt of {shown[0]}, which reaches below 0"
        case "log":
            return f"log of {shown[0]}, which reaches 0 or below"
        case "tan" | "cot" if max(map(abs, arguments[0])) > elementary.LARGEST_ANGLE:
            return f"{operation} of {shown[0]}, which is too large to tell from a pole"
        case "tan" | "cot":
            return f"{operation} of {shown[0]}, which contains a pole"
        case "exp" | "sinh" | "cosh":
            return f"{operation} of {shown[0]}, which overflows"
        case "asin" | "acos":
            return f"{operation} of {shown[0]}, which reaches beyond [-1, 1]"
        case "upper angle":
            return f"atan2 with x in {shown[1]}, where y and x may both be 0"
        case "modulus":
            return f"mod by {shown[0]}, which reaches 0 or below"
        case "power from 0":
            return f"a real power of {shown[0]}, which {_fault_of_power(*arguments)}"
        case "+" | "-" | "*" | "/":
            return f"{shown[0]} {operation} {shown[1]}, which overflows"
    return f"{shown[0]}{operation}, which overflows"


def _fault_of_power(base: tuple[float, float], exponent: tuple[float, float]) -> str:
    if base[0] > 0 or (base[0] == 0 and exponent[0] > 0):
        return "overflows"
    if base[0] == 0:
        return "reaches 0 where the exponent is not positive"
    thirds = round(3 * min(max(exponent[0], -1e6), 1e6))
    if thirds % 3 and all(abs(3 * end - thirds) < 1e-3 for end in exponent):
        return f"reaches below 0 (for the real cube root, write cbrt(u){'' if thirds == 1 else f'^{thirds}'})"
    return "reaches below 0 (a negative base needs an exponent that is one whole number)"
