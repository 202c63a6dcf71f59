"""A true statement must not mislead: what both checkers say of X, of numbers and of names."""

import functools
import json
import math
import random
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import finres_check
from finres_check.trusted.cover import boxes
from soundness import builder
from soundness.judge import command, minimal_verdict, system_file, verdict
from soundness.scenes import SCENES, one_box
from soundness.writer import runs_of


def outputs(cert):
    """What finres-check and the minimal checker print for an honest certificate."""
    (status, out, _), outcome = command(cert), minimal_verdict(cert)
    assert status == outcome.status == 0
    return out, outcome.out


def true_bounds(cert):
    cells, unit = [cert.cell(key) for key in cert.keys], Fraction(2) ** -cert.scale
    ends = enumerate(zip(cert.lo, cert.hi, strict=True))
    return tuple((min(lo[c[i]] for c in cells) * unit, max(hi[c[i]] for c in cells) * unit) for i, (lo, hi) in ends)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("scene", SCENES, ids=str)
def test_the_bounds_are_the_least_box_that_holds_x_and_are_printed_outward(scene):
    for cert in (scene.star(), scene.star((1,) * scene.dimension, margin=0), scene.ring(2)):
        bounds = true_bounds(cert)
        assert verdict(cert).bounds == bounds
        as_json = command(cert, "--json")[1]
        readings = [json.loads(as_json, parse_float=kind)["bounds"] for kind in (Fraction, float)]
        readings += [re.findall(r"\b[xyz] in \[(\S+), (\S+)\]", out) for out in outputs(cert)]
        for reading in readings:
            for (low, high), (below, above) in zip(bounds, reading, strict=True):
                slack = max(-low, high) / 10**5
                assert low - slack <= Fraction(below) <= low and high <= Fraction(above) <= high + slack


def test_the_range_of_indices_against_every_cell(monkeypatch):
    monkeypatch.setattr(boxes, "RUNS", 2)
    rng = random.Random(0)
    for _ in range(200):
        cert = one_box("0", 0, 1)
        cert.lo = [[0] * rng.randint(1, 5) for _ in range(rng.randint(1, 3))]
        total = math.prod(cert.axes)
        cert.keys = sorted(rng.sample(range(total), rng.randint(1, min(total, 7))))
        start, length = np.array(runs_of(cert.keys)).T
        base = np.append(0, np.cumsum(length))
        for axis, indices in enumerate(zip(*map(cert.cell, cert.keys), strict=True)):
            assert set(np.flatnonzero(boxes.used_intervals(cert.axes, axis, start, base))) == set(indices)


def test_bounds_beyond_the_doubles_and_of_a_tiny_x_far_from_0():
    bounds = json.loads(command(one_box("0", -(2**61), 2**61, scale=-1000), "--json")[1])["bounds"]
    assert bounds == [[-(2**1061), 2**1061]]
    out, _ = outputs(one_box("1", 2**40 - 1, 2**40 + 1, scale=40))
    assert "x in [0.999999999999090505, 1.00000000000090950]" in out


def test_a_rejection_has_no_bounds_and_no_notes():
    fields = json.loads(command(one_box("9", 0, 2), "--json")[1])
    assert (fields["verified"], fields["bounds"], fields["notes"]) == (False, None, [])


@functools.cache
def wide():
    """A tent map on the second axis, more than ten resolutions wide, and one thin interval on the first."""
    axes = [([-9], [9]), builder.uniform_axis(-1200, 40, 60, 2)]
    return builder.build(builder.statement(["0", "0.9 - 1.8*abs(y)"]), axes, (0, 30), scale=10)


def changed(cert, **statement):
    return replace(cert, statement=cert.statement | statement)


