"""The patches of version 2, naively: values, slopes, mean-value enclosures and their inner bounds.

A slope is an interval, or None if it is absent. With `lossy`, each number is as poor as a checker may make it.
"""

import functools
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from soundness import circles, exact, pieces

MOST = 1000
ZERO, ONE = Fraction(0), Fraction(1)
OWN = (ONE, ONE)  # the slope of the variable itself


class Undefined(exact.Undefined):
    """The argument is the condition of the check `patch` that is broken."""


def _point(value):
    return Fraction(value), Fraction(value)


class _Patch(pieces.Case):
    """There is one case. A comparison that has one outcome cuts nothing off its operands, so there are no cuts."""

    def decide(self, decision, low, high):
        if low != high:
            raise Undefined("decision")
        return _point(low)

    def whole_power(self, u, n):
        return self.lose(exact.power(u, n))

    def times(self, slope, factor):
        """`factor` is a function, which an absent slope does not call."""
        return slope and (factor() if slope is OWN else self.apply("*", slope, factor()))

    def over(self, slope, divisor):
        return slope and self.apply("/", slope, divisor())

    def plus(self, one, other):
        return self.apply("+", one, other) if one and other else one or other

    def minus(self, one, other):
        return self.plus(one, other and exact.apply("neg", other))

    def across_a_kink(self, one, other):
        return exact.hull([*one, *other])

    def chain(self, operation, w, u, du):
        """The slope of a smooth function of one operand."""
        apply, square = self.apply, lambda x: self.whole_power(x, 2)
        factors = {
            "exp": lambda: w,
            "sinh": lambda: apply("cosh", u),
            "cosh": lambda: apply("sinh", u),
            "tanh": lambda: apply("-", OWN, square(w)),
            "sin": lambda: apply("cos", u),
            "cos": lambda: apply("sin", u),
            "erf": lambda: apply(
                "*",
                apply("/", _point(2), apply("sqrt", self.lose(_point(exact.PI)))),
                apply("exp", apply("neg", square(u))),
            ),
        } | dict.fromkeys(["tan", "cot"], lambda: apply("+", OWN, square(w)))
        divisors = {
            "sqrt": lambda: apply("*", _point(2), w),
            "cbrt": lambda: apply("*", _point(3), square(w)),
            "log": lambda: u,
            "atan": lambda: apply("+", OWN, square(u)),
        } | dict.fromkeys(["asin", "acos"], lambda: apply("sqrt", apply("-", OWN, square(u))))
        slope = self.times(du, factors[operation]) if operation in factors else self.over(du, divisors[operation])
        return self.minus(None, slope) if operation in ("cos", "cot", "acos") else slope

    def slope(self, operation, trees, w, operands, j):
        """The table of slopes. Each operand is a value and a function, so a slope that is not needed is not found."""
        (u, du), (v, dv) = operands[0], operands[-1]
        apply, times = self.apply, self.times
        match operation:
            case "+":
                return self.plus(du(j), dv(j))
            case "-":
                return self.minus(du(j), dv(j))
            case "neg":
                return self.minus(None, du(j))
            case "*":
                return self.plus(times(du(j), lambda: v), times(dv(j), lambda: u))
            case "/":
                return self.over(self.minus(du(j), times(dv(j), lambda: w)), lambda: v)
            case "^" if (n := pieces.whole_exponent(trees[1], self.statement)) is not None:
                return times(du(j), lambda: apply("*", _point(n), self.whole_power(u, n - 1)))
            case "^":
                base = times(du(j), lambda: apply("*", v, self.power(u, apply("-", v, OWN), None)))
                return self.plus(base, times(dv(j), lambda: apply("*", w, apply("log", u))))
            case "A":
                top = self.minus(times(du(j), lambda: v), times(dv(j), lambda: u))
                return self.over(top, lambda: apply("+", self.whole_power(u, 2), self.whole_power(v, 2)))
            case "min" | "max":
                one, other = du(j) or _point(0), dv(j) or _point(0)
                if u[1] < v[0] or v[1] < u[0]:
                    return one if (u[1] < v[0]) == (operation == "min") else other
                return self.across_a_kink(one, other)
        return self.chain(operation, w, u, du(j))

    def formula(self, tree):
        """The formula that encloses an operation, if it goes by one."""
        match tree:
            case str() if tree in self.statement.definitions:
                return self.statement.definitions[tree]
            case ("where", (relation, u, v), then, otherwise):
                sign = self.decide(None, *map(pieces.sign, exact.apply("-", self.of(u)[0], self.of(v)[0])))[0]
                return then if sign in pieces.HOLDS[relation] else otherwise
            case ("^", u, v) if (n := pieces.whole_exponent(v, self.statement) or 0) < 0:
                return ("/", ONE, ("^", u, Fraction(-n)))
            case ("abs", u):
                return ("max", u, ("neg", u))
            case ("sec", u):
                return ("/", ONE, ("cos", u))
            case ("log10" | "log2" as name, u):
                return ("/", ("log", u), ("log", Fraction(name[3:])))
            case ("hypot", u, v):
                return ("sqrt", ("+", ("^", u, Fraction(2)), ("^", v, Fraction(2))))
            case ("ceil", u):
                return ("neg", ("floor", ("neg", u)))
            case ("mod", u, p):
                return ("min", ("max", ("-", u, ("*", p, ("floor", u if p == 1 else ("/", u, p)))), ZERO), p)
            case ("atan2", v, u):
                return ("where", ("<", v, ZERO), ("neg", ("A", ("neg", v), u)), ("A", v, u))
        return None

    def moving(self, tree):
        """The variables along which a formula's slope is not absent. That does not depend on the patch."""
        match tree:
            case str() if tree in self.statement.definitions:
                return self.moving(self.statement.definitions[tree])
            case ("floor" | "ceil" | "sign", _):
                return set()
            case ("^", _, v) if pieces.whole_exponent(v, self.statement) == 0:
                return set()
            case ("where", _, *operands) | (_, *operands):
                return set().union(*map(self.moving, operands))
        return {tree} & set(self.statement.variables) if isinstance(tree, str) else set()

    def of(self, tree):
        """The value, and a function from the name of a variable to the slope along it."""
        value, slope = self.evaluate(tree)
        return value, lambda j: (slope(j) or _point(0)) if j in self.moving(tree) else None

    def evaluate(self, tree):
        if (formula := self.formula(tree)) is not None:
            value, slope = self.of(formula)
            own = isinstance(tree, tuple) and tree[0] in ("abs", "mod", "atan2")  # it may be tighter, or undefined
            return self.enclose(tree, []) if own else value, slope
        if not isinstance(tree, tuple) or tree == ("pi",):
            return self.enclose(tree, []), lambda _: OWN
        operation, *trees = tree
        operands = [self.of(operand) for operand in trees]
        values = [value for value, _ in operands]
        if operation == "A":
            w = self.lose(exact.hull(exact.angle(y, x) for y in values[0] for x in values[1]), "A")
        else:
            w = self.operate(operation, trees, (), *values)
        return w, functools.partial(self.slope, operation, trees, w, operands)


