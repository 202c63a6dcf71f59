"""Forgeries of Morse certificates. A place is (level, index along x), in the home row of soundness.morse.scenes."""

import math
from dataclasses import replace
from fractions import Fraction

from soundness.forgeries.registry import Kind
from soundness.morse import builder, oracle
from soundness.morse.scenes import SCENES, hops
from soundness.morse.writer import EXIT, NO_SET, records, tables, write
from soundness.scenes import decimal
from soundness.writer import Column

# What the checker says about those conditions that share their check with others.
REASONS = {
    "tiling.top": "the first level",
    "tiling.multiple": "does not cut up",
    "tiling.order": "has the key",
    "tiling.last": "the last level",
    "set.row": "is no cell",
    "set.root": "is not in that set",
    "set.height": "heights",
    "set.reach": "reaches",
    "reach.names": "names no set",
    "reach.edge": "its successor",
    "reach.own": "its own reach",
    "reach.exit": "has no exit",
}

# test_morse_claims.py has the claims.
MORSE = Kind(
    "morse",
    "Checks of a Morse certificate",
    tested_elsewhere={"claim"},
    reasons=REASONS,
    scenes=SCENES,
    find_faults=oracle.faults,
    cost=lambda scene: scene.dimension / scene.shard_rows,
)
forgery = MORSE.forgery

HUB = (2, 4)  # the leaf that holds 4.5
HAIR = "0." + "0" * 39 + "1"  # far below what a checker may lose
WITH_A_DECISION = "4.5 + floor(0.5)"
TWO_SINKS = "where(x < 6.25, 4.5, 10.5)"  # one on level 2, and one on level 1


def knot(s, **options):
    """One set of the three leaves at (2, 3), (2, 4) and (2, 5), with all nine edges. The first is its root."""
    return s.draw(blocks={(2, k): [[3, 3]] for k in (3, 4, 5)}, **options)


def on_a_circle(s, lift="4.5", **options):
    return s.draw(f"mod({lift}, 12)", ends=(), **options)


def with_reach(s, cert, place, reach):
    s.cell(cert, place).reach = builder.reach_number(cert, reach)
    return cert


# Version 3: the header


def edited(cert, by, edit):
    """The records of a certificate, with an edit to the header in the forgery."""
    file = records(cert)
    if by:
        edit(file["header"])
    return file


@forgery("format.magic", older=(2,), newer=(4,))
def another_version(s, by, version):
    file = records(s.draw())
    file["magic"][1] = version if by else 3
    return file


@forgery("format.kind", mixing=("mixing",), capital=("Morse",), longer=("morse2",), empty=("",))
def another_kind(s, by, kind):
    return edited(s.draw(), by, lambda header: header.update(kind=kind))


@forgery("format.header", kind=("kind",), levels=("levels",), roots=("roots",), periods=("periods",))
def header_lacks(s, by, key):
    return edited(s.draw(), by, lambda header: header.pop(key))


@forgery(
    "format.header",
    a_further_key=("scale", 0),
    a_number_for_a_reach=("reaches", [0]),
    a_text_for_a_root=("roots", ["0"]),
    a_level_without_a_count=("levels", [[[1]]]),
)
def header_has(s, by, key, value):
    return edited(s.draw(), by, lambda header: header.update({key: value}))


@forgery("format.header", a_period=("period", 1), points=("points", []), integer_ends=("region", [[0, 12]]))
def statement_has(s, by, key, value):
    return edited(s.draw(), by, lambda header: header["statement"].update({key: value}))


@forgery("format.header")
def statement_lacks_the_region(s, by):
    return edited(s.draw(), by, lambda header: header["statement"].pop("region"))


@forgery("format.shard_rows", no_rows=(0,), fewer_than_none=(-1,))
def shard_has(s, by, rows):
    return edited(replace(s.draw(), shard_rows=1), by, lambda header: header.update(shard_rows=rows))


@forgery("limit.shard_rows")
def shard_is_too_long(s, by):
    return replace(s.draw(), shard_rows=2**18 + by)


# Version 3: the tables


@forgery("format.names")
def tables_change_places(s, by):
    cert = s.draw()
    content = tables(cert)
    return records(cert, content=dict(reversed(content.items())) if by else content)


@forgery("format.names")
def columns_change_places(s, by):
    cert = s.draw()
    content = tables(cert)
    if by:
        content["cells"]["depth"] = content["cells"].pop("depth")
    return records(cert, content=content)


@forgery("format.names", cells=("cells", "rank"), blocks=("blocks", "size0"))
def column_is_missing_from(s, by, table, column):
    cert = s.draw()
    content = tables(cert)
    if by:
        del content[table][column]
    return records(cert, content=content)


@forgery("format.names", column=("cells",), table=("notes",))
def one_more(s, by, table):
    cert = s.draw()
    content = tables(cert)
    if by:
        content.setdefault(table, {})["note"] = [0] * len(cert.cells)
    return records(cert, content=content)


@forgery("format.rows")
def table_of_blocks_is_empty(s, by):
    cert = s.draw()
    for cell in cert.cells:
        if cell.is_leaf and (by or cell is not s.cell(cert, HUB)):
            cell.blocks = []
    return builder.witness(cert)


