"""Sections 2.2, 2.5 and 3."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest

from finres.errors import UsageError
from finres.theory import (
    BoxCover,
    CombinatorialMap,
    FiniteCover,
    MetricSpace,
    interval_representation,
    minimal_representation,
)
from generator.theory import drawing


def singletons(count):
    return FiniteCover(MetricSpace(range(count)), [[k] for k in range(count)])


def matrix(f):
    return np.array([[v in image for v in range(len(f.cover))] for image in f.images])


def point_map(rng, space):
    return dict(zip(space.points, rng.choices(space.points, k=len(space.points)), strict=True)).get


def tent(side):
    low, high = side
    values = [1 - abs(2 * x - 1) for x in (low, high, min(max(low, Fraction(1, 2)), high))]
    return min(values), max(values)


def test_remark_2_13_finer_is_not_transitive():
    space = MetricSpace("abc")
    f1 = CombinatorialMap(FiniteCover(space, ["a", "b", "c"]), [[0], [0], [2]])
    f2 = CombinatorialMap(FiniteCover(space, ["ab", "c"]), [[0], [1]])
    f3 = CombinatorialMap(FiniteCover(space, ["ab", "bc"]), [[0], [1]])
    assert all(f.cover.is_essential() for f in (f1, f2, f3))
    assert f1.cover.is_finer_than(f3.cover)
    assert f1.is_finer_than(f2)
    assert f2.is_finer_than(f3)
    assert not f1.is_finer_than(f3)


def test_remark_2_14_a_representation_is_whatever_holds_the_minimal_one():
    for rng in drawing.generators(40):
        space = drawing.space(rng)
        cover, f = drawing.finite_cover(rng, space), point_map(rng, space)
        minimal = minimal_representation(cover, f)
        assert matrix(minimal).tolist() == [[bool(w & set(map(f, u))) for w in cover.elements] for u in cover.elements]
        assert drawing.enlarged(rng, minimal).represents(f)
        assert not CombinatorialMap(cover, [sorted(minimal.images[0])[1:], *minimal.images[1:]]).represents(f)


def test_remark_2_15_a_composition_represents_the_composition():
    for rng in drawing.generators(40):
        space = drawing.space(rng)
        cover, f, g = drawing.finite_cover(rng, space), point_map(rng, space), point_map(rng, space)
        composition = minimal_representation(cover, g) @ minimal_representation(cover, f)
        assert composition.represents({x: g(f(x)) for x in space.points}.get)


def test_composition_inverse_and_iterates_are_those_of_the_matrix():
    for rng in drawing.generators(40):
        cover = singletons(rng.randint(1, 6))
        f, g, n = drawing.any_map(rng, cover), drawing.any_map(rng, cover), rng.randint(0, 7)
        assert (matrix(g @ f) == matrix(f) @ matrix(g)).all()
        assert (matrix(f.inverse()) == matrix(f).T).all()
        assert (matrix(f**n) == np.linalg.matrix_power(matrix(f), n)).all()
        assert f**-n == (f**n).inverse()


def test_outer_resolution_counts_elements_and_whole_images():
    cover = BoxCover([(0, 2), (1, 4), (3, 5)])
    assert CombinatorialMap(cover, [[0], [], [2]]).outer_resolution() == 3
    assert CombinatorialMap(cover, [[0, 2], [], [2]]).outer_resolution() == 5


def test_remark_2_16_and_lemmas_3_3_and_3_4_consistency():
    met, spaces = Counter(), [MetricSpace(range(size)) for size in range(3, 9)]
    for rng in drawing.generators(300):
        cover = drawing.finite_cover(rng, rng.choice(spaces), largest=2).essential()
        coarse = drawing.coarser_cover(rng, cover)
        f1, g1 = drawing.any_map(rng, cover), drawing.any_map(rng, cover)
        f2, g2 = drawing.coarser_map(rng, f1, coarse), drawing.coarser_map(rng, g1, coarse)
        assert f1.is_finer_than(f2)
        assert (g1 @ f1).is_finer_than(g2 @ f2)
        assert f1.is_transitive() <= f2.is_transitive()
        assert f1.is_mixing() <= f2.is_mixing()
        if not matrix(f2).all():
            met[f1.is_transitive(), f1.is_mixing()] += 1
    assert min(met[True, True], met[True, False]) >= 10


def test_consistency_needs_an_essential_cover():
    space = MetricSpace("abc")
    fine = CombinatorialMap(FiniteCover(space, "abc"), [[0, 1, 2]] * 3)
    coarse = CombinatorialMap(FiniteCover(space, ["ab", "bc", "ac"]), [[0, 1]] * 3)
    assert fine.is_finer_than(coarse)
    assert fine.is_mixing()
    assert not coarse.is_transitive()


def test_definition_3_1_and_lemmas_3_5_and_3_6_mixing_means_that_some_power_is_full():
    met = Counter()
    for rng in drawing.generators(200):
        size = rng.randint(1, 6)
        f = drawing.any_map(rng, singletons(size))
        # If any power is full, power (size − 1)² + 1 is (Wielandt).
        powers = np.array([np.linalg.matrix_power(matrix(f), n) for n in range(1, size**2 + 2)])
        full = powers.all(axis=(1, 2)).tolist()
        assert f.is_transitive() == f.inverse().is_transitive() == powers.any(axis=0).all()
        assert f.is_mixing() == any(full)
        assert full == sorted(full)
        met[f.is_transitive(), f.is_mixing()] += 1
    assert min(met[True, True], met[True, False], met[False, False]) >= 10


def test_lemma_4_5_excepts_one_element_with_an_empty_image():
    assert not CombinatorialMap(singletons(1), [[]]).is_transitive()


def assert_theorem_2(fine, coarse):
    """The hypotheses hold, and so do the conclusions of Lemmas 2.24 and 2.25 and the theorem."""
    assert coarse.cover.is_essential()
    assert fine.outer_resolution() < coarse.inner_resolution().lower
    assert fine.cover.is_finer_than(coarse.cover)
    assert fine.is_finer_than(coarse)
    assert fine.is_transitive() <= coarse.is_transitive()
    assert fine.is_mixing() <= coarse.is_mixing()


@pytest.mark.slow
def test_theorem_2_on_random_covers_of_a_finite_circle():
    space = MetricSpace(range(30), lambda x, y: min((x - y) % 30, (y - x) % 30))
    pairs = FiniteCover(space, [[k, k + 1] for k in range(0, 30, 2)])
    met = Counter()
    for rng in drawing.generators(30):
        step, shift = rng.randrange(30), rng.randrange(30)
        f = {k: (k + step) % 30 for k in range(30)}.get
        fine = minimal_representation(pairs, f)
        reach = next(r for r in range(1, 9) if r > fine.outer_resolution()) - 1
        cuts = [0, 7 + rng.randint(0, 1), 15, 22 + rng.randint(0, 1), 30]
        arcs = [[(k + shift) % 30 for k in range(a - reach, b + reach)] for a, b in pairwise(cuts)]
        coarse = minimal_representation(FiniteCover(space, arcs), f)
        assert_theorem_2(fine, coarse)
        if not matrix(coarse).all():
            met[fine.is_transitive(), fine.is_mixing()] += 1
    assert min(met[True, True], met[True, False]) >= 2


@pytest.mark.slow
def test_theorem_2_on_random_covers_of_an_interval():
    fine = minimal_representation(BoxCover(drawing.even_chain(100)), tent)
    assert fine.is_mixing()
    for rng in drawing.generators(15):
        cuts = [0, *(Fraction(20 * k + rng.randint(-3, 3), 100) for k in range(1, 5)), 1]
        cover = BoxCover(drawing.chain(cuts, Fraction(rng.randint(55, 65), 1000)))
        coarse = drawing.enlarged(rng, minimal_representation(cover, tent))
        assert not matrix(coarse).all()
        assert_theorem_2(fine, coarse)


def test_theorem_2_with_period_2():
    def swap(side):
        low, high = side
        return (low + 2, high + 2) if high <= 1 else (low - 2, high - 2)

    def two_pieces(intervals):
        return BoxCover([(low + shift, high + shift) for shift in (0, 2) for low, high in intervals])

    fine = minimal_representation(two_pieces(drawing.even_chain(20)), swap)
    assert (fine.is_transitive(), fine.period()) == (True, 2)
    for rng in drawing.generators(5):
        cover = two_pieces(drawing.chain([0, Fraction(rng.randint(30, 70), 100), 1], Fraction(1, 5)))
        coarse = minimal_representation(cover, swap)
        assert_theorem_2(fine, coarse)
        assert not coarse.is_mixing()


def test_theorem_2_in_the_plane():
    def half_turn(x, y):
        return (30 - x[1], 30 - x[0]), (2 - y[1], 2 - y[0])

    cover = BoxCover(product(drawing.even_chain(30, high=30), drawing.even_chain(2, high=2)))
    fine = minimal_representation(cover, half_turn)
    assert fine.is_mixing()
    for rng in drawing.generators(3):
        cuts = [0, rng.randint(9, 10), rng.randint(20, 21), 30]
        coarse = minimal_representation(BoxCover(product(drawing.chain(cuts, 4), [(0, 2)])), half_turn)
        assert not matrix(coarse).all()
        assert_theorem_2(fine, coarse)


def test_remark_2_17_interval_arithmetic_gives_a_representation():
    def logistic(x):
        return 3.9 * (0.25 - (x - 0.5) ** 2)

    def exact_image(side):
        low, high = side
        values = [Fraction("3.9") * x * (1 - x) for x in (low, high, min(max(low, Fraction(1, 2)), high))]
        return min(values), max(values)

    cover = BoxCover(drawing.even_chain(30, Fraction("0.09"), Fraction("0.976")))
    f = interval_representation(cover, logistic)
    assert f.represents(exact_image)
    assert f.is_mixing()
    with pytest.raises(UsageError, match="not inside the space"):
        interval_representation(cover, lambda x: 3.9 * x * (1 - x))


def test_interval_arithmetic_in_the_plane():
    cover = BoxCover(product(drawing.even_chain(2, -1, 1), repeat=2))
    f = interval_representation(cover, lambda x, y: (y / 4 + 0.5, x / 2))
    assert f.images == (frozenset({2, 3}),) * 4


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: CombinatorialMap(singletons(2), [[0]]), "each of the 2 elements"),
        (lambda: CombinatorialMap(singletons(2), [[0], [-1]]), "from 0 to 1"),
        (lambda: CombinatorialMap(singletons(1), [[0]]) @ CombinatorialMap(singletons(2), [[0], [0]]), "same cover"),
        (lambda: minimal_representation(singletons(2), lambda k: k + 1), "not in the space"),
        (lambda: interval_representation(BoxCover([(0, 1)]), lambda x: 0.5), "must return an OpenInterval"),
        (lambda: interval_representation(BoxCover([(0, 1)]), lambda x: (x, x)), "dimensions"),
        (lambda: interval_representation(BoxCover([(0, 1)]), lambda x: 1 - abs(2 * x - 1)), "not inside"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(UsageError, match=message):
        build()
