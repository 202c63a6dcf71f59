"""Section 2.1, section 2.4 and Appendix A."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from finres.errors import UsageError
from finres.theory import Bounds, BoxCover, FiniteCover, Length, MetricSpace, OpenSet
from generator.theory import drawing


def exactly(value):
    return Bounds(Length.of(value), Length.of(value))


def lattice(dimension, steps):
    return list(product([Fraction(k, steps) for k in range(8 * steps + 1)], repeat=dimension))


def holds(open_set, point):
    return any(all(low < x < high for x, (low, high) in zip(point, box, strict=True)) for box in open_set.boxes)


def test_lengths_compare_exactly():
    root = Length(square=Fraction(2))
    assert -2 < Fraction("1.41421356237309504880") < root < Fraction("1.41421356237309504881") < math.inf
    assert root != math.sqrt(2) == float(root)
    assert {Length.of("1/3"), Length.of(0), Length(square=math.inf)} == {Fraction(1, 3), 0, math.inf}
    assert Length.of("3/10") <= 0.3
    assert (repr(root), repr(Length.of(0.1))) == ("sqrt(2)", "0.1")


@pytest.mark.slow
def test_finite_resolutions_are_the_suprema_in_their_definitions():
    for rng in drawing.generators(40):
        space = drawing.space(rng)
        cover = drawing.finite_cover(rng, space, largest=len(space.points) - 1)
        radii = {space.distance(x, y) for x, y in product(space.points, repeat=2)}
        fits = {d: [[space.ball(x, d) <= u for u in cover.elements] for x in space.points] for d in radii}
        assert cover.inner_resolution() == exactly(max(d for d in radii if np.any(fits[d], axis=1).all()))
        assert cover.thickness() == exactly(max(d for d in radii if np.any(fits[d], axis=0).all()))
        diameter = max(math.dist(x, y) for u in cover.elements for x, y in product(u, repeat=2))
        assert float(cover.outer_resolution()) == pytest.approx(diameter)


def test_resolutions_on_the_line():
    cover = BoxCover([(0, 4), (3, 8), ("22/3", 10)])
    assert cover.outer_resolution() == 5
    assert cover.inner_resolution() == exactly("1/3")
    assert cover.thickness() == exactly("5/2")  # the outer elements hold larger balls, centred near the ends of X


def test_balls_are_taken_in_the_space():
    assert BoxCover([(0, 1), (3, 4)]).inner_resolution() == exactly(2)
    assert BoxCover([(0, 1), (1, 2)]).inner_resolution() == exactly(0)
    whole = BoxCover([[(0, 1), (0, 1)]])
    assert whole.inner_resolution().lower == whole.thickness().lower == math.inf


def test_bounds_close_in_on_an_irrational_thickness():
    # The largest disc in the L has its centre (t, t) as far from the inner corner (1, 1) as from the outer sides.
    # So its radius is t = √2·(1 − t), which is 2 − √2.
    cover = BoxCover([OpenSet([(0, 1), (0, 3)], [(0, 3), (0, 1)]), [(-1, 4), (-1, 4)]])
    bounds = cover.thickness(tolerance=1e-9)
    assert bounds.lower < Fraction("0.585786437626904")
    assert bounds.upper > Fraction("0.585786437626905")
    assert float(bounds.upper) - float(bounds.lower) < 1e-8


def test_a_grid_has_half_its_overlap_as_inner_resolution():
    cover = BoxCover(product(drawing.even_chain(3, high=3), drawing.even_chain(2, high=4)))
    assert cover.inner_resolution(tolerance=1e-9) == exactly("0.1")
    assert cover.outer_resolution() == Length(square=Fraction("1.2") ** 2 + Fraction("2.2") ** 2)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("dimension", "steps"), [(1, 16), (2, 4)])
def test_box_resolutions_agree_with_a_fine_sample(dimension, steps):
    points = np.array(lattice(dimension, steps), dtype=float)
    error = 2 * math.sqrt(dimension) / steps + 1e-9  # both points of a distance move to the sample
    finite = 0
    for rng in drawing.generators(30):
        cover = rng.choice([drawing.box_cover, drawing.overlapping_box_cover])(rng, dimension)
        boxes = np.array([element.boxes[0] for element in cover.elements], dtype=float)
        inside = ((boxes[:, None, :, 0] < points) & (points < boxes[:, None, :, 1])).all(axis=2)
        sample, inside = points[inside.any(axis=0)], inside[:, inside.any(axis=0)]
        distances = np.linalg.norm(sample[:, None] - sample, axis=2)
        room = np.array([distances[:, ~row].min(axis=1, initial=np.inf) for row in inside])
        inner, thickness = cover.inner_resolution(), cover.thickness()
        for bounds, sampled in (inner, room.max(axis=0).min()), (thickness, room.max(axis=1).min()):
            assert float(bounds.lower) - error <= sampled <= float(bounds.upper) + error
            if bounds.lower != bounds.upper:
                assert dimension > 1
                assert 0 < float(bounds.upper) - float(bounds.lower) <= float(cover.outer_resolution()) / 100
        assert float(cover.diameter(range(len(cover)))) == pytest.approx(distances.max(), abs=error)
        finite += 0 < inner.lower < math.inf
    assert finite >= 10


@pytest.mark.slow
def test_inclusion_of_open_sets_agrees_with_their_points():
    # With whole corners, the points of the half-integer lattice meet every face.
    points, included = list(product(np.arange(0, 8.5, 0.5).tolist(), repeat=2)), 0
    for rng in drawing.generators(100):
        small, large = drawing.box_cover(rng, 2).elements[0], drawing.box_cover(rng, 2).space
        assert (small <= large) == all(holds(large, x) for x in points if holds(small, x))
        assert all((x in large) == holds(large, x) for x in rng.sample(points, 5))
        included += small <= large
    assert 10 <= included <= 90


def test_open_sets_are_equal_as_sets():
    assert {OpenSet((0, 2), (1, 3))} == {OpenSet((0, 3))}
    assert OpenSet((0, 1)) | OpenSet((1, 3)) != OpenSet((0, 3))


def test_appendix_a_cuts_earlier_elements_too():
    # Only the last element holds 1, which is on the boundary of the first two. Cutting later elements would do nothing.
    cover = BoxCover([(0, 1), (1, 2), (0.5, 1.5)])
    assert not cover.is_essential()
    assert cover.essential() == BoxCover([(0, 0.75), (1.25, 2), (0.5, 1.5)])
    assert cover.essential().is_essential()


@pytest.mark.slow
@pytest.mark.parametrize("dimension", [1, 2])
def test_appendix_a_on_boxes(dimension):
    dropped = cut = 0
    for rng in drawing.generators(100):
        cover = drawing.box_cover(rng, dimension)
        if rng.random() < 0.5:  # two boxes that only touch, and one across the seam
            seam = [[side, *[(0, 8)] * (dimension - 1)] for side in [(0, 4), (4, 8), (3, 5)]]
            cover = BoxCover(rng.sample([*seam, *cover.elements[:2]], 5))
        result = cover.essential()
        assert result.space == cover.space
        assert result.is_essential()
        assert all(result.containers(cover))
        assert result.outer_resolution() <= cover.outer_resolution()
        assert (result == cover) == cover.is_essential()
        dropped += len(result) < len(cover)
        cut += not set(result.elements) <= set(cover.elements)
    assert min(dropped, cut) >= 10


def test_essential_box_covers_are_those_in_which_each_box_has_a_square_of_its_own():
    centres, essential = list(product([k + Fraction(1, 2) for k in range(8)], repeat=2)), 0
    for rng in drawing.generators(60):
        cover = drawing.box_cover(rng, 2)
        owners = [[u for u in range(len(cover)) if holds(cover.elements[u], x)] for x in centres]
        assert cover.is_essential() == all([u] in owners for u in range(len(cover)))
        essential += cover.is_essential()
    assert 10 <= essential <= 50


@pytest.mark.slow
def test_remark_2_22_inner_resolution_is_at_most_thickness():
    for rng in drawing.generators(30):
        for cover in drawing.finite_cover(rng, drawing.space(rng)).essential(), drawing.box_cover(rng, 1).essential():
            assert cover.is_essential()
            assert cover.inner_resolution().upper <= cover.thickness().lower
    inessential = BoxCover([(0, 10), (1, 2)])
    assert inessential.inner_resolution().lower > inessential.thickness().upper


def test_remark_2_21_wide_balls_give_a_large_inner_resolution():
    space = MetricSpace.euclidean(range(20))
    for epsilon, delta in (5, 2), (7, 4):
        centres = [2, 7, 12, 17]
        assert set().union(*(space.ball(x, epsilon - delta) for x in centres)) == set(space.points)
        cover = FiniteCover(space, [space.ball(x, epsilon) for x in centres])
        assert cover.outer_resolution() <= 2 * epsilon
        assert cover.inner_resolution().lower >= delta


def test_finer_is_a_partial_order_on_essential_covers_and_needs_only_one_inclusion():
    space = MetricSpace("abcd")
    drawn = (drawing.finite_cover(rng, space).essential() for rng in drawing.generators(80))
    covers = list({frozenset(cover.elements): cover for cover in drawn}.values())
    finer = np.array([[a.is_finer_than(b) for b in covers] for a in covers])
    strictly = finer & ~np.eye(len(covers), dtype=bool)
    assert finer.diagonal().all()
    assert not (strictly & strictly.T).any()
    assert (strictly @ strictly).sum() >= 10
    assert (strictly @ strictly <= strictly).all()
    remark_2_7 = [[all(any(u <= w for w in b.elements) for u in a.elements) for b in covers] for a in covers]
    assert finer.tolist() == remark_2_7
    assert not FiniteCover(space, ["ab", "cd"]).is_finer_than(FiniteCover(space, ["ab", "cd", "bc"]))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: MetricSpace([0, 1, 2], lambda x, y: (x - y) ** 2), "triangle inequality"),
        (lambda: MetricSpace([0, 1, 2], lambda x, y: (x - y) % 3), "distance back"),
        (lambda: MetricSpace([0, 1], lambda x, y: 0), "from 0 to 1 is 0"),
        (lambda: MetricSpace([0, 1], lambda x, y: x - y), "negative"),
        (lambda: MetricSpace.euclidean([0, (1, 1)]), "differ in dimension"),
        (lambda: FiniteCover(MetricSpace("ab"), ["a"]), "'b' is in no element"),
        (lambda: FiniteCover(MetricSpace("ab"), ["abc"]), "'c' is not in X"),
        (lambda: FiniteCover(MetricSpace("ab"), ["ab", ""]), "empty"),
        (lambda: BoxCover([]), "at least one"),
        (lambda: BoxCover([(1, 1)]), "low < high"),
        (lambda: BoxCover([(0, 1, 2)]), "expected a box"),
        (lambda: BoxCover([(0, 1), [(0, 1), (0, 1)]]), "differ in dimension"),
        (lambda: BoxCover([(0, 1)]).thickness(tolerance=0), "positive"),
        (lambda: BoxCover([(0, 1)]).is_finer_than(BoxCover([(0, 2)])), "same space"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(UsageError, match=message):
        build()
