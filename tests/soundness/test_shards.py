"""No box, edge or interval is skipped, and nothing is lost, wherever the work is cut into parts."""

import copy
import functools
import math
import re
from fractions import Fraction

import pytest

from finres_check.trusted.cover import graph, natural
from soundness import builder, oracle
from soundness.judge import verdict
from soundness.scenes import SCENES, Scene, hull
from soundness.writer import Cert, write

PLANE = SCENES[2]


@pytest.fixture
def pieces(monkeypatch):
    """Make the checker's batches so small that these certificates fill several."""
    monkeypatch.setattr(graph, "PART", 7)
    monkeypatch.setattr(graph, "BATCH", 5)
    monkeypatch.setattr(natural, "TABLE_ROWS", 8)


@functools.cache
def tent():
    """A tent map on a few more than 16 boxes, which use intervals in each of three batches."""
    axes = [builder.uniform_axis(-1200, 100, 24, 5)]
    return builder.build(builder.statement(["0.9 - 1.8*abs(x)"]), axes, (12,), scale=10, shard_boxes=16)


def drop_last_edge(cert, box):
    cert.blocks[box][0][1] -= 1


def drop_first_edge(cert, box):
    cert.blocks[box][0][0] += 1
    cert.blocks[box][0][1] -= 1


def lose_depth(cert, box):
    cert.depth[box] = 99


def lose_rank(cert, box):
    cert.rank[box] = 0


def widen_block(cert, box):
    first, last = cert.keys[0], cert.keys[-1]
    cert.blocks[box] = [[first, last - first + 1]]


def false_loop(cert, box):
    cert.walks.append([box, box])


@functools.cache
def changed_in_each_box(change):
    files = []
    for box in range(len(tent().keys)):
        cert = copy.deepcopy(tent())
        change(cert, box)
        files.append((write(cert), oracle.broken(write(cert))))
    return files


@pytest.mark.slow
@pytest.mark.parametrize("change", [drop_last_edge, drop_first_edge, lose_depth, lose_rank, widen_block, false_loop])
def test_a_fault_in_each_box_in_turn(change, pieces):
    files = changed_in_each_box(change)
    assert sum(bool(broken) for _, broken in files) > 16
    for data, broken in files:
        assert verdict(data).check in (broken or {None})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [1, 7, 8, 9])
def test_the_root_alone_needs_no_parent_and_no_lower_rank(count):
    """The set of boxes with parents is kept in bytes, so try each place in a byte, and covers that fill one exactly."""
    scene, cells = Scene(1, 0, 0, 6), [(k,) for k in range(count)]
    for root in sorted({0, count - 1}):
        cert = scene.cert(scene.constant(cells[root]), dict.fromkeys(cells, hull(*cells)), cells[root], [count])
        assert verdict(cert).verified
        for box in set(range(count)) - {root}:
            cert.depth[box] = 0
            assert re.match(rf"box {box} has depth 0", verdict(cert).reason)
            cert.depth[box], cert.rank[box] = 1, 0
            assert re.match(rf"box {box} has rank 0", verdict(cert).reason)
            cert.rank[box] = 1


def test_a_parent_in_any_batch_is_remembered(pieces):
    """Each box has one parent, the box before it, and a block that names all earlier boxes again."""
    scene, cells = Scene(1, 0, 0, 99), [(k,) for k in range(40)]
    blocks = {cell: hull(cells[0], cells[min(cell[0] + 1, 39)]) for cell in cells}
    cert = scene.cert(scene.constant(cells[0]), blocks, cells[0], [40])
    assert cert.depth == list(range(40)) and verdict(cert).verified


@pytest.mark.parametrize("shard_boxes", [5, 99])
def test_the_resolution_reached_is_that_of_the_widest_block_anywhere(shard_boxes, pieces):
    cells = PLANE.cells()
    for widest in (cells[0], cells[5], cells[-1]):
        blocks = {u: hull(PLANE.middle, v) for u, v in zip(cells, cells[1:] + cells[:1], strict=True)}
        cert = PLANE.cert(PLANE.constant(PLANE.middle), blocks | {widest: hull(*cells)}, PLANE.middle)
        cert.shard_boxes = shard_boxes
        square = oracle.squared_diameter(cert, hull(*cells))
        assert square <= (verdict(cert).resolution * Fraction(2) ** cert.scale) ** 2 < square + Fraction(1, 2**40)


@pytest.mark.parametrize("bits", [20, 30, 40, 58])
def test_the_widest_block_need_not_look_widest_in_its_leading_bits(bits):
    """Two islands are swapped. The first has the greater diameter, but only through the last bits of its sides."""
    side, step = 2**bits, 2 ** max(bits - 28, 0)
    widths = [(side + step - 1, side + step - 1), (side + step, side - (step == 1) * 2)]
    lo = [[0, a - 1, a + 1] for a in widths[0]]
    hi = [[a, a + 2, a + 1 + b] for a, b in zip(*widths, strict=True)]
    text = builder.statement(
        [f"max(9, min({side + 2 * step + 9}, 2^99*({side + step - 1} - {v}) + 2^62))" for v in "xy"]
    )
    text["period"] = 2
    cert = Cert(text, 0, lo, hi, [0, 8], [hull((2, 2)), hull((0, 0))], [0, 1], [0, 1], walks=[[0, 1, 0]])
    square = oracle.squared_diameter(cert, hull((0, 0)))
    assert square > oracle.squared_diameter(cert, hull((2, 2)))
    for up, check in ((1, None), (0, "resolution")):
        text["resolution"] = str(Fraction(math.isqrt(square << 200) + up, 2**100))
        assert oracle.broken(write(cert)) == {check} - {None}
        assert verdict(cert).check == check


@pytest.mark.parametrize("scene", [SCENES[0], PLANE, SCENES[6]], ids=str)
def test_a_pole_in_each_box_in_turn(scene, monkeypatch):
    """Boxes share an evaluation only if they agree on its axes, and a gap in a table is never taken for a value."""
    monkeypatch.setattr(natural, "TABLE_ROWS", 2)
    cert = scene.star()
    cert.shard_boxes, constant = 99, cert.statement["map"][-1]
    for box, cell in enumerate(scene.cells()):
        cert.statement["map"][-1] = f"{constant} + 0/({' + '.join(scene.distances(cell))})"
        result = verdict(cert)
        assert result.check == "defined" and result.reason.startswith(f"box {box}:")
