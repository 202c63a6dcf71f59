"""Random damage to chaos and orbit certificates. It leaves the map alone, so what is known of that stays true."""

from fractions import Fraction

from soundness.local.writer import LINK_COLUMNS, TUBE_COLUMNS
from soundness.scenes import decimal


def _nudged(rng, value, size):
    """Half of the changes are about as great as `size`, and the others of any smaller magnitude."""
    bits = max(size, 1).bit_length()
    bits = rng.choice([rng.randint(0, bits), rng.randint(max(bits - 4, 0), bits)])
    return value + rng.choice([-1, 1]) * rng.randint(2**bits // 2, 2**bits)


def _nudge_an_entry(rng, values, size):
    at = rng.randrange(len(values))
    values[at] = _nudged(rng, values[at], size)


def _nudge_a_field(rng, rows, names):
    row, name = rng.choice(rows), rng.choice(names)
    setattr(row, name, _nudged(rng, getattr(row, name), abs(getattr(row, name))))


def _damage_a_matrix(rng, matrix):
    if rng.random() < 0.2:
        for row in matrix:
            row.reverse()
    else:
        row = rng.choice(matrix)
        _nudge_an_entry(rng, row, max(map(abs, row)))


def _damage_chaos(rng, cert):
    frame = rng.choice(cert.frames)
    match rng.choice(["centre", "matrix", "tube", "link", "link", "copy", "entropy"]):
        case "centre":
            _nudge_an_entry(rng, frame.centre, max(map(abs, frame.matrix[0])) // 4)
        case "matrix":
            _damage_a_matrix(rng, frame.matrix)
        case "tube":
            _nudge_a_field(rng, cert.tubes, TUBE_COLUMNS)
        case "link":
            _nudge_a_field(rng, cert.links, [*LINK_COLUMNS, "start", "end"])
        case "copy":
            cert.links.insert(rng.randint(0, len(cert.links)), rng.choice(cert.links))
        case "entropy":
            cert.statement["entropy"] = decimal(Fraction(cert.statement["entropy"]) + Fraction(rng.randint(0, 3), 4000))


def _damage_orbit(rng, cert):
    point = rng.choice(cert.points)
    match rng.choice(["centre", "radius", "matrix", "entry", "unstable", "order"]):
        case "centre":
            _nudge_an_entry(rng, point.centre, 2 * max(point.radius))
        case "radius":
            _nudge_an_entry(rng, point.radius, rng.choice([max(point.radius), 2**29]))
        case "matrix":
            _damage_a_matrix(rng, point.matrix)
        case "entry":
            _nudge_an_entry(rng, cert.entries, 2**cert.entry_bits)
        case "unstable":
            cert.statement["unstable"] = rng.randint(-1, cert.dimension)
        case "order":
            cert.points[rng.randrange(len(cert.points))] = point


def damage(rng, cert):
    for _ in range(rng.choice([1, 1, 2])):
        (_damage_chaos if cert.kind == "chaos" else _damage_orbit)(rng, cert)
    if rng.random() < 0.2:
        cert.slope_bits = rng.randint(0, 62)
    cert.shard_rows = rng.choice([2, 5, 2**18])
    return cert
