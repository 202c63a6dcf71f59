"""Whatever the generator writes for a random map, the checker verifies, and orbits in floats go where it says."""

import random

import numpy as np
import pytest

import finres
from finres.enclosure.map import Map
from finres.orbits.floats import FloatMap, scattered
from generator.support import decomposed
from soundness.judge import SEEDS

UNARY = ["sin", "cos", "tan", "cot", "sec", "tanh", "sinh", "cosh", "exp", "log", "log2", "sqrt", "cbrt", "erf", "abs"]
UNARY += ["asin", "acos", "atan", "sign", "floor", "ceil", "-"]
BINARY = ["({} + {})", "({} - {})", "({}*{})", "({}/{})", "min({}, {})", "max({}, {})", "hypot({}, {})"]
BINARY += ["atan2({}, {})", "({})^({})", "({})^2*{}", "(0 + mod({}, 0.7) + {})"]
SIDES = [("0", "1"), ("-1", "1"), ("-0.3", "0"), ("0.1", "2.7"), ("-2", "1/3")]
LENGTHS = ["1", "0.7", "2*pi"]


def formula(rng, names, height):
    if height == 0:
        return rng.choice([*names, *names, "a", "0.5", "1", "0.3"])
    parts = [formula(rng, names, rng.randrange(height)) for _ in range(3)]
    match rng.randrange(5):
        case 0:
            return f"where({rng.choice(names)} {rng.choice(['<', '>='])} {parts[0]}, {parts[1]}, {parts[2]})"
        case 1 | 2:
            return f"{rng.choice(UNARY)}({parts[0]})"
    return rng.choice(BINARY).format(*parts)


def random_system(rng):
    names = ["x", "y"][: rng.randint(1, 2)]
    components = [f"{rng.choice([0, 0.4, 1.5])}*{name} + 0.5*({formula(rng, names, 3)})" for name in names]
    components = [f"mod({each}, {rng.choice(LENGTHS)})" if rng.random() < 0.3 else each for each in components]
    parameters = {"a": rng.choice([0.7, 2, [-0.01, 0.01]])}
    region = [rng.choice(SIDES) for _ in names]
    return finres.make_system(variables=names, map=components, parameters=parameters, region=region)


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("seed", range(60 * len(SEEDS)))
def test_a_random_map(tmp_path, seed):
    rng = random.Random(seed)
    system = random_system(rng)
    try:
        certificate, _ = decomposed(
            system, tmp_path, grid=[rng.choice([16, 24, 30]) for _ in system.variables], basins=0
        )
    except finres.NoProofError as error:
        assert "no enclosure on any cell" in str(error)
        return
    low, high = np.array(certificate.system.region, float).T
    points = low + (high - low) * scattered(500, len(low))
    images = FloatMap(Map(system)).after(points, 1)
    basins = certificate.basin_at(points)
    assert (certificate.basin_at(images) == basins)[basins >= 0].all()
    for start, end in zip(certificate.set_at(points), certificate.set_at(images), strict=True):
        assert start < 0 or end in (-1, start, *certificate.sets[start].reaches)
