"""Hold the checker's verdict on a chaos or an orbit certificate against the oracle's."""

from fractions import Fraction

from soundness import exact
from soundness.judge import as_bytes, system_file, verdict
from soundness.local import chaos, orbit
from soundness.local.space import space_of

ORACLES = {"chaos": chaos, "orbit": orbit}


def claim_file(claim):
    """The text of a system file, for a claim as the oracles take it."""
    if claim is None:
        return None
    return system_file(claim, **{key: claim.get(key) for key in ("region", "sharp", "attractors", "entropy")})


def faults(cert, claim=None, *, lossy=False):
    return ORACLES[cert.kind].faults(as_bytes(cert), claim, lossy=lossy)


def _assert_close_outside(found, expected):
    """They differ only where the length of a circle is rounded."""
    for (below, above), (low, high) in zip(found, expected, strict=True):
        slack = max(-low, high) * Fraction(1, 2**50)
        assert low - slack <= below <= low and high <= above <= high + slack


def _assert_orbit(result, cert):
    space, unstable = space_of(cert), cert.statement["unstable"]
    assert (result.period, result.unstable) == (len(cert.points), None if unstable == -1 else unstable)
    for box, point in zip(result.points, cert.points, strict=True):
        _assert_close_outside(box, space.real(space.first_lap(point.centre), point.radius))
    assert list(result.bounds) == [exact.hull(sum(sides, ())) for sides in zip(*result.points, strict=True)]


def _corners(cert, space, link):
    """Those of a slice, as the formulas see them."""
    corners = chaos.corners(cert, cert.frames[cert.tubes[link.tube].frame], link.start, link.end)
    return [[low for low, _ in space.real(space.first_lap(corner), [0] * cert.dimension)] for corner in corners]


def _assert_chaos(result, cert):
    """The bounds hold each slice, and go no further than the boxes of its segments can."""
    assert result.entropy == exact.number(cert.statement["entropy"])
    assert (result.tubes, result.links) == (len(cert.tubes), len(cert.links))
    space = space_of(cert)
    corners = [corner for link in cert.links for corner in _corners(cert, space, link)]
    for (below, above), side, (unit, _) in zip(result.bounds, zip(*corners, strict=True), space.units, strict=True):
        assert min(side) - 5 * unit <= below <= min(side) and max(side) <= above <= max(side) + 5 * unit


def assert_figures(result, cert):
    """Require that each figure of a verdict is the oracle's."""
    assert result.verified and result.kind == cert.kind, result
    (_assert_chaos if cert.kind == "chaos" else _assert_orbit)(result, cert)


def accepted(cert, claim=None):
    """Require that the oracle finds no fault, and that the checker verifies with the oracle's figures."""
    assert faults(cert, claim) == set()
    result = verdict(cert, claim_file(claim))
    assert_figures(result, cert)
    return result


def rejected(cert, fault, claim=None):
    """Require that the oracle finds just this fault, and that the checker names its check."""
    assert faults(cert, claim) == {fault}
    result = verdict(cert, claim_file(claim))
    assert result.verified is False and result.check == fault.partition(".")[0], result
    assert result.reason.isprintable() and 0 < len(result.reason) < 1000
    return result