@forgery("limit.rows", cells=(0,), blocks=(1,))
def too_many_rows_of(s, by, table):
    file = records(s.draw())
    if by:
        file["header"]["tables"][table][1] = 2**40 + 1
    return file


@forgery("format.bounds", too_low=(1, 0), too_high=(0, 1))
def bound_is(s, by, lower, higher):
    return replace(s.draw(), bounds={"rank": [1 - 2**62 - lower * by, 2**62 - 1 + higher * by]})


@forgery("format.bounds", first=(0,), last=(-1,))
def bound_is_too_high_in_the_column_that_is(s, by, place):
    cert = s.draw()
    names = [name for columns in tables(cert).values() for name in columns]
    return replace(cert, bounds={names[place]: [0, 2**62 - 1 + by]})


@forgery("format.bounds")
def bounds_are_reversed(s, by):
    return replace(s.draw(), bounds={"rank": [by, 0]})


@forgery("format.below", just=(-1,), by_a_byte=(-256,))
def value_is_below_its_bound(s, by, value):
    cert = replace(s.draw(), bounds={"rank": [0, 0]})
    cert.cells[s.end].rank = by * value
    return cert


@forgery("format.above", just=(1,), by_a_byte=(256,))
def value_is_above_its_bound(s, by, value):
    cert = replace(s.draw(), bounds={"rank": [0, 0]})
    cert.cells[s.end].rank = by * value
    return cert


@forgery("format.above")
def size_is_above_its_bound(s, by):
    return replace(knot(s), bounds={f"size{s.axis}": [1, 3 - by]})


@forgery("format")
def last_column_is_missing(s, by):
    file = records(s.draw())
    if by:
        file.popitem()
    return file


@forgery("format")
def record_follows_the_last_column(s, by):
    return records(s.draw()) | ({"more": Column([0])} if by else {})


@forgery("format")
def column_is_longer_than_its_shard(s, by):
    file = records(s.draw(), order=1)
    file["height", 0].values += [0] * by
    return file


@forgery("format.cells", more=(1,), fewer=(-1,))
def levels_count(s, by, change):
    file = records(s.draw())
    file["header"]["levels"][-1][1] += by * change
    return file


@forgery("format.blocks", more=(1,), fewer=(-1,))
def leaves_count(s, by, change):
    cert = s.draw(WITH_A_DECISION)
    content = tables(cert)
    content["cells"]["blocks"][-1] += by * change
    return records(cert, content=content)


@forgery("digest.value")
def digest_is_wrong(s, by):
    data = write(s.draw())
    return data[:-1] + bytes([data[-1] ^ by])


# statement, region


@forgery("statement", a_formula=("4*3",), a_name=("pi",), not_canonical=("12.0",), over_zero=("12/0",))
def end_of_the_region_is(s, by, end):
    cert = s.draw()
    cert.statement["region"][s.axis][1] = end if by else "24/2"
    return cert


@forgery("statement")
def resolution_is_zero(s, by):
    return s.draw("13", resolution="0" if by else HAIR)


@forgery("statement")
def map_has_an_unknown_name(s, by):
    cert = s.draw("a", parameters=[["a", "4.5", "4.5"]])
    cert.statement["parameters"][0][0] = "b" if by else "a"
    return cert


@forgery("statement")
def length_of_the_circle_has_a_range(s, by):
    cert = s.draw("mod(4.5, p)", ends=(), parameters=[["p", "12", "12"]])
    cert.statement["parameters"][0][2] = "12.001" if by else "12"
    return cert


@forgery("region.count")
def region_has_a_side_too_many(s, by):
    cert = s.draw()
    cert.statement["region"] += [["0", "1"]] * by
    return cert


@forgery("region.count")
def region_lacks_a_side(s, by):
    cert = on_a_circle(s)
    del cert.statement["region"][s.dimension - by :]
    return cert


@forgery("region.line", no_end=([],), one_end=(["0"],), three_ends=(["0", "12", "13"],))
def line_has(s, by, ends):
    cert = s.draw()
    if by:
        cert.statement["region"][s.axis] = ends
    return cert


@forgery("region.angle")
def angle_has_ends(s, by):
    cert = on_a_circle(s)
    cert.statement["region"][s.axis] = ["0", "12"] * by
    return cert


@forgery("region.order", equal=(["12", "12"],), reversed=(["12", "0"],))
def ends_are(s, by, ends):
    cert = s.draw()
    if by:
        cert.statement["region"][s.axis] = ends
    return cert


def circle_of_length(s, by, honest, forged):
    cert = s.draw("mod(0.375*p, p)", ends=(), definitions=[["p", honest]], resolution=str(10**400), lossy=False)
    cert.statement["definitions"][0][1] = forged if by else honest
    return cert


@forgery("region.short", zero=("0",), negative=("-12",), tiny=("2^-1000*2^-24*0.999",))
def length_of_the_circle_is(s, by, length):
    return circle_of_length(s, by, "2^-1000*2^-24", length)


@forgery("region.long")
def circle_is_too_long(s, by):
    return circle_of_length(s, by, "2^1000*2^23*1.5", "2^1000*2^24")


@forgery("region.short")
def circle_has_a_length_only_by_rounding(s, by):
    return circle_of_length(s, by, "12", "1/3*3 - 1")


