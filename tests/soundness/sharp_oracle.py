"""The sharp bound, naively and exactly: by the rule of docs/format.md, and from below, by its meaning.

All lengths are in units.
"""

import itertools
import math
from fractions import Fraction

from soundness import exact, oracle


def _terms(tree, sign=1):
    match tree:
        case ("+" | "-" as operation, left, right):
            return _terms(left, sign) + _terms(right, sign if operation == "+" else -sign)
        case ("neg", inner):
            return _terms(inner, -sign)
    return [tree if sign == 1 else ("neg", tree)]


def _variables(tree, statement):
    names = exact.names(tree)
    inner = (_variables(statement.definitions[name], statement) for name in names & statement.definitions.keys())
    return frozenset(names & set(statement.variables)).union(*inner)


def _groups(tree, statement):
    groups = {}
    for term in _terms(tree):
        key = _variables(term, statement)
        groups[key] = ("+", groups[key], term) if key in groups else term
    return groups


def _enclose(cert, statement, tree, sides, parameters=None):
    unit = Fraction(2) ** -cert.scale
    ranges = {name: (lo * unit, hi * unit) for name, (lo, hi) in zip(statement.variables, sides, strict=True)}
    ranges |= parameters or statement.parameters
    return [end / unit for end in exact.enclose(tree, ranges, statement.definitions)]


def _boxes(cert):
    """The sides of each box, and of its block."""
    for key, block in zip(cert.keys, cert.blocks, strict=True):
        box = [(lo[k], hi[k]) for lo, hi, k in zip(cert.lo, cert.hi, cert.cell(key), strict=True)]
        yield box, [(lo[k], hi[k + size - 1]) for lo, hi, (k, size) in zip(cert.lo, cert.hi, block, strict=True)]


def _inner(cert, statement, tree, box, every_box):
    """L′ and H′."""
    corners = [[(x, x) for x in corner] for corner in itertools.product(*((lo, hi - 1) for lo, hi in box))]
    low = high = 0
    for variables, group in {"whole": tree}.items() if every_box else _groups(tree, statement).items():
        places = corners if every_box or len(variables) == 1 else [box]
        values = [_enclose(cert, statement, group, sides) for sides in places]
        low, high = low + min(above for _, above in values), high + max(below for below, _ in values)
    return low, high


def by_the_rule(cert, every_box=False):
    """ρ², with no rounding."""
    statement, squares = oracle.read_statement(cert.statement), []
    for box, block in _boxes(cert):
        gaps, reaches = [], []
        for tree, (a, b) in zip(statement.map, block, strict=True):
            low, high = _enclose(cert, statement, tree, box)
            inner_low, inner_high = _inner(cert, statement, tree, box, every_box)
            gaps.append(max(inner_low - a, b - inner_high))
            reaches.append(max(high - a, b - low))
        choices = ([gap, *reaches[:i], *reaches[i + 1 :]] for i, gap in enumerate(gaps))
        squares += [min(sum(x * x for x in choice) for choice in choices), sum((hi - lo) ** 2 for lo, hi in box)]
    return max(squares)


def at_least(cert, pieces=2):
    """A ρ² below which the theorem's conditions are false: a box is that large, or a block's corner that far away.

    Each box is cut into `pieces` on each axis, and each parameter is taken at both its ends.
    """
    statement, squares = oracle.read_statement(cert.statement), []
    ends = [{(name, (end, end)) for end in sides} for name, sides in statement.parameters.items()]
    for (box, block), parameters in itertools.product(_boxes(cert), itertools.product(*ends)):
        marks = [[lo + Fraction(k * (hi - lo), pieces) for k in range(pieces + 1)] for lo, hi in box]
        images = [
            [_enclose(cert, statement, tree, piece, dict(parameters)) for tree in statement.map]
            for piece in itertools.product(*map(itertools.pairwise, marks))
        ]
        for corner in itertools.product(*block):
            away = ([max(low - x, x - high, 0) for x, (low, high) in zip(corner, i, strict=True)] for i in images)
            squares.append(min(sum(x * x for x in sides) for sides in away))
        squares.append(sum((hi - lo) ** 2 for lo, hi in box))
    return max(squares)


def root(square):
    """Rounded down, to 2^-80."""
    return Fraction(math.isqrt(math.floor(square * 2**160)), 2**80)
