"""Which boxes a cover holds, against a test of each cell in turn."""

from itertools import product

import numpy as np
import pytest

import finres
from finres.frc.membership import in_cover, open_cover
from finres.frc.reader import Reader
from finres.orbits.floats import scattered
from generator.support import typed

CYLINDER = typed("t x", "mod(t + sqrt(2), 1)", "x/4 + sin(2*pi*t)/4", resolution=0.1, region=[[0, 1], [-1, 1]])


@pytest.fixture(params=["mixing", "morse"], scope="module")
def cover_and_test(request, tmp_path_factory):
    """Give a cover, and another way to say which points it holds."""
    path = tmp_path_factory.mktemp("cover") / "c.frc"
    if request.param == "mixing":
        finres.certify(CYLINDER, path, jobs=1)
        return open_cover(path, None), lambda points: in_cover(Reader(path), points)
    morse = finres.morse(CYLINDER, path, jobs=1)
    return open_cover(path, 0), lambda points: morse.set_at(points) == 0


def test_a_box_is_held_if_all_its_points_are(cover_and_test):
    cover, has = cover_and_test
    shares = scattered(4000, 5)
    centres = cover.points_at(shares[:, :3])
    assert has(centres).all()
    radii = 2 * shares[:, 3:] * cover.cell_sides
    points = centres + radii * np.array(list(product(np.linspace(-1, 1, 6), repeat=2)))[:, None]
    points[..., 0] %= 1
    expected = has(points.reshape(-1, 2)).reshape(-1, len(centres)).all(axis=0)
    assert 0 < expected.sum() < len(expected)
    assert (expected & (centres[:, 0] < radii[:, 0])).any()  # some hold the seam
    for laps in (0, 1, -2):
        moved = centres + np.array([laps, 0])
        assert (cover.holds(moved - radii, moved + radii) == expected).all()


def test_boxes_that_are_undefined_or_off_the_grid_are_not_held(cover_and_test):
    cover, _ = cover_and_test
    lows, highs = np.array([[np.nan, 0], [0.5, 5], [0, -np.inf]]), np.array([[np.nan, 0], [0.5, 6], [1, np.inf]])
    assert not cover.holds(lows, highs).any()
