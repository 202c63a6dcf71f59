"""Slow maps, poles, faces, ranges, odd grids and many dimensions."""

from fractions import Fraction

import pytest

import finres
from finres.decomposing import decomposer, sets
from generator.support import MAP_FILES, decomposed, typed

UNIT = [(-1, 1)]


def test_spurious_sets_beside_a_slow_saddle_are_removed(tmp_path):
    """On the grid itself, some 50 cells on each side of 0 map partly into themselves."""
    certificate, _ = decomposed(typed("x", "1.02*x", region=UNIT), tmp_path, grid=[1024])
    (saddle,) = certificate.sets
    assert saddle.boxes == 2 and saddle.bounds == ((Fraction(-1, 512), Fraction(1, 512)),)


@pytest.mark.parametrize(
    "system",
    [
        typed("x", "x - x^3", region=UNIT, resolution=0.001),
        typed("x y", "0.999*x", "0.999*y", region=UNIT * 2, resolution=0.1),
    ],
    ids=["neutral", "weak"],
)
def test_a_crowd_of_sets_that_does_not_vanish_becomes_one(tmp_path, system):
    certificate, _ = decomposed(system, tmp_path)
    assert [(each.attracting, each.basin) for each in certificate.sets] == [(True, 1)]


def test_a_steep_set_has_a_finer_level_than_the_attractor(tmp_path):
    certificate, _ = decomposed(typed("x", "tanh(50*x)", region=[(-2, 2)]), tmp_path)
    widths = [(high - low) / each.boxes for each in certificate.sets for low, high in each.bounds]
    assert len(widths) == 3 and widths[0] == widths[1] >= 8 * widths[2]


@pytest.mark.parametrize(
    ("formula", "side"), [("x*exp(2 - x)", (0, 4)), ("x*exp(2 + x)", (-4, 0)), ("min(1, 0.3 + x^2)", ("0.1", 1))]
)
def test_no_orbit_leaves_by_a_face_that_the_map_keeps_exactly(tmp_path, formula, side):
    assert decomposed(typed("x", formula, region=[side]), tmp_path)[1].may_leave is False


def test_where_the_map_is_undefined_the_leaves_are_blind(tmp_path):
    system = typed("x y", "0.9*sqrt(x) + 0.05*y", "0.5*y", region=[(-1, 2), (-1, 1)])
    certificate, verdict = decomposed(system, tmp_path)
    assert 1 / 3 <= verdict.blind < 0.34 and certificate.sets[0].basin > 0.66
    assert certificate.basin_at([(-0.5, 0), (0.5, 0)]).tolist() == [-1, 0]


def test_a_map_that_is_undefined_throughout(tmp_path):
    with pytest.raises(finres.NoProofError, match="no enclosure on any cell of the region; on one, it meets sqrt of"):
        finres.morse(typed("x", "sqrt(x)", region=[(-5, -1)]), tmp_path / "m.frc")
    assert list(tmp_path.iterdir()) == []


def test_cells_that_a_pole_makes_too_steep_become_blind(tmp_path, monkeypatch):
    monkeypatch.setattr(sets, "LARGE", 2**10)
    certificate, verdict = decomposed(typed("x", "mod(1/x, 1)", resolution=0.05), tmp_path, basins=0)
    assert 0.02 < verdict.blind < 0.15 and max(each.boxes for each in certificate.sets) < 2**15


def test_a_cycle_through_the_children_of_a_blind_cell(tmp_path):
    certificate, _ = decomposed(typed("x", "0.5*tan(x)", region=[(-4, 4)]), tmp_path)
    assert certificate.set_at([0, 1.16556, -1.16556]).tolist() == [0, 1, 1]


def test_a_region_that_every_orbit_leaves_has_no_set(tmp_path):
    certificate, verdict = decomposed(typed("x", "x + 1", region=[(0, 5)]), tmp_path)
    assert certificate.sets == () and verdict.leaving == 1 and certificate.basin_at([1, 2]).tolist() == [-1, -1]


