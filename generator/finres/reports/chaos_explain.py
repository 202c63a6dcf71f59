"""One tube of a chaos certificate, laid out for checking by hand. The words are those of docs/format.md."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from finres.errors import UsageError
from finres.frc.chaos_file import MAX_ENTROPY, ONE, ChaosReader, Frames, Links
from finres.frc.chaos_rows import ROUNDING, frames_at, links_of, part_ends, read_links, segments, tubes_at
from finres.frc.solids import all_tubes, between, turn_lengths
from finres.reports.local_explain import LocalMap, in_doubles, inverse, opening_lines, outcome, vector
from finres.reports.rows import exact_point
from finres.runtime.arrays import Array
from finres.runtime.messages import aligned, counted
from finres.systems.number import show_number

MOST_LINKS = 64  # that are laid out for one tube
MOST_NAMED, MOST_EXPLAINED = 20, 3  # of the tubes that hold a point


def explain_tube(reader: ChaosReader, number: int) -> list[str]:
    """The lines of `finres explain --box`."""
    count = reader.tables.rows["tubes"]
    if not 0 <= number < count:
        raise UsageError(f"there is no tube {number}: the tubes are numbered 0 to {count - 1}")
    return _explain(reader, [number])


def explain_tubes_at(reader: ChaosReader, point: Sequence[Fraction]) -> list[str]:
    """The lines of `finres explain --at`. Tubes are thin, so if none holds the point it takes the nearest."""
    place, turns = in_doubles(reader, point), turn_lengths(reader)
    count, holders = 0, list[int]()
    nearest = (math.inf, 0)  # a distance, and a tube
    for numbers, _, solids in all_tubes(reader):
        solids = solids.near(place, turns)
        distances = np.linalg.norm(solids.nearest_on_axis(place) - place[:, None], axis=0)
        nearest = min(nearest, (distances.min(), numbers[distances.argmin()]))
        offsets = place[:, None] - solids.centre
        close = np.flatnonzero((np.abs(offsets) <= solids.radius).all(axis=0))
        inverses = inverse(reader, solids.axes[:, :, close].transpose(2, 0, 1))
        coordinates = np.einsum("nij,jn->in", inverses, offsets[:, close])
        inside = numbers.start + close[(np.abs(coordinates) <= 1).all(axis=0)]
        count += len(inside)
        holders += inside[: MOST_NAMED - len(holders)].tolist()
    if not holders:
        distance, number = nearest
        found = f"The nearest is tube {number}, whose first axis passes at a distance of {distance:.3g}."
        return [f"No tube holds the point {exact_point(point)}. {found}", "", *_explain(reader, [number])]
    names = ", ".join(map(str, holders)) + ", …" * (count > MOST_NAMED)
    lines = [f"The point {exact_point(point)} lies in {counted(count, 'tube', 'tubes')}: {names}."]
    if count > MOST_EXPLAINED:
        lines.append(f"The first {MOST_EXPLAINED} follow, and --box gives any other.")
    return [*lines, "", *_explain(reader, holders[:MOST_EXPLAINED])]


def _explain(reader: ChaosReader, numbers: list[int]) -> list[str]:
    if reader.entropy > MAX_ENTROPY:
        raise reader.damaged(f"its entropy is above {MAX_ENTROPY}")
    f = LocalMap(reader)
    lines = opening_lines(reader, ("entropy", f"H = {show_number(reader.entropy)}"))
    lines += [
        "",
        "A frame gives the point c + A·z the coordinates z, and the place 2^30·z0. For a link, g is the image of a",
        "point of its slice, in the coordinates of the target's frame. The bounds on g are worked out in doubles.",
    ]
    for number in numbers:
        links = links_of(reader, number)
        lines += _tube_lines(reader, number, links)
        for link in links[:MOST_LINKS]:
            lines += _link_lines(reader, f, link)
        if len(links) > MOST_LINKS:
            lines += ["", f"  The links {links[MOST_LINKS]} to {links[-1]} are not shown."]
    return lines


def _tube_lines(reader: ChaosReader, number: int, links: range) -> Iterator[str]:
    tube = tubes_at(reader, np.array([number]))
    frame, solid = frames_at(reader, tube.frame), between(reader, tube.frame, tube.low, tube.high)
    yield ""
    yield f"Tube {number}: the places {tube.low[0]} to {tube.high[0]} of frame {tube.frame[0]}"
    rows = [["", "the frame, in units", "the tube, in the map's coordinates"]]
    rows.append(["centre", vector(frame.centre[:, 0]), vector(solid.centre[:, 0], ".12g")])
    for k in range(reader.dimension):
        rows.append([f"axis {k}", vector(frame.matrix[:, k, 0]), vector(solid.axes[:, k, 0], ".6g")])
    yield from aligned(rows, indent="  ")

    targets = (reader.tables.read("links", part, ["target"])[0] for part in reader.tables.cut(links))
    total = sum(int(tubes_at(reader, each).weight.sum()) for each in targets)
    needed = math.exp(reader.entropy) * tube.weight[0]
    yield f"  It has the weight {tube.weight[0]}, and {counted(len(links), 'link', 'links')}."
    is_enough = outcome(total >= needed)
    yield f"  weight: its targets have {total} in all, which must be ≥ e^H times its own, {needed:.2f}: {is_enough}"
    yield "  slice: its slices must lie within it, and each must start after the one before has ended."


def _link_lines(reader: ChaosReader, f: LocalMap, number: int) -> Iterator[str]:
    link = read_links(reader, range(number, number + 1))
    target = tubes_at(reader, link.target)
    parts = counted(link.parts[0], "part", "parts")
    yield ""
    yield f"  Link {number}: the slice from {link.start[0]} to {link.end[0]}, in {parts}"
    yield f"    Its target is tube {link.target[0]}, in frame {target.frame[0]}, with the weight {target.weight[0]}."
    image = _image(reader, f, link)
    if image is None:
        yield "    The map or a slope is undefined on the slice, or it may hold a jump or a seam: it has no enclosure."
        return
    lows, highs = image
    before, after = np.argsort(lows[:2, 0]).tolist()
    faces = ("start", "end")
    most, least = math.ceil(ONE * highs[before, 0]), math.floor(ONE * lows[after, 0])
    low, high = target.low[0], target.high[0]
    rows = [
        ["ends:", f"at the {faces[before]}, 2^30·g0 ≤ {most}", f"must be ≤ its low, {low}", outcome(most <= low)],
        ["ends:", f"at the {faces[after]}, 2^30·g0 ≥ {least}", f"must be ≥ its high, {high}", outcome(least >= high)],
    ]
    for k in range(1, reader.dimension):
        bottom, top = lows[:, k].min(), highs[:, k].max()
        fits = bottom >= -1 and top <= 1
        rows.append(["sides:", f"g{k} is in [{bottom:.6f}, {top:.6f}]", "must be in [-1, 1]", outcome(fits)])
    yield from aligned(rows, indent="    ")


def _image(reader: ChaosReader, f: LocalMap, link: Links) -> tuple[Array, Array] | None:
    """Bound g from below and above, by segment and coordinate. The two faces come first."""
    frames = frames_at(reader, tubes_at(reader, np.concatenate([link.tube, link.target])).frame)
    low, high = (np.concatenate([link.start, link.end, ends]) for ends in part_ends(link, np.arange(link.parts[0])))
    own = Frames(*(np.repeat(each[..., :1], len(low), axis=-1) for each in frames))
    centres, edges, radii = segments(reader, own, low, high)
    origin, back = frames.centre[:, 1].astype(object), inverse(reader, frames.matrix[:, :, 1])
    middles, spreads = [], []
    for k in range(len(low)):
        local = f.on(centres[:, k], radii[:, k])
        if local is None:
            return None
        if k == 0:
            origin += f.whole_turns(local.value - origin)
        error = local.value_radius + local.slope_radius @ radii[:, k] + ROUNDING * np.abs(local.slopes).sum(axis=1)
        middles.append(back @ (local.value - origin).astype(float))
        spreads.append(np.abs(back @ local.slopes @ edges[:, :, k]).sum(axis=1) + np.abs(back) @ error)
    return np.subtract(middles, spreads), np.add(middles, spreads)
