"""The decompositions of published maps, against their reference values and against orbits in floats."""

import numpy as np
import pytest

import finres
from finres.enclosure.map import Map
from finres.orbits.floats import FloatMap, scattered
from generator.support import MAP_FILES, decomposed, example

SQUARE = [(-2, 2), (-2, 2)]


def kinds(certificate):
    return [(each.attracting, each.period) for each in certificate.sets]


def hold_to_orbits(certificate, steps=400, count=2000):
    """An orbit from a basin ends in its set. An orbit that stays ends in some set, and none leaves unless it may."""
    system = certificate.system
    floats = FloatMap(Map(system))
    low, high = np.array(system.region, float).T
    points = low + (high - low) * scattered(count, len(low))
    predicted, stays = certificate.basin_at(points), np.ones(count, bool)
    for _ in range(steps):
        points = floats.after(points, 1)
        stays &= ((low <= points) & (points <= high))[:, floats.map.lines].all(axis=1)
    ends = certificate.set_at(points)
    assert stays[predicted >= 0].all() and (ends == predicted)[predicted >= 0].all()
    assert (ends[stays] >= 0).all()
    assert stays.all() or certificate.may_leave
    assert 1 - stays.mean() >= certificate.leaving - 0.02
    for number, each in enumerate(certificate.sets):
        assert abs((predicted == number).mean() - each.basin) < 0.02


def test_leslie_on_the_grid_of_the_reference(tmp_path):
    certificate, verdict = decomposed(MAP_FILES / "leslie.toml", tmp_path, grid="1024x1024", basins=0)
    assert [each.boxes for each in certificate.sets] == [55715, 1702, 245, 1]
    assert kinds(certificate) == [(True, 1), (True, 3), (False, 3), (False, 1)]
    assert [each.reaches for each in certificate.sets] == [(), (), (0, 1), (0, 1, 2)]
    assert verdict.may_leave is False


@pytest.mark.slow
def test_leslie_with_its_basins(tmp_path):
    certificate, verdict = decomposed(MAP_FILES / "leslie.toml", tmp_path)
    assert kinds(certificate) == [(True, 1), (True, 3), (False, 3), (False, 1)]
    assert not verdict.may_leave and verdict.resolution <= 0.5
    circle, cycle = (each.basin for each in certificate.sets[:2])
    assert circle + cycle >= 0.9 and circle < 0.375 and cycle < 0.635
    hold_to_orbits(certificate, steps=1500)


def test_henon_on_the_grid_of_the_reference(tmp_path):
    certificate, _ = decomposed(example("henon", SQUARE), tmp_path, grid=(1024, 1024))
    attractor, saddle = certificate.sets
    assert (attractor.boxes, saddle.boxes) == (7597, 4)
    assert saddle.bounds[0][0] < -1.1313 < saddle.bounds[0][1] and saddle.reaches == (0,) and saddle.may_leave
    hold_to_orbits(certificate)


@pytest.mark.slow
def test_henon_has_no_other_attractor(tmp_path):
    certificate, _ = decomposed(example("henon", SQUARE), tmp_path, resolution="1e-3")
    assert kinds(certificate) == [(True, 1), (False, 1)] and 0.42 <= certificate.sets[0].basin < 0.433


def test_a_horseshoe_is_one_set_and_no_attractor(tmp_path):
    certificate, verdict = decomposed(example("henon", SQUARE, a=6), tmp_path, resolution="1e-3")
    assert kinds(certificate) == [(False, 1)] and "there is no attractor at resolution 0.001" in verdict.statement


@pytest.mark.slow
def test_two_attractors_of_henon(tmp_path):
    certificate, _ = decomposed(example("henon", SQUARE, a="1.07"), tmp_path, resolution="1e-4", basins="0.5")
    assert sorted(each.period for each in certificate.sets if each.attracting) == [4, 6]
    hold_to_orbits(certificate, steps=3000)


@pytest.mark.slow
def test_eight_sinks(tmp_path):
    certificate, verdict = decomposed(MAP_FILES / "eight-sinks.toml", tmp_path)
    assert kinds(certificate) == [(True, 1)] * 8 + [(False, 1)] * 19 and not verdict.may_leave
    assert sum(each.basin for each in certificate.sets) >= 0.9
    assert sorted(len(each.reaches) for each in certificate.sets) == [0] * 8 + [2] * 12 + [8] * 6 + [26]
    hold_to_orbits(certificate)


@pytest.mark.parametrize("resolution", ["0.1", pytest.param("0.01", marks=pytest.mark.slow(further=True))])
def test_newtons_method_has_three_basins_and_a_pole(tmp_path, resolution):
    certificate, verdict = decomposed(MAP_FILES / "newton-cubic.toml", tmp_path, resolution=resolution)
    roots = [(1, 0), (-0.5, 0.75**0.5), (-0.5, -(0.75**0.5))]
    assert sorted(certificate.set_at(roots)) == [0, 1, 2] and all(each.basin > 0.2 for each in certificate.sets[:3])
    assert sum(each.attracting for each in certificate.sets) == 3 and 0 < verdict.blind < 0.001
    (tmp_path / "claim.toml").write_text(f"attractors = 3\n{certificate.system.to_toml()}")
    assert finres.check(certificate, tmp_path / "claim.toml")
    hold_to_orbits(certificate)


@pytest.mark.parametrize("name", ["lorenz-interval", "baker"])
def test_a_map_that_jumps_gets_the_first_three_parts(tmp_path, name):
    certificate, verdict = decomposed(MAP_FILES / f"{name}.toml", tmp_path)
    assert kinds(certificate) == [(True, 1)] and verdict.resolution is None
    assert "f may jump within a set" in verdict.statement and "no other attractor at" not in verdict.statement
    assert finres.check(certificate, MAP_FILES / f"{name}.toml")
    hold_to_orbits(certificate, steps=30)


def test_a_map_whose_pieces_meet_gets_them_all(tmp_path):
    certificate, verdict = decomposed(MAP_FILES / "border-collision.toml", tmp_path, basins="0.5")
    assert kinds(certificate)[0] == (True, 1) and "there is no other attractor" in verdict.statement
    hold_to_orbits(certificate)


def test_the_cat_map_is_one_set(tmp_path):
    certificate, _ = decomposed("cat", tmp_path, resolution="0.05")
    (whole,) = certificate.sets
    assert whole.attracting and whole.basin == 1 and whole.bounds == ((0, 1), (0, 1))


@pytest.mark.parametrize("name", ["sine-circle", "power-unimodal", "manneville"])
def test_maps_in_one_variable(tmp_path, name):
    certificate, _ = decomposed(MAP_FILES / f"{name}.toml", tmp_path)
    assert kinds(certificate)[0] == (True, 2 if name == "sine-circle" else 1)
    hold_to_orbits(certificate)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "resolution"), [("ikeda", 0.05), ("lozi", 0.01), ("solenoid", 0.2), ("henon3d", 0.02), ("logistic", 1e-4)]
)
def test_the_examples(tmp_path, name, resolution):
    certificate, _ = decomposed(name, tmp_path, resolution=resolution, basins="0.5")
    assert any(each.attracting for each in certificate.sets)
    hold_to_orbits(certificate)
