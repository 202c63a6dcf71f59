"""The exact matrices of chaos and orbit certificates, against FLINT's rationals."""

import random

import flint
import numpy as np
import pytest

from finres_check.trusted.enclosure.matrices import applied, doubled_balls, exact, inverses

MOST = 2**62 - 1


def random_matrices(rng, d):
    """Small entries make some singular. The last is singular with large ones, if it has two rows."""
    sizes = [1] * 6 + [100, MOST, MOST] if d < 16 else [MOST, MOST]
    matrices = [[[rng.randint(-size, size) for _ in range(d)] for _ in range(d)] for size in sizes]
    matrices[-1][0] = [-entry for entry in matrices[-1][-1]] if d > 1 else [0]
    return matrices


@pytest.mark.parametrize("d", [1, 2, 3, 4, 5, 16])
def test_an_inverse_is_a_matrix_over_the_magnitude_of_the_determinant(d):
    matrices = random_matrices(random.Random(d), d)
    numerators, denominators = inverses(exact(np.array(matrices)))
    for matrix, numerator, denominator in zip(map(flint.fmpz_mat, matrices), numerators, denominators, strict=True):
        assert type(denominator) is int and denominator == abs(matrix.det())
        if denominator:
            assert flint.fmpq_mat(numerator.tolist()) / denominator == matrix.inv()
    assert any(denominators) and not denominators[-1]


def test_each_vector_is_multiplied_by_its_own_matrix_without_overflow():
    matrices = exact(np.array([[[MOST, 1], [0, -MOST]], [[1, 2], [3, 4]]]))
    vectors = exact(np.array([[MOST, 2], [5, 6]]))
    assert applied(matrices, vectors).tolist() == [[MOST**2 + 2, -2 * MOST], [17, 39]]


def test_a_doubled_ball_is_exactly_twice_its_interval():
    ends = exact(np.array([[0, 0], [0, 1], [-3, 4], [-5, -2], [MOST, MOST], [-MOST, MOST]]))
    middle, radius = doubled_balls(ends)
    assert np.stack([middle - radius, middle + radius], axis=1).tolist() == (2 * ends).tolist()
