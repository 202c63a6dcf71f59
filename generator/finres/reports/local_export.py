"""A chaos certificate's tubes and links as CSV, and its graph as a file for scipy; and an orbit's points as CSV."""

import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

import numpy as np
from tqdm import tqdm

from finres.frc.chaos_file import ChaosReader
from finres.frc.chaos_rows import batches, read_links, tubes_at
from finres.frc.orbit_file import OrbitReader
from finres.frc.solids import all_tubes
from finres.runtime.arrays import Array
from finres.systems.decimals import outward_decimals

_ROWS_AT_ONCE = 2**13


def write_tubes(reader: ChaosReader, stream: BinaryIO) -> None:
    variables = reader.system.variables
    centres = [f"{name}_centre" for name in variables]
    axes = [f"{name}_axis{k}" for k in range(reader.dimension) for name in variables]
    parts = (
        [np.array(numbers), *solids.centre, *np.concatenate(solids.axes.swapaxes(0, 1)), tubes.weight]
        for numbers, tubes, solids in all_tubes(reader)
    )
    _write_table(stream, ["tube", *centres, *axes, "weight"], parts, reader.tables.rows["tubes"])


def write_links(reader: ChaosReader, stream: BinaryIO) -> None:
    """Give the faces of each slice along the first axis of its tube, which goes from −1 to 1."""

    def columns(numbers: range) -> list[Array]:
        links = read_links(reader, numbers)
        tubes = tubes_at(reader, links.tube)
        if (tubes.low >= tubes.high).any():
            raise reader.damaged("a tube is empty")
        faces = [(2 * place - tubes.low - tubes.high) / (tubes.high - tubes.low) for place in (links.start, links.end)]
        return [np.array(numbers), links.tube, links.target, *faces]

    parts = map(columns, batches(reader, "links"))
    _write_table(stream, ["link", "source", "target", "start", "end"], parts, reader.tables.rows["links"])


def _write_table(stream: BinaryIO, names: list[str], parts: Iterable[Sequence[Array]], count: int) -> None:
    """Write rows that come in parts, by column. Each double has the shortest text that gives it back."""
    stream.write(f"{','.join(names)}\n".encode())
    template = ",".join(["%r"] * len(names)) + "\n"
    with tqdm(desc=f"{names[0]}s", total=count, unit_scale=True, disable=None, leave=False) as progress:
        for part in parts:
            for start in range(0, len(part[0]), _ROWS_AT_ONCE):
                rows = zip(*(column[start : start + _ROWS_AT_ONCE].tolist() for column in part), strict=True)
                stream.write("".join(template % row for row in rows).encode())
            progress.update(len(part[0]))


def write_link_graph(reader: ChaosReader, stream: BinaryIO) -> None:
    """Write what `scipy.sparse.save_npz` would, without holding it. Each link is an entry 1, and repeats add up."""
    tubes, links = reader.tables.rows["tubes"], reader.tables.rows["links"]
    index = np.dtype("<i4" if links < 2**31 else "<i8")
    targets = (reader.tables.read("links", rows, ["target"])[0] for rows in batches(reader, "links"))
    ones = (np.ones(len(rows)) for rows in batches(reader, "links"))
    with zipfile.ZipFile(stream, "w") as archive:
        _add_array(archive, "format", np.dtype("S3"), (), [np.array(b"csr")])
        _add_array(archive, "_is_array", np.dtype(bool), (), [np.array(True)])
        _add_array(archive, "shape", np.dtype("<i8"), (2,), [np.array([tubes, tubes])])
        _add_array(archive, "indptr", index, (tubes + 1,), _first_links(reader))
        _add_array(archive, "indices", index, (links,), targets)
        _add_array(archive, "data", np.dtype("<i4"), (links,), ones)


def _first_links(reader: ChaosReader) -> Iterator[Array]:
    """Yield the number of each tube's first link, in parts, and then the number of links."""
    last = -1
    for rows in batches(reader, "links"):
        (tubes,) = reader.tables.read("links", rows, ["tube"])
        steps = np.diff(tubes, prepend=last)
        if not np.isin(steps, (0, 1)).all():
            raise reader.damaged("a tube has no link, or the links are out of order")
        yield rows.start + np.flatnonzero(steps)
        last = tubes[-1]
    if last + 1 < reader.tables.rows["tubes"]:
        raise reader.damaged("its last tube has no link")
    yield np.array([reader.tables.rows["links"]])


def _add_array(
    archive: zipfile.ZipFile, name: str, dtype: np.dtype, shape: tuple[int, ...], parts: Iterable[Array]
) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
        np.lib.format.write_array_header_1_0(entry, {"descr": dtype.str, "fortran_order": False, "shape": shape})
        for part in parts:
            entry.write(part.astype(dtype).tobytes())


def write_points(reader: OrbitReader, stream: BinaryIO) -> None:
    """The ends of each box are rounded outward, with enough digits to show its width."""
    lines = [["point", *(f"{name}_{end}" for name in reader.system.variables for end in ("lo", "hi"))]]
    for number, box in enumerate(reader.points):
        lines.append([str(number), *(end for side in box for end in outward_decimals(*side))])
    stream.write("".join(f"{','.join(line)}\n" for line in lines).encode())


def tubes_bytes(reader: ChaosReader) -> int:
    return reader.tables.rows["tubes"] * 20 * (1 + reader.dimension + reader.dimension**2)


def links_bytes(reader: ChaosReader) -> int:
    links = reader.tables.rows["links"]
    return links * (40 + 3 * len(f"{links},"))


def link_graph_bytes(reader: ChaosReader) -> int:
    return 8 * reader.tables.rows["links"] + 4 * reader.tables.rows["tubes"]


def points_bytes(reader: OrbitReader) -> int:
    return reader.period * reader.dimension * 60
