"""How often a random test runs: briefly in the quick suite, and at full length as a slow test."""

import pytest

from soundness.judge import SEEDS


def seeded(*, quick, full):
    """Give a test a `seed` and a `count` of turns: `quick` from the first seed, and `full` from each of SEEDS."""
    slow = [pytest.param(seed, full, marks=pytest.mark.slow(further=True)) for seed in SEEDS]
    return pytest.mark.parametrize("seed, count", [(0, quick), *slow])
