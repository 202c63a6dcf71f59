"""The operations that formulas are made of: each on batches of intervals, at a point, and in words."""

import math
import operator
from collections.abc import Callable
from functools import partial

from finres.enclosure import elementary, interval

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
        case "tan" if max(map(abs, arguments[0])) > elementary.LARGEST_ANGLE:
            return f"tan of {shown[0]}, which is too large to tell from a pole"
        case "tan":
            return f"tan of {shown[0]}, which contains a pole"
        case "exp":
            return f"exp of {shown[0]}, which overflows"
        case "+" | "-" | "*" | "/":
            return f"{shown[0]} {operation} {shown[1]}, which overflows"
    return f"{shown[0]}{operation}, which overflows"
