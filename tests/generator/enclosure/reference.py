"""Enclosures in exact rationals, with Arb for the elementary functions, and short ways to run a Program."""

import math
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from finres.enclosure.program import Program
from finres.systems.formula import Name, Number, integer_exponent
from finres.systems.parser import parse

MARGIN = Fraction(1, 2**60)
FUNCTIONS = ["sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh"]
BOUNDS = {"sin": (-1, 1), "cos": (-1, 1), "tanh": (-1, 1)}
PRECISION = 200


class Undefined(Exception):
    pass


def program(*formulas, variables="xy", parameters=None, definitions=None):
    trees = {name: parse(text) for name, text in (definitions or {}).items()}
    return Program([parse(text) for text in formulas], variables, parameters or {}, trees)


def enclose(formula, *sides):
    """The generator's enclosure of a formula in x, y on one box."""
    box = np.array(sides, float).reshape(len(sides), 2, 1)
    return tuple(program(formula, variables="xy"[: len(sides)]).enclose(box).ravel().tolist())


def is_undefined(ends):
    return math.isnan(ends[0]) and math.isnan(ends[1])


def ball(value):
    return arb(value.numerator) / value.denominator


def ends_of(value):
    """An Arb ball's ends as fractions. A positive value below 2^-5000 counts as [0, 2^-5000]."""
    if 0 < value < arb(2) ** -5000:
        return Fraction(0), Fraction(1, 2**5000)
    pairs = value.lower().man_exp(), value.upper().man_exp()
    return tuple(int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in pairs)


def meets(lo, hi, offset, period):
    """Whether [lo, hi] holds (offset + k*period)*pi/2 for some whole k."""
    first, last = ((ball(end) / (arb.pi() / 2) - offset) / period for end in (lo, hi))
    return first.ceil().unique_fmpz() <= last.floor().unique_fmpz()


def function_range(name, lo, hi):
    if (name == "sqrt" and lo < 0) or (name == "log" and lo <= 0) or (name == "exp" and hi > 710):
        raise Undefined
    with ctx.workprec(PRECISION + int(max(-lo, hi)).bit_length()):
        if name == "tan" and meets(lo, hi, 1, 2):
            raise Undefined
        values = [value for end in (lo, hi) for value in ends_of(getattr(ball(end), name)())]
        if name in ("sin", "cos"):
            peak = 1 if name == "sin" else 0
            values += [Fraction(1 - turn) for turn in (0, 2) if meets(lo, hi, peak + turn, 4)]
    return min(values), max(values)


def exact_range(operation, u, v=None):
    """The range of one operation; for `^`, v is the whole exponent, at least 1."""
    match operation:
        case "+":
            return u[0] + v[0], u[1] + v[1]
        case "-":
            return u[0] - v[1], u[1] - v[0]
        case "*":
            values = [a * b for a in u for b in v]
        case "/":
            if v[0] <= 0 <= v[1]:
                raise Undefined
            values = [a / b for a in u for b in v]
        case "^":
            values = [u[0] ** v, u[1] ** v] + [Fraction(0)] * (u[0] < 0 < u[1])
        case "abs":
            values = [abs(u[0]), abs(u[1])] + [Fraction(0)] * (u[0] < 0 < u[1])
        case "neg":
            return -u[1], -u[0]
        case "min":
            return min(u[0], v[0]), min(u[1], v[1])
        case "max":
            return max(u[0], v[0]), max(u[1], v[1])
        case _:
            return function_range(operation, *u)
    return min(values), max(values)


def widened(operation, ends, margin, absolute=None):
    """A range as a checker that loses `margin` may report it (docs/format.md, Enclosures, rule 1)."""
    if operation in ("neg", "abs", "min", "max"):
        return ends
    if absolute is None:
        absolute = margin if operation in ("log", "sin", "cos") else 0
    lo, hi = ends[0] - abs(ends[0]) * margin - absolute, ends[1] + abs(ends[1]) * margin + absolute
    least, greatest = BOUNDS.get(operation, (lo, hi))
    lo, hi = Fraction(max(lo, least)), Fraction(min(hi, greatest))
    if max(-lo, hi) >= 2**1024:
        raise Undefined
    return lo, hi


def natural(tree, values, margin):
    """The natural enclosure of a tree, with each inexact operation and each constant but a double widened."""

    def apply(operation, *arguments):
        return widened(operation, exact_range(operation, *arguments), margin)

    if isinstance(tree, Name):
        return values[tree.name]
    if isinstance(tree, Number):
        return widened("constant", (tree.value, tree.value), 0 if float(tree.value) == tree.value else margin)
    if tree.operation == "pi":
        with ctx.workprec(PRECISION):
            return widened("constant", ends_of(arb.pi()), margin)
    arguments = [natural(argument, values, margin) for argument in tree.arguments]
    if tree.operation != "^":
        return apply(tree.operation, *arguments)
    n, one = integer_exponent(tree.arguments[1]), (Fraction(1), Fraction(1))
    if n is None:
        return apply("exp", apply("*", arguments[1], apply("log", arguments[0])))
    power = apply("^", arguments[0], abs(n)) if n else one
    return power if n >= 0 else apply("/", one, power)
