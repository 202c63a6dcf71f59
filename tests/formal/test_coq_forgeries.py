"""Each of the Coq checker's checks has forgeries that it alone rejects, each beside an honest twin."""

import functools
from fractions import Fraction

import pytest

import finres
from formal.coq import CHECKS, Case, failures
from soundness.forgeries.boxes import BOXES
from soundness.scenes import REACH, SCENES, one_box
from soundness.writer import read

SLIVER = Fraction(1, 10**40)
SOME_SCENES = [SCENES[i] for i in (1, 2, 6)]
KEYS, BUCKETS, PARENT, SUCCESSOR, WALKS, LO, HI = 2, 3, 6, 7, 9, 11, 12  # columns of the words

# The forgeries of the Python checkers whose maps are polynomials, by the start of their names.
SHARED = {
    "grid": ("boxes_only_touch",),
    "block": ("block_has_a_cell_outside", "block_spans_a_gap", "block_lacks"),
    "depth": ("depth_without", "depth_wraps", "box_unreachable", "unreachable_box", "negative_depth"),
    "rank": ("rank_does_not_fall", "lower_rank_just_outside", "negative_rank"),
    "walk": ("walk_of_length_empty", "walk_is_not_closed", "walk_steps_just_outside"),
    "period": ("no_walks", "walks_share_a_factor"),
    "point": ("point_on_the", "point_leaves", "point_outside", "point_block"),
}
MAKERS = {
    name: (check, lambda s, by, forgery=forgery: Case(forgery.make(s, by)))
    for check, starts in SHARED.items()
    for name, forgery in BOXES.forgeries().items()
    if name.startswith(starts)
}


def forgery(check):
    return lambda make: MAKERS.setdefault(make.__name__, (check, make))


def with_entry(cert, column, place, value, by):
    """A case in which, if `by`, an entry of the words is what `value` gives for the columns."""

    def edit(columns):
        columns[column][place] = value(columns)

    return Case(cert, edit=edit if by else None)


@forgery("claim")
def negative_resolution(s, by):
    return Case(s.star(), Fraction((-1) ** by * 10**9))


@forgery("claim")
def range_is_empty(s, by):
    cert = s.star()
    cert.statement["parameters"] = [["a", "7", "7"]]
    return Case(cert, reword=lambda text: text.replace("(7, 7)", f"(7, {7 - by})"))


def with_idle_term(s, term):
    """The first component has 0 times this term added, which changes no value. There is one parameter."""
    cert = s.star()
    cert.statement["parameters"] = [["a", "0", "0"]]
    cert.statement["map"][0] += " + 0*54321"
    return Case(cert, reword=lambda text: text.replace("Num 54321", term))


@forgery("claim")
def variable_is_out_of_range(s, by):
    return with_idle_term(s, f"Neg (Var {len(s.star().lo) - 1 + by})")


@forgery("claim")
def parameter_is_out_of_range(s, by):
    return with_idle_term(s, f"Add (Pow (Par {by}) 2) (Num 1)")


def pushed(s, by, sign):
    cert = s.star()
    end = str(sign * (REACH - SLIVER * (1 - by)) * Fraction(2) ** -s.scale)
    cert.statement["parameters"] = [["a", *["0", end][::sign]]]
    cert.statement["map"][s.axis] += " + a"
    return Case(cert)


@forgery("enclosure")
def image_reaches_the_upper_end(s, by):
    return pushed(s, by, 1)


@forgery("enclosure")
def image_reaches_the_lower_end(s, by):
    return pushed(s, by, -1)


@forgery("diameter")
def box_is_too_long(s, by):
    return Case(one_box("x/2", -8, 8, scale=s.scale), (8 - by * SLIVER) * Fraction(2) ** -s.scale)


def lopsided(s, by, value):
    """The hub's block has five intervals and is 84 long, and the image is 51 from one of its ends."""
    cert = SCENES[0].star()
    cert.statement["map"][0] += value
    return Case(cert, Fraction(51, 2) - by * SLIVER)


@forgery("sharp")
def block_reaches_far_below_the_image(s, by):
    return lopsided(s, by, " + 9")


@forgery("sharp")
def block_reaches_far_above_the_image(s, by):
    return lopsided(s, by, " - 9")


@forgery("grid")
def lower_ends_out_of_order(s, by):
    return with_entry(s.star(), LO + 4 * s.axis, 0, lambda columns: columns[LO + 4 * s.axis][1], by)


@forgery("grid")
def upper_ends_out_of_order(s, by):
    return with_entry(s.star(), HI + 4 * s.axis, -1, lambda columns: columns[HI + 4 * s.axis][-2], by)


@forgery("block")
def cells_are_looked_up_in_the_wrong_place(s, by):
    def edit(columns):
        columns[BUCKETS] = [0] * len(columns[BUCKETS])

    return Case(s.star(), edit=edit if by else None)


@forgery("depth")
def parent_is_no_box(s, by):
    return with_entry(s.star(), PARENT, s.end, lambda columns: len(columns[KEYS]), by)


@forgery("depth")
def parent_has_no_edge_to_its_child(s, by):
    cert, other = s.star(), -1 - s.end
    cert.depth[s.end] += by
    return with_entry(cert, PARENT, s.end, lambda _: other % len(cert.keys), by)


@forgery("rank")
def successor_is_no_box(s, by):
    return with_entry(s.star(), SUCCESSOR, s.end, lambda columns: len(columns[KEYS]), by)


@forgery("rank")
def successor_is_not_in_the_block(s, by):
    cert, other = s.star(), -1 - s.end
    cert.rank[s.end] += 1
    return with_entry(cert, SUCCESSOR, s.end, lambda _: other % len(cert.keys), by)


@forgery("walk")
def walk_stays_at_what_is_no_box(s, by):
    """Past the last box every entry reads as 0, and a size of 0 makes a block of all cells."""
    cert = s.star()
    cert.walks = [[cert.root] * 2]

    def edit(columns):
        columns[WALKS] = [len(cert.keys)] * 2

    return Case(cert, edit=edit if by else None)


@functools.cache
def results():
    cases = {(name, s, by): make(s, by) for name, (_, make) in MAKERS.items() for s in SOME_SCENES for by in (0, 1)}
    return failures(cases)


@pytest.mark.parametrize("name", MAKERS)
def test_one_check_alone_rejects_it_and_the_twin_passes(name):
    for scene in SOME_SCENES:
        assert (results()[name, scene, 0], results()[name, scene, 1]) == (set(), {MAKERS[name][0]}), str(scene)


def test_each_check_has_a_forgery():
    assert {check for check, _ in MAKERS.values()} == CHECKS
    assert all(any(name.startswith(start) for name in MAKERS) for starts in SHARED.values() for start in starts)


def test_a_cycle_of_period_two_does_not_pass_for_mixing(tmp_path):
    finres.certify(finres.load_system("logistic").with_parameters(r="3.2"), tmp_path / "c.frc")
    honest, renamed, looped = (read((tmp_path / "c.frc").read_bytes()) for _ in range(3))
    renamed.statement["period"] = looped.statement["period"] = 1
    looped.walks.append([looped.root] * 2)
    assert honest.statement["period"] == 2
    found = failures({"honest": Case(honest), "renamed": Case(renamed), "looped": Case(looped)})
    assert found == {"honest": None, "renamed": {"period"}, "looped": {"walk"}}
