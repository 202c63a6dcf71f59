"""The small parts of the search for chaos, against numpy, scipy and dictionaries."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from scipy.sparse import coo_matrix, csgraph

from finres.frc.chaos_file import Links
from finres.tubes import algebra, growth
from finres.tubes.numbering import Growing, Numbering


@pytest.mark.parametrize("d", [1, 2, 3, 7])
def test_products_and_inverses(d):
    left, right = np.random.default_rng(d).normal(size=(2, 20, d, d))
    left[0] = np.identity(d)[::-1]  # its first pivot is 0
    ours = left.transpose(1, 2, 0), right.transpose(1, 2, 0)
    assert np.allclose(algebra.product(*ours).transpose(2, 0, 1), left @ right)
    assert np.allclose(algebra.applied(ours[0], ours[1][:, 0]).T, (left @ right)[:, :, 0])
    assert np.allclose(algebra.inverse(ours[0]).transpose(2, 0, 1), np.linalg.inv(left))


@pytest.mark.parametrize("d", [2, 3, 5])
def test_the_sides_are_orthonormal_and_at_right_angles_to_the_axis(d):
    axes = np.hstack([np.random.default_rng(d).normal(size=(d, 10)), np.identity(d)])
    sides = algebra.across(axes, algebra.identity(*axes.shape))
    assert np.allclose(np.einsum("ikn,iln->nkl", sides, sides), np.identity(d - 1))
    assert np.allclose(np.einsum("ikn,in->nk", sides, axes), 0)


def test_rows_are_numbered_as_they_are_first_seen():
    draw, numbering, seen = np.random.default_rng(0), Numbering(3, np.int32), {}
    for size in (0, 1, 50, 3, 2000, 400):
        rows, before = draw.integers(-6, 6, (size, 3)), len(seen)
        numbers, new = numbering.numbers(rows)
        assert numbers.tolist() == [seen.setdefault(tuple(row), len(seen)) for row in rows.tolist()]
        assert numbers[new].tolist() == list(range(before, len(seen)))


def test_a_table_grows_and_leaves_its_earlier_views_as_they_were():
    table = Growing(Links(*np.arange(5)[:, None]))
    before = table.all
    table.add(Links(*np.full((5, 9), 7)))
    assert table.all.end.tolist() == [2] + [7] * 9 and before.end.tolist() == [2]


def random_links(seed, count=40):
    tube, target = np.random.default_rng(seed).integers(count, size=(2, 2 * count), dtype=np.int32)
    return Links(tube, tube, tube, target, tube), coo_matrix((np.ones(len(tube)), (tube, target)), (count, count))


@pytest.mark.parametrize("seed", range(5))
def test_components(seed):
    links, matrix = random_links(seed)
    labels = csgraph.connected_components(matrix, connection="strong")[1]
    for root in range(40):
        onward, back = (growth.reached(root, *ends, 40) for ends in permutations((links.tube, links.target)))
        assert ((onward & back) == (labels == labels[root])).all()


@pytest.mark.parametrize("seed", range(5))
def test_weights_are_found_just_below_the_spectral_radius_and_not_above_it(seed):
    links, matrix = random_links(seed)
    radius = np.abs(np.linalg.eigvals(matrix.toarray())).max()
    estimate, weights = growth.eigenvector(links, np.ones(40), 1000)
    entropy = growth.entropy_below(estimate, 1)
    whole = growth.proved_weights(links, weights, entropy)
    assert math.log(radius) - 3e-6 < entropy < math.log(radius)
    assert whole.any() and (matrix @ whole >= math.exp(entropy) * whole).all()
    assert growth.proved_weights(links, weights, entropy + Fraction(1, 10**5)) is None
