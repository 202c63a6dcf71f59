"""`export`; and a mixing certificate's boxes and edges as CSV, and its graph as a file for scipy."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
from tqdm import tqdm

from finres.errors import UsageError
from finres.frc.edges import adjacency_matrix, edge_batches, graph_bytes
from finres.frc.kinds import open_reader
from finres.frc.morse_reader import MorseReader
from finres.frc.reader import Reader
from finres.frc.statement import read_system
from finres.reports.morse_export import leaves_bytes, write_leaves, write_morse_graph
from finres.runtime.arrays import Integers
from finres.runtime.files import refuse_to_overwrite, whole_file
from finres.runtime.room import require_disk
from finres.systems.decimals import exact_decimal

_ROWS_AT_ONCE = 2**14
_Job = tuple[Path | None, Callable[[BinaryIO], None], Callable[[], int]]  # an output, its writer, and its size


def export(path: Path, *, boxes: Path | None = None, edges: Path | None = None, graph: Path | None = None) -> None:
    """Write the outputs that are named. If one cannot be made, none appears."""
    reader = open_reader(path)
    jobs = (
        _jobs(reader, boxes, edges, graph) if isinstance(reader, Reader) else _morse_jobs(reader, boxes, edges, graph)
    )
    wanted = [(output, write, estimate()) for output, write, estimate in jobs if output is not None]
    if len({os.path.realpath(output) for output, _, _ in wanted}) < len(wanted):
        raise UsageError("two outputs have the same name; give each its own file")
    with ExitStack() as stack:
        streams = []
        for output, _, _ in wanted:
            refuse_to_overwrite(path, output)
            streams.append(stack.enter_context(whole_file(output)))
        require_disk({output: size for output, _, size in wanted})
        for (_, write, _), stream in zip(wanted, streams, strict=True):
            write(stream)
            stream.flush()


def _jobs(reader: Reader, boxes: Path | None, edges: Path | None, graph: Path | None) -> list[_Job]:
    reader.confirm_layout()
    return [
        (graph, partial(_write_graph, reader), partial(graph_bytes, reader)),
        (boxes, partial(_write_boxes, reader), partial(_boxes_bytes, reader)),
        (edges, partial(_write_edges, reader), partial(_edges_bytes, reader)),
    ]


def _morse_jobs(reader: MorseReader, boxes: Path | None, edges: Path | None, graph: Path | None) -> list[_Job]:
    if edges is not None or (graph is not None and graph.suffix.lower() == ".npz"):
        raise UsageError("a Morse certificate gives its leaves, with --cells cells.csv, and --graph morse.dot")
    reader.tables.confirm_layout()
    return [
        (graph, partial(write_morse_graph, reader), lambda: 100 * len(reader.header.roots)),
        (boxes, partial(write_leaves, reader), partial(leaves_bytes, reader)),
    ]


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
