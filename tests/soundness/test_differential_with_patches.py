"""On random systems with random sides, the checker agrees with the oracle, and its bounds are true at single points."""

import collections
import copy
import math
import random

import pytest

from soundness import builder, circles, gauge, oracle, patches, sharp_oracle, systems, systems_in_pieces
from soundness.judge import SEEDS, rho
from soundness.test_differential_in_pieces import agree, change_a_block, is_tangled, uneven_axis

pytestmark = pytest.mark.slow

MOST_BOXES = 16


def certificate(rng, d, in_pieces):
    """An honest Cert of a few boxes, most of which have patches."""
    while True:
        scale = rng.choice([10, 20, 50])
        text = systems_in_pieces.statement(rng, list("xyz"[:d])) if in_pieces else systems.statement(rng, d)
        turns = builder.least_turns(text, scale)
        axes = [uneven_axis(rng, turn, rng.randint(5, [13, 7, 5][d - 1]), scale) for turn in turns]
        start = [len(lo) - 1 if turn else len(lo) // 2 for (lo, _), turn in zip(axes, turns, strict=True)]
        options = {"scale": scale, "shard_boxes": rng.choice([2, 5, 99]), "turns": turns}
        wanted = rng.choice([[1, 2], [0, 1, 2, 3], [2], [3, 3, 1000]])
        left = iter(range(2 * MOST_BOXES))

        def sides(_, wanted=wanted, left=left):
            if next(left, None) is None:
                raise builder.NoCertificate("too many boxes")
            return rng.choice(wanted)

        try:
            cert = builder.build(text, axes, start, sides=sides, **options)
        except builder.NoCertificate:
            continue
        if 2 * cert.sides.count(0) < len(cert.keys) <= MOST_BOXES and not is_tangled(cert):
            return cert


def change_a_side(rng, cert):
    cert.sides[rng.randrange(len(cert.sides))] = rng.choice([0, 1, 2, 3, 4, 5, 1000])


def change_every_side(rng, cert):
    cert.sides = [rng.choice([0, 1, 4, 1000])] * len(cert.sides)


def move_an_end_to_an_image(rng, cert):
    """Put an endpoint that a mean-value enclosure is compared with about where that enclosure ends."""
    box, axis = rng.choice([box for box, side in enumerate(cert.sides) if side]), rng.randrange(len(cert.lo))
    statement, (first, size), turn = oracle.read_statement(cert.statement, 2), cert.blocks[box][axis], cert.turn(axis)
    image = circles.hulls(patches.image(cert, statement, cert.cell(cert.keys[box]), cert.sides[box])[axis], turn)[0]
    low, high = circles.moved(image, cert.lo[axis][first], turn) if turn else image
    ends, k, end = rng.choice([(cert.hi[axis], first - 1, low), (cert.lo[axis], first + size, high)])
    if turn or 0 <= k < len(ends):
        ends[k % len(ends)] = math.floor(end) + rng.randint(-2, 3) - k // len(ends) * turn


CHANGES = [change_a_side, change_every_side, move_an_end_to_an_image, change_a_block]
KINDS = [(1, False), (1, True), (1, True), (2, False), (2, True), (2, True), (3, False)]


@pytest.mark.parametrize("seed", SEEDS)
def test_random_systems_with_patches(seed):
    rng, seen = random.Random(seed), collections.Counter()
    for turn, kind in enumerate(KINDS):
        honest = certificate(rng, *kind)
        found = gauge.found_bounds(honest, turn % 2 == 0)
        gauge.assert_within_the_loss(honest, found)
        gauge.assert_true_at_samples(honest, found, rng)
        if kind[0] < 3:
            assert rho(honest, turn % 2 == 1) ** 2 >= sharp_oracle.at_least(honest, 1), honest
        for change in CHANGES:
            cert = copy.deepcopy(honest)
            change(rng, cert)
            seen[agree(rng, cert, rng.random() < 1 / 4)] += 1
    assert seen[None] and seen["enclosure"]
