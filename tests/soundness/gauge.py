"""Read off the bounds that the checker finds for boxes with patches, and hold them to the oracle and the meaning."""

import itertools
from fractions import Fraction
from unittest import mock

import numpy as np

from finres_check.trusted.theorems import sharp
from soundness import circles, meaning, oracle, patches
from soundness.judge import verdict


def found_bounds(cert, every_box=False):
    """By box with a patch, the Bounds of each component. L and H are those of the whole box, before any move."""
    found, measure = {}, sharp.measure

    def watch(check_mixing, shard):
        measured = measure(check_mixing, shard)
        for boxes, _, images in shard.parts:
            shift = images.inner_low - shard.graph.imaging.exact.of_boxes(shard.cover, boxes).inner_low
            for box, side, rows in zip(boxes.numbers, boxes.sides, np.transpose(images[1:5] - shift), strict=True):
                if side:
                    found[int(box)] = [patches.Bounds(*row) for row in rows.tolist()]
        return measured

    with mock.patch.object(sharp, "measure", watch):
        result = verdict(cert, sharp=True, every_box=every_box, no_filter=True)
    assert result.verified, (result, cert)
    assert sorted(found) == [box for box, side in enumerate(cert.sides) if side]
    return found


def _by_the_format(cert, statement, box, axis, lossy):
    main, *_ = parts = patches.bounds(cert, statement, axis, cert.cell(cert.keys[box]), cert.sides[box], lossy)
    low, high = circles.hulls([part[:2] for part in parts], turn := cert.turn(axis))[0]
    move = turn and (main.low - low) // turn * turn
    return main._replace(low=low + move, high=high + move)


def assert_within_the_loss(cert, found):
    """Each of the four numbers is no better than the format's, and no worse than it allows."""
    statement = oracle.read_statement(cert.statement, 2)
    for box, axis in itertools.product(found, range(len(cert.lo))):
        best, worst = (_by_the_format(cert, statement, box, axis, lossy) for lossy in (False, True))
        for outward, number, least, most in zip((-1, 1, 1, -1), found[box][axis], best, worst, strict=True):
            assert outward * least <= outward * number <= outward * most, (box, axis, found[box][axis], best, cert)


def assert_true_at_samples(cert, found, rng):
    """On the main piece, at each end of the ranges: [L, H] holds the values, and corners reach L′ and H′."""
    statement = oracle.read_statement(cert.statement, 2)
    units = [circles.unit(cert, statement, axis)[0] for axis in range(len(cert.lo))]
    for box, end in itertools.product(found, (0, 1)):
        sides = [circles.pieces_of(cert, axis, k)[0] for axis, k in enumerate(cert.cell(cert.keys[box]))]
        inside = [low + (high - low) * Fraction(rng.randint(0, 16), 16) for low, high in sides]
        values = []
        for point in [inside, *itertools.product(*sides)]:
            at = {name: x * unit for name, x, unit in zip(statement.variables, point, units, strict=True)}
            at |= {name: ends[end] for name, ends in statement.parameters.items()}
            values.append([meaning.value(lift, at, statement.definitions) for lift in statement.lifts])
        for bounds, unit, column in zip(found[box], units, zip(*values, strict=True), strict=True):
            assert bounds.low <= min(column) / unit and max(column) / unit <= bounds.high, (box, cert)
            assert min(column[1:]) / unit <= bounds.inner_low, (box, cert)
            assert bounds.inner_high <= max(column[1:]) / unit, (box, cert)
