"""What the filter passes, and what it leaves to mpmath. `judge.verdict` compares the two ways on every certificate."""

import json
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import finres_check
from finres_check.trusted.cover import graph, images, natural
from finres_check.trusted.cover.indices import blocks_of
from finres_check.trusted.enclosure import filter as fast
from finres_check.trusted.enclosure.program import BLANK
from finres_check.trusted.file.opening import File
from finres_check.trusted.rejection import Rejected
from finres_check.trusted.theorems import sharp
from soundness import builder
from soundness.judge import command, rho, verdict
from soundness.writer import Cert

FOLDER = Path(__file__).parents[2] / "certificates"
MORSE = FOLDER / "leslie-morse.frc"
CERTIFICATES = sorted(path for path in FOLDER.glob("*.frc") if File(path).version < 3)


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("path", CERTIFICATES, ids=lambda path: path.stem)
def test_it_passes_nearly_every_box_of_an_honest_certificate(path):
    result = verdict(path.read_bytes(), sharp=True)
    assert 0.95 * result.boxes < result.filtered <= result.boxes


def test_it_passes_nearly_every_leaf_of_an_honest_morse_certificate():
    result = finres_check.check(MORSE, jobs=1)
    assert 0.95 * result.boxes < result.filtered <= result.boxes


def line(formula, count, sides=None, shard_boxes=5):
    axes = [builder.uniform_axis(-127 - 256 * (count // 2), 256, count, 3)]
    options = {"turns": [0], "shard_boxes": shard_boxes, "sides": sides}
    return builder.build(builder.statement([formula]), axes, [count // 2], scale=0, **options)


def circle(formula, count):
    text = builder.statement([formula])
    turns = builder.least_turns(text, 0)
    return builder.build(text, [builder.round_axis(turns[0], count, 41)], [0], scale=0, shard_boxes=5, turns=turns)


def test_the_command_counts_the_boxes_that_it_passed():
    cert = line("900 - 1.7*abs(x)", 15)
    counts = [
        json.loads(command(cert, "--json", *flag)[1])["filtered"] for flag in ([], ["--no-filter"], ["--every-box"])
    ]
    assert counts == [len(cert.keys), 0, 0] and len(cert.keys) > cert.shard_boxes
    assert json.loads(command(replace(cert, root=-1), "--json")[1])["filtered"] is None


def test_a_box_on_the_border_of_a_piece_is_left_to_mpmath(monkeypatch):
    monkeypatch.setattr(graph, "PART", 2)
    cert = line("900 - 1.7*abs(x) + where(x < 0, 0, 5)", 15)
    assert verdict(cert).filtered == len(cert.keys) - 1


def test_so_is_a_box_whose_fragment_past_the_seam_is_on_one():
    cert = circle("mod(3*x + where(x < 20, 0, 5), 2048)", 8)
    assert verdict(cert).filtered == len(cert.keys) - 2


def one_box(formula, low, high):
    text = builder.statement([formula], resolution=str(2**63))
    return Cert(text, 0, [[low]], [[high]], [0], [[[0, 1]]], [0], [0], walks=[[0, 0]])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_true_image_that_is_too_tight_for_it_is_still_verified(sign):
    """In 61 bits, the difference of these two terms is not known to a unit."""
    formula = "(x/4 + 2^80) - 2^80 + 0*x"
    for shift, check in [(74, None), (75, "enclosure")]:
        text = f"0*x + ({formula})*1 {'+' if sign > 0 else '-'} {shift}"
        result = verdict(one_box(text, -100, 100))
        assert (result.check, result.filtered) == (check, 0 if check is None else None)


def test_an_enclosure_longer_than_the_circle_goes_to_mpmath():
    cert = circle("mod(3*x, 2048)", 8)
    for size in (80, 121):
        cert.statement["map"] = [f"mod(3*x + ((x + 2^{size}) - 2^{size})*0.001, 2048)"]
        assert verdict(cert).filtered == 0


@pytest.mark.parametrize("axis", [0, 1])
def test_so_does_one_that_would_overflow_if_it_were_moved(axis, monkeypatch):
    """Moved to its block, this enclosure would end at a negative number, and would seem to fit."""
    text = builder.statement(["mod(2*x + y, 2048)", "mod(x + y, 2048)"])
    turns = builder.least_turns(text, 0)
    cert = builder.build(text, [builder.round_axis(turn, 8, 41) for turn in turns], [0, 0], scale=0, turns=turns)
    assert verdict(cert).filtered > 0
    of_boxes = natural.Natural.of_boxes

    def widest(self, cover, boxes):
        found = of_boxes(self, cover, boxes)
        if self.enclose is fast.enclose:
            found.low[axis], found.high[axis] = -(2**62), 2**62
        return found

    monkeypatch.setattr(natural.Natural, "of_boxes", widest)
    assert verdict(cert).filtered == 0


SHARP = {
    "groups": lambda: line("900 - 1.7*abs(x) + x^2/99999", 15),
    "patches on some boxes": lambda: line("900 - 1.5*abs(x) - x^2/9999", 15, sides=lambda cell: cell[0] % 2),
    "a circle": lambda: circle("mod(3*x + 9*sin(x/99), 2048)", 8),
}


@pytest.mark.parametrize("name", SHARP)
def test_a_looser_filter_changes_neither_the_verdict_nor_the_sharp_bound(name, monkeypatch):
    """It widens each enclosure by up to 150 units, and leaves some blank. So it passes boxes at random."""
    cert, enclose, rng = SHARP[name](), fast.enclose, np.random.default_rng(0)

    def looser(routine, boxes):
        rows = enclose(routine, boxes)
        filled = (rows[:, 0, 0] <= rows[:, 0, 1]) & (rng.random(len(rows)) > 0.1)
        rows += rng.choice([0, 0, 9, 40, 150], rows.shape) * [-1, 1]
        rows[~filled] = BLANK
        return rows

    monkeypatch.setattr(fast, "enclose", looser)
    monkeypatch.setattr(graph, "PART", 3)
    expected = rho(cert, no_filter=True)
    results = [verdict(cert, sharp=True) for _ in range(12)]
    assert {2 * result.sharp_resolution for result in results} == {expected}
    assert any(0 < result.filtered < len(cert.keys) for result in results)


def test_the_count_does_not_make_verdicts_differ():
    with_filter, without = (finres_check.check(CERTIFICATES[0], no_filter=flag) for flag in (False, True))
    assert with_filter == without and with_filter.filtered > without.filtered == 0


def test_a_group_that_is_too_large_only_on_boxes_with_patches_costs_the_others_nothing():
    axes = [builder.uniform_axis(-(2**20) - 2**17, 2**15, 72, 1)]
    options = {"scale": 20, "turns": [0], "sides": lambda cell: int(cell[0] in (35, 36))}
    cert = builder.build(builder.statement(["0.9 - 1.9*x^2"]), axes, [36], **options)
    plain = rho(cert)
    cert.statement["map"] = ["(0.9 - 1.9*x^2 + 0*x + 2^41 - 0.899)*1 - 2^41 + 0.899"]
    assert plain <= rho(cert) <= plain + 4


def test_an_enclosure_fits_just_if_it_passes_the_check():
    cover = SimpleNamespace(lo=[np.array([0, 3, 6, 9])], hi=[np.array([5, 8, 11, 14])], header=SimpleNamespace(scale=0))
    outcomes = set()
    for first, last, low, high in product(range(4), range(4), range(-1, 16), range(-1, 16)):
        if first <= last and low <= high:
            blocks = blocks_of("box", np.array([0]), np.array([[first]]), np.array([[last - first + 1]]))
            image = images.Images(blocks, *np.array([[[low]], [[high]]] * 2), np.array([False]))
            outcomes.add(fits := images.fits(cover, image).item())
            with nullcontext() if fits else pytest.raises(Rejected):
                images.check_enclosure(cover, image)
    assert outcomes == {False, True}


def test_a_box_with_a_patch_needs_both_its_slopes_and_its_value(monkeypatch):
    cert, enclose = line("x/2", 15, sides=lambda cell: 1), fast.enclose
    assert verdict(cert).filtered == len(cert.keys)
    for at_a_point in (False, True):

        def with_blanks(routine, boxes, at_a_point=at_a_point):
            rows = enclose(routine, boxes)
            rows[(boxes[:, 0, 0] == boxes[:, 0, 1]) == at_a_point] = BLANK
            return rows

        monkeypatch.setattr(fast, "enclose", with_blanks)
        assert verdict(cert).filtered == 0


@pytest.mark.parametrize("corner", [0, 1])
def test_a_corner_that_it_leaves_blank_gains_nothing(corner):
    """A blank has the ends 1 and 0, which would pass for values of the map."""
    cover = SimpleNamespace(intervals=lambda axes, indices: np.array([[[100, 201]]]))
    rows = np.array([[[100, 100]], [[200, 200]]])
    find = partial(sharp.corner_changes, cover, SimpleNamespace(enclose=lambda routine, boxes: rows))
    arguments = SimpleNamespace(axes=(0,), jumping=()), np.array([0]), np.array([[[100, 201]]])
    assert find(*arguments).tolist() == [[[-101, 100]]]
    rows[corner] = BLANK
    assert find(*arguments).tolist() == [[[0, 0]]]
