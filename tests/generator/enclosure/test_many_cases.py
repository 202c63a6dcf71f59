"""A box may be cut into 256 cases, and no more; and many such boxes take little memory."""

import tracemalloc

import numpy as np

from finres.enclosure.program import Program
from finres.systems.parser import parse


def floors(count):
    return " + ".join(f"floor({k}*x)" for k in range(1, count + 1))


def around_zero(formula, boxes=1):
    program = Program([parse(formula)], ["x"], {}, {})
    return program.enclose(np.tile([[[-1e-3], [1e-3]]], boxes))[0]


def test_the_limit():
    assert np.allclose(around_zero(floors(8)), [[-8], [0]]) and np.isnan(around_zero(floors(9))).all()


def test_a_box_with_too_many_is_undefined_and_is_not_judged_by_its_first_case():
    assert np.isnan(around_zero(f"where(x/2 < 0, 5, {floors(9)})")).all()


def test_such_a_box_does_not_disturb_its_neighbours():
    program = Program([parse(floors(9))], ["x"], {}, {})
    low, high = program.enclose(np.array([[[0.499, -1e-3, 0.499], [0.501, 1e-3, 0.501]]]))[0]
    assert np.allclose([low[::2], high[::2]], [[16], [20]]) and np.isnan(low[1])


def test_memory_does_not_grow_with_the_boxes():
    peaks = []
    for boxes in (600, 3000):
        tracemalloc.start()
        around_zero(floors(8), boxes)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
