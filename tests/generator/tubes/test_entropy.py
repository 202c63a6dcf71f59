"""`finres.chaos` on maps whose entropy is known or published. Each certificate goes to the checker."""

import math
import random
from fractions import Fraction

import pytest

import finres
from finres.tubes import tower
from generator.support import MAP_FILES

GOLDEN = (1 + math.sqrt(5)) / 2
HENON = 0.4651  # the greatest estimate in print
slow = pytest.mark.slow


def system(variables, *formulas, **keys):
    return finres.make_system(variables=list(variables), map=formulas, **keys)


def example(name, **parameters):
    return finres.load_system(name).with_parameters(**parameters)


def verified(source, tmp_path, **options):
    source = source if isinstance(source, finres.System) else finres.load_system(source)
    certificate = finres.chaos(source, tmp_path / "chaos.frc", **{"jobs": 1} | options)
    verdict = finres.check(certificate, source, jobs=1)
    assert verdict, verdict.reason
    assert (verdict.entropy, verdict.tubes, verdict.links) == (
        certificate.entropy,
        certificate.tubes,
        certificate.links,
    )
    assert verdict.filtered == verdict.links  # so the generator has left room for the filter's loss
    return verdict


@pytest.mark.parametrize(
    ("source", "exact"),
    [
        pytest.param(system("x", "1.6*min(x, 1 - x)"), math.log(1.6), id="tent"),
        pytest.param(system("x", "1 - 2*abs(x)"), math.log(2), id="full tent", marks=slow),
        pytest.param(system("x", "where(x < 0.5, 1.1*x, 1.1*(1 - x))"), math.log(1.1), id="four bands", marks=slow),
        pytest.param(system("x", "mod(β*x, 1)", parameters={"β": 1.8}), math.log(1.8), id="beta"),
        pytest.param(system("x", "mod(1.05*x, 1)"), math.log(1.05), id="small beta", marks=slow),
        pytest.param(system("x", "mod(20*x, 2*pi)"), math.log(20), id="large beta", marks=slow),
        pytest.param(example("logistic", r=3.83), math.log(GOLDEN), id="window"),
        pytest.param(example("logistic", r=4.5), math.log(2), id="repeller", marks=slow),
        pytest.param(system("x", "20*min(x, 1 - x)"), math.log(2), id="steep", marks=slow),
        pytest.param(MAP_FILES / "baker.toml", math.log(2), id="baker", marks=slow),
        pytest.param(system("xy", "1 + y - 6*x^2", "0.3*x"), math.log(2), id="horseshoe", marks=slow),
        pytest.param("solenoid", math.log(2), id="solenoid", marks=slow),
    ],
)
def test_by_default_the_bound_is_near_the_exact_value_and_never_above_it(source, exact, tmp_path):
    assert 0.95 * exact <= verified(source, tmp_path).entropy <= exact


@slow
def test_the_cat_map_gets_most_of_its_entropy_though_no_slice_may_hold_a_seam(tmp_path):
    exact = 2 * math.log(GOLDEN)
    assert 0.95 * exact < verified("cat", tmp_path, entropy=0.95 * exact).entropy <= exact


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(6))
def test_random_tents_and_beta_maps_stay_below_their_exact_values(seed, tmp_path):
    draw = random.Random(seed)
    slope, size, shift = Fraction(draw.randint(130, 200), 100), 10 ** Fraction(draw.randint(-6, 6)), draw.randint(-9, 9)
    formula = draw.choice(["c + w - s*abs(x - c)", "mod(s*x, w)"])
    source = system("x", formula, parameters={"s": slope, "w": size, "c": shift * size}, start=[(shift + 0.1) * size])
    assert 0.95 * math.log(slope) <= verified(source, tmp_path).entropy <= math.log(slope)


@pytest.mark.parametrize(
    ("source", "wanted", "most"),
    [
        pytest.param("henon", "0.44", HENON, id="henon"),
        pytest.param("lozi", "0.48", math.log(2), id="lozi", marks=slow),
        pytest.param("henon3d", "0.4", HENON, id="henon3d", marks=slow),
        pytest.param(example("henon", a=1.3), "0.37", HENON, id="beside a sink", marks=slow),
        pytest.param(MAP_FILES / "ikeda-0.9.toml", "0.5", 1, id="ikeda", marks=slow),
        pytest.param(MAP_FILES / "lorenz-interval.toml", "0.6", math.log(2), id="lorenz", marks=slow),
        pytest.param(example("henon", a="1.3995:1.4005"), "0.35", HENON, id="a range", marks=slow),
        pytest.param(example("standard", K=6), "1", 2, id="area-preserving", marks=slow),
    ],
)
def test_it_reaches_an_entropy_that_is_asked_for(source, wanted, most, tmp_path):
    assert Fraction(wanted) < verified(source, tmp_path, entropy=wanted).entropy <= most


@slow
@pytest.mark.parametrize(
    "source",
    [
        pytest.param(system("xy", "1001 + y - 1.4*(x - 1000)^2", "0.3*(x - 1000)", start=[1000, 0]), id="far from 0"),
        pytest.param(system("xy", "1e3 + 1e6*y - 1.4e-3*x^2", "0.3e-6*x", start=[0, 0]), id="unequal scales"),
        pytest.param(system("xy", "1 + y - 1.4*x^2", "0.3*x", start=[0, 0], region=[[-1e12, 1e12]] * 2), id="vast"),
        pytest.param(system("xyz", "1 + y - 1.4*x^2", "0.3*x", "z/2"), id="in a plane"),
        pytest.param(system("xyzu", "1 + y - 1.4*x^2", "0.3*x", "0.4*(z - u) + x", "0.4*(z + u)"), id="turning sides"),
        pytest.param(system("abcdef", "1 - 1.4*a^2 + 0.3*b", *"abcde"), id="delays"),
    ],
)
def test_henon_in_disguise_is_chaotic_too(source, tmp_path):
    assert 0.3 < verified(source, tmp_path, entropy=0.3).entropy <= HENON


@slow
def test_a_border_between_pieces_may_slant(tmp_path):
    lozi = system("uv", "where(u + v < 0, 1 + 1.7*(u + v), 1 - 1.7*(u + v)) + v - (u + v)/2", "(u + v)/2")
    assert 0.45 < verified(lozi, tmp_path, entropy=0.45).entropy <= math.log(2)


@slow
def test_the_region_says_which_of_two_chaotic_sets_is_meant(tmp_path):
    formula = "where(x < 5, 1 - 1.5*abs(x), 11 - 1.9*abs(x - 10))"
    left, right = (verified(system("x", formula, region=side), tmp_path) for side in ([-2, 2], [8, 12]))
    assert 0.95 * math.log(1.5) < left.entropy <= math.log(1.5) and left.bounds[0][1] < 2
    assert 0.95 * math.log(1.9) < right.entropy <= math.log(1.9) and right.bounds[0][0] > 8


@slow
def test_the_digest_is_the_same_for_any_number_of_jobs(tmp_path, monkeypatch):
    monkeypatch.setattr(tower, "BATCH", 2**9)
    one, several = (finres.chaos("henon", tmp_path / f"{jobs}.frc", entropy=0.44, jobs=jobs) for jobs in (1, 3))
    assert one.digest == several.digest
