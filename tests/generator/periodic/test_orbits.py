"""Orbits that are proved, held against the checker and against values that are known otherwise."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import finres
from finres.enclosure.map import Map
from generator.support import MAP_FILES, example, typed

SINKS = [  # of Galias and Tucker: a, the period and a point
    ("1.399922051", 25, (-0.861165623392907, 0.336601076647657)),
    ("1.3999769102", 18, (0.926399677941424, 0.132622650470342)),
    ("1.399999486944", 33, (-0.935608223558054, 0.357129798292338)),
]
PENDULUM = typed("t p", "mod(t + p + 0.9*sin(t - 1), 2*pi)", "p + 0.9*sin(t - 1)")


@pytest.fixture
def proved(tmp_path):
    """Prove an orbit, and require that the checker verifies what the file's reader says."""

    def prove(system, **options):
        certificate = finres.orbit(system, tmp_path / "o.frc", **options)
        verdict = finres.check(certificate, certificate.system, jobs=1)
        assert verdict, verdict.reason
        for figure in ("period", "unstable", "digest"):
            assert getattr(verdict, figure) == getattr(certificate, figure)
        assert np.allclose(np.array(verdict.points, float), np.array(certificate.points, float), rtol=1e-15, atol=0)
        return certificate

    return prove


def middles(certificate):
    return np.array(certificate.points, float).mean(axis=2)


def widest(certificate):
    return max(high - low for box in certificate.points for low, high in box)


def unstable_by_numpy(system, certificate):
    """Count the multipliers outside the unit circle, from differences and eigenvalues."""
    f, product = Map(system), np.identity(len(system.variables))
    for point in middles(certificate):
        steps = 1e-7 * np.identity(len(point))
        product = np.array([np.subtract(f.step(point + h), f.step(point - h)) / 2e-7 for h in steps]).T @ product
    return int((np.abs(np.linalg.eigvals(product)) > 1).sum())


@pytest.mark.parametrize(("a", "period", "point"), SINKS)
def test_a_sink_of_galias_and_tucker(a, period, point, proved):
    certificate = proved(example("henon", a=a), period=period, near=point)
    assert (certificate.period, certificate.unstable) == (period, 0)
    assert np.abs(middles(certificate)[0] - point).max() < 1e-14 and widest(certificate) < 1e-10


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("a", "period", "point"), SINKS)
def test_a_point_alone_gives_the_period(a, period, point, proved):
    certificate = proved(example("henon", a=a), near=point)
    assert (certificate.period, certificate.unstable) == (period, 0)


def test_a_sink_is_taken_for_its_twin_if_the_digits_fit_both(proved):
    assert proved(example("henon", a=SINKS[0][0]), period=25, near="-0.8611656,0.3366011").unstable == 0


@pytest.mark.parametrize("period", [1, 2, 4, 6, 7, 8, 9, 10])
def test_a_saddle_of_each_period_that_henon_has(period, proved):
    certificate = proved("henon", period=period)
    assert (certificate.period, certificate.unstable) == (period, 1) and widest(certificate) < 1e-14


def test_the_box_holds_the_fixed_point_on_the_attractor(proved):
    (((low, high), _),) = proved("henon", period=1).points
    excess = [Fraction("1.4") * x**2 + Fraction("0.7") * x - 1 for x in (low, high)]
    assert low > 0 and excess[0] < 0 < excess[1]


def test_the_boxes_serve_a_whole_range(proved):
    certificate = proved(example("logistic", r="3.19:3.21"))
    assert (certificate.period, certificate.unstable) == (2, 0)
    for r in (3.19, 3.2, 3.21):
        points = [(r + 1 + sign * math.sqrt((r - 3) * (r + 1))) / (2 * r) for sign in (-1, 1)]
        assert all(low < x < high for x, ((low, high),) in zip(points, certificate.points, strict=True))


@pytest.mark.slow_after(9)
@pytest.mark.parametrize(
    ("system", "period"),
    [
        (example("logistic", r=2), 1),
        (example("logistic", r=3.83), 3),
        (example("henon", a="1.29999:1.30001"), 7),
        (example("henon3d", a=1.3), 7),
        (example("ikeda", u=0.3), 1),
        (example("leslie"), 3),
        (finres.load_system(MAP_FILES / "four-coupled.toml"), 8),
        (typed("x y", "y", "0"), 1),
        (typed("x", "where(abs(x) < 1, x/2, 0)"), 1),
        (example("logistic", r=3.5699), 128),
        (example("logistic", r=3.0001), 2),
        (typed("x y", "0.999999*(0.6*x - 0.8*y) + 1", "0.999999*(0.8*x + 0.6*y)"), 1),
        (finres.load_system(MAP_FILES / "slow-sink.toml"), 1),
        (finres.load_system(MAP_FILES / "newton-cubic.toml"), 1),
        (finres.load_system(MAP_FILES / "duopoly.toml"), 8),
    ],
)
def test_the_sink_on_which_the_start_settles(system, period, proved):
    certificate = proved(system)
    assert (certificate.period, certificate.unstable) == (period, 0)


