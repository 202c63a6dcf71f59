"""`export`; and a mixing certificate's boxes and edges as CSV, and its graph as a file for scipy."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from tqdm import tqdm

from finres.errors import UsageError
from finres.frc.edges import adjacency_matrix, edge_batches, graph_bytes
from finres.frc.kinds import open_reader
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.reader import Reader
from finres.frc.statement import read_system
from finres.reports import local_export
from finres.reports.morse_export import leaves_bytes, morse_graph_bytes, write_leaves, write_morse_graph
from finres.runtime.arrays import Integers
from finres.runtime.files import refuse_to_overwrite, whole_file
from finres.runtime.room import require_disk
from finres.systems.decimals import exact_decimal

_ROWS_AT_ONCE = 2**14


class _Job(NamedTuple):
    """One thing that a kind of certificate can export. Its functions take the reader."""

    what: str
    write: Callable[[Any, BinaryIO], None]
    size: Callable[[Any], int]  # in bytes, roughly
    wrong_suffix: str | None = None  # that of the same option for another kind


class _Exports(NamedTuple):
    jobs: dict[str, _Job]  # by option, in the order in which they are written
    advice: str = ""  # for an option that does not apply


def export(path: Path, outputs: dict[str, Path]) -> list[str]:
    """Write the outputs, of "boxes", "edges" and "graph", and say what each holds. If one fails, none appears."""
    reader = open_reader(path)
    jobs, advice = _BY_KIND[reader.kind]
    for option, output in outputs.items():
        if option not in jobs or output.suffix.lower() == jobs[option].wrong_suffix:
            raise UsageError(advice)
    (reader if isinstance(reader, Reader) else reader.tables).confirm_layout()
    wanted = [(outputs[option], job, job.size(reader)) for option, job in jobs.items() if option in outputs]
    if len({os.path.realpath(output) for output, _, _ in wanted}) < len(wanted):
        raise UsageError("two outputs have the same name; give each its own file")
    with ExitStack() as stack:
        streams = []
        for output, _, _ in wanted:
            refuse_to_overwrite(path, output)
            streams.append(stack.enter_context(whole_file(output)))
        require_disk({output: size for output, _, size in wanted})
        for (_, job, _), stream in zip(wanted, streams, strict=True):
            job.write(reader, stream)
            stream.flush()
    return [jobs[option].what for option in outputs]


def _write_boxes(reader: Reader, stream: BinaryIO) -> None:
    axis_columns = [f"{name}_{part}" for name in read_system(reader).variables for part in ("index", "lo", "hi")]
    stream.write(f"box,{','.join(axis_columns)},depth,rank\n".encode())
    with tqdm(desc="boxes", total=reader.header.boxes, unit_scale=True, disable=None, leave=False) as progress:
        for shard in range(reader.shards):
            boxes, keys = reader.boxes_of(shard), reader.keys(shard)
            depths, ranks = reader.depths(shard), reader.ranks(shard)
            for start in range(0, len(boxes), _ROWS_AT_ONCE):
                part = slice(start, start + _ROWS_AT_ONCE)
                fields = [_interval_fields(reader, *column) for column in enumerate(reader.cells(keys[part]).T)]
                rows = zip(boxes[part], *fields, depths[part].tolist(), ranks[part].tolist(), strict=True)
                stream.write("".join(",".join(map(str, row)) + "\n" for row in rows).encode())
            progress.update(len(boxes))


def _interval_fields(reader: Reader, axis: int, indices: Integers) -> list[str]:
    """`index,lo,hi` for each index. Each distinct interval is turned into decimals once."""
    distinct, places = np.unique(indices, return_inverse=True)
    scale = reader.header.scale
    fields = [
        f"{index},{exact_decimal(lo, scale)},{exact_decimal(hi, scale)}"
        for index, (lo, hi) in zip(distinct.tolist(), reader.intervals(axis, distinct).tolist(), strict=True)
    ]
    return [fields[place] for place in places.tolist()]


def _write_edges(reader: Reader, stream: BinaryIO) -> None:
    stream.write(b"source,target\n")
    with tqdm(desc="edges", total=reader.header.edges, unit_scale=True, disable=None, leave=False) as progress:
        for boxes, degrees, targets in edge_batches(reader):
            pairs = np.stack([np.repeat(np.arange(boxes.start, boxes.stop), degrees), targets], axis=1)
            stream.write(b"%d,%d\n" * len(pairs) % tuple(pairs.ravel().tolist()))
            progress.update(len(pairs))


def _write_graph(reader: Reader, stream: BinaryIO) -> None:
    graph = adjacency_matrix(reader)
    from scipy.sparse import save_npz

    save_npz(stream, graph, compressed=False)


def _boxes_bytes(reader: Reader) -> int:
    middles = [_interval_fields(reader, axis, np.array([count // 3]))[0] for axis, count in enumerate(reader.axes)]
    header = reader.header
    return header.boxes * len(f"{header.boxes},{','.join(middles)},{header.max_depth},{header.max_rank}\n")


def _edges_bytes(reader: Reader) -> int:
    return reader.header.edges * 2 * len(f"{reader.header.boxes},")


_BY_KIND = {
    MIXING: _Exports(
        {
            "graph": _Job("graph", _write_graph, graph_bytes),
            "boxes": _Job("boxes", _write_boxes, _boxes_bytes),
            "edges": _Job("edges", _write_edges, _edges_bytes),
        }
    ),
    MORSE: _Exports(
        {
            "graph": _Job("graph", write_morse_graph, morse_graph_bytes, wrong_suffix=".npz"),
            "boxes": _Job("boxes", write_leaves, leaves_bytes),
        },
        "a Morse certificate gives its leaves, with --cells cells.csv, and --graph morse.dot",
    ),
    CHAOS: _Exports(
        {
            "graph": _Job("graph", local_export.write_link_graph, local_export.link_graph_bytes, wrong_suffix=".dot"),
            "boxes": _Job("tubes", local_export.write_tubes, local_export.tubes_bytes),
            "edges": _Job("links", local_export.write_links, local_export.links_bytes),
        },
        "a chaos certificate gives --tubes tubes.csv, --links links.csv and --graph graph.npz",
    ),
    ORBIT: _Exports(
        {"boxes": _Job("points", local_export.write_points, local_export.points_bytes)},
        "an orbit certificate gives only its points, with --points points.csv",
    ),
}
