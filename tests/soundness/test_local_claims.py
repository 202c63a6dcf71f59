"""Claims against chaos and orbit certificates, and the keys of a claim that ask for one kind of theorem."""

import pytest

from soundness import scenes
from soundness.judge import command, verdict
from soundness.local.judge import accepted, claim_file, rejected
from soundness.local.scenes import CHAOS_SCENES, ORBIT_SCENES, TENT, between
from soundness.local.space import kinds_allowed
from soundness.morse.scenes import one_leaf

CHAOS, ORBIT = CHAOS_SCENES[0], ORBIT_SCENES[0]
MORE = {"parameters": [between(0, 0.125)], "definitions": [["unused", "x + a"]]}


def chaotic():
    return CHAOS.draw(f"{TENT} + a", **MORE)


def periodic():
    return ORBIT.draw("x/2 + a*x", **MORE)


def the_map(cert):
    return {key: cert.statement[key] for key in ("variables", "parameters", "definitions", "map")}


@pytest.mark.parametrize("make", [chaotic, periodic])
def test_a_claim_of_another_map_is_not_implied(make):
    cert = make()
    claim = the_map(cert)
    accepted(cert, claim | {"parameters": [between(0.0625, 0.125)], "definitions": [["unused", "(x + a)"]]})
    rejected(cert, "claim.map", claim | {"map": [claim["map"][0] + " + 0"]})
    rejected(cert, "claim.definitions", claim | {"definitions": [["unused", "a + x"]]})
    rejected(cert, "claim.parameters", claim | {"parameters": [between(0, 0.125), between(1, 1, "b")]})
    rejected(cert, "claim.low", claim | {"parameters": [["a", "-0.0001", "0.125"]]})
    rejected(cert, "claim.high", claim | {"parameters": [["a", "0", "0.1251"]]})


EACH_KIND = {
    "mixing": lambda: scenes.one_box("0", -1, 1, points=[["0"]]),
    "morse": lambda: one_leaf(["0"], [(-1, 1)]),
    "chaos": CHAOS.draw,
    "orbit": ORBIT.draw,
}


@pytest.mark.parametrize(
    "keys, kinds",
    [
        ({}, "mixing morse chaos orbit"),
        ({"resolution": "1000", "sharp": False}, "mixing morse chaos orbit"),
        ({"resolution": "1000", "sharp": True}, "mixing"),
        ({"points": [["0"]]}, "mixing"),
        ({"period": 1}, "mixing orbit"),
        ({"period": 1, "resolution": "1000"}, "mixing"),
        ({"attractors": 1}, "morse"),
        ({"entropy": "0.5"}, "chaos"),
        ({"entropy": "0.5", "resolution": "0.001"}, "chaos"),
        ({"entropy": "0.5", "period": 1}, ""),
        ({"entropy": "0.5", "attractors": 1}, ""),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, dict) else "",
)
def test_some_keys_ask_for_a_kind(keys, kinds):
    """Each certificate has all that the keys ask of its own kind."""
    assert kinds_allowed(keys) == set(kinds.split())
    for kind, make in EACH_KIND.items():
        cert = make()
        result = verdict(cert, claim_file(the_map(cert) | keys | {"region": [-1, 1]}), no_filter=True)
        assert result.kind == kind
        if kind in kinds.split():
            assert result.verified, result
        else:
            assert result.check == "claim" and result.reason.endswith(f"and this is {kind}")


def test_the_entropy_is_at_least_the_claims():
    cert = chaotic()
    accepted(cert, the_map(cert) | {"entropy": "1/2"})
    accepted(cert, the_map(cert) | {"entropy": "0.0000001"})
    rejected(cert, "claim.entropy", the_map(cert) | {"entropy": "0.5" + "0" * 40 + "1"})


def status_of(lines, entropy="0.5"):
    cert = CHAOS.draw()
    cert.statement["entropy"] = entropy
    return command(cert, "--no-filter", claim=f'variables = ["x"]\nmap = ["{TENT}"]\n{lines}\n')


@pytest.mark.parametrize(
    "written, entropy, status",
    [
        ('"log(1.5)"', "0.40546510810816438198", 0),
        ('"log(1.5)"', "0.40546510810816438197801311546434913657199", 1),  # less than log(1.5) by 5e-43
        ("5e-1", "0.5", 0),
        ("1e30", "0.5", 1),
        *[(value, "0.5", 2) for value in ("0", "-0.5", '"log(1)"', '"log(0)"', '"x"', "true", "[0.5]")],
    ],
)
def test_the_claims_entropy_is_a_positive_constant_and_is_rounded_up(written, entropy, status):
    assert status_of(f"entropy = {written}", entropy)[0] == status


def test_the_claim_that_is_shown_as_implied_asks_no_more_than_was_proved():
    _, out, _ = status_of('entropy = "2/3"', "2/3")
    assert "on K is at least 0.666666666666\n" in out and "\n  entropy at least 0.666666666666\n" in out
    assert "\n  entropy positive\n" in status_of("")[1]


def test_the_period_is_the_claims():
    cert = ORBIT.pair()
    assert accepted(cert, the_map(cert) | {"period": 2}).claim.endswith("\n  a periodic orbit of least period 2")
    assert accepted(cert, the_map(cert)).claim.endswith("\n  a periodic orbit of any period")
    for period in (1, 4):
        rejected(cert, "claim.period", the_map(cert) | {"period": period})


@pytest.mark.parametrize("make", [chaotic, periodic])
def test_a_resolution_and_a_region_play_no_part_but_earn_notes(make):
    cert = make()
    assert accepted(cert, the_map(cert) | {"region": [-1, 1]}).notes == ()
    (note,) = accepted(cert, the_map(cert) | {"resolution": "0.000000001"}).notes
    assert "resolution plays no part" in note
    for region in ([-1, 0], [0, 1]):
        (note,) = accepted(cert, the_map(cert) | {"region": region}).notes
        assert "the claim's region" in note


@pytest.mark.parametrize("cert", [CHAOS.on_a_circle(), ORBIT.draw("mod(16, 32)", [16])], ids=["chaos", "orbit"])
def test_the_side_that_a_region_gives_an_angle_earns_no_note(cert):
    assert accepted(cert, the_map(cert) | {"region": [0, 1]}).notes == ()


@pytest.mark.parametrize(
    "value, entry",
    [("5", {"parameters": [["entropy", "5", "5"]]}), ('"log(5)"', {"definitions": [["entropy", "log(5)"]]})],
    ids=["number", "formula"],
)
def test_an_entropy_that_has_slipped_into_a_table_is_not_passed_over(value, entry):
    """A generator that reads the same file puts it in its certificate."""
    claim = f'variables = ["x"]\nmap = ["{TENT}"]\n[parameters]\nentropy = {value}\n'
    (note,) = verdict(CHAOS.draw(**entry), claim).notes
    assert note.startswith("entropy is") and "above the first [table]" in note
