"""Morse certificates at each limit and one past it, in narrow columns, on exact faces, and at what they may cost."""

import tracemalloc
from dataclasses import replace
from fractions import Fraction

import pytest

import finres_check
from soundness.judge import on_disk, verdict
from soundness.morse import builder
from soundness.morse.judge import accepted, rejected
from soundness.morse.scenes import SCENES, one_leaf
from soundness.morse.writer import EXIT, Cell, Morse, records, write

LINE = SCENES[0]


def corner(formulas, grids, region=(0, 1), **statement):
    """A certificate in which only the first cell of each level is split."""
    text = builder.statement(formulas, [region] * len(formulas), **statement)
    return builder.witness(builder.tile(text, grids, lambda _, indices: not any(indices), lossy=False))


def fixed_cells(count):
    """Each cell of level 1 is a set of its own, with a spare block on itself, and leaves the region."""
    text = builder.statement(["2 + floor(0)"], [(0, 1)])
    leaves = [Cell(1, k, [[[k, 1]], [[count, 1]]], set=k, reach=k) for k in range(count)]
    reaches = [[EXIT, k] for k in range(count)] + [list(range(EXIT, count))]
    cells = [Cell(0, 0, None, height=1, reach=count), *leaves]
    return Morse(text, [[1], [count]], cells, list(range(1, count + 1)), [1] * count, reaches)


@pytest.mark.slow
def test_more_sets_and_reaches_than_a_byte_can_number():
    cert = fixed_cells(130)
    accepted(cert)
    cert.cells[-1].reach = 1
    rejected(cert, "reach.own")


@pytest.mark.slow
def test_the_most_sets():
    assert len(verdict(fixed_cells(2**12), no_filter=True).sets) == 2**12


def test_one_set_too_many():
    cert = replace(LINE.draw(), periods=[1] * (2**12 + 1))
    cert.roots *= 2**12 + 1
    rejected(cert, "limit.sets")
    assert verdict(replace(cert, roots=cert.roots[1:], periods=cert.periods[1:])).check == "set"


@pytest.mark.slow
def test_the_most_reaches():
    cert = one_leaf(["0"], [(0, 1)])
    cert.reaches = [[]] * (2**16 - 1) + [[0]]
    cert.cells[0].reach = 2**16 - 1
    assert verdict(cert, every_box=True).verified
    cert.reaches.append([])
    rejected(cert, "limit.reaches")


def test_the_most_dimensions():
    def cube(d):
        return one_leaf(["0"] * d, [(0, 1)] * d, variables=[f"x{i}" for i in range(d)])

    accepted(cube(16))
    rejected(cube(17), "limit.dimension")


def test_a_statement_without_variables_is_rejected():
    file = records(one_leaf(["0"], [(0, 1)]))
    file["header"]["statement"] |= {"variables": [], "map": [], "region": []}
    assert verdict(file).check in ("format", "statement")


@pytest.mark.parametrize("rows, check", [(2**40, "format"), (2**40 + 1, "limit")])
def test_a_table_that_is_said_to_be_huge_is_rejected_at_once(rows, check):
    file = records(replace(LINE.draw(), shard_rows=1))
    header = file["header"]
    header["levels"][-1][1] += rows - header["tables"][0][1]
    header["tables"][0][1] = rows
    assert verdict(file).check == check


def test_a_level_with_fewer_than_no_cells_is_rejected():
    file = records(LINE.draw())
    file["header"]["levels"][1][1], file["header"]["levels"][2][1] = -1, 8
    rejected(file, "tiling.empty")


def test_a_certificate_without_levels_is_rejected():
    file = records(LINE.draw())
    file["header"]["levels"] = []
    assert verdict(file).check in ("tiling", "format")


def test_the_most_intervals_on_an_axis():
    grids = [[8**k] for k in range(11)]
    result = accepted(corner(["x/4"], grids))
    assert result.sets[0].bounds == ((0, Fraction(1, 2**30)),)
    rejected(replace(LINE.draw(), grids=[[1], [4], [2**30 + 4]]), "limit.intervals")
    rejected(replace(SCENES[2].draw(), grids=[[1, 1], [4, 2], [2**30 + 4, 2]]), "limit.intervals")