class _SmoothPatch(_Patch):
    def across_a_kink(self, one, other):
        raise Undefined("kink")


def value_at(tree, statement, ranges, lossy=False):
    """The value of a formula at the centre of a patch on which it is defined."""
    return _Patch(statement, ranges, {}, lossy).of(tree)[0]


def values_and_slopes(tree, statement, ranges, lossy=False, smooth=False):
    """The value of a formula on these ranges, and its slope along each variable. Raises Undefined.

    With `smooth`, a kink has no slope.
    """
    try:
        value, slope = (_SmoothPatch if smooth else _Patch)(statement, ranges, {}, lossy).of(tree)
    except Undefined:
        raise
    except exact.Undefined:
        raise Undefined("value") from None
    try:
        return value, [slope(name) for name in statement.variables]
    except Undefined:
        raise
    except exact.Undefined:
        raise Undefined("slope") from None


def patch_of(cert, axis, k, side):
    """The closed interval of the patch of interval k."""
    start, turn = k // side * side, cert.turn(axis)
    end = cert.hi[axis][min(start + side, cert.axes[axis]) - 1]
    return cert.lo[axis][start], min(end, turn) if turn else end


def _linear_form(cert, statement, tree, axis, patch, lossy):
    """The centre, [V, W] and the slopes, all in units."""
    units = [circles.unit(cert, statement, i, lossy) for i in range(len(patch))]
    centre, limit = [(low + high) // 2 for low, high in patch], Fraction(2**62, len(patch) + 1)

    def ranges(box):
        real = (exact.apply("*", side, unit) for side, unit in zip(box, units, strict=True))
        return statement.parameters | dict(zip(statement.variables, real, strict=True))

    value, found = values_and_slopes(tree, statement, ranges(patch), lossy)
    middle = value_at(tree, statement, ranges(map(_point, centre)), lossy)
    value, middle = (exact.apply("/", interval, units[axis]) for interval in (value, middle))
    sizes, slopes = list(value), []
    for j, slope in enumerate(found):
        slope = exact.apply("/", exact.apply("*", slope or _point(0), units[j]), units[axis])
        if lossy:
            grain = 2 ** (cert.hi[j][-1] - cert.lo[j][0]).bit_length()
            slope = Fraction(math.floor(slope[0] * grain), grain), Fraction(math.ceil(slope[1] * grain), grain)
            sizes += [end * grain for end in slope]
        slopes.append(slope)
    if lossy and math.ceil(max(map(abs, sizes))) >= limit:
        raise Undefined("size")
    return centre, (math.floor(middle[0]), math.ceil(middle[1])), slopes


class Bounds(NamedTuple):
    """L, H, L′ and H′."""

    low: Fraction
    high: Fraction
    inner_low: Fraction
    inner_high: Fraction


def _mean_value(form, box, lossy):
    centre, (v, w), slopes = form
    bounds = Bounds(v, w, w, v)
    for slope, ends, c in zip(slopes, box, centre, strict=True):
        lower, upper = zip(*(exact.apply("*", slope, _point(end - c)) for end in ends), strict=True)
        changes = min(lower) - lossy, max(upper) + lossy, min(upper) + lossy, max(lower) - lossy
        bounds = Bounds(*map(sum, zip(bounds, changes, strict=True)))
    return bounds


def bounds(cert, statement, axis, cell, side, lossy=False):
    """The Bounds of a component on each piece of a box, the main one first. Raises Undefined."""
    boxes = list(itertools.product(*(circles.pieces_of(cert, i, k) for i, k in enumerate(cell))))
    regions = [tuple(patch_of(cert, i, k, side) for i, k in enumerate(cell)), *boxes[1:]]
    found = []
    for box, patch in zip(boxes, regions, strict=True):
        if (key := (axis, patch, lossy)) not in statement.forms:
            statement.forms[key] = _linear_form(cert, statement, statement.lifts[axis], axis, patch, lossy)
        found.append(_mean_value(statement.forms[key], box, lossy))
    return found


def image(cert, statement, cell, side, lossy=False):
    """For each axis, the enclosures in units of the pieces of a box. Raises Undefined."""
    return [[part[:2] for part in bounds(cert, statement, axis, cell, side, lossy)] for axis in range(len(cell))]