def test_an_x_under_ten_resolutions_wide_has_a_note():
    low, high = true_bounds(wide())[1]
    for more, noted in [(0, False), (Fraction(1, 10**30), True)]:
        cert = changed(wide(), resolution=str((high - low) / 10 + more))
        assert [bool(re.search("^Note: .*attracting fixed point", out, re.M)) for out in outputs(cert)] == [noted] * 2
        assert len(json.loads(command(cert, "--json")[1])["notes"]) == noted


def test_a_small_cycle_is_not_called_mixing_or_a_fixed_point():
    full, short = outputs(SCENES[0].ring(2))
    assert "attracting periodic orbit" in full and "mixing" not in full + short
    assert "is transitive\non X (period 2)" in short


def test_an_x_outside_the_region_of_the_claim_has_a_note():
    cert, sliver = wide(), Fraction(1, 10**30)
    exact = true_bounds(cert)

    def notes(region):
        claim = system_file(cert.statement, region=region and [list(map(str, side)) for side in region])
        result = verdict(cert, claim)
        assert result.verified and all(f"Note: {note}\n" in command(cert, claim=claim)[1] for note in result.notes)
        return result.notes

    assert notes(None) == notes(exact) == ()
    for axis, name in enumerate("xy"):
        low, high = exact[axis]
        for side in [(low + sliver, high), (low, high - sliver), (high + 1, high + 2)]:
            (note,) = notes([*exact[:axis], side, *exact[axis + 1 :]])
            assert "region" in note and f" {name} spans" in note


def test_one_x_comes_before_all_the_parameters():
    for out in outputs(one_box("a*x", -9, 9, parameters=[["a", "0.1", "0.2"]])):
        assert 0 <= out.index("one open set X") < out.index("for every a in [0.1, 0.2]") < out.index("closure of X")
        assert " is mixing" in out or " and mixing" in out


def test_one_box_and_one_edge():
    full, short = outputs(one_box("1", 0, 2))
    assert "1 box, 1 edge and" in full and "of 1 box," in full and "of 1 box," in short
    assert all("of 5 boxes," in out for out in outputs(SCENES[0].star()))


def test_a_quotient_is_shown_as_its_value():
    cert = one_box("a", 0, 9, parameters=[["a", "0.0001/0.0001", "0.000004/0.000003"]], resolution="0.00001/0.000001")
    for out in outputs(cert):
        assert "resolutions > 10\n" in out and "a in [1, 4/3]" in out and "0.0000" not in out
    assert "the certificate has 10, but" in verdict(cert, cert.statement | {"resolution": "0.001"}).reason
    full, short = outputs(changed(cert, resolution="0.1/0.003"))
    assert "> 100/3\n    (100/3 is at most 33.3334)" in full and "> 33.33333334\n" in short


@pytest.mark.parametrize("one, other", [("v", "ν"), ("p2", "ρ2"), ("xl", "x1"), ("I", "l"), ("aO", "α0")])
@pytest.mark.parametrize("key", ["parameters", "definitions"])
def test_names_that_look_alike_have_a_note(one, other, key):
    def cert(name):
        row = [name, "1", "1"] if key == "parameters" else [name, "1"]
        return changed(wide(), **{"variables": [one, "y"], key: [row]})

    for out in outputs(cert(other)):
        (note,) = re.findall("^Note: .*", out, re.M)
        assert "look alike" in note and ascii(one) in note and ascii(other) in note
    assert not any("Note" in out for out in outputs(cert("b")))


def test_a_name_that_looks_like_pi_has_a_note():
    (note,) = verdict(changed(wide(), variables=["ρi", "y"])).notes
    assert "ρi and pi look alike" in note


def test_a_letter_that_cannot_be_told_from_a_latin_one_is_refused():
    cert = one_box("A", 0, 9, parameters=[["A", "1", "1"], ["\u0391", "2", "2"]])
    assert verdict(cert).check == minimal_verdict(cert).check == "statement"
    with pytest.raises(finres_check.UsageError, match="only looks like A"):
        verdict(one_box("1", 0, 2), cert.statement)