def test_a_grid_of_too_many_cells():
    cert = one_leaf(["0"] * 3, [(0, 1)] * 3)
    cert.cells += [Cell(level, 0, []) for level in (1, 2, 3)]
    cert.grids += [[1, 2**20, 1], [1, 2**30, 4], [2**30, 2**30, 4]]
    rejected(cert, "limit.cells")
    cert.grids[-1][0] -= 1
    assert verdict(cert).check == "tiling"


@pytest.mark.slow
def test_keys_and_blocks_near_the_end_of_the_largest_grid():
    grids = [[2**k, 2**k, 1 + (k > 0)] for k in range(31)]
    text = builder.statement(["0.75 + x/4", "0.75 + y/4", "1"], [(0, 1)] * 3)
    cert = builder.tile(text, grids, lambda level, indices: [k + 1 for k in indices] == grids[level], lossy=False)
    assert cert.cells[-1].key == 2**61 - 1
    assert accepted(builder.witness(cert)).sets[0].attracting


def test_the_most_rows_in_the_children_of_a_cell():
    cert = one_leaf(["0"] * 3, [(0, 1)] * 3)
    cert.cells.append(Cell(1, 0, []))
    rejected(replace(cert, grids=[[1, 1, 1], [1, 17, 61681]]), "limit.children")
    assert verdict(replace(cert, grids=[[1, 1, 1], [2, 2**10, 2**10]])).check == "tiling"


def test_the_rows_in_the_children_of_a_cell_do_not_depend_on_the_first_axis():
    cert = one_leaf(["0"] * 2, [(0, 1)] * 2)
    cert.cells += [Cell(level, 0, []) for level in (1, 2)]
    rejected(replace(cert, grids=[[1, 1], [2, 1], [2, 2**20 + 1]]), "limit.children")


def tall_block(rows):
    """A leaf that leaves the region, and has a spare block of so many rows."""
    cert = corner(["2 + floor(0)", "2"], [[1, 8**k] for k in range(8)])
    cert.cells[-1].blocks.append([[0, 1], [8, rows]])
    return builder.witness(cert)


def test_one_row_too_many_in_a_block():
    rejected(tall_block(2**20 + 1), "limit.block")


def test_the_most_rows_in_a_block():
    assert verdict(tall_block(2**20), every_box=True).leaving == 1


def test_a_row_of_a_block_may_have_any_length():
    cert = corner(["2 + floor(0)"], [[8**k] for k in range(8)])
    cert.cells[-1].blocks.append([[8, 2**20 + 1]])
    accepted(builder.witness(cert))


def test_the_rows_of_a_block_outside_the_region_do_not_count():
    cert = corner(["2", "2"], [[1, 8**k] for k in range(8)])
    cert.cells[-1].blocks = [[[1, 1], [-1, 2**21 + 2]]]
    accepted(cert)


def shared_cases(decisions):
    """Each of two components has about half of the decisions."""
    terms = [f"0*floor(a + {k}.5)" for k in range(decisions)]
    return one_leaf([" + ".join(terms[::2]), " + ".join(terms[1::2])], [(0, 1)] * 2, parameters=[["a", "0", "1"]])


def test_the_most_cases():
    assert verdict(shared_cases(8)).verified
    assert verdict(shared_cases(9)).check == "defined"


def test_the_components_share_their_cases():
    """The image is two opposite corners. A checker that did not share them would need all four."""
    text = builder.statement(["where(a < 0, 0.25, 0.75)"] * 2, [(0, 1)] * 2, parameters=[["a", "-1", "1"]])
    cert = builder.build(text, [[1, 1], [2, 2]])
    assert accepted(cert).sets[0].boxes == 2
    cert.cells[2].blocks = [[[0, 1], [1, 1]], [[1, 1], [0, 1]]]
    assert verdict(cert).check == "enclosure"


