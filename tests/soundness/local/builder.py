"""Build small honest chaos and orbit certificates. Lengths are given as the formulas see them."""

import math
from fractions import Fraction

import numpy as np

from soundness import builder
from soundness.local import orbit
from soundness.local.space import Fault, array, inverse, space_of
from soundness.local.writer import PLACES, Chaos, Frame, Link, Orbit, Point, Tube
from soundness.scenes import decimal

SCALE, TURN, SLOPE_BITS, ENTRY_BITS = 28, 2**33, 30, 30  # on a circle of length 32, a unit is as on a line


def statement(formulas, own_keys, **more):
    text = builder.statement(formulas, **more)
    return {key: text[key] for key in ("name", "variables", "parameters", "definitions", "map")} | own_keys


def in_units(cert, vector):
    return [round(Fraction(x) / unit) for x, (unit, _) in zip(vector, space_of(cert).units, strict=True)]


def frame(cert, centre, *columns):
    return Frame(in_units(cert, centre), array([in_units(cert, column) for column in columns]).T.tolist())


def weigh(cert):
    """Give the tubes the best weights, and the statement the entropy that they prove, to three places."""
    counts = np.zeros((len(cert.tubes),) * 2)
    for link in cert.links:
        counts[link.tube, link.target] += 1
    vector = np.linalg.matrix_power(counts + np.eye(len(counts)), 60).sum(axis=1)
    weights = np.ceil(vector / vector.max() * 2**20)
    for tube, weight in zip(cert.tubes, weights, strict=True):
        tube.weight = int(weight)
    cert.statement["entropy"] = decimal(Fraction(math.floor(1000 * math.log(min(counts @ weights / weights))), 1000))
    return cert


def horseshoe(formulas, frames, links, tubes=None, *, turn=TURN, **more):
    """A frame is a centre and its columns. Tubes and links are rows, but with z₀ for each place.

    By default each frame is one whole tube.
    """
    cert = Chaos(statement(formulas, {"entropy": "1"}, **more), SCALE, turn, SLOPE_BITS)
    cert.frames = [frame(cert, *each) for each in frames]
    for number, low, high in tubes or [(number, -1, 1) for number in range(len(frames))]:
        cert.tubes.append(Tube(number, round(low * PLACES), round(high * PLACES)))
    for tube, start, end, *rest in links:
        cert.links.append(Link(tube, round(start * PLACES), round(end * PLACES), *rest))
    return weigh(cert)


def precondition(cert):
    """Give an orbit the inverse of its D; or the identity, if there is none."""
    size = cert.dimension * len(cert.points)
    try:
        matrix = inverse(orbit.derivative(cert, space_of(cert)))
    except Fault:
        matrix = None
    matrix = np.eye(size) if matrix is None else matrix
    cert.entries = [round(entry * 2**cert.entry_bits) for entry in matrix.flat]
    return cert


def _adapt_frames(cert):
    """Count the unstable multipliers in floats, and let each frame follow their eigenvectors."""
    space = space_of(cert)
    slopes = [space.enclose(point.centre, point.radius).slope.astype(float) for point in cert.points]
    product = np.eye(cert.dimension)
    for slope in slopes:
        product = slope @ product
    multipliers, vectors = np.linalg.eig(product)
    order = np.argsort(-abs(multipliers), kind="stable")
    multipliers, vectors = multipliers[order], vectors[:, order]
    matrix = np.where(multipliers.imag < 0, vectors.imag, vectors.real)
    for point, slope in zip(cert.points, slopes, strict=True):
        point.matrix = np.round(matrix * 2**30).astype(int).tolist()
        matrix = slope @ matrix / abs(multipliers) ** (1 / len(slopes))
    if min(abs(abs(multipliers) - 1)) > 1e-4:
        cert.statement["unstable"] = int(sum(abs(multipliers) > 1))


def boxes(formulas, points, radius, *, turn=TURN, **more):
    """An orbit that says nothing of its multipliers. The radius is in units."""
    text = statement(formulas, {"period": len(points), "unstable": -1}, **more)
    cert = Orbit(text, SCALE, turn, SLOPE_BITS, entry_bits=ENTRY_BITS)
    d = cert.dimension
    cert.points = [Point(in_units(cert, point), [radius] * d, np.eye(d, dtype=int).tolist()) for point in points]
    return cert


def cycle(formulas, points, radius=2**12, **more):
    """The points must be near enough to the orbit for this radius."""
    cert = boxes(formulas, points, radius, **more)
    _adapt_frames(cert)
    return precondition(cert)
