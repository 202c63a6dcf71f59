"""A naive checker of chaos certificates, from docs/format.md alone.

As in soundness.oracle, `faults` names each broken condition, and leaves out those that then have no meaning.
"""

import functools
import itertools
from fractions import Fraction

import flint

from soundness import exact
from soundness.local.space import Fault, array, inverse, shared_claim_faults, space_of
from soundness.local.writer import PLACES, Chaos, parse
from soundness.oracle import named, unmet
from soundness.writer import Malformed


def _within(cert, column, least, most):
    return least <= cert.bounds[column][0] and cert.bounds[column][1] <= most


def _numbers(cert):
    """The faults of the numbers that name a frame or a tube, or count parts."""
    yield "tube", unmet(frame=_within(cert, "frame", 0, len(cert.frames) - 1))
    yield "slice", unmet(**{name: _within(cert, name, 0, len(cert.tubes) - 1) for name in ("tube", "target")})
    yield "slice", unmet(parts=_within(cert, "parts", 1, 256))


@functools.lru_cache(maxsize=1024)
def _inverse(rows):
    return inverse(rows)


def inverse_of(frame):
    return _inverse(tuple(map(tuple, frame.matrix)))


def _frames(cert, space):
    yield (
        "frame",
        unmet(size=all(_within(cert, name, -(2**56), 2**56) for name in cert.layout(cert.dimension)["frames"])),
    )
    for frame in cert.frames:
        yield "frame", unmet(singular=inverse_of(frame) is not None)
        yield "circle", unmet(wraps=all(4 * sum(map(abs, frame.matrix[axis])) < cert.turn for axis in space.angles))


def _tubes(cert):
    yield "tube", unmet(**{name: _within(cert, name, -PLACES, PLACES) for name in ("low", "high")})
    yield "weight", unmet(size=_within(cert, "weight", 1, 2**32))


def _slices(cert):
    for link in cert.links:
        tube = cert.tubes[link.tube]
        yield "slice", unmet(low=tube.low <= link.start, empty=link.start < link.end, high=link.end <= tube.high)
    for before, link in itertools.pairwise(cert.links):
        yield (
            "slice",
            unmet(order=before.tube <= link.tube, overlap=before.tube != link.tube or before.end < link.start),
        )


def _weights(cert, entropy, lossy):
    rate = exact.value_of(flint.arb.exp, entropy) + Fraction(lossy, 2**39)
    totals = [0] * len(cert.tubes)
    for link in cert.links:
        totals[link.tube] += cert.tubes[link.target].weight
    yield (
        "weight",
        unmet(growth=all(total >= rate * tube.weight for total, tube in zip(totals, cert.tubes, strict=True))),
    )


def segments(link):
    """The two faces, and then the parts."""
    cuts = [link.start + k * (link.end - link.start) // link.parts for k in range(link.parts + 1)]
    return [(link.start, link.start), (link.end, link.end), *itertools.pairwise(cuts)]


def _segment(space, frame, a, b):
    """B, r and the local enclosure."""
    matrix = array(frame.matrix)
    centre = array(frame.centre) + matrix[:, 0] * (a + b) // (2 * PLACES)
    matrix[:, 0] = matrix[:, 0] * (b - a) // (2 * PLACES)
    radius = abs(matrix).sum(axis=1) + 2
    return matrix, radius, space.enclose(centre, radius)


def images(cert, space, link):
    """For each of a link's segments, the middle and the radius of g. Raises Fault."""
    source, target = (cert.frames[cert.tubes[tube].frame] for tube in (link.tube, link.target))
    found = [_segment(space, source, *segment) for segment in segments(link)]
    first = found[0][2].value
    moved = first - space.within_half_a_turn(first - array(target.centre))
    back = inverse_of(target)
    for matrix, radius, f in found:
        error = f.value_radius + f.slope_radius @ radius + 2 * abs(f.slope).sum(axis=1)
        yield back @ (f.value - moved), abs(back @ f.slope @ matrix).sum(axis=1) + abs(back) @ error


def link_faults(cert, space, link):
    try:
        found = list(images(cert, space, link))
    except Fault as fault:
        return {fault.args[0]}
    target, faces = cert.tubes[link.target], [(middle[0], radius[0]) for middle, radius in found[:2]]
    crosses = any(
        PLACES * (one + one_radius) <= target.low and PLACES * (other - other_radius) >= target.high
        for (one, one_radius), (other, other_radius) in itertools.permutations(faces)
    )
    inside = all((abs(middle) + radius <= 1)[1:].all() for middle, radius in found)
    return named([("ends", unmet(cross=crosses)), ("sides", unmet(inside=inside))])


def _claim(cert, entropy, claim):
    yield "claim", shared_claim_faults(cert, claim)
    yield "claim", unmet(entropy=claim.get("entropy") is None or entropy >= exact.number(claim["entropy"]))


def faults(data, claim=None, *, lossy=False):
    """The broken conditions of a file. A checker must reject it if there are any; and accept it if `lossy` has none."""
    try:
        cert, digest_is_right = parse(data, Chaos)
        entropy = exact.number(cert.statement["entropy"])
        exact.need(entropy > 0, "statement.entropy")
        exact.need(entropy <= 15, "limit.entropy")
        space = space_of(cert, lossy)
    except (Malformed, exact.BadText, Fault) as error:
        return {error.args[0]}
    found = set() if digest_is_right else {"digest.value"}
    found |= named(_claim(cert, entropy, claim)) if claim else set()
    found |= named(_frames(cert, space)) | named(_tubes(cert))
    if numbers := named(_numbers(cert)):
        return found | numbers
    found |= named(_slices(cert)) | named(_weights(cert, entropy, lossy))
    if not found & {"frame.singular", "slice.empty"}:
        found = found.union(*(link_faults(cert, space, link) for link in cert.links))
    return found


def corners(cert, frame, low, high):
    """In units, those of the part of a frame between two places."""
    ends = [(Fraction(low, PLACES), Fraction(high, PLACES))] + [(-1, 1)] * (cert.dimension - 1)
    return [array(frame.centre) + array(frame.matrix) @ array(z) for z in itertools.product(*ends)]
