"""The images of a region's cells, and which blocks hold them, against exact fractions."""

from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from finres_check.trusted.cover import region
from finres_check.trusted.cover.indices import blocks_of
from finres_check.trusted.formulas.further import check_further_statement
from soundness.morse import builder

UNITS = 2**16  # in a cell of the finest grid
NOISE = "abs(2^250*(1/3*3 - 1))"  # it is 0, but its enclosure is wide


def images_of(formulas, sides, finest, **more):
    text = builder.statement(formulas, sides, **more)
    statement = check_further_statement(text | {"period": 1, "points": []})
    return region.Images(statement, region.check_region(statement, text["region"]), finest, None)


@pytest.mark.parametrize("sign", "+-")
def test_an_image_is_enclosed_wherever_the_length_of_a_circle_is_in_its_range(sign):
    """The length is 12, which is one end of its enclosure. The finest cells are 1/2 by 1."""
    definitions = [["p", f"12 {sign} {NOISE}"], ["t", "x"]]
    images = images_of(["mod(5, p)", "t"], [(), (0, 16)], (24, 16), definitions=definitions)
    boxes = images.boxes((4, 1), np.array([range(4), [0] * 4]))
    for index, (case,) in enumerate(images.cases(boxes)):
        for (low, high), (start, end) in zip(case, [(10, 10), (3 * index, 3 * index + 3)], strict=True):
            assert start - Fraction(1, 2) < Fraction(low, UNITS) <= start
            assert end <= Fraction(high, UNITS) < end + Fraction(1, 2)


def indices_met(low, high, n, width, is_circle):
    if is_circle:
        return {k % n for k in range(-2 * n, 3 * n) if k * width <= high and low <= (k + 1) * width}
    inside = {k for k in range(n) if k * width <= high and low <= (k + 1) * width}
    return inside | ({-1} if low < 0 else set()) | ({n} if high > n * width else set())


@pytest.mark.parametrize("is_circle", [False, True], ids=["line", "circle"])
def test_a_block_holds_an_enclosure_just_if_it_has_each_index_that_is_met(is_circle):
    n, width = 3, 2 * UNITS
    images = images_of(["mod(x, 1)" if is_circle else "x"], [() if is_circle else (0, 1)], (2 * n,))
    if is_circle:
        faces, sides = range(-1, n + 2), list(product(range(n), range(1, n + 1)))
    else:
        faces, sides = range(n + 1), [(first, size) for first in range(-1, n + 1) for size in range(1, n + 2 - first)]
    ends = [face * width + step for face in faces for step in (-1, 0, 1)]
    enclosures = list(combinations_with_replacement(ends, 2))
    met = [indices_met(low, high, n, width, is_circle) for low, high in enclosures]
    for first, size in sides:
        has = {k % n if is_circle else k for k in range(first, first + size)}
        numbers = np.arange(len(enclosures))
        blocks = blocks_of("cell", numbers, np.full((1, len(numbers)), first), np.full((1, len(numbers)), size))
        holds = images.hold((n,), blocks, np.array(enclosures)[:, None])
        assert holds.tolist() == [each <= has for each in met], (first, size)