@forgery("region.long")
def circle_is_short_enough_only_by_rounding(s, by):
    return circle_of_length(s, by, "2^1000*2^23*1.5", "2^1000*2^24*(1/3*3)")


@forgery("defined.length")
def length_of_the_circle_is_undefined(s, by):
    return circle_of_length(s, by, "12 + sqrt(0)", "12 + sqrt(-1)")


# tiling


@forgery("tiling.top")
def level_0_is_half_of_the_region(s, by):
    cert = s.draw()
    cert.grids[0][s.axis] += by
    return cert


@forgery("tiling.top")
def level_0_has_two_cells(s, by):
    cert = s.draw()
    cert.cells += [replace(cert.cells[-1], level=0)] * by
    return cert


@forgery("tiling.grid", an_axis_too_many=([1],), an_axis_too_few=([],))
def grid_has(s, by, tail):
    cert = s.draw()
    if by:
        cert.grids[-1] = cert.grids[-1] + tail if tail else cert.grids[-1][:-1]
    return cert


@forgery("tiling.grid", none=(0,), fewer_than_none=(-12,))
def intervals_are(s, by, count):
    cert = s.draw()
    cert.grids[-1][s.axis] = count if by else 12
    return cert


@forgery("tiling.multiple", finer=(13,), coarser=(2,))
def grid_does_not_fit_the_one_before(s, by, count):
    cert = s.draw()
    cert.grids[-1][s.axis] = count if by else 12
    return cert


@forgery("tiling.finer")
def grid_is_repeated(s, by):
    return replace(s, dimension=1, axis=0).draw(counts=(4, 8 - 4 * by))


@forgery("tiling.empty")
def last_level_has_no_cell(s, by):
    cert = s.draw()
    cert.grids += [[2 * n for n in cert.grids[-1]]] * by
    return cert


@forgery("tiling.order", first=(1,), last=(-2,))
def keys_change_places(s, by, row):
    cert = s.draw()
    if by:
        one, other = cert.cells[row], cert.cells[row + 1]
        one.key, other.key = other.key, one.key
    return cert


@forgery("tiling.order")
def key_is_repeated(s, by):
    """Each cell has a shard of its own."""
    cert = replace(s.draw(), shard_rows=1)
    if by:
        cert.cells[-1].key = cert.cells[-2].key
    return cert


@forgery("tiling.order")
def keys_change_places_between_two_shards(s, by):
    """Each shard is in order, and starts above the start of the one before."""
    cert = replace(s.draw(), shard_rows=2)
    if by:
        cert.cells[2:4] = cert.cells[3], cert.cells[2]
    return cert


@forgery("tiling.low", on_level_0=(0,), on_level_1=(1,))
def key_is_negative(s, by, row):
    cert = s.draw()
    cert.cells[row].key -= by
    return cert


@forgery("tiling.high")
def key_is_beyond_the_grid(s, by):
    cert = s.draw(split=[(1, 1), (1, 3)])
    cert.cells[-1].key += by
    return cert


@forgery("tiling.high")
def key_of_the_region_is_not_0(s, by):
    cert = s.draw()
    cert.cells[0].key += by
    return cert


def only_leaf_with_the_key(s, key):
    """No edge leads to it, so nothing ever looks for the key 0."""
    cert = s.draw("20", counts=())
    cert.cells[0].key = key
    return cert


@forgery("tiling.low")
def only_leaf_is_below_the_region(s, by):
    return only_leaf_with_the_key(s, -by)


@forgery("tiling.high")
def only_leaf_is_above_the_region(s, by):
    return only_leaf_with_the_key(s, by)


@forgery("tiling.hole")
def child_is_missing(s, by):
    cert = s.draw()
    del cert.cells[len(cert.cells) - by :]
    return cert


@forgery("tiling.hole")
def split_cell_has_no_children(s, by):
    cert = s.draw()
    if by:
        s.cell(cert, (1, 3)).blocks = None
    return cert


@forgery("tiling.overlap")
def leaf_has_children(s, by):
    cert = s.draw(split=[(1, 1), (1, 3)])
    return s.give(cert, (1, 3), [1, 1]) if by else cert


@forgery("tiling.hole", "tiling.overlap")
def child_has_moved_into_a_leaf(s, by):
    """So each level has as many cells as it should."""
    cert = s.draw()
    cert.cells[-1].key += by * math.prod(cert.grids[-1][: s.axis])
    return cert


@forgery("tiling.hole", "tiling.overlap")
def children_belong_to_another_cell(s, by):
    cert = s.draw(split=[(1, 1), (1, 3)])
    if by:
        s.cell(cert, (1, 2)).blocks = None
        s.give(cert, (1, 3), [1, 1])
    return cert


@forgery("tiling.last")
def last_level_has_a_split_cell(s, by):
    cert = s.draw()
    if by:
        s.cell(cert, (2, 5)).blocks = None
    return cert


# block


@forgery("block.fewest")
def count_of_blocks_may_be_minus_2(s, by):
    return replace(s.draw(), bounds={"blocks": [-1 - by, 1]})


@forgery("block.most")
def two_blocks_without_a_decision(s, by):
    return s.draw("4.5" if by else WITH_A_DECISION, blocks={(2, 3): [[4, 1], [5, 1]]})


