"""Honest certificates of many shapes, with what is known of their maps. Every checker must accept them."""

import copy
import functools
import math
from fractions import Fraction

from soundness.local.builder import cycle, horseshoe

ODD_TURN = 10**10 + 19
HENON = ["1 - a*x^2 + y", "0.3*x"]
PI = math.pi


def _two(start, end, parts=1):
    """Two links of tube 0 that are mirror images."""
    return [(0, -end, -start, 0, parts), (0, start, end, 0, parts)]


def _golden_mean():
    """Two tubes share a frame. The third is the second, backwards."""
    frames = [([0], [4]), ([0], [-4])]
    tubes = [(0, -0.75, -0.25), (0, 0.25, 0.5), (1, -0.5, -0.25)]
    links = [(0, -0.74, -0.55, 0), (0, -0.42, -0.3, 2), (1, 0.27, 0.47, 0), (2, -0.47, -0.27, 0)]
    return horseshoe(["where(x < 0, 3*x + 5.8, 3*x - 6.4)"], frames, links, tubes)


def _round_a_circle():
    """Three arcs, of which the first holds the seam and the last is given on another lap."""
    frames = [([centre], [0.1]) for centre in (0, 1 / 3, 2 / 3 - 5)]
    links = [(0, -0.9, -0.4, 2), (0, 0.4, 0.9, 1)]
    links += [(1, -0.9, -0.4, 1), (1, -0.25, 0.25, 2), (1, 0.4, 0.9, 0)]
    links += [(2, -0.9, -0.4, 0), (2, -0.25, 0.25, 1)]
    return horseshoe(["mod(5*x, 1)"], frames, links, turn=ODD_TURN)


def _torus():
    """The eigenvalues are 4 ± √15, and the frame follows the eigenvectors, so it is slanted on both circles."""
    slope = math.sqrt(15) - 3
    frames = [([0.5, 0.5], [0.1, 0.1 * slope], [0.015, -0.015 * (slope + 6)])]
    formulas = ["mod(7*x + y + where(x < 0.5, 0.894, 0.106), 1)", "mod(6*x + y + where(x < 0.5, 0.344, 0.656), 1)"]
    return horseshoe(formulas, frames, _two(0.3, 0.7))


def _solenoid():
    formulas = ["mod(8*x, 2*pi)", "y/4 + cos(x)/2", "z/4 + sin(x)/2"]
    frames = [([PI, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1])]
    return horseshoe(formulas, frames, _two(0.25, 0.53), turn=ODD_TURN)


def _henon():
    frames = [([0, 0], [0.6, 0], [0, 0.2])]
    return horseshoe(HENON, frames, _two(0.2, 0.85, parts=3), parameters=[["a", "7.9", "8.1"]])


# Each with the topological entropy of its map, or a bound on it from above.
CHAOS = {
    "tent": (lambda: horseshoe(["1.5 - 4*abs(x)"], [([0], [1])], _two(0.1, 0.7)), math.log(2)),
    "kink in a slice": (
        lambda: horseshoe(["min(2 - 4*abs(x), 3 - 6*abs(x))"], [([0], [-1])], _two(0.1, 0.7)),
        math.log(2),
    ),
    "jump beside a slice": (
        lambda: horseshoe(["where(x < 0, 4*x + 2, 4*x - 2)"], [([0], [1])], _two(0.001, 0.8)),
        math.log(2),
    ),
    "range": (
        lambda: horseshoe(["a - x^2"], [([0], [3.5])], _two(0.3, 0.95, 2), parameters=[["a", "5.9", "6.1"]]),
        math.log(2),
    ),
    "golden mean": (_golden_mean, math.log(2)),
    "circle": (_round_a_circle, math.log(5)),
    "circle of irrational length": (
        lambda: horseshoe(["mod(8*x + sin(x)/9, 2*pi)"], [([PI], [-1])], _two(0.24, 0.55), turn=ODD_TURN),
        math.log(8),
    ),
    "henon": (_henon, math.log(2)),
    "torus": (_torus, math.inf),
    "solenoid": (_solenoid, math.log(8)),
}


def _henon_two(a):
    """Its orbit of period 2."""
    root = math.sqrt(4 * a - 3 * 0.7**2)
    one, other = (0.7 + root) / (2 * a), (0.7 - root) / (2 * a)
    return [[one, 0.3 * other], [other, 0.3 * one]]


def _logistic_three():
    x = 0.5
    for _ in range(300):
        x = 3.83 * x * (1 - x)
    second = 3.83 * x * (1 - x)
    return cycle(["3.83*x*(1 - x)"], [[x], [second], [3.83 * second * (1 - second)]], 2**8)


def _cat():
    points = [[Fraction(1, 5), Fraction(2, 5)], [Fraction(4, 5) + 3, Fraction(3, 5) - 1]]
    return cycle(["mod(2*x + y, 1)", "mod(x + y, 1)"], points, turn=ODD_TURN)


# Each with its period, and the number of its multipliers outside the unit circle.
ORBITS = {
    "sink": (lambda: cycle(["cos(x)"], [[0.7390851332]]), 1, 0),
    "source beside a kink": (lambda: cycle(["1 - 2*abs(x)"], [[-0.2], [0.6]]), 2, 1),
    "logistic": (_logistic_three, 3, 0),
    "doubling": (lambda: cycle(["mod(2*x, 2*pi)"], [[k * 2 * PI / 7] for k in (1, 2, 4)], turn=ODD_TURN), 3, 1),
    "beside a jump": (lambda: cycle(["where(x < 0, x/2 + 1, x/2 - 0.50075)"], [[-0.001], [0.9995]]), 2, 0),
    "saddle": (lambda: cycle(HENON, _henon_two(1.4), parameters=[["a", "1.4", "1.4"]]), 2, 1),
    "range": (lambda: cycle(HENON, _henon_two(0.5), 2**17, parameters=[["a", "0.49999", "0.50001"]]), 2, 0),
    "cat": (_cat, 2, 1),
    "spiral source": (lambda: cycle(["x - 3*y + x^2", "x/2 + y"], [[0, 0]]), 1, 2),
    "elliptic": (lambda: cycle(["mod(x + y + sin(x), 2*pi)", "y + sin(x)"], [[PI, 0]]), 1, None),
    "spiral saddle": (lambda: cycle(["z/8 - y/2", "x/2 + x*z", "3*z + x + y^2"], [[0, 0, 0]]), 1, 1),
    "two unstable": (lambda: cycle(["x/2 + y", "2*z", "x/8 - y + x^2"], [[0, 0, 0]]), 1, 2),
    "on a seam": (lambda: cycle(["mod(x + y + sin(x), 2*pi)", "y + sin(x)"], [[0, 0]], turn=ODD_TURN), 1, 1),
    "on two seams": (lambda: cycle(["mod(2*x + y, 1)", "mod(x + y, 1)"], [[0, -3]], turn=ODD_TURN), 1, 1),
}


@functools.cache
def _built(name, is_chaos):
    return (CHAOS if is_chaos else ORBITS)[name][0]()


def chaotic(name):
    return copy.deepcopy(_built(name, True))


def periodic(name):
    return copy.deepcopy(_built(name, False))
