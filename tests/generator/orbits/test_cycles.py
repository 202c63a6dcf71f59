"""The search for cycles in floats, against counts that are known."""

import numpy as np
import pytest

from finres.enclosure.map import Map
from finres.orbits.cycles import find_cycles
from finres.orbits.floats import FloatMap
from finres.orbits.shooting import solve_cyclic
from finres.orbits.starts import spread_starts
from generator.support import example, typed


def cycles_of(system, period, starts=256):
    f = Map(system)
    return find_cycles(FloatMap(f), period, spread_starts(f, starts, None))


@pytest.mark.parametrize(
    ("system", "counts"),
    [
        (example("henon"), [2, 1, 0, 1, 0, 2, 4, 7, 6, 10]),  # one of the fixed points is off the attractor
        (example("henon", a=6), [2, 1, 2, 3, 6, 9]),  # a full shift on two symbols, with no attractor
        (example("logistic", r=4), [2, 1, 2, 3, 6, 9]),
        (example("solenoid"), [1, 1, 2, 3, 6, 9]),  # 2^n - 1 points have the period n
        (example("cat"), [1, 2, 5, 10, 24]),  # as many as the trace of the matrix's power, less 2; many are on a seam
        (typed("x", "x + 1"), [0, 0]),
        (typed("x", "log(-1 - x^2)"), [0, 0]),
    ],
    ids=["henon", "horseshoe", "logistic", "solenoid", "cat", "shift", "nowhere defined"],
)
def test_each_cycle_is_found_once_and_under_its_least_period(system, counts):
    assert [len(cycles_of(system, period)) for period in range(1, len(counts) + 1)] == counts


def test_long_cycles_are_orbits_and_come_in_the_same_order_again():
    cycles = cycles_of(example("henon"), 200, starts=8)
    x, y = cycles.transpose(2, 0, 1)
    images = np.stack([1 + y - 1.4 * x * x, 0.3 * x], axis=2)
    assert len(cycles) > 3 and np.abs(images - np.roll(cycles, -1, axis=1)).max() < 1e-14
    assert np.array_equal(cycles, cycles_of(example("henon"), 200, starts=8))


@pytest.mark.parametrize(("period", "dimension"), [(1, 1), (1, 3), (2, 2), (7, 4)])
def test_the_equations_of_shooting_are_solved(period, dimension):
    random = np.random.default_rng(period)
    jacobians, sides = (
        random.normal(size=(3, period, dimension, dimension)),
        random.normal(size=(3, period, dimension, 2)),
    )
    solutions = solve_cyclic(jacobians, sides)
    assert np.allclose(jacobians @ solutions - np.roll(solutions, -1, axis=1), sides, rtol=0, atol=1e-11)


def test_a_long_weak_saddle_loses_no_digits():
    """Elimination with partial pivoting is unstable on these equations."""
    jacobians = np.tile([[0.95, 0.3], [0.3, 0.95]], (1, 400, 1, 1))
    solutions = np.random.default_rng(0).normal(size=(1, 400, 2, 1))
    sides = jacobians @ solutions - np.roll(solutions, -1, axis=1)
    assert np.abs(solve_cyclic(jacobians, sides) - solutions).max() < 1e-13


def test_singular_equations_have_no_finite_solution():
    assert not np.isfinite(solve_cyclic(np.ones((1, 1, 1, 1)), np.ones((1, 1, 1, 1)))).any()
