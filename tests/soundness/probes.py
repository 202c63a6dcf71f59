"""Measure an enclosure by verdicts alone: certificates of version 2 that hold just if it lies within bounds."""

from fractions import Fraction
from typing import NamedTuple

from soundness import builder, oracle
from soundness.judge import verdict
from soundness.scenes import decimal
from soundness.writer import Cert, write


class Arc(NamedTuple):
    """Interval k of an angle whose intervals are (16k, 16k + 20) for k = 0 … 7, so that a turn is 128 units."""

    k: int
    length: int = 128


SEAM = Arc(7)


def _source(side, scale):
    """The axis, the interval, the turn and the constant component of a variable that stays on one interval."""
    if isinstance(side, Arc):
        return builder.round_axis(128, 8, 4), side.k, 128, f"mod({16 * side.k + 9}, {side.length})"
    low, high = (end * 2**scale for end in side)
    return ([int(low)], [int(high)]), 0, 0, decimal(Fraction(sum(side)) / 2)


def _target(low, high, turn):
    """An axis, and the block on it that an image in whole units has just if it lies in [low, high]."""
    if not turn:
        return ([low - 1], [high + 1]), [0, 1]
    lo = sorted({0, (low - 1) % turn, high % turn})
    first = lo.index((low - 1) % turn)
    return (lo, [end + 1 for end in [*lo[1:], turn]]), [first, (lo.index(high % turn) - first - 1) % len(lo) + 1]


def probe(formula, low, high, *, scale=0, turn=0, definitions=(), **ranges):
    """The certificate that the formula lies in [low, high], in units; with a `turn`, that it does so modulo that.

    `ranges` has a pair or an Arc for each of the variables x, y and z, and a pair or a number for each parameter.
    """
    variables = [name for name in ranges if name in "xyz"]
    pairs = {name: ends if isinstance(ends, tuple) else (ends, ends) for name, ends in ranges.items()}
    parameters = [[name, *map(str, ends)] for name, ends in pairs.items() if name not in variables]
    sources = [_source(ranges[name], scale) for name in variables]
    axis, side = _target(low, high, turn)
    formulas = [constant for *_, constant in sources] + [f"mod({formula}, {turn})" if turn else f"--({formula})"]
    text = builder.statement(
        formulas, variables=[*variables, "w"], parameters=parameters, definitions=definitions, resolution=str(2**70)
    )
    lo, hi = zip(*(source[0] for source in sources), axis, strict=True)
    cert = Cert(text, scale, list(lo), list(hi), [], [], turns=[source[2] for source in sources] + [turn])
    block = [[source[1], 1] for source in sources] + [side]
    cert.keys = sorted(map(cert.key, oracle.cells_of(cert, block)))
    cert.blocks = [block] * len(cert.keys)
    return builder.add_witnesses(cert, 0)


def _checks(cert):
    """The checks that the oracle finds broken, and the one that the checker names."""
    data = write(cert)
    return oracle.broken(data), verdict(data).check


def assert_encloses(formula, low, high, **options):
    """Require that the oracle and the checker both find exactly [low, high]. Floats are good to 2^-20 or so."""
    slack = 0
    if isinstance(low, float) or isinstance(high, float):
        low, high, slack = round(low * 2**20), round(high * 2**20), 1
        options = options | {"scale": 20}
    twin = probe(formula, low - slack, high + slack, **options)
    assert _checks(twin) == (set(), None) and verdict(twin, every_box=True).verified
    for bounds in [(low + slack + 1, high + slack + 1), (low - slack - 1, high - slack - 1)]:
        assert _checks(probe(formula, *bounds, **options)) == ({"enclosure"}, "enclosure")


def assert_defined(formula, defined=True, **options):
    cert = probe(formula, -(2**60), 2**60, **options)
    assert _checks(cert) == ((set(), None) if defined else ({"defined"}, "defined"))
