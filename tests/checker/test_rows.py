"""The checks that go by rows of a block, against the same checks on every edge."""

import random
from collections import Counter
from functools import partial
from itertools import chain, product
from types import SimpleNamespace

import numpy as np
import pytest

from finres_check.trusted.cover import boxes
from finres_check.trusted.cover.blocks import Rows, check_block
from finres_check.trusted.cover.graph import Edges
from finres_check.trusted.cover.indices import batches, blocks_of, distinct
from finres_check.trusted.file.header import Header
from finres_check.trusted.file.scratch import Scratch
from finres_check.trusted.rejection import Rejected
from finres_check.trusted.theorems import mixing
from soundness.writer import runs_of


def rows_of(*rows):
    return Rows(*np.array(rows, np.int64).T)


def levels_of(folder, rank):
    header = Header((len(rank),), 0, len(rank), 0, 1, 0, 0, 255, (0,), False)
    graph = SimpleNamespace(header=header, scratch=Scratch(folder))
    graph.scratch.append("rank0", np.array(rank), np.uint8)
    mixing.write_least_ranks(graph)
    return partial(mixing.load_ranks, graph)


@pytest.mark.parametrize("count", [7, 8, 63, 64, 65, 600])
def test_each_level_has_the_least_ranks(tmp_path, monkeypatch, count):
    monkeypatch.setattr(mixing, "LISTED", 16)
    rank = random.Random(count).choices(range(256), k=count)
    levels = levels_of(tmp_path, rank)
    for level in range(len(f"{count:o}")):
        width = 8**level
        assert levels(level).tolist() == [min(rank[i * width :][:width]) for i in range(count // width)]


@pytest.mark.parametrize("lower", [0, 1, 7, 8, 63, 64, 100, 127, 128, 290, 511, 512, 1029])
def test_the_one_smaller_rank_is_found_in_just_the_rows_that_hold_it(tmp_path, lower):
    ranks = levels_of(tmp_path, [3 + (box != lower) for box in range(1030)])
    box = 5
    distances = [0, 1, 2, 6, 7, 8, 14, 15, 62, 63, 64, 71, 130, 600]
    holding = [(max(lower - left, 0), min(lower + right, 1029)) for left, right in product(distances, distances)]
    missing = [(lower + 1, min(lower + 1 + d, 1029)) for d in distances if lower < 1029]
    missing += [(max(lower - 1 - d, 0), lower - 1) for d in distances if lower > 0]
    for row in holding[lower % 3 :: 3]:
        mixing.check_rank(ranks, 1, Edges(np.array([box]), rows_of((box, *missing[-1]), (box, *row))))
    for row in missing:
        with pytest.raises(Rejected, match="box 5 has rank 4, but the least rank among its successors is 4"):
            mixing.check_rank(ranks, 1, Edges(np.array([box]), rows_of((box, *row))))


def test_each_box_needs_a_row_of_its_own(tmp_path):
    ranks = levels_of(tmp_path, [0, 9, 1, 5, 2, 7, 6])
    edges = Edges(np.array([2, 3, 4]), rows_of((2, 0, 6), (3, 3, 5), (4, 5, 6), (4, 3, 3)))
    mixing.check_rank(ranks, 4, edges)
    with pytest.raises(Rejected, match="box 4 has rank 2, but the least rank among its successors is 5"):
        mixing.check_rank(ranks, 0, edges)
    with pytest.raises(Rejected, match="box 0 has rank 0, but the least rank among its successors is 1"):
        mixing.check_rank(ranks, 4, Edges(np.array([0]), rows_of((0, 1, 3))))


@pytest.mark.parametrize("offset", [0, 2**48 - 40])
@pytest.mark.parametrize("deepest", [3, 2**14 - 1, 2**14, 2**48])
def test_the_successors_are_those_of_the_edges(monkeypatch, deepest, offset):
    monkeypatch.setattr(mixing, "LISTED", 9)
    rng = random.Random(deepest)
    depth = np.array([deepest, *rng.choices([0, 1, deepest], k=5)], np.min_scalar_type(deepest + 1))
    for count in range(1, 30):
        rows = [
            (u % 6, first, min(first + rng.randrange(6), 39)) for u, first in enumerate(rng.choices(range(40), k=count))
        ]
        rows = [(u, first + offset, last + offset) for u, first, last in rows]
        found = mixing.successors(depth, rows_of(*rows))
        pairs = Counter(pair for batch in found for pair in zip(*map(np.ndarray.tolist, batch), strict=True))
        assert pairs.keys() == {(depth[u], v) for u, first, last in rows for v in range(first, last + 1)}
        assert deepest >= 2**14 or set(pairs.values()) == {1}


def test_a_fault_in_the_period_names_a_true_edge():
    depth = np.array([0, 1, 1, 1, 2, 2, 3, 2], np.uint8)
    rows = rows_of((0, 1, 3), (0, 6, 6), (5, 6, 6), (1, 4, 5), (2, 7, 7), (3, 6, 6))
    (found,) = mixing.successors(depth, rows)
    with pytest.raises(
        Rejected, match=r"from box 3 to box 6 has depth\[u\] \+ 1 - depth\[v\] = -1, which the period 2"
    ):
        mixing.check_period(depth, 2, rows, found)


def test_no_child_is_lost_when_those_that_repeat_are_dropped(monkeypatch):
    batches = [np.array([0, 1]), np.full(2**21 + 9, 17), np.array([3])]
    monkeypatch.setattr(mixing, "successors", lambda depth, rows: batches)
    monkeypatch.setattr(mixing, "children", lambda depth, found: found)
    for name in ("load_depths", "check_rank", "check_walk"):
        monkeypatch.setattr(mixing, name, lambda *_: None)
    graph = SimpleNamespace(header=SimpleNamespace(root=0))
    for first, byte in [(0, 0b1011), (1, 0b1010)]:
        batches[0][0] = first
        marks = mixing.check_witnesses(1, None, SimpleNamespace(graph=graph, checked_edges=lambda: [Edges(None, None)]))
        assert (marks.places.tolist(), marks.values.tolist()) == ([0, 2], [byte, 0b10])


@pytest.mark.parametrize("slots", [2, 2**16])
@pytest.mark.parametrize("axes", [(900,), (40, 30), (9, 5, 6, 4)], ids=str)
def test_the_rows_of_a_block_are_its_cells_whichever_run_is_guessed(tmp_path, monkeypatch, axes, slots):
    monkeypatch.setattr(boxes, "SLOTS", slots)
    rng = random.Random(0)
    keys = [key for key in range(1, np.prod(axes)) if rng.random() < 0.9]
    start, length = np.array(runs_of(keys)).T
    scratch = Scratch(tmp_path)
    for name in (f"{name}{axis}" for name in ("lo", "hi", "widest") for axis in range(len(axes))):
        scratch.append(name, np.array([1]))
    scratch.append("start", start)
    scratch.append("base", np.append(0, np.cumsum(length)))
    cover = boxes.Cover(Header(axes, 0, len(keys), 0, 1, 0, 0, 0, (0,) * len(axes), False), scratch)
    numbers = {key: number for number, key in enumerate(keys)}

    def as_blocks(spans):
        first, size = np.transpose([[(span.start, len(span)) for span in block] for block in spans])
        return blocks_of("box", 7 + np.arange(len(spans)), first, size)

    covered, edges = [], Counter()
    for _ in range(150):
        block = [range(first := rng.randrange(count), min(first + rng.randint(1, 3), count)) for count in axes]
        targets = [numbers.get(np.ravel_multi_index(cell, axes, order="F")) for cell in product(*block)]
        if None in targets:
            with pytest.raises(Rejected, match=f"box {7 + len(covered)}: .* not all of them are in the cover"):
                check_block(cover, as_blocks([*covered, block]), "block")
        else:
            edges.update((7 + len(covered), v) for v in targets)
            covered.append(block)
    rows = check_block(cover, as_blocks(covered), "block")
    assert Counter((u, v) for u, first, last in zip(*rows, strict=True) for v in range(first, last + 1)) == edges
    assert 30 < len(covered) < 145 and len(start) >= 64


def test_batches_take_every_item_once_and_keep_to_the_limit():
    rng = random.Random(0)
    for count in range(30):
        weights = np.array(rng.choices([1, 2, 5, 20], k=count), np.int64)
        cuts = [np.arange(count)[batch] for batch in batches(weights, 10)]
        assert [i for cut in cuts for i in cut] == list(range(count))
        assert all(len(cut) and weights[cut[1:]].sum() < 10 for cut in cuts)


def test_columns_that_differ_are_never_taken_for_one():
    """As digits of one number, some of these would agree modulo 2^64."""
    columns = np.array(list(product([-1, 0, 3, 2**31 - 2, 2**31 - 1], repeat=4)) * 2).T
    wrapping = np.array(list(product([-1, 3, 2**16 - 2], repeat=5))).T
    negative = np.array([[2**31 - 2, 0, 0, 0], [-1, -1, 2**31 - 1, 0]]).T
    for indices, kinds in [(columns, 625), (wrapping, 243), (negative, 2)]:
        chosen, inverse = distinct(indices)
        assert len(chosen) == kinds and (indices[:, chosen][:, inverse] == indices).all()


def test_a_fragment_past_the_seam_is_named_so():
    some = boxes.Boxes(np.array([4, 5]), np.array([[0, 3], [7, -1]]), np.zeros(2, np.int64))
    assert [some.name(0), some.name(1)] == ["box 4", "box 5, past the seam"]


@pytest.mark.parametrize("first_key", [0, 1, 2])
def test_runs_that_touch_are_joined_and_each_shard_keeps_its_keys(tmp_path, first_key):
    shards = [[first_key, 3, 4, 5], [6, 7, 8, 9], [10, 12, 13, 15], [17, 18]]
    header = SimpleNamespace(axes=(20,), boxes=14, shard=lambda i: range(4 * i, 4 * i + len(shards[i])))
    reports = [boxes.Runs(np.array(keys), np.ones(len(keys), np.int64)) for keys in shards]
    scratch = Scratch(tmp_path)
    boxes.read_cover(SimpleNamespace(header=header, read_shards=lambda *_: reports), scratch, None)
    for name in ("lo0", "hi0", "widest0"):
        scratch.append(name, np.array([1]))
    cover = boxes.Cover(header, scratch)
    assert np.array_equal(np.transpose([cover.start, np.diff(cover.base)]), runs_of(list(chain(*shards))))
    assert [cover.shard_keys(header.shard(i)).tolist() for i in range(4)] == shards
