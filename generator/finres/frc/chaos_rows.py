"""The frames, tubes and links of a chaos certificate, a batch at a time. Nothing here verifies."""

import bisect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import ONE, ChaosReader, Frames, Links, Tubes
from finres.frc.extent import BoundingBox
from finres.frc.local import matrix_columns, vector_columns
from finres.runtime.arrays import Array, Integers

ENTRIES_AT_ONCE = 2**22  # of the frames in one batch
ROUNDING = 2  # units


class Segments(NamedTuple):
    """x₀, B and r of docs/format.md, in units. The last index is the segment."""

    centre: Integers
    edges: Integers
    radius: Integers


def batches(reader: ChaosReader, table: str) -> Iterator[range]:
    """Cut the rows of a table so that the frames of each batch fit in memory."""
    size = ENTRIES_AT_ONCE // (reader.dimension + 1) ** 2
    rows = range(reader.tables.rows[table])
    return (rows[start : start + size] for start in rows[::size])


def frames_at(reader: ChaosReader, numbers: Integers) -> Frames:
    d = reader.dimension
    columns = np.array(reader.tables.take("frames", numbers, vector_columns("centre", d) + matrix_columns(d)))
    return Frames(columns[:d], columns[d:].reshape(d, d, -1))


def tubes_at(reader: ChaosReader, numbers: Integers) -> Tubes:
    return Tubes(*reader.tables.take("tubes", numbers, Tubes._fields))


def read_links(reader: ChaosReader, rows: range) -> Links:
    links = Links(*reader.tables.read("links", rows, Links._fields))
    if (links.start >= links.end).any():
        raise reader.damaged("a slice is empty")
    return links


def links_of(reader: ChaosReader, tube: int) -> range:
    """Find the numbers of a tube's links, of which there is at least one."""

    def owner(link: int) -> int:
        return int(reader.tables.read("links", range(link, link + 1), ["tube"])[0][0])

    everything = range(reader.tables.rows["links"])
    first = bisect.bisect_left(everything, tube, key=owner)
    stop = bisect.bisect_right(everything, tube, first, key=owner)
    if first == stop:
        raise reader.damaged(f"tube {tube} has no link, or the links are out of order")
    return range(first, stop)


def part_ends(links: Links, part: Integers | int) -> tuple[Integers, Integers]:
    """Find the places between which one part of each slice lies."""
    length = links.end - links.start
    return links.start + part * length // links.parts, links.start + (part + 1) * length // links.parts


def segments(reader: ChaosReader, frames: Frames, low: Integers, high: Integers) -> Segments:
    """Describe each frame between two places, with the centre on its first lap."""
    centre = frames.centre + _share(frames.matrix[:, 0], low + high)
    centre[reader.circles] %= reader.units.turn
    edges = frames.matrix.copy()
    edges[:, 0] = _share(frames.matrix[:, 0], high - low)
    return Segments(centre, edges, np.abs(edges).sum(axis=1) + ROUNDING)


def _share(entries: Array, places: Integers) -> Array:
    """Compute ⌊entries·places/2³¹⌋ without overflow."""
    upper, lower = np.divmod(entries, 2 * ONE)
    return np.asarray(upper * places + lower * places // (2 * ONE))


def slice_bounds(reader: ChaosReader) -> BoundingBox:
    """Find the box that holds every slice, and so the invariant set. This reads all the links."""
    lows, highs = [], []
    for rows in batches(reader, "links"):
        links = read_links(reader, rows)
        frames = frames_at(reader, *reader.tables.take("tubes", links.tube, ["frame"]))
        faces = (links.start, links.start), (links.end, links.end)
        for low, high in (*faces, part_ends(links, 0), part_ends(links, links.parts - 1)):  # the outermost segments
            centre, _, radius = segments(reader, frames, low, high)
            lows.append((centre - radius).min(axis=1))
            highs.append((centre + radius).max(axis=1))
    sides = zip(np.min(lows, axis=0).tolist(), np.max(highs, axis=0).tolist(), reader.unit_lengths, strict=True)
    return tuple((low * unit, high * unit) for low, high, unit in sides)
