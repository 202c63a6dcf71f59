"""The sharp bound, naively and exactly: by the rule of docs/format.md, and from below, by its meaning.

All lengths are in units.
"""

import itertools
import math
from fractions import Fraction

from soundness import circles, exact, oracle, patches, pieces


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


def _may_jump(tree, statement):
    return pieces.has_decision(pieces.opened(tree, statement.definitions))


def _groups(tree, statement):
    groups = {}

    def add(key, term):
        groups[key] = ("+", groups[key], term) if key in groups else term

    for term in _terms(tree):
        add(_variables(term, statement), term)
    jumping = {key: groups.pop(key) for key in list(groups) if _may_jump(groups[key], statement)}
    for group in jumping.values():
        add(frozenset().union(*jumping), group)
    return groups


def _cases(cert, statement, tree, axis, sides, parameters=None):
    if cert.version == 2:
        return circles.enclose(cert, statement, tree, axis, sides, parameters)
    unit = Fraction(2) ** -cert.scale
    ranges = {name: (lo * unit, hi * unit) for name, (lo, hi) in zip(statement.variables, sides, strict=True)}
    ranges |= parameters or statement.parameters
    return [[end / unit for end in exact.enclose(tree, ranges, statement.definitions)]]


def _enclose(cert, statement, tree, axis, boxes):
    parts = [part for sides in boxes for part in _cases(cert, statement, tree, axis, sides)]
    return circles.hulls(parts, cert.turn(axis))[0]


def _boxes(cert):
    """Each box's squared diameter, the pieces of each of its sides, and the sides of its block."""
    for key, block in zip(cert.keys, cert.blocks, strict=True):
        cell = cert.cell(key)
        square = oracle.squared_diameter(cert, [(k, 1) for k in cell])
        sides = [circles.pieces_of(cert, axis, k) for axis, k in enumerate(cell)]
        yield square, sides, [cert.span(axis, *side) for axis, side in enumerate(block)]


def _inner(cert, statement, axis, box, every_box):
    """L′, H′ and L of a main piece, all three up to the same whole turns."""
    corners = [[(x, x) for x in corner] for corner in itertools.product(*((lo, hi - 1) for lo, hi in box))]
    tree, low, high, start = statement.lifts[axis], 0, 0, 0
    for variables, group in {"whole": tree}.items() if every_box else _groups(tree, statement).items():
        values = [_enclose(cert, statement, group, axis, [box])]
        start += values[0][0]
        if (every_box or len(variables) == 1) and not _may_jump(group, statement):
            values = [_enclose(cert, statement, group, axis, [corner]) for corner in corners]
        low, high = low + min(above for _, above in values), high + max(below for below, _ in values)
    return low, high, start


def _bounds(cert, statement, axis, box, sides, every_box, lossy):
    """L and H of a whole box, and what `_inner` gives for its main piece."""
    if side := cert.side(box):
        main, *_ = found = patches.bounds(cert, statement, axis, cert.cell(cert.keys[box]), side, lossy)
        return *circles.hulls([part[:2] for part in found], cert.turn(axis))[0], *main[2:], main.low
    boxes = list(itertools.product(*sides))
    whole = _enclose(cert, statement, statement.lifts[axis], axis, boxes)
    return *whole, *_inner(cert, statement, axis, boxes[0], every_box)


def by_the_rule(cert, every_box=False, lossy=False):
    """ρ², with no rounding. With `lossy`, the boxes that have patches lose all that they may."""
    statement, squares = oracle.read_statement(cert.statement, cert.version), []
    for box, (square, sides, block) in enumerate(_boxes(cert)):
        gaps, reaches = [], []
        for axis, (a, b) in enumerate(block):
            low, high, inner_low, inner_high, start = _bounds(cert, statement, axis, box, sides, every_box, lossy)
            move = 0
            if turn := cert.turn(axis):
                low, high = circles.moved((low, high), a, turn)
                move = -((start - low) // turn) * turn
            gaps.append(max(inner_low + move - a, b - inner_high - move))
            reaches.append(max(high - a, b - low))
        choices = ([gap, *reaches[:i], *reaches[i + 1 :]] for i, gap in enumerate(gaps))
        squares += [min(sum(x * x for x in choice) for choice in choices), square]
    return max(squares)


def _marks(side, count):
    return [side[0] + Fraction(k * (side[1] - side[0]), count) for k in range(count + 1)]


def _distance(x, parts, turn):
    """From the nearest of these intervals; on a circle, the shorter way round."""
    if turn:
        return min(max(min((x - low) % turn - (high - low), (low - x) % turn), 0) for low, high in parts)
    return min(max(low - x, x - high, 0) for low, high in parts)


def at_least(cert, cuts=2, steps=1):
    """A ρ² below which the theorem's conditions are false: a box is that large, or a block's point that far away.

    Each side of a box is cut into `cuts`, and each parameter is taken at both its ends. The points of a block are
    `steps` + 1 to a side: its corners will not do where an image has holes.
    """
    statement, squares = oracle.read_statement(cert.statement, cert.version), []
    ends = [{(name, (end, end)) for end in sides} for name, sides in statement.parameters.items()]
    for (square, sides, block), parameters in itertools.product(_boxes(cert), itertools.product(*ends)):
        parts = [[part for piece in side for part in itertools.pairwise(_marks(piece, cuts))] for side in sides]
        images = [
            [_cases(cert, statement, tree, axis, box, dict(parameters)) for axis, tree in enumerate(statement.lifts)]
            for box in itertools.product(*parts)
        ]
        for point in itertools.product(*(_marks(side, steps) for side in block)):
            away = ([_distance(x, image[i], cert.turn(i)) for i, x in enumerate(point)] for image in images)
            squares.append(min(sum(x * x for x in lengths) for lengths in away))
        squares.append(square)
    return max(squares)


def root(square):
    """Rounded down, to 2^-80."""
    return Fraction(math.isqrt(math.floor(square * 2**160)), 2**80)


def is_root(value, square):
    """Whether `value` is the root, rounded up by very little."""
    return (value - Fraction(1, 2**60)) ** 2 < square <= value**2
