"""The rule of Periodic angles in docs/format.md, naively.

A term q·πᵏ is the pair (q, k), with k = 0 if q is. None stands for what is not known.
"""

import functools
from fractions import Fraction

ZERO, PI, TWO_PI = (Fraction(0), 0), (Fraction(1), 1), (Fraction(2), 1)


def term(q, k=0):
    return (q, k if q else 0) if max(abs(q.numerator), q.denominator) < 2**4096 else None


def apply(operation, *terms):
    if None in terms:
        return None
    match operation, *terms:
        case "neg", (q, k):
            return term(-q, k)
        case "*", (q, k), (r, m):
            return term(q * r, k + m)
        case "/", (q, k), (r, m) if r:
            return term(q / r, k - m)
        case "+", (q, k), (r, m) if k == m or not q or not r:
            return term(q + r, k if q else m)
        case "-", u, v:
            return apply("+", u, apply("neg", v))
    return None


def is_multiple(shift, length):
    ratio = apply("/", shift, length)
    return ratio is not None and ratio[0].denominator == 1 and ratio[1] == 0


def periodic_angles(statement):
    """The axes of the angles in which the map is plainly periodic."""

    @functools.cache
    def value(tree):
        if isinstance(tree, Fraction):
            return term(tree)
        if tree in statement.definitions:
            return value(statement.definitions[tree])
        if tree in statement.parameters:
            low, high = statement.parameters[tree]
            return term(low) if low == high else None
        if tree in statement.variables:
            return None
        return PI if tree == ("pi",) else apply(tree[0], *map(value, tree[1:]))

    @functools.cache
    def shift(tree, axis):
        if tree == statement.variables[axis]:
            return value(statement.lengths[axis])
        if tree in statement.definitions:
            return shift(statement.definitions[tree], axis)
        if not isinstance(tree, tuple):
            return ZERO
        operation, *operands = tree
        shifts = [shift(operand, axis) for operand in operands]
        if all(each == ZERO for each in shifts):
            return ZERO
        if operation in ("+", "-", "neg"):
            return apply(operation, *shifts)
        if operation in ("*", "/") and shifts[1] == ZERO:
            return apply(operation, shifts[0], value(operands[1]))
        if operation == "*":
            return apply("*", value(operands[0]), shifts[1])
        if operation in ("sin", "cos", "tan", "cot", "sec") and is_multiple(shifts[0], TWO_PI):
            return ZERO
        return None

    def comes_back(axis, component, lift, length):
        return shift(component, axis) == ZERO or (length is not None and is_multiple(shift(lift, axis), value(length)))

    components = list(zip(statement.map, statement.lifts, statement.lengths, strict=True))
    angles = [axis for axis, length in enumerate(statement.lengths) if length is not None]
    return {axis for axis in angles if all(comes_back(axis, *each) for each in components)}