@pytest.mark.parametrize(
    ("system", "period"),
    [
        (example("lozi"), 6),
        (example("cat"), 4),
        (example("standard"), 2),
        (example("solenoid"), 4),
        (example("leslie"), 1),
        (example("henon", a=6), 5),
        (finres.load_system(MAP_FILES / "baker.toml"), 3),
        (finres.load_system(MAP_FILES / "folded-towel.toml"), 2),
    ],
)
def test_the_multipliers_are_those_of_numpy(system, period, proved):
    certificate = proved(system, period=period)
    assert certificate.period == period and certificate.unstable == unstable_by_numpy(system, certificate) > 0


def test_an_elliptic_point_is_undecided(proved, caplog):
    assert proved(PENDULUM, near=[1, 0]).unstable == 1 and not caplog.text
    assert proved(PENDULUM, near=["1 + pi", 0]).unstable is None and "on the unit circle" in caplog.text


def test_ranges_that_are_too_wide_for_the_multipliers_get_narrower_ones(proved, caplog):
    assert proved(typed("x", "a*x", parameters={"a": [-1.1, -0.3]}), near=0).unstable is None
    assert "too wide for that. It can be proved for a in [-0.9, -0.5]" in caplog.text
    assert proved(typed("x", "a*x", parameters={"a": [-0.9, -0.5]}), near=0).unstable == 0


def test_a_saddle_with_ranges(proved):
    assert proved(example("henon", a="1.3995:1.4005", b="0.2995:0.3005"), period=8).unstable == 1


def test_a_very_strong_saddle(proved):
    assert proved(typed("x y", "1e9*x", "y/1e9"), period=1).unstable == 1


@pytest.mark.parametrize(("x", "y"), [("1e-20", "1e-20"), ("1e20", "1e20"), ("1", "1e6")])
def test_any_scale(x, y, proved):
    formulas = "u*(1 + y/v - 1.3*(x/u)^2)", "0.3*v*x/u"
    certificate = proved(typed("x y", *formulas, parameters={"u": x, "v": y}, start=[f"{x}/10", 0], resolution=None))
    assert (certificate.period, certificate.unstable) == (7, 0) and widest(certificate) < 1e-9 * float(y)


def test_a_saddle_that_the_orbit_leaves(proved, caplog):
    certificate = proved("henon", near="0.6382,-0.2120")
    assert (certificate.period, certificate.unstable) == (4, 1) and not caplog.text
    assert np.abs(middles(certificate)[0] - (0.6382, -0.212)).max() < 1e-4


def test_a_point_of_a_lesser_period_is_not_written(proved, caplog):
    certificate = proved("henon", period=2, near="0.631354,0.189406")
    assert np.ptp(middles(certificate)[:, 0]) > 1
    assert "0.48 away" in caplog.text and "next to the fixed point" in caplog.text


def test_the_systems_period_is_no_default(proved):
    assert proved(replace(example("logistic", r=3.2), period=1)).period == 2


def test_a_start_on_a_repeller(proved, caplog):
    assert proved(typed("x", "3.2*x*(1 - x)", start=[0])).period == 2 and "unstable set" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "near"), [("cat", [0.123456789, 0.543210987]), ("henon", [-0.29445939, 0.27004213])]
)
def test_a_long_saddle_from_which_iteration_drifts_away(system, near, proved, caplog):
    certificate = proved(system, period=200, near=near)
    assert certificate.period == 200 and np.abs(middles(certificate)[0] - near).max() < 1e-8 and not caplog.text


@pytest.mark.slow
def test_the_longest_period(proved):
    certificate = proved("henon", period=1024)
    assert (certificate.period, certificate.unstable) == (1024, 1) and widest(certificate) < 1e-11


@pytest.mark.slow
def test_sixteen_dimensions(proved):
    names = [f"x{i}" for i in range(16)]
    formulas = [f"1 - {1.1 if i % 4 else 0.5}*{name}^2 + 0.01*{names[i - 1]}" for i, name in enumerate(names)]
    system = typed(" ".join(names), *formulas)
    certificate = proved(system, period=1, near=[0.6] * 16)
    assert certificate.unstable == unstable_by_numpy(system, certificate) == 12


def random_system(seed):
    choose = random.Random(seed)
    names = "xyz"[: choose.randint(1, 3)]
    shapes = ["{u}", "{u}*{v}", "{u}^2", "sin(3*{u})", "abs({u} - 0.2)", "max({u}, {v}/2)", "exp(-{u}^2)", "a*{u}"]
    shapes += ["where({u} < 0.3, {v}, 1 - {u})", "{u}/(1 + {v}^2)", "mod(3*{u}, 1)", "atan2({u}, 2)", "{u}^3/7"]

    def formula():
        terms = [choose.choice(shapes).format(u=choose.choice(names), v=choose.choice(names)) for _ in range(3)]
        lift = " + ".join(f"{choose.uniform(-1.5, 1.5):.2f}*{term}" for term in ["1", *terms])
        return choose.choice([lift, lift, f"mod({lift}, 1)", f"mod({lift}, 2*pi)"])

    reach = choose.choice([0, Fraction(1, 10 ** choose.randint(1, 12))])
    system = typed(" ".join(names), *(formula() for _ in names), parameters={"a": (Fraction(1), 1 + reach)})
    return system, choose.choice([1, 1, 2])


@pytest.mark.slow
def test_whatever_is_written_for_a_random_map_verifies(proved):
    proofs = 0
    for system, period in map(random_system, range(5)):
        try:
            proofs += proved(system, period=period).period == period
        except finres.NoProofError as error:
            assert "was found" in str(error) or "too wide" in str(error)
    assert proofs > 1
