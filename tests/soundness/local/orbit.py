"""A naive checker of orbit certificates, from docs/format.md alone.

As in soundness.oracle, `faults` names each broken condition, and leaves out those that then have no meaning.
"""

import itertools
from fractions import Fraction

import numpy as np

from soundness import exact
from soundness.local.space import Fault, array, identity, inverse, shared_claim_faults, space_of
from soundness.local.writer import Orbit, parse, vector_columns
from soundness.oracle import named, unmet
from soundness.writer import Malformed, require


def _require_sizes(cert):
    n, d = cert.statement["period"], cert.dimension
    require(cert.entry_bits >= 0, "format.entry_bits")
    require(cert.entry_bits <= 128, "limit.entry_bits")
    require(n >= 1, "statement.period")
    require(-1 <= cert.statement["unstable"] <= d, "statement.unstable")
    require(n * d <= 2048, "limit.unknowns")
    require(len(cert.points) == n, "format.points")
    require(len(cert.entries) == (n * d) ** 2, "format.entries")


def _boxes(cert):
    for word, least in (("centre", -(2**60)), ("radius", 1)):
        bounds = [cert.bounds[name] for name in vector_columns(word, cert.dimension)]
        yield "box", unmet(**{word: all(least <= low and high <= 2**60 for low, high in bounds)})


def _disjoint(cert, space):
    for one, other in itertools.combinations(cert.points, 2):
        distance = abs(space.within_half_a_turn(array(one.centre) - array(other.centre)))
        yield "disjoint", unmet(boxes=(distance > array(one.radius) + array(other.radius)).any())


def _steps(cert, space):
    """Each point, its local enclosure, and the next point. Raises Fault."""
    pairs = itertools.pairwise([*cert.points, cert.points[0]])
    return [(point, space.enclose(point.centre, point.radius), after) for point, after in pairs]


def _residual(space, f, after):
    return space.within_half_a_turn(f.value - array(after.centre))


def derivative(cert, space):
    """The matrix D. Raises Fault."""
    d, size = cert.dimension, cert.dimension * len(cert.points)
    matrix = -np.roll(identity(size), d, axis=1)
    for i, (_, f, _) in enumerate(_steps(cert, space)):
        matrix[i * d : (i + 1) * d, i * d : (i + 1) * d] += f.slope
    return matrix


def _orbit(cert, space):
    residuals, errors, radii = [], [], []
    for point, f, after in _steps(cert, space):
        residual, error = _residual(space, f, after), f.value_radius + f.slope_radius @ array(point.radius)
        reach = abs(residual) + error + abs(f.slope) @ array(point.radius) + array(after.radius)
        yield "circle", unmet(round=all(reach[axis] < cert.turn for axis in space.angles))
        residuals += list(residual)
        errors += list(error)
        radii += point.radius
    size = len(radii)
    y = array(cert.entries).reshape(size, size) * Fraction(1, 2**cert.entry_bits)
    rest = abs(identity(size) - y @ derivative(cert, space)) @ array(radii)
    yield "krawczyk", unmet(inside=(abs(y @ array(residuals)) + abs(y) @ array(errors) + rest < array(radii)).all())


def _multipliers(cert, space):
    d, u = cert.dimension, cert.statement["unstable"]
    q = identity(d) * array([1] * u + [-1] * (d - u))
    for point, f, after in _steps(cert, space):
        back, frame = inverse(after.matrix), array(point.matrix)
        g, v = back @ f.slope @ frame, abs(back) @ f.slope_radius @ abs(frame)
        w, z = g.T @ q @ g - q, abs(g).T @ v + v.T @ abs(g) + v.T @ v
        yield "cone", unmet(rows=(2 * w.diagonal() > (abs(w) + z).sum(axis=1)).all())


def _claim(cert, claim):
    yield "claim", shared_claim_faults(cert, claim)
    yield "claim", unmet(period=claim.get("period") in (None, cert.statement["period"]))


def faults(data, claim=None, *, lossy=False):
    """The broken conditions of a file. A checker must reject it if there are any; and accept it if `lossy` has none."""
    try:
        cert, digest_is_right = parse(data, Orbit)
        _require_sizes(cert)
        space = space_of(cert, lossy)
    except (Malformed, exact.BadText, Fault) as error:
        return {error.args[0]}
    found = set() if digest_is_right else {"digest.value"}
    found |= named(_claim(cert, claim)) if claim else set()
    if boxes := named(_boxes(cert)):
        return found | boxes
    found |= named(_disjoint(cert, space))
    uses_frames = cert.statement["unstable"] >= 0
    if uses_frames and any(inverse(point.matrix) is None for point in cert.points):
        found.add("frame.singular")
    for point in cert.points:
        try:
            space.enclose(point.centre, point.radius)
        except Fault as fault:
            found.add(fault.args[0])
    if any(fault == "circle.seam" or fault.startswith("defined") for fault in found):
        return found
    if uses_frames and "frame.singular" not in found:
        found |= named(_multipliers(cert, space))
    return found | named(_orbit(cert, space))
