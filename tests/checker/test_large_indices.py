"""Box numbers beyond 2^32 and edge counts beyond 2^32, on sparse scratch files and without visiting them all."""

import itertools
from functools import partial

import numpy as np
import pytest

from finres_check import check
from finres_check.trusted.cover import graph as graphs
from finres_check.trusted.cover.blocks import Resolution, cell_counts
from finres_check.trusted.cover.boxes import Cover
from finres_check.trusted.cover.images import Imaging
from finres_check.trusted.cover.indices import blocks_of
from finres_check.trusted.cover.natural import Natural
from finres_check.trusted.cover.space import Space
from finres_check.trusted.enclosure.program import Program, by_mpmath
from finres_check.trusted.file.header import Header
from finres_check.trusted.file.records import Place, Records
from finres_check.trusted.file.scratch import Scratch
from finres_check.trusted.formulas.statement import check_statement
from finres_check.trusted.rejection import Rejected
from finres_check.trusted.theorems import mixing
from soundness import builder
from soundness.writer import Column, encode, read, write

AXES = (2**17, 2**16)
N = 2**32 + 4  # the last shard has 4 boxes
KEY = 2**33 - 2**17 + 10  # the key of its first: the cell (10, 2^16 - 1)


def graph_of(folder, boxes=N):
    """A cover of two runs, whose last four boxes all map into the second of them."""
    statement = check_statement(builder.statement(["115", "655355"], resolution="100"))
    header, scratch = Header(AXES, 0, boxes, 0, 2**18, boxes - 3, 9, 5, (0, 0), False), Scratch(folder)
    for axis, count in enumerate(AXES):
        scratch.append(f"lo{axis}", 10 * np.arange(count) - 1)
        scratch.append(f"hi{axis}", 10 * np.arange(count) + 11)
        scratch.append(f"widest{axis}", np.array([12]))
    scratch.append("start", np.array([0, KEY]))
    scratch.append("base", np.array([0, boxes - 4, boxes]))
    for name, values in (("depth", [7, 8, 9, 9]), ("rank0", [5, 4, 5, 5])):
        with (folder / name).open("wb") as file:
            file.seek(boxes - 4)
            file.write(bytes(values))
    enclosure = Natural(statement, Program(statement, 0), Cover(header, scratch), False, by_mpmath)
    return graphs.Graph(header, scratch, Imaging(Space(header), enclosure, None), Resolution("100", 100**2))


def check_last_shard(graph, first=11, walked=((N - 1,), (N - 3,)), task=None):
    columns = {"first0": first, "size0": 1, "first1": 2**16 - 1, "size1": 1}
    records = [encode(Column([value] * 4))[0] for value in columns.values()]
    (path := graph.scratch.folder / "shard").write_bytes(b"".join(records))
    offsets = [0, *itertools.accumulate(map(len, records))]
    places = {name: Place(n, offsets[n], offsets[n + 1]) for n, name in enumerate(columns)}
    task = task or partial(mixing.check_witnesses, 1, mixing.WalkEdges(*np.array(walked)))
    return graphs.check_shard(graph, N // 2**18, 0, task, Records(path, places))


def test_a_task_that_leaves_edges_unchecked_gives_no_report(tmp_path):
    graph = graph_of(tmp_path)
    for task in (lambda shard: None, lambda shard: next(shard.checked_edges())):
        with pytest.raises(RuntimeError, match="left unfinished"):
            check_last_shard(graph, task=task)


def test_a_shard_beyond_2_to_the_32(tmp_path):
    graph = graph_of(tmp_path)
    edges, square, _, (places, values) = check_last_shard(graph)
    assert (edges, square, places.tolist(), values.tolist()) == (4, 2 * 12**2, [2**29], [0b10])
    with pytest.raises(Rejected, match=f"box {N - 4}: its block has the 1 cells from key {KEY + 4} on"):
        check_last_shard(graph, first=14)
    with pytest.raises(Rejected, match=f"from box {N - 1} to box 1,"):  # the right box, modulo 2^32
        check_last_shard(graph, walked=((N - 1,), (1,)))


@pytest.mark.slow
def test_a_box_beyond_2_to_the_31_without_a_parent(tmp_path):
    boxes = 2**31 + 4
    depth = mixing.load_depths(graph_of(tmp_path, boxes))
    has_parent = np.full(boxes // 8 + 1, 255, np.uint8)
    has_parent[-1] = 0b1101  # all but the root
    mixing.check_depth(depth, boxes - 3, has_parent)
    has_parent[-1] = 0b0101
    with pytest.raises(Rejected, match=f"box {boxes - 1} has depth 9"):
        mixing.check_depth(depth, boxes - 3, has_parent)


def test_edge_counts_beyond_2_to_the_32(honest, monkeypatch):
    blocks = blocks_of("box", np.arange(2**13), np.zeros((2, 2**13), np.int64), np.full((2, 2**13), 2**10))
    assert cell_counts(Header(AXES, 0, N, 0, 2**18, 0, 0, 0, (), False), blocks, "block").sum() == 2**33

    def with_more_edges(check_shard, *args):
        checked = check_shard(*args)
        return checked._replace(edges=checked.edges + 2**32)

    monkeypatch.setattr(graphs, "check_shard", partial(with_more_edges, graphs.check_shard))
    assert check(honest).check == "format"
    cert = read(honest.read_bytes())
    cert.edges = cert.count_edges() + 2**32 * -(-len(cert.keys) // cert.shard_boxes)
    honest.write_bytes(write(cert))
    assert check(honest).edges == cert.edges
