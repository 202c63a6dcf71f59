"""The checker against the oracles, on honest chaos and orbit certificates and on random damage to them."""

import copy
import itertools
import random
from fractions import Fraction

import pytest

from soundness import pieces
from soundness.judge import as_bytes, verdict
from soundness.local import chaos, examples, judge
from soundness.local.damage import damage
from soundness.local.space import array, space_of
from soundness.local.writer import PLACES, records, write
from soundness.oracle import checks_of
from soundness.seeds import seeded
from soundness.tables import places


@pytest.mark.parametrize("name", examples.CHAOS)
def test_an_honest_chaos_certificate_is_verified(name):
    cert = examples.chaotic(name)
    assert judge.faults(cert, lossy=True) == set()
    result = judge.accepted(cert)
    assert 0 < result.entropy <= examples.CHAOS[name][1] and result.filtered == result.links


@pytest.mark.parametrize("name", examples.ORBITS)
def test_an_honest_orbit_certificate_is_verified(name):
    cert = examples.periodic(name)
    assert judge.faults(cert, lossy=True) == set()
    result = judge.accepted(cert)
    assert (result.period, result.unstable) == examples.ORBITS[name][1:]


def outcome(cert, order):
    """The checker's verdict, which the oracle must allow."""
    result = verdict(write(cert, order))
    if result:
        assert judge.faults(cert) == set(), cert
        judge.assert_figures(result, cert)
    else:
        assert result.check in checks_of(judge.faults(cert, lossy=True)), (cert, result)
    return result


@seeded(quick=12, full=36)
def test_the_checker_and_the_oracle_agree_on_damaged_chaos(seed, count):
    rng, checks = random.Random(f"chaos {seed} {count}"), set()
    for turn, name in zip(range(count), itertools.cycle(examples.CHAOS)):
        result = outcome(damage(rng, examples.chaotic(name)), turn % 2)
        checks.add(result.check)
        assert not result or result.entropy <= examples.CHAOS[name][1]
    assert None in checks and len(checks) >= 4


@seeded(quick=12, full=36)
def test_the_checker_and_the_oracle_agree_on_a_damaged_orbit(seed, count):
    rng, checks = random.Random(f"orbit {seed} {count}"), set()
    for turn, name in zip(range(count), itertools.cycle(examples.ORBITS)):
        result = outcome(damage(rng, examples.periodic(name)), turn % 2)
        checks.add(result.check)
        assert not result or result.unstable in (None, examples.ORBITS[name][2])
    assert None in checks and len(checks) >= 3


@seeded(quick=10, full=60)
def test_an_odd_value_in_the_header_gives_a_verdict(seed, count):
    rng = random.Random(f"header {seed} {count}")
    odd = [-(2**63), -1000, -2, -1, 0, 1, 2, 62, 128, 1000, 2**59, 2**62 - 1, 2**64 - 1, "", "0", "x", [], [0], [[]]]
    honest = examples.chaotic("circle of irrational length"), examples.periodic("elliptic")
    for _, cert in zip(range(count), itertools.cycle(honest)):
        file = records(copy.deepcopy(cert))
        header = file["header"]
        container, key = rng.choice(rng.choice([list(places(header)), [(header, key) for key in cert.keys]]))
        alike = [value for value in odd if type(value) is type(container[key])]
        container[key] = rng.choice(rng.choice([odd, alike or odd, alike or odd]))
        result = verdict(file, every_box=True)
        found = judge.ORACLES[cert.kind].faults(as_bytes(file), lossy=not result)
        assert result.verified == (not found), (header, result)


def coordinates_of_an_image(cert, link, z, parameters):
    """Those in the target's frame, on the nearest lap, of the image of the point with the coordinates z."""
    space = space_of(cert)
    source, target = (cert.frames[cert.tubes[tube].frame] for tube in (link.tube, link.target))
    point = space.real(space.first_lap(array(source.centre) + array(source.matrix) @ array(z)), [0] * len(z))
    ranges = parameters | dict(zip(space.statement.variables, point, strict=True))
    (values,) = pieces.shared_cases(space.statement.lifts, space.statement, ranges)
    image = array([value / unit for (value, _), (unit, _) in zip(values, space.units, strict=True)])
    return chaos.inverse_of(target) @ space.within_half_a_turn(image - array(target.centre))


@pytest.mark.parametrize("name", ["kink in a slice", "circle", "henon", "torus", "solenoid"])
def test_the_formats_bound_on_g_holds_the_images_of_points(name):
    """This tests the rule, and no checker."""
    cert, rng = examples.chaotic(name), random.Random(name)
    space, link = space_of(cert), cert.links[-1]
    for ends, (middle, radius) in zip(chaos.segments(link), chaos.images(cert, space, link), strict=True):
        for place in (*ends, rng.randint(*ends)):
            z = [Fraction(place, PLACES), *(rng.choice([-1, 1]) for _ in range(cert.dimension - 1))]
            parameters = {key: (rng.choice(both),) * 2 for key, both in space.statement.parameters.items()}
            assert (abs(coordinates_of_an_image(cert, link, z, parameters) - middle) <= radius).all()
