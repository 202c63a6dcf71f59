"""Hold the checker's verdict on a Morse certificate against the oracle's."""

from fractions import Fraction

from soundness.judge import as_bytes, system_file, verdict
from soundness.morse import oracle
from soundness.morse.space import space_of
from soundness.morse.writer import EXIT, parse


def claim_file(claim):
    """The text of a system file, for a claim as the oracle takes it."""
    if claim is None:
        return None
    region = [side for side in claim.get("region") or [] if side] or None
    return system_file(claim, region=region, sharp=claim.get("sharp"), attractors=claim.get("attractors"))


def _assert_close_outside(found, expected):
    """They differ only where the length of a circle is rounded."""
    for (below, above), (low, high) in zip(found, expected, strict=True):
        slack = (high - low) * Fraction(1, 2**30)
        assert low - slack <= below <= low and high <= above <= high + slack


def _assert_set(found, expected, number, space):
    assert (found.boxes, found.period, found.attracting) == (expected.boxes, expected.period, expected.attracting)
    assert found.reaches == tuple(sorted(expected.reach - {number, EXIT}))
    assert found.may_leave == (EXIT in expected.reach)
    assert (found.basin, found.has_edge_out) == (expected.basin, expected.has_edge_out)
    sides = zip(expected.bounds, space.sides, strict=True)
    bounds = [whole if high - low == whole[1] - whole[0] else (low, high) for (low, high), whole in sides]
    _assert_close_outside(found.bounds, bounds)
    assert any(space.is_angle) or list(found.bounds) == bounds


def assert_figures(result, cert):
    """Require that each figure of a verdict is the oracle's."""
    expected, space = oracle.figures(cert), space_of(cert.statement)
    assert result.verified and result.kind == "morse", result
    assert (result.boxes, result.may_leave) == (expected.leaves, expected.may_leave)
    assert (result.leaving, result.blind) == (expected.leaving, expected.blind)
    _assert_close_outside(result.bounds, space.sides)
    for number, pair in enumerate(zip(result.sets, expected.sets, strict=True)):
        _assert_set(*pair, number, space)
    if expected.jumps:
        assert result.resolution is None
    else:
        assert expected.square <= result.resolution**2 <= expected.square * (1 + Fraction(1, 2**30))


def accepted(file, claim=None):
    """Require that the oracle finds no fault, and that the checker verifies with the oracle's figures."""
    data = as_bytes(file)
    assert oracle.faults(data, claim) == set()
    result = verdict(data, claim_file(claim))
    assert_figures(result, parse(data)[0])
    return result


def rejected(file, fault, claim=None):
    """Require that the oracle finds just this fault, and that the checker names its check."""
    data = as_bytes(file)
    assert oracle.faults(data, claim) == {fault}
    result = verdict(data, claim_file(claim))
    assert result.verified is False and result.check == fault.partition(".")[0], result
    assert result.reason.isprintable() and 0 < len(result.reason) < 1000
    return result