@forgery("block.most")
def two_blocks_for_a_decision_that_is_not_used(s, by):
    return s.draw("4.5" if by else "4.5 + t", definitions=[["t", "floor(0.5)"]], blocks={(2, 3): [[4, 1], [5, 1]]})


@forgery("block.most")
def two_blocks_for_the_mod_of_an_angle(s, by):
    return on_a_circle(s, "4.5" if by else WITH_A_DECISION, blocks={(2, 3): [[4, 1], [5, 1]]})


@forgery("block.most")
def too_many_blocks(s, by):
    return replace(s.draw(WITH_A_DECISION, blocks={(2, 3): [[4, 1]] * (256 + by)}), shard_rows=200)


@forgery("block.size", empty=(0,), negative=(-1,))
def spare_block_is(s, by, size):
    cert = s.draw(WITH_A_DECISION)
    return s.give(cert, (2, 3), [4, 1], [4, size if by else 1])


@forgery("block.size")
def spare_block_on_a_circle_is_empty(s, by):
    return s.give(on_a_circle(s, WITH_A_DECISION), (2, 3), [4, 1], [4, 1 - by])


@forgery("block.first")
def block_starts_below_the_outside(s, by):
    return s.give(s.draw("-5"), (2, 3), [-1 - by, 1 + by])


@forgery("block.last", just=(1,), far=(2**62 - 2,))
def block_ends_above_the_outside(s, by, more):
    return s.give(s.draw("20"), (2, 3), [12, 1 + by * more])


@forgery("block.last")
def end_of_a_block_wraps_in_a_byte(s, by):
    return s.give(s.draw("20"), (2, 3), [12, 127 if by else 1])


@forgery("block.start", before=(0, -1), after=(11, 1))
def block_starts_off_its_circle(s, by, first, step):
    cert = on_a_circle(s, split=[(1, k) for k in range(4)], blocks={(2, 4): [[0, 12]]})
    return s.give(cert, HUB, [first + by * step, 12])


@forgery("block.turn")
def block_is_longer_than_its_circle(s, by):
    cert = on_a_circle(s, split=[(1, k) for k in range(4)], blocks={(2, 4): [[0, 12]]})
    return s.give(cert, HUB, [0, 12 + by])


# defined, enclosure


@forgery("defined.map", a_pole=("1/(x - 7.5)",), a_root=("sqrt(abs(x - 7.5) - 1)",), a_case=("1/floor(abs(x - 7.5))",))
def leaf_is_not_blind_at(s, by, term):
    return s.draw(f"4.5 + 0*({term})", blocks={(1, 2): [[1, 1]] * by})


@forgery("defined.map")
def pole_is_on_the_face_of_the_region(s, by):
    cert = s.draw("4.5 + 0/(x + a)", parameters=[["a", "0.001", "1"]])
    cert.statement["parameters"][0][1] = "0" if by else "0.001"
    return cert


@forgery("enclosure.case", below=("4", 3), above=("5", 4))
def image_touches_the_next_cell(s, by, value, first):
    """The point is in two cells, and the leaves of the twin's set have an edge to both."""
    cert = s.draw(value, split=[(1, 0), (1, 1)])
    return s.give(cert, (2, 0), [4, 1] if by else [first, 2])


@forgery("enclosure.case", below=("3", 0), above=("6", 1))
def image_touches_the_next_coarse_cell(s, by, value, first):
    return s.give(s.draw(value, split=[]), (1, 3), [1, 1] if by else [first, 2])


@forgery("enclosure.case", below=(f"4 - {HAIR}",), above=(f"5 + {HAIR}",))
def image_is_a_hair_outside_its_block(s, by, value):
    cert = s.draw()
    cert.statement["map"][s.axis] = value if by else "4.5"
    return cert


@forgery("enclosure.case", below=(4, "+"), above=(5, "-"))
def image_closes_the_least_gap_to_the_next_cell(s, by, face, sign):
    """The twin's gap is a little more than a checker may lose."""
    cert = s.draw()
    cert.statement["map"][s.axis] = str(face) if by else f"{face} {sign} 1.001/2^16"
    return cert


@forgery("enclosure.case", lowest=(1, "4"), highest=(2, "5"))
def image_escapes_for_one_parameter(s, by, end, value):
    cert = s.draw("a", parameters=[["a", "4.001", "4.999"]])
    if by:
        cert.statement["parameters"][0][end] = value
    return cert


@forgery("enclosure.case")
def definition_takes_an_index_for_its_variable(s, by):
    """x is from 12 to 24, and its indices are below 6."""
    cert = s.draw("13.5", ends=(12, 24), counts=(4,), split=[], definitions=[["t", "x"]])
    cert.statement["map"][s.axis] = "max(13.5, t)" if by else "max(13.5, t - 12)"
    return cert


@forgery("enclosure.case", lower=(6,), upper=(9,))
def image_escapes_at_the_face_of_a_leaf(s, by, face):
    """The bump is beyond the leaf at (1, 2), but for its very end."""
    centre = face + (Fraction(1, 1000) * (1 - by) + 1) * (1 if face == 9 else -1)
    cert = s.draw(f"where(abs(x - {decimal(centre)}) <= 1, 1.5, 4.5)", split=[])
    return s.give(cert, (1, 2), [1, 1])


