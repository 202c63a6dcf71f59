"""Chaos and orbit certificates at their limits, with numbers that would wrap, and where the work is cut into tasks."""

from dataclasses import replace
from fractions import Fraction

import pytest

from finres_check.trusted.enclosure import filter as the_filter
from finres_check.trusted.enclosure.program import BLANK
from finres_check.trusted.theorems import chaos, orbit
from soundness.forgeries.chaos import with_entropy
from soundness.judge import verdict
from soundness.local import builder
from soundness.local.judge import accepted, rejected
from soundness.local.scenes import CHAOS_SCENES, ONE, ORBIT_SCENES, between
from soundness.local.writer import PLACES, Frame, Link, Tube, records

CHAOS, ORBIT = CHAOS_SCENES[0], ORBIT_SCENES[0]


def test_an_entropy_of_15_is_within_the_limit():
    rejected(with_entropy(CHAOS.draw(), "15"), "weight.growth")


@pytest.mark.parametrize("dimension, period", [(1, 2048), (2, 1024)])
def test_2048_unknowns_are_within_the_limit(dimension, period):
    cert = ORBIT.at_least(dimension).draw()
    cert.statement["period"] = period
    rejected(cert, "format.points")


@pytest.mark.parametrize("scene", [CHAOS, ORBIT], ids=["chaos", "orbit"])
@pytest.mark.parametrize("rows, check", [(2**40, "format"), (2**40 + 1, "limit")])
def test_a_table_that_is_said_to_be_huge_is_rejected_at_once(scene, rows, check):
    file = records(replace(scene.draw(), shard_rows=1))
    file["header"]["tables"][-1][1] = rows
    assert verdict(file).check == check


def unit_vectors(d):
    return [[int(i == j) for j in range(d)] for i in range(d)]


def in_dimension(d):
    """Certificates of both kinds. All the variables but the first go to 0."""
    names, rest = [f"x{i}" for i in range(d)], ["0"] * (d - 1)
    links = [(0, -0.7, -0.1, 0), (0, 0.1, 0.7, 0)]
    horseshoe = builder.horseshoe(["1.5 - 4*abs(x0)", *rest], [([0] * d, *unit_vectors(d))], links, variables=names)
    sink = builder.boxes(["0", *rest], [[0] * d], 1, variables=names)
    sink.statement["unstable"] = 0
    return horseshoe, builder.precondition(sink)


@pytest.mark.slow(further=True)
def test_the_most_dimensions():
    for cert in in_dimension(16):
        assert verdict(cert, every_box=True).verified
    for cert in in_dimension(17):
        rejected(cert, "limit.dimension")


def test_the_most_parts():
    cert = CHAOS.draw()
    cert.links[0].parts = 256
    assert verdict(cert, no_filter=True).verified


def test_a_slice_may_be_one_place_long_and_have_more_parts_than_places():
    """A place has the length 1."""
    cert = CHAOS.draw("where(x < 0, 5*x + 7.5, 5*x - 7.5)")
    cert.scale, cert.frames = 26, [Frame([0], [[2**56]])]
    cert.tubes, cert.links = [Tube(0, -2, 2)], [Link(0, -2, -1, 0, 3), Link(0, 1, 2, 0)]
    accepted(cert)


def test_the_most_slope_bits():
    """A checker may refuse a slope that reaches 1/2."""
    accepted(replace(ORBIT.draw("x/4"), slope_bits=62))
    assert verdict(replace(CHAOS.draw(), slope_bits=62)).check == "defined"


def test_the_greatest_frame_far_from_the_origin():
    """Its products with places and slopes are far beyond 64 bits."""
    cert = builder.horseshoe(["1 + (1.5 - 4*abs(x - 1))"], [([1], [1])], [(0, -0.7, -0.1, 0), (0, 0.1, 0.7, 0)])
    cert.scale, cert.frames = 56, [Frame([2**56], [[-(2**56)]])]
    cert.slope_bits = 58
    accepted(cert)
    cert.links[1].end = PLACES // 2
    rejected(cert, "ends.cross")


def test_the_greatest_boxes_and_entries():
    cert = ORBIT.draw("-1 + (x + 1)/2")
    cert.scale, cert.entry_bits, cert.entries = 60, 60, [-(2**61)]
    (point,) = cert.points
    point.centre, point.radius, point.matrix = [-(2**60)], [2**60], [[2**62 - 1]]
    assert accepted(cert).points == (((-2, 0),),)
    cert.entries = [1 - 2**62]
    accepted(cert)
    cert.entries = [2**62 - 1]
    rejected(cert, "krawczyk.inside")


def test_the_longest_turn_with_fine_slopes():
    """A turn times 2^slope_bits is far beyond 64 bits."""
    cert = builder.cycle(["mod(2*x + 2, 1)"], [[Fraction(1, 3) - 1], [Fraction(2, 3)]], turn=2**59)
    accepted(replace(cert, slope_bits=58))


def test_the_longest_circle():
    cert = builder.cycle(["mod(p/4 + x/2, p)"], [[2**1022]], definitions=[["p", "2^1000*2^23"]])
    accepted(cert)
    cert.statement["definitions"] = [["p", "2^1000*2^24"]]
    assert verdict(cert).check in ("circle", "defined")


