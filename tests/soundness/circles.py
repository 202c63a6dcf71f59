"""The circles of version 2, naively: the pieces of a box, angles in units, and hulls round a circle.

A turn of 0 stands for a line.
"""

import math
from fractions import Fraction

from soundness import exact, pieces


def length(statement, tree, lossy=False):
    """The enclosure of a circle's length."""
    return exact.hull(end for case in pieces.cases(tree, statement, statement.parameters, lossy) for end in case)


def unit(cert, statement, axis, lossy=False):
    """An enclosure of the true length of a unit on an axis."""
    if (key := (axis, cert.turn(axis), cert.scale, lossy)) not in statement.units:
        statement.units[key] = _unit(cert, statement, axis, lossy)
    return statement.units[key]


def _unit(cert, statement, axis, lossy):
    plain = Fraction(2) ** -cert.scale
    if not cert.turn(axis):
        return plain, plain
    tree = statement.lengths[axis]
    written, _ = statement.parameters.get(tree, (tree, tree))
    if written == cert.turn(axis) * plain:  # a decimal or a parameter that is exactly a turn loses nothing
        return plain, plain
    ends = tuple(end / cert.turn(axis) for end in length(statement, tree, lossy))
    return pieces.widened(pieces.widened(pieces.widened(ends))) if lossy else ends  # times, divided by, and applied


def pieces_of(cert, axis, k):
    """The closed pieces of an interval, the main one first."""
    (lo, hi), turn = cert.span(axis, k), cert.turn(axis)
    return [(lo, turn), (0, hi - turn)] if turn and k == cert.axes[axis] - 1 else [(lo, hi)]


def enclose(cert, statement, tree, axis, box, parameters=None, lossy=False):
    """The cases of a formula on a closed box. The box is in units, and so are the results, in those of `axis`."""
    ranges = dict(parameters or statement.parameters)
    for i, side in enumerate(box):
        ranges[statement.variables[i]] = exact.apply("*", side, unit(cert, statement, i, lossy))
    divisor = unit(cert, statement, axis, lossy)
    return [exact.apply("/", case, divisor) for case in pieces.cases(tree, statement, ranges, lossy)]


def rounded(parts, groups):
    """The widest enclosures in whole units that rule 2 allows."""
    return [(math.floor(low) - groups + 1, math.ceil(high) + groups - 1) for low, high in parts]


def moved(interval, start, turn):
    """By the whole turns that put its lower end above `start`, and at most a turn above."""
    move = (start + turn - interval[0]) // turn * turn
    return interval[0] + move, interval[1] + move


def hulls(parts, turn):
    """The hulls that moves can give, the shortest first. Any other holds one of these, up to whole turns."""
    if not turn:
        return [exact.hull(end for part in parts for end in part)]
    found = {(start, max(start + (low - start) % turn + high - low for low, high in parts)) for start, _ in parts}
    return sorted(found, key=lambda hull: (hull[1] - hull[0], hull))


def certain(parts, turn):
    """Whether every checker must find the shortest hull."""
    low, high = hulls(parts, turn)[0]
    return not turn or len(parts) == 1 or 2 * (high - low) < turn