def test_a_lift_of_many_turns_on_the_finest_grid():
    def turning(lift):
        text = builder.statement([f"mod({lift}, 1)"], [()])
        return builder.witness(builder.tile(text, [[8**k] for k in range(11)], lambda _, at: at == (0,), lossy=False))

    assert verdict(turning("0.3 - 65535"), every_box=True).verified
    cert = turning("0.3")
    cert.statement["map"] = ["mod(0.8 + 2^40, 1)"]
    assert verdict(cert).check in ("defined", "enclosure")


def test_a_block_beyond_all_keys_of_a_narrow_column_leads_to_a_coarser_leaf():
    """The keys fit in a byte. Index 256 of the finest grid is in the last leaf of level 2, and is not index 0."""
    cert = corner(["floor(0)"], [[1], [2], [32], [512]])
    cert.cells[-1].blocks.append([[256, 1]])
    rejected(cert, "height.edge")


@pytest.mark.parametrize(
    "formula, ends",
    [
        ("x", ("0", "1")),
        ("x", ("-0.75", "1024")),
        ("-x", ("-3", "3")),
        ("sqrt(x)/2", ("0", "1")),
        ("sqrt(1 - x)/2", ("0", "1")),
        ("3*x*exp(-x)/4", ("0", "10/3")),
        ("sin(7*x)", ("-1", "1")),
        ("max(-1, min(x*5, 2))", ("-1", "2")),
    ],
)
def test_an_image_that_ends_on_a_face_stays_in_the_region(formula, ends):
    """The grid's width is no double, so its last interval ends on the face only if the checker makes it so."""
    cert = builder.build(builder.statement([formula], [ends]), [[1], [7]])
    result = verdict(cert)
    assert result.verified and not result.may_leave, result


@pytest.mark.parametrize(
    "ends",
    [("0", "1/1" + "0" * 999), ("-1" + "0" * 300, "1" + "0" * 300), ("-1/3", "1/3")],
    ids=["tiny", "huge", "no doubles"],
)
def test_a_region_of_any_size(ends):
    assert accepted(one_leaf(["0"], [ends], resolution=str(10**301))).bounds == (tuple(map(Fraction, ends)),)


def leaving_by_many_blocks(formula, leaves):
    text = builder.statement([formula], [(-2, -1)], parameters=[["a", "0", "1"]])
    cells = [Cell(0, 0, None, height=1), *(Cell(1, k, [[[leaves, 1]]] * 256) for k in range(leaves))]
    return write(Morse(text, [[1], [leaves]], cells, reaches=[[EXIT]], shard_rows=2**18))


def megabytes_to_verify(data):
    with on_disk(data) as (path, _):
        tracemalloc.start()
        try:
            assert finres_check.check(path, jobs=1).verified
            return tracemalloc.get_traced_memory()[1] / 2**20
        finally:
            tracemalloc.stop()


@pytest.mark.slow(further=True)
def test_many_cases_against_many_blocks_take_little_memory():
    formula = " + ".join(f"floor(a + {k}.5)" for k in range(8))
    assert megabytes_to_verify(leaving_by_many_blocks(formula, 64)) < 100


@pytest.mark.slow
def test_a_shard_with_many_blocks_is_cut_into_tasks():
    assert megabytes_to_verify(leaving_by_many_blocks("floor(0)", 2**13)) < 150


@pytest.mark.slow(further=True)
def test_the_memory_of_a_task_does_not_grow_with_its_edges():
    """Each of 200 leaves is a parent of nearly all the others."""
    count, parents = 2**17, 200
    leaves = [
        Cell(1, k, [[[0, count if k < parents else 1]]], set=0, depth=(k > 0) + (k >= parents), rank=int(k > 0))
        for k in range(count)
    ]
    text = builder.statement(["0"], [(0, 1)])
    cert = Morse(text, [[1], [count]], [Cell(0, 0, None, height=1), *leaves], [1], [1], [[0]], shard_rows=2**18)
    assert megabytes_to_verify(write(cert)) < 150