@forgery("enclosure.case", first=(0,), second=(1,))
def case_of_a_jump_is_left_out(s, by, which):
    cert = s.draw(hops({7.5: 1.5}, otherwise=4.5))
    del s.cell(cert, (1, 2)).blocks[which : which + by]
    return cert


@forgery("enclosure.case")
def case_of_a_single_point_is_left_out(s, by):
    return s.give(s.draw("4.5 + 6*(1 - sign(x - 7.5)^2)"), (1, 2), [1, 1], [1, 1] if by else [3, 1])


@forgery("enclosure.case")
def case_is_shared_between_two_blocks(s, by):
    cert = s.draw("3 + floor(0.5)", split=[])
    return s.give(cert, (1, 3), [0, 2 - by], [1, 1])


@forgery("enclosure.case", before=(2,), after=(0,))
def case_is_held_by_a_block_of_the_leaf(s, by, index):
    cert = s.draw(hops({4.5: 10.5}, otherwise=10.5), split=[], blocks={(1, 1): [[3, 1], [2 - index, 1]]})
    return s.give(cert, (1, 1), [2 - index, 1]) if by else cert


@forgery("enclosure.case", below=("-1", "0"), above=("13", "12"))
def exit_is_left_out_of_a_block(s, by, outside, face):
    cert = s.draw(face, lossy=False)
    cert.statement["map"][s.axis] = outside if by else face
    return cert


@forgery("enclosure.case", below=("0", f"-{HAIR}"), above=("12", f"12 + {HAIR}"))
def image_is_a_hair_beyond_a_face(s, by, face, beyond):
    cert = s.draw(face, split=[])
    cert.statement["map"][s.axis] = beyond if by else face
    return cert


@forgery("enclosure.case", below=("0", -1), above=("12", 4))
def image_on_a_face_is_said_to_be_outside(s, by, face, outside):
    cert = s.draw(face, split=[], blocks={(1, 1): [[min(outside, 3), 2]]})
    return s.give(cert, (1, 1), [outside, 1]) if by else cert


@forgery("enclosure.case", below=("-5", 4), above=("20", -1), far_below=("-10^30", 0), far_above=("10^30", 3))
def image_outside_is_said_to_be_elsewhere(s, by, value, index):
    return s.draw(value, split=[], blocks={(1, 1): [[index, 1]]} if by else None)


@forgery("enclosure.case", before=("0", 0), after=("12", 3), turns_back=("-24", 0))
def cell_across_the_seam_is_left_out(s, by, lift, index):
    return s.give(on_a_circle(s, lift, split=[]), (1, 1), [index, 1] if by else [3, 2])


@forgery("enclosure.case")
def block_is_the_other_arc(s, by):
    blocks = {(1, 1): [[0, 3] if by else [3, 2]]}
    return on_a_circle(s, "a", split=[], parameters=[["a", "10.5", "13.5"]], blocks=blocks)


@forgery("enclosure.case")
def image_goes_all_the_way_round(s, by):
    cert = on_a_circle(s, "a", split=[], parameters=[["a", "1.5", "13.5"]])
    return s.give(cert, (1, 1), [0, 4 - by])


# set


@forgery("set.low")
def set_may_be_minus_2(s, by):
    return replace(s.draw(), bounds={"set": [NO_SET - by, 0]})


@forgery("set.high")
def set_has_no_root(s, by):
    cert = s.draw(TWO_SINKS)
    cert.reaches = [[0] if by else reach for reach in cert.reaches]
    del cert.roots[2 - by :], cert.periods[2 - by :]
    return cert


@forgery("set.row", negative=(-1,), beyond=(0,))
def root_is(s, by, offset):
    """The true root is the last cell, which is what -1 means to numpy."""
    cert = replace(s, end=-1).draw("5.5")
    if by:
        cert.roots = [offset or len(cert.cells)]
    return cert


@forgery("set.root")
def root_is_in_no_set(s, by):
    cert = s.draw()
    cert.roots = [s.number(cert, (2, 4 + by))]
    return cert


@forgery("set.root")
def roots_change_places(s, by):
    cert = s.draw(TWO_SINKS)
    if by:
        cert.roots.reverse()
    return cert


@forgery("set.height", higher=(1,), lower=(-1,))
def leaf_of_a_set_is(s, by, change):
    cert = knot(s)
    for cell in cert.cells:
        cell.height *= 2
    s.cell(cert, (2, 5)).height += by * change
    return cert


@forgery("set.reach")
def leaf_of_a_set_has_a_copy_of_its_reach(s, by):
    cert = knot(s)
    cert.reaches.append([0])
    s.cell(cert, (2, 5)).reach = by
    return cert


@forgery("set.reach", "reach.edge")
def leaf_of_a_set_keeps_an_exit_to_itself(s, by):
    """The root does not say that the set exits."""
    cert = s.draw("1.5", split=[(1, 0)], blocks={(2, 0): [[-1, 3]], (2, 1): [[0, 2]]})
    cert = builder.witness(cert, choose_root=max)
    return with_reach(s, cert, (2, 1), [0]) if by else cert


