"""One point of an orbit certificate, laid out for checking by hand. The words are those of docs/format.md."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from finres.errors import UsageError
from finres.frc.orbit_file import OrbitReader
from finres.frc.solids import boxes_of, turn_lengths
from finres.reports.bounds import show_bounds
from finres.reports.local_explain import Enclosure, LocalMap, in_doubles, inverse, opening_lines, outcome, vector
from finres.reports.local_theorems import show_stability
from finres.reports.rows import exact_point
from finres.runtime.messages import aligned
from finres.systems.periodicity import periodic_angles


def explain_orbit_point(reader: OrbitReader, number: int) -> list[str]:
    """The lines of `finres explain --box`."""
    if not 0 <= number < reader.period:
        raise UsageError(f"there is no point {number}: the points are numbered 0 to {reader.period - 1}")
    f = LocalMap(reader, periodic_angles(reader.map))
    enclosures = list(map(f.on, reader.centres, reader.radii))
    stability = show_stability(reader.unstable, reader.dimension)
    return [
        *opening_lines(reader, ("period", str(reader.period)), ("stability", stability)),
        "",
        *_point_lines(reader, f, number, enclosures[number]),
        *_multiplier_lines(enclosures),
    ]


def explain_orbit_at(reader: OrbitReader, point: Sequence[Fraction]) -> list[str]:
    """The lines of `finres explain --at`. Boxes are tiny, so if none holds the point it takes the nearest."""
    in_units = [x / unit for x, unit in zip(point, reader.unit_lengths, strict=True)]
    for axis in reader.circles:
        in_units[axis] %= reader.units.turn
    offsets = np.array(in_units, object) - reader.centres.astype(object)
    holders = np.flatnonzero((np.abs(offsets) <= reader.radii.astype(object)).all(axis=1))
    if len(holders):
        number = int(holders[0])
        found = f"The point {exact_point(point)} lies in the box of point {number}."
    else:
        place = in_doubles(reader, point)
        distances = np.linalg.norm(boxes_of(reader).near(place, turn_lengths(reader)).centre.T - place, axis=1)
        number = int(distances.argmin())
        found = f"No box holds the point {exact_point(point)}. The nearest is that of point {number}."
    return [found, "", *explain_orbit_point(reader, number)]


def _point_lines(reader: OrbitReader, f: LocalMap, number: int, local: Enclosure | None) -> Iterator[str]:
    after = (number + 1) % reader.period
    yield f"Point {number}: {show_bounds(reader.system, reader.points[number])}"
    yield f"  In units, its box has the centre c = {vector(reader.centres[number])}"
    yield f"  and the radii r = {vector(reader.radii[number])}."
    if local is None:
        yield "  The map or a slope is undefined on the box, or it may hold a jump or a seam: it has no enclosure."
        return
    residual = local.value - reader.centres[after].astype(object)
    residual -= f.whole_turns(residual)
    errors = local.value_radius + local.slope_radius @ reader.radii[number]
    spreads = errors + np.abs(local.slopes) @ reader.radii[number]
    rows = [["", "F, the image of c", "image of the box", f"centre of point {after}", "its radius", "R", "E"]]
    for axis, name in enumerate(reader.system.variables):
        image = [f"{local.value[axis]} ± {math.ceil(local.value_radius[axis])}", f"± {math.ceil(spreads[axis])}"]
        following = reader.centres[after, axis], reader.radii[after, axis]
        rows.append([name, *image, *map(str, following), str(residual[axis]), str(math.ceil(errors[axis]))])
    yield ""
    yield "Its image, in units. This is worked out in doubles, so it may be far wider than a checker's."
    yield from aligned(rows, right=range(1, 7), indent="  ")
    for name, slopes, radii in zip(reader.system.variables, local.slopes, local.slope_radius, strict=True):
        yield f"  The slopes S of the formula for {name} are {vector(slopes, '.12g')} ± {vector(radii, '.2g')}."
    yield ""
    yield "What is required of it:"
    yield "  disjoint: its box meets no other."
    if reader.circles:
        yield "  circle: its box holds no seam, unless the map is plainly periodic in that angle,"
        yield "    and its image is within a turn of each point of the next box."
    yield "  krawczyk: each entry of |Y·R| + |Y|·E + |I − Y·D|·r is less than that of r. This joins all the points:"
    yield "    Y is the preconditioner, and D has their slopes. The image need not lie in the next box."
    if reader.unstable is not None:
        yield from _cone_lines(reader, reader.unstable, number, local)


def _cone_lines(reader: OrbitReader, unstable: int, number: int, local: Enclosure) -> Iterator[str]:
    frame, back = reader.frames[number].astype(float), inverse(reader, reader.frames[(number + 1) % reader.period])
    signs = np.where(np.arange(reader.dimension) < unstable, 1, -1)
    q = np.diag(signs)
    g, v = back @ local.slopes @ frame, np.abs(back) @ local.slope_radius @ np.abs(frame)
    w, z = g.T @ q @ g - q, np.abs(g).T @ v + v.T @ np.abs(g) + v.T @ v
    yield f"  cone: from its frame to the next, the slopes are G. With Q = diag{vector(signs)}, W is Gᵀ·Q·G − Q."
    rows = []
    for a, (twice, rest) in enumerate(zip(2 * w.diagonal(), (np.abs(w) + z).sum(axis=1), strict=True)):
        inequality = f"2·W_aa = {twice:.6g} must be > Σ(|W_ab| + Z_ab) = {rest:.6g}"
        rows.append([f"row {a} of G is {vector(g[a], '.6g')}", inequality, outcome(twice > rest)])
    yield from aligned(rows, indent="    ")


def _multiplier_lines(enclosures: list[Enclosure | None]) -> Iterator[str]:
    """The product of the slopes is kept near 1, and its size apart, since a long orbit's may be beyond doubles."""
    slopes = [each.slopes for each in enclosures if each is not None]
    if len(slopes) < len(enclosures):
        return
    product, size = np.eye(len(slopes[0])), Decimal(1)
    for matrix in slopes:
        product = matrix @ product
        largest = np.abs(product).max() or 1.0
        product, size = product / largest, size * Decimal(largest)
    moduli = np.sort(np.abs(np.linalg.eigvals(product)))[::-1]
    noise = 1e-12  # of the product's largest entry
    shown = [f"{size * Decimal(each):.4g}" if each > noise else f"under {size * Decimal(noise):.1g}" for each in moduli]
    yield ""
    yield f"Not proved: in floats, the moduli of the orbit's multipliers are about {', '.join(shown)}."