def test_a_set_across_a_seam_has_an_arc_for_its_bounds(tmp_path):
    certificate, _ = decomposed(typed("t", "mod(t - 0.5*sin(t), 2*pi)"), tmp_path)
    ((low, high),) = certificate.sets[0].bounds
    assert -0.02 < low < 0 < high < 0.02
    assert certificate.set_at([0.001, -0.001, 6.283, 3.14159, 1]).tolist() == [0, 0, 0, 1, -1]


def test_one_decomposition_serves_a_range(tmp_path):
    system = typed("x", "x/2 + c", region=UNIT, parameters={"c": [0.1, 0.101]})
    ((low, high),) = decomposed(system, tmp_path)[0].sets[0].bounds
    assert low < 0.2 and high > 0.202


def test_a_range_that_is_wider_than_the_resolution(tmp_path):
    system = typed("x", "x/2 + c", region=UNIT, parameters={"c": [0, 0.1]})
    with pytest.raises(finres.NoProofError, match=r"known only to 0\.1 over the ranges"):
        finres.morse(system, tmp_path / "m.frc")
    assert decomposed(system, tmp_path, grid=[64])[0].resolution > 0.1


def test_a_map_that_is_too_steep_for_any_grid(tmp_path):
    with pytest.raises(finres.NoProofError, match=r"near .*the finest grid that a certificate allows"):
        finres.morse(typed("x", "1e12*x", region=UNIT), tmp_path / "m.frc")


@pytest.mark.parametrize("grid", [(1, 1), (97, 1), (101, 67), (60, 1000)], ids=str)
def test_the_sets_are_on_any_grid_that_is_given(tmp_path, grid):
    certificate, _ = decomposed(typed("x y", "x/4 + 0.1", "y/4", region=UNIT * 2), tmp_path, grid=grid)
    (sink,) = certificate.sets
    (left, right), (bottom, top) = sink.bounds
    assert (right - left) * (top - bottom) == sink.boxes * Fraction(4, grid[0] * grid[1])


@pytest.mark.parametrize("dimension", [5, pytest.param(10, marks=pytest.mark.slow)])
def test_many_dimensions(tmp_path, dimension):
    names = [f"x{axis}" for axis in range(dimension)]
    formulas = [f"0.2*{name} + 0.1*{names[axis - 1]}^2 + 0.3" for axis, name in enumerate(names)]
    certificate, _ = decomposed(typed(" ".join(names), *formulas, region=UNIT * dimension, resolution=0.5), tmp_path)
    assert [(each.attracting, each.basin) for each in certificate.sets] == [(True, 1)]


def test_many_sets(tmp_path):
    system = typed("x y", "x - 0.6*sin(x)", "y - 0.6*sin(y)", region=[(-14, 14)] * 2, resolution=0.3)
    certificate, _ = decomposed(system, tmp_path, basins="0.5")
    assert (len(certificate.sets), sum(each.attracting for each in certificate.sets)) == (81, 25)


def test_cells_that_are_blind_only_for_being_coarse_are_split_beyond_the_resolution(tmp_path):
    certificate, verdict = decomposed(MAP_FILES / "seven-floors.toml", tmp_path)
    assert certificate.sets[0].attracting and verdict.blind < 0.01


def test_a_chosen_region_grows_if_a_set_fills_it(tmp_path, monkeypatch):
    regions = [[(Fraction(-1, 100), Fraction(1, 100))], [(Fraction(-2), Fraction(2))]]
    monkeypatch.setattr(decomposer, "chosen_regions", lambda *_: (regions, "for a test"))
    certificate, _ = decomposed(typed("x", "x - x^3/4 + c", parameters={"c": [-1e-4, 1e-4]}, resolution=0.05), tmp_path)
    assert certificate.system.region == ((-2, 2),) and certificate.sets[0].attracting
