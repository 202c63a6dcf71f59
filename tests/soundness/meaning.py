"""What a certificate of version 2 says about single points, by the plain meaning of its formulas.

There are no cases, cuts, pieces or hulls here, so this tests the format's rules as well as the checker.
"""

import itertools
import math
import operator
from fractions import Fraction

from soundness import exact, oracle

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def _apply(operation, *operands):
    return exact.apply(operation, *((x, x) for x in operands))[0]


def _operate(operation, u, v=None):
    match operation:
        case "^" if u == 0 and v > 0:
            return u
        case "^" if v.denominator == 1 and (u != 0 or v == 0):
            return u ** int(v)
        case "^":
            return _apply("exp", v * _apply("log", u))
        case "sec":
            return _apply("/", 1, _apply("cos", u))
        case "log10" | "log2":
            return _apply("log", u) / _apply("log", Fraction(operation[3:]))
        case "hypot":
            return _apply("sqrt", u * u + v * v)
        case "floor" | "ceil":
            return Fraction(getattr(math, operation)(u))
        case "sign":
            return Fraction((u > 0) - (u < 0))
        case "mod" if v > 0:
            return u % v
        case "atan2" if u or v:
            return exact.angle(u, v) if u >= 0 else -exact.angle(-u, v)
        case "mod" | "atan2":
            raise exact.Undefined(operation)
    return _apply(operation, u) if v is None else _apply(operation, u, v)


def value(tree, values, definitions):
    """Raises exact.Undefined."""

    def of(tree):
        match tree:
            case Fraction():
                return tree
            case str():
                return values[tree] if tree in values else of(definitions[tree])
            case ("pi",):
                return exact.PI
            case ("where", (relation, u, v), then, otherwise):
                return of(then if RELATIONS[relation](of(u), of(v)) else otherwise)
        return _operate(tree[0], *map(of, tree[1:]))

    return of(tree)


def _marks(low, high, steps):
    """The ends, and some multiples of each step between them: that is where the formulas of these tests jump."""
    inner = (k * step for step in steps for k in range(math.ceil(low / step), math.floor(high / step) + 1)[:9])
    return {low, high, *inner}


def _holders(cert, axis, x):
    """The intervals that hold x, which is in units."""
    turn = cert.turn(axis)
    places = [x % turn, x % turn + turn] if turn else [x]
    return {k for k in range(cert.axes[axis]) for y in places if cert.lo[axis][k] < y < cert.hi[axis][k]}


def escapes(cert, rng=None, most=None):
    """Samples of closed boxes that are not mapped into their blocks alone, and points that are not in their blocks.

    With `most`, each box gets that many samples, at random.
    """
    statement = oracle.read_statement(cert.statement, cert.version)
    lows = {name: low for name, (low, _) in statement.parameters.items()}
    lengths = [None if tree is None else value(tree, lows, statement.definitions) for tree in statement.lengths]
    units = [p / cert.turn(axis) if p else Fraction(2) ** -cert.scale for axis, p in enumerate(lengths)]
    parameters = {name: sorted(_marks(*ends, [Fraction(1, 4)])) for name, ends in statement.parameters.items()}

    def side(axis, k):
        low, high, p = *(end * units[axis] for end in cert.span(axis, k)), lengths[axis]
        marks = _marks(low, high, [Fraction(1, 8), p / 8] if p else [Fraction(1, 8)])
        return sorted({x % p for x in marks} | ({p - p / 2**99} if p in marks else set()) if p else marks)

    def samples(marks):
        if most is None:
            return (dict(zip(marks, row, strict=True)) for row in itertools.product(*marks.values()))
        return ({name: rng.choice(choices) for name, choices in marks.items()} for _ in range(most))

    def lands(trees, values, block, fits):
        try:
            image = [value(tree, values, statement.definitions) / u for tree, u in zip(trees, units, strict=True)]
        except exact.Undefined:
            return False
        cells = set(itertools.product(*(_holders(cert, axis, x) for axis, x in enumerate(image))))
        return cells and fits(cells, set(oracle.cells_of(cert, block)))

    for key, block in zip(cert.keys, cert.blocks, strict=True):
        box = {statement.variables[axis]: side(axis, k) for axis, k in enumerate(cert.cell(key))}
        yield from (at for at in samples(box | parameters) if not lands(statement.map, at, block, operator.le))
    for point, block in zip(statement.points, cert.point_blocks, strict=True):
        yield from (at for at in samples(parameters) if not lands(point, at, block, operator.and_))
