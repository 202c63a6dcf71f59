"""The sharp bound's theorem, on covers small enough to list: it holds just above ρ/2, and fails just below."""

import random
from fractions import Fraction
from itertools import product

import pytest

import finres
from finres.theory import BoxCover, minimal_representation
from soundness import builder
from soundness.judge import verdict
from soundness.scenes import one_box


def tent(slope):
    """The exact image of a side under 1 - slope*|x|."""

    def image(side):
        sizes = [abs(end) for end in side]
        return 1 - slope * max(sizes), 1 - slope * (0 if side[0] < 0 < side[1] else min(sizes))

    return image


def coarse_sides(rng, low, high, radius):
    """Intervals that cover (low, high), and overlap by twice the radius. Each has a small part of its own."""
    marks = [low + 3 * radius * Fraction(rng.randint(34, 100), 100)]
    while (mark := marks[-1] + 2 * radius * Fraction(rng.randint(101, 130), 100)) < high - radius:
        marks.append(mark)
    return list(zip([low, *(m - radius for m in marks)], [*(m + radius for m in marks), high], strict=True))


def proved(tmp_path, slopes, counts):
    names = "xy"[: len(slopes)]
    formulas = [f"1 - {slope}*abs({name})" for slope, name in zip(slopes, names, strict=True)]
    system = finres.make_system(variables=list(names), map=formulas, region=[[-1.5, 1.5]] * len(names))
    certificate = finres.certify(system, tmp_path / "c.frc", grid=counts)
    return certificate, finres.check(certificate, sharp=True)


@pytest.mark.slow
@pytest.mark.parametrize(("slopes", "counts"), [(["1.42"], [90]), (["1.8"], [61]), (["1.6", "1.5"], [36, 40])], ids=str)
def test_covers_just_above_half_rho_mix(tmp_path, slopes, counts):
    certificate, result = proved(tmp_path, slopes, counts)
    cells = certificate.cells()
    assert result.period == 1 and len(cells) == (cells.max(axis=0) - cells.min(axis=0) + 1).prod(), "X is one box"
    rng, radius = random.Random(0), result.sharp_resolution * Fraction(1001, 1000)
    maps = [tent(Fraction(slope)) for slope in slopes]
    for _ in range(6 if len(slopes) == 1 else 1):
        axes = [coarse_sides(rng, low, high, radius) for low, high in result.bounds]
        inner = min(BoxCover(sides).inner_resolution().lower for sides in axes)  # that of their product, too
        assert result.sharp_resolution < inner == radius < result.resolution / 2, "the paper says nothing here"
        cover = BoxCover(list(product(*axes)))
        coarse = minimal_representation(cover, lambda *box: [f(side) for f, side in zip(maps, box, strict=True)])
        assert len(cover) >= 12 and cover.is_essential() and coarse.is_mixing()


def test_no_factor_below_one_half_would_do():
    """A nearly constant map on (-1000, 1000). The coarse element to the right of its image is never reached."""
    cert = one_box("x/100000", -1000, 1000)
    cert.lo, cert.hi, cert.keys, cert.blocks = [[-1000, -1]], [[1, 1000]], [0, 1], [[[0, 2]], [[0, 2]]]
    result = verdict(builder.add_witnesses(cert, 0), sharp=True)
    assert (result.period, 2 * result.sharp_resolution) == (1, 1001)
    cover = BoxCover([(-1000, 999), (1, 1000)])
    coarse = minimal_representation(cover, lambda side: [(side[0] / 100_000, side[1] / 100_000)])
    assert cover.is_essential() and cover.inner_resolution().lower > Fraction("0.498") * 1001
    assert not coarse.is_transitive()