def as_one_set(cert, root):
    """Pass two sets of one leaf each off as one. The root's depth and rank are 0, and the other's are 1."""
    for number in cert.roots:
        cell = cert.cells[number]
        cell.set, cell.height = 0, 0
        cell.depth = cell.rank = int(number != root)
    cert.roots, cert.periods, cert.reaches = [root], [1], [[0]]
    for cell in cert.cells:
        cell.reach = 0
    return cert


@forgery("set.level", "rank.descent")
def set_is_on_two_levels(s, by):
    cert = s.draw(hops({4.5: 4.5}, otherwise=10.5))
    return as_one_set(cert, s.number(cert, HUB)) if by else cert


@forgery("set.level", "height.edge")
def cycle_on_two_levels_is_given_as_a_set(s, by):
    return s.draw(hops({4.5: 7.5, 7.5: 4.5 if by else 1.5}, otherwise=10.5))


# height


@forgery("height.edge", leaf=((2, 3), HUB), coarse_leaf=((1, 3), (1, 1)), split_cell=((1, 1), (2, 3)))
def height_stays_from_a(s, by, source, target):
    cert = s.draw()
    for cell in cert.cells:
        cell.height *= 2
    s.cell(cert, source).height = s.cell(cert, target).height + 1 - by
    return cert


@forgery("height.edge")
def height_stays_from_one_set_to_the_next(s, by):
    cert = s.draw(hops({5.5: 5.5}, otherwise=4.5))
    s.cell(cert, (2, 5)).height = s.cell(cert, HUB).height + 1 - by
    return cert


@forgery("height.edge")
def fixed_point_is_in_no_set(s, by):
    return s.redraw(s.draw(), hops({7.5: 7.5 if by else 4.5}, otherwise=4.5))


@forgery("height.edge")
def cycle_is_hidden_on_one_level(s, by):
    cert = s.draw(hops({3.5: 5.5}, otherwise=4.5))
    return s.redraw(cert, hops({3.5: 5.5, 5.5: 3.5 if by else 4.5}, otherwise=4.5))


@forgery("height.edge", wholly=(7.5,), partly=(6,))
def cycle_is_hidden_by_an_edge_to_a_coarser_leaf(s, by, target):
    cert = s.draw(hops({7.5: 4.5}, otherwise=10.5))
    s.cell(cert, (2, 5)).height -= 1
    s.cell(cert, (1, 3)).height -= 1
    return s.redraw(cert, hops({7.5: 4.5, 4.5: target if by else 5.5}, otherwise=10.5))


@forgery("height.edge")
def cycle_is_hidden_by_an_edge_two_levels_up(s, by):
    cert = s.draw(hops({7.5: 4.5}, otherwise=10.25), counts=(4, 12, 24), split=[(1, 1), HUB])
    return s.give(cert, (3, 8), [20, 1], [15 if by else 19, 1])


@forgery("height.edge")
def cycle_is_hidden_by_an_edge_to_a_split_cell(s, by):
    cert = s.draw(hops({4.5: 7.5}, otherwise=10.5))
    return s.redraw(cert, hops({4.5: 7.5, 7.5: 4.5 if by else 10.5}, otherwise=10.5))


@forgery("height.edge")
def cycle_is_hidden_by_an_edge_to_a_child(s, by):
    cert = s.draw(hops({7.5: 4.5}, otherwise=10.5))
    if by:
        s.cell(cert, HUB).height = s.cell(cert, (1, 2)).height + 1
        s.give(cert, HUB, [10, 1], [7, 1])
    return cert


@forgery("height.edge", on_its_level=([(1, 0), (1, 1), (1, 3)],), to_a_coarser_leaf=([(1, 1), (1, 3)],))
def cycle_is_hidden_across_the_seam(s, by, split):
    """The first leaf leads to the one at (2, 9), whose block then goes on round to the first."""
    first = {(2, 0): [[4, 1], [9, 1]]} if (1, 0) in split else {(1, 0): [[1, 1], [3, 1]]}
    cert = on_a_circle(s, WITH_A_DECISION, split=split, blocks=first | {(2, 9): [[4, 1], [11, 1]]})
    return s.give(cert, (2, 9), [4, 1], [11, 1 + by])


@forgery("height.edge", one_byte=(8,), two_bytes=(16,), four_bytes=(32,), eight_bytes=(63,))
def height_falls_only_when_it_wraps(s, by, bits):
    cert = s.draw()
    top = 2 ** (bits - 1) - 1
    shift = top - max(cell.height for cell in cert.cells)
    for cell in cert.cells:
        cell.height += shift
    s.cell(cert, (2, 3) if by else HUB).height = -top
    return cert


# reach


@forgery("reach.names", below=(-2,), above=(1,))
def unused_reach_names_no_set(s, by, member):
    cert = s.draw()
    cert.reaches.append([0, member if by else EXIT, 0])
    return cert


@forgery("reach.low")
def reach_is_counted_from_the_end(s, by):
    cert = s.draw()
    cert.cells[0].reach = -by
    return cert


@forgery("reach.high")
def reach_is_beyond_the_list(s, by):
    cert = s.draw()
    cert.cells[0].reach = by
    return cert


@forgery("reach.edge", near=(0,), far=(1,))
def leaf_of_a_basin_reaches_elsewhere(s, by, kept):
    cert = s.draw(TWO_SINKS)
    return with_reach(s, cert, (1, 2), [kept] if by else [0, 1])


