"""Box numbers beyond 2^32 and edge counts beyond 2^32, on sparse scratch files and without visiting them all."""

import itertools
from functools import partial

import numpy as np
import pytest

from finres_check import check, checks, verify
from finres_check.enclosure import Program
from finres_check.errors import Rejected
from finres_check.reader import Header, Records
from finres_check.scratch import Graph, Job
from finres_check.space import Space
from finres_check.statement import check_statement
from soundness import builder
from soundness.writer import Column, encode, read, write

AXES = (2**17, 2**16)
N = 2**32 + 4  # the last shard has 4 boxes
KEY = 2**33 - 2**17 + 10  # the key of its first: the cell (10, 2^16 - 1)


def job_of(folder, boxes=N):
    """A cover of two runs, whose last four boxes all map into the second of them."""
    statement = check_statement(builder.statement(["115", "655355"], resolution="100"))
    header = Header(AXES, 0, boxes, 0, 2**18, boxes - 3, 9, 5, (0,) * len(AXES), 1)
    job = Job(folder, folder, header, Program(statement).split(statement.map), "100", 100**2, 1)
    for axis, count in enumerate(AXES):
        job.append(f"lo{axis}", 10 * np.arange(count) - 1)
        job.append(f"hi{axis}", 10 * np.arange(count) + 11)
        job.append(f"widest{axis}", np.array([12]))
    job.append("start", np.array([0, KEY]))
    job.append("base", np.array([0, boxes - 4, boxes]))
    for name, values in (("depth", [7, 8, 9, 9]), ("rank", [5, 4, 5, 5])):
        with (folder / name).open("wb") as file:
            file.seek(boxes - 4)
            file.write(bytes(values))
    return job


def check_last_shard(job, first=11, steps=((N - 1,), (N - 3,))):
    records = [b""] * 3 + [encode(Column([value] * 4))[0] for value in (first, 1, 2**16 - 1, 1)]
    (job.folder / "shard").write_bytes(b"".join(records))
    offsets = [0, *itertools.accumulate(map(len, records))]
    return verify.check_shard(
        job, Space(), Records(job.folder / "shard", offsets), N // 2**18, np.array(steps), 0, None
    )


def test_a_shard_beyond_2_to_the_32(tmp_path):
    job = job_of(tmp_path)
    edges, square, _, (places, values), _ = check_last_shard(job)
    assert (edges, square, places.tolist(), values.tolist()) == (4, 2 * 12**2, [2**29], [0b10])
    with pytest.raises(Rejected, match=f"box {N - 4}: its block has the 1 cells from key {KEY + 4} on"):
        check_last_shard(job, first=14)
    with pytest.raises(Rejected, match=f"from box {N - 1} to box 1,"):  # the right box, modulo 2^32
        check_last_shard(job, steps=((N - 1,), (1,)))


def test_a_box_beyond_2_to_the_31_without_a_parent(tmp_path):
    boxes = 2**31 + 4
    graph, has_parent = Graph(job_of(tmp_path, boxes)), np.full(boxes // 8 + 1, 255, np.uint8)
    has_parent[-1] = 0b1101  # all but the root
    checks.check_depth(graph, has_parent)
    has_parent[-1] = 0b0101
    with pytest.raises(Rejected, match=f"box {boxes - 1} has depth 9"):
        checks.check_depth(graph, has_parent)


def test_edge_counts_beyond_2_to_the_32(honest, monkeypatch):
    blocks = checks.Blocks("box", np.arange(2**13), np.zeros((2, 2**13), np.int64), np.full((2, 2**13), 2**10))
    assert checks.cell_counts(Header(AXES, 0, N, 0, 2**18, 0, 0, 0, (), 1), blocks, "block").sum() == 2**33

    def with_more_edges(check_shard, *args):
        edges, *rest = check_shard(*args)
        return edges + 2**32, *rest

    monkeypatch.setattr(verify, "check_shard", partial(with_more_edges, verify.check_shard))
    assert check(honest).check == "format"
    cert = read(honest.read_bytes())
    cert.edges = cert.count_edges() + 2**32 * -(-len(cert.keys) // cert.shard_boxes)
    honest.write_bytes(write(cert))
    assert check(honest).edges == cert.edges
