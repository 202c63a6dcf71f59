"""Counts from other programs, on uniform grids. Rounding decides ties, so edges may differ by 0.1%."""

import pytest

import finres
from generator.support import command, example, scipy_period, verified

HENON = [
    ("446x159", 4_063, 19_283, 0.039713),
    ("2048x2048", 45_087, 261_717, 0.0069053),
    ("8192x8192", 257_772, 1_485_779, 0.0017263),
    ("21324x7615", 467_714, 2_253_769, 8.3047e-4),
    ("213242x76157", 8_733_979, 42_495_831, 8.3045e-5),
]
WIDE = [(-1.5, 1.5), (-0.5, 0.5)]
OTHERS = [
    ("henon", {"region": WIDE, "a": 1.3}, "30000x10000", 463_254, 1),
    ("henon", {"region": WIDE, "a": 1.3}, "300000x100000", 1_132, 7),
    ("henon", {"region": WIDE, "a": 1.1}, "30000x10000", 93_204, 2),
    ("lozi", {}, "1000x500", 26_502, 1),
    ("logistic", {"r": 3.6}, "100000", 38_834, 2),
    ("logistic", {"r": 3.83}, "1000", 814, 1),
    ("logistic", {"r": 3.83}, "100000", 100, 3),
    ("logistic", {"r": 3.9}, "100000", 88_004, 1),
    ("henon3d", {}, "1000x1000x1000", 228_618, 1),
    ("leslie", {}, "8000x8000", 2_706, 3),
    ("ikeda", {}, "2000x2000", 24_354, 1),
]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(("grid", "boxes", "edges", "resolution"), HENON)
def test_henon(tmp_path, grid, boxes, edges, resolution):
    certificate = verified("henon", tmp_path, grid=grid)
    assert (certificate.boxes, certificate.period) == (boxes, 1)
    assert certificate.edges == pytest.approx(edges, rel=1e-3)
    assert float(certificate.resolution) == pytest.approx(resolution, rel=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "changes", "grid", "boxes", "period"), OTHERS)
def test_other_systems(tmp_path, name, changes, grid, boxes, period):
    certificate = verified(example(name, **changes), tmp_path, grid=grid)
    assert certificate.boxes == pytest.approx(boxes, rel=1e-3)
    assert certificate.period == period == scipy_period(certificate.graph())


@pytest.mark.slow
def test_the_grid_just_below_the_papers_coarsest_leaks(tmp_path):
    status, out, err = command("certify", "henon", "--grid", "445x158", "-o", tmp_path / "c.frc")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [])
    assert "the image of box (" in err and "leaves the region" in err and "Try a finer --grid" in err


@pytest.mark.parametrize("count", [396, 431])
def test_coarser_grids_than_the_papers_that_work(tmp_path, count):
    assert verified("henon", tmp_path, grid=(count, count * 5 // 14)).period == 1


@pytest.mark.slow
def test_ikeda_leaks_at_a_larger_parameter(tmp_path):
    with pytest.raises(finres.NoProofError, match="leaves the region"):
        finres.certify(example("ikeda", u=0.9), tmp_path / "c.frc", grid="2000x2000")