@forgery("reach.edge")
def leaf_is_given_to_another_basin(s, by):
    cert = s.draw(TWO_SINKS)
    return with_reach(s, cert, (2, 3), [1 - by])


@forgery("reach.edge")
def split_cell_lacks_the_reach_of_a_child(s, by):
    return with_reach(s, s.draw(), (2, 5), [EXIT, 0] if by else [0])


@forgery("reach.edge")
def leaf_that_stays_is_said_to_leave(s, by):
    cert = s.draw(hops({1.5: 20}, otherwise=4.5))
    return with_reach(s, cert, (1, 0), [EXIT] if by else [EXIT, 0])


@forgery("reach.edge")
def leaf_reaches_nothing(s, by):
    return with_reach(s, s.draw(), (1, 0), [] if by else [0])


@forgery("reach.edge")
def exit_is_left_out_of_the_reach_before_it(s, by):
    cert = s.draw(hops({1.5: 20, 7.5: 1.5}, otherwise=4.5))
    return with_reach(s, cert, (1, 2), [0] if by else [EXIT, 0])


@forgery("reach.edge")
def set_does_not_say_where_it_goes_on_to(s, by):
    cert = s.draw(hops({7.5: 7.5}, otherwise=4.5))
    return with_reach(s, cert, (1, 2), [0] if by else [0, 1])


@forgery("reach.edge")
def edge_across_the_seam_is_left_out_of_a_reach(s, by):
    cert = on_a_circle(s, "where(x < 4.5, 1.5, 10.5)", split=[], blocks={(1, 2): [[3, 2]]})
    return with_reach(s, cert, (1, 2), [1] if by else [0, 1])


@forgery("reach.edge", first=(2,), last=(3,))
def block_meets_two_coarser_leaves_and_its_reach_lacks_the(s, by, index):
    """Of those two, only the one at (1, `index`) exits."""
    cert = s.draw(hops({3 * index + 1.5: 20}, otherwise=1.5), blocks={HUB: [[1, 1], [8, 2]]})
    return with_reach(s, cert, HUB, [0] if by else [EXIT, 0])


@forgery("reach.edge")
def block_starts_in_a_coarser_leaf_and_ends_at_the_last_cell(s, by):
    """Only the leaf at (1, 0) exits. The block has one cell more than its level."""
    s = replace(s, dimension=1, axis=0)
    cert = s.draw(hops({1.5: 20}, otherwise=10.5), blocks={HUB: [[10, 1], [2, 4]]})
    return with_reach(s, cert, HUB, [0, 1] if by else [EXIT, 0, 1])


@forgery("reach.own")
def set_is_not_in_its_own_reach(s, by):
    """The fixed point at 7.5 is then in no reach but that of the whole region."""
    cert = s.draw(hops({7.5: 7.5}, otherwise=4.5))
    return with_reach(s, cert, (1, 2), [1] if by else [0, 1])


@forgery("reach.exit", below=(-5,), above=(20,))
def exit_is_left_out_of_a_reach(s, by, outside):
    cert = s.draw(hops({7.5: outside}, otherwise=4.5))
    return with_reach(s, cert, (1, 2), [0] if by else [EXIT, 0])


@forgery("reach.exit", below=("1.5", 0, [-1, 2]), above=("10.5", 3, [3, 2]))
def set_that_exits_is_said_to_attract(s, by, value, index, side):
    cert = s.draw(value, split=[])
    return s.give(cert, (1, index), side) if by else cert


@forgery("reach.exit")
def blind_leaf_is_said_to_be_in_a_basin(s, by):
    cert = s.draw()
    return s.give(cert, (1, 3)) if by else cert


# depth, rank, period


@forgery("depth.parent", "rank.descent")
def two_sinks_are_given_as_one(s, by):
    cert = s.draw("where(x < 5.5, 1.5, 10.5)", split=[])
    return as_one_set(cert, cert.roots[0]) if by else cert


@forgery("depth.parent")
def source_is_given_as_part_of_its_sink(s, by):
    cert = s.draw(hops({5.5: 5.5}, otherwise=4.5))
    return as_one_set(cert, s.number(cert, HUB)) if by else cert


@forgery("rank.descent")
def sink_is_given_as_part_of_its_source(s, by):
    cert = s.draw(hops({5.5: 5.5}, otherwise=4.5))
    return as_one_set(cert, s.number(cert, (2, 5))) if by else cert


@forgery("depth.parent", too_deep=(3,), too_shallow=(0,))
def leaf_has_no_parent(s, by, depth):
    cert = knot(s)
    s.cell(cert, (2, 5)).depth = depth if by else 2
    return cert


@forgery("depth.parent")
def parent_is_outside_the_set(s, by):
    cert = knot(s, split=[(1, 0), (1, 1)])
    s.cell(cert, (2, 0)).depth = 6
    s.cell(cert, HUB).depth = 7 if by else 1
    return cert


@forgery("depth.parent", one_byte=(8,), two_bytes=(16,), four_bytes=(32,), eight_bytes=(63,))
def depth_follows_only_when_it_wraps(s, by, bits):
    cert = knot(s)
    top = 2 ** (bits - 1) - 1
    depths = [top - 1, top, max(-top - 1, 1 - 2**62) if by else top]
    for index, depth in zip((3, 4, 5), depths, strict=True):
        s.cell(cert, (2, index)).depth = depth
    return cert