def test_columns_whose_values_fit_a_byte_do_not_wrap():
    """127 parts and two faces are 129 segments, and two weights of 127 add up to 254."""
    cert = CHAOS.draw()
    cert.tubes[0].weight = cert.links[0].parts = 127
    assert verdict(cert, no_filter=True).verified
    cert = ORBIT.draw("-x", [Fraction(k, ONE) for k in (-100, 100)], -1, radius=100)
    assert verdict(cert).check == "disjoint"


def three_tubes():
    """Each has a frame of its own, and two links to the next."""
    cert = CHAOS.draw()
    cert.frames = [Frame([0], [[4 * ONE]]) for _ in range(3)]
    cert.tubes = [Tube(k, -ONE, ONE) for k in range(3)]
    cert.links = [replace(link, tube=k, target=(k + 1) % 3) for k in range(3) for link in cert.links]
    return replace(cert, shard_rows=4)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("size", [1, 2, 5])
def test_no_link_and_no_frame_is_lost_between_tasks(monkeypatch, size):
    """A task has this many rows, and each of its batches one or two links."""
    monkeypatch.setattr(chaos, "BATCH", size)
    assert accepted(three_tubes()).filtered == 6
    for number in range(6):
        cert = three_tubes()
        cert.links[number].start += ONE // 4
        result = verdict(cert, no_filter=True)
        assert (result.check, result.reason[:7]) == ("ends", f"link {number}:")
    for number in range(3):
        cert = three_tubes()
        cert.frames[number].matrix = [[0]]
        assert verdict(cert, no_filter=True).check == "frame"


@pytest.mark.parametrize("size", [1, 3])
def test_slices_that_touch_across_the_border_of_two_tasks(monkeypatch, size):
    monkeypatch.setattr(chaos, "BATCH", size)
    cert = three_tubes()
    cert.links[2].end, cert.links[3].start = 0, 1
    accepted(cert)
    cert.links[3].start = 0
    rejected(cert, "slice.overlap")


def test_the_bounds_hold_the_slices_of_every_task_and_batch(monkeypatch):
    for size in (1, 2):
        monkeypatch.setattr(chaos, "BATCH", size)
        low, high = accepted(CHAOS.draw()).bounds[0]
        assert (low, high) == (-Fraction(3, 4) - Fraction(2, ONE), Fraction(3, 4) + Fraction(2, ONE))


@pytest.mark.parametrize("size", [1, 3])
def test_no_unknown_is_lost_between_tasks(monkeypatch, size):
    monkeypatch.setattr(orbit, "ROWS", size)
    honest = replace(ORBIT.at_least(2).pair(), shard_rows=5)
    accepted(honest)
    for row in range(4):
        entries = [0 if at // 4 == row else entry for at, entry in enumerate(honest.entries)]
        result = verdict(replace(honest, entries=entries), no_filter=True)
        assert (result.check, result.reason[:15]) == ("krawczyk", f"point {row // 2}, axis {row % 2}")


@pytest.mark.slow(further=True)
def test_workers_give_the_same_verdict(monkeypatch):
    monkeypatch.setattr(chaos, "BATCH", 2)
    monkeypatch.setattr(orbit, "ROWS", 1)
    forged = three_tubes()
    forged.links[-1].start += ONE // 4
    for cert in (forged, ORBIT.pair(unstable=0)):
        assert verdict(cert, jobs=2, every_box=True) == verdict(cert)


def test_the_filter_passes_links_unless_it_is_off():
    cert = three_tubes()
    assert verdict(cert).filtered == 6
    assert verdict(cert, no_filter=True).filtered == verdict(cert, every_box=True).filtered == 0


def test_a_link_that_the_filter_does_not_pass_goes_to_mpmath():
    """Its face is exactly at its bound."""
    cert = CHAOS.draw()
    cert.links[1].start = ONE // 8 - 2
    assert accepted(cert).filtered == 1


@pytest.mark.parametrize("outputs", [1, 2], ids=["values", "slopes"])
def test_a_link_goes_to_mpmath_if_the_filter_leaves_anything_of_it_blank(monkeypatch, outputs):
    """The last box is that of the last link's part, of which a line needs only that it is defined."""
    enclose = the_filter.enclose

    def with_a_blank(routine, boxes):
        result = enclose(routine, boxes)
        if routine.components == outputs:
            result[-1] = BLANK
        return result

    monkeypatch.setattr(the_filter, "enclose", with_a_blank)
    assert accepted(CHAOS.draw()).filtered == 1


def test_the_filter_passes_no_link_that_mpmath_does_not():
    """A face has an enclosure of one unit, and the filter makes that two. So only the first has no whole middle."""
    formula, slices = "where(x < 0, 4.25*x + a + 1.53125, 3 - 8*x)", [(-0.75, -0.125), (0.125, 0.75)]
    cert = CHAOS.draw(formula, slices, parameters=[between(0, Fraction(1, ONE))])
    cert.tubes[0].high = ONE - 9
    accepted(cert)
    cert.tubes[0].high += 1
    rejected(cert, "ends.cross")