@forgery("rank.descent")
def rank_is_that_of_the_root(s, by):
    cert = knot(s)
    s.cell(cert, (2, 5)).rank = 1 - by
    return cert


@forgery("rank.descent")
def smaller_rank_is_outside_the_set(s, by):
    cert = s.draw(hops({1.5: 1.5}, otherwise=10.5), split=[(1, 0)], blocks={(2, 1): [[1, 2], [10, 1]]})
    cert = builder.witness(s.give(cert, (2, 2), [1, 1], [10, 1]))
    s.cell(cert, (1, 3)).rank = -5
    s.cell(cert, (2, 2)).rank = 1 - by
    return cert


@forgery("rank.descent", one_byte=(8,), two_bytes=(16,), four_bytes=(32,), eight_bytes=(63,))
def rank_falls_only_when_it_wraps(s, by, bits):
    cert = knot(s)
    top = 2 ** (bits - 1) - 1
    for index, rank in zip((3, 4, 5), [top - 1, top, -top if by else top], strict=True):
        s.cell(cert, (2, index)).rank = rank
    return cert


def as_a_new_set(s, cert, place, period):
    """Make one cell a set, which is in every reach but that of the hub."""
    cert.periods.append(period)
    s.cell(cert, place).set = len(cert.roots)
    cert.roots.append(s.number(cert, place))
    everything = builder.reach_number(cert, range(EXIT, len(cert.roots)))
    for cell in cert.cells:
        if cell is not s.cell(cert, HUB):
            cell.reach = everything
    return cert


@forgery("period.none", leaf=([[1, 1]],), blind_leaf=([],))
def set_is_a(s, by, sides):
    cert = as_a_new_set(s, s.draw(), (1, 2), 1 - by)
    return s.give(cert, (1, 2), *(sides if by else [[1, 2]]))


@forgery("period.none")
def set_is_a_split_cell(s, by):
    return as_a_new_set(s, s.draw(), (1, 1), 0) if by else s.draw()


@forgery("period.wrong")
def set_without_a_cycle_has_period_1(s, by):
    return s.give(as_a_new_set(s, s.draw(), (1, 2), 1), (1, 2), [1, 2 - by])


@forgery("period.wrong", a_divisor=(1,), a_multiple=(4,), negative=(-2,), huge=(2**64 - 1,))
def period_is(s, by, period):
    cert = s.draw("where(x < 5.5, 10.5, 1.5)", split=[])
    cert.periods = [period if by else 2]
    return cert


@forgery("period.wrong")
def one_edge_spoils_the_period(s, by):
    cert = s.draw("where(x < 5.5, 10.5, 1.5)", split=[])
    return s.give(cert, (1, 3), [0, 1], [3 * by, 1])


@forgery("period.wrong")
def edge_that_skips_a_depth_spoils_the_period(s, by):
    """The depths follow a cycle of length 4, and a short cut makes one of length 3."""
    cert = s.draw("20 + floor(0)", split=[], blocks={(1, k): [[4, 1], [(k + 1) % 4, 1]] for k in range(4)})
    s.give(cert, (1, 0), [4, 1], [1, 2])
    return replace(cert, periods=[4 if by else 1])


@forgery("period.count", too_few=([1],), too_many=([1, 1, 1],))
def periods_are(s, by, periods):
    return replace(s.draw(TWO_SINKS), periods=periods if by else [1, 1])


# resolution


def at_its_resolution(cert, by):
    """ε is the widest block's diameter, rounded up to 40 places. In the forgery it is one step less."""
    square = oracle.figures(cert).square * 10**80
    steps = math.isqrt(math.ceil(square) - 1) + 1 - by
    cert.statement["resolution"] = decimal(Fraction(steps, 10**40))
    return cert


@forgery("resolution.block", root=(3, [3, 2]), last_leaf=(5, [4, 2]))
def block_is_too_wide_at_the(s, by, index, side):
    return at_its_resolution(s.draw(blocks={HUB: [side], (2, index): [[3, 3]]}), by)


@forgery("resolution.block")
def block_is_too_wide_after_two_that_are_alike(s, by):
    cert = s.draw(blocks={(2, 3): [[3, 2]], HUB: [[4, 2]], (2, 5): [[3, 3]]})
    return at_its_resolution(replace(cert, shard_rows=100), by)


@forgery("resolution.block")
def set_on_a_coarse_level_is_too_wide(s, by):
    return at_its_resolution(s.draw(TWO_SINKS), by)


@forgery("resolution.block")
def block_that_leads_out_of_the_set_is_too_wide(s, by):
    return at_its_resolution(s.draw(hops({4.5: 4.5}, otherwise=20), blocks={HUB: [[4, 1], [12, 1], [6, 5]]}), by)


@forgery("resolution.block")
def inside_of_a_block_that_exits_is_too_wide(s, by):
    return at_its_resolution(s.draw("1.5", split=[], blocks={(1, 0): [[-1, 6]]}), by)


@forgery("resolution.block")
def block_counts_with_its_whole_length_round_the_circle(s, by):
    return at_its_resolution(on_a_circle(s, split=[], blocks={(1, 1): [[3, 4]]}), by)
