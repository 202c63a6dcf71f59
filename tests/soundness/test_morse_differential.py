"""The checker against the oracle, on random Morse certificates and on random damage to them."""

import copy
import random

import pytest

from soundness.forgeries import FORGERIES
from soundness.judge import as_bytes, minimal_verdict, verdict
from soundness.morse import judge, oracle, systems
from soundness.morse.scenes import SCENES
from soundness.morse.writer import parse, records, write
from soundness.seeds import seeded
from soundness.tables import places


@seeded(quick=9, full=150)
def test_the_figures_of_an_honest_certificate_are_the_oracles(seed, count):
    rng = random.Random(f"honest {seed}")
    for turn in range(count):
        cert = systems.certificate(rng, d=turn % 3 + 1)
        data = write(cert, order=turn % 2)
        assert oracle.faults(data, lossy=True) == set(), cert.statement
        judge.accepted(data)


@seeded(quick=6, full=90)
def test_the_checker_and_the_oracle_agree_on_a_damaged_certificate(seed, count):
    rng, outcomes = random.Random(f"damaged {seed}"), set()
    for turn in range(count):
        honest = systems.certificate(rng, d=turn % 3 + 1)
        for _ in range(5):
            data = write(systems.damaged(rng, honest))
            result = verdict(data)
            outcomes.add(result.check)
            if result:
                assert oracle.faults(data) == set(), honest.statement
                judge.assert_figures(result, parse(data)[0])
            else:
                assert result.check in oracle.broken(data, lossy=True), (honest.statement, result)
    assert {None, "enclosure", "height", "reach"} <= outcomes


@seeded(quick=40, full=1500)
def test_an_odd_value_in_the_header_gives_a_verdict(seed, count):
    rng = random.Random(f"header {seed}")
    odd = [-(2**63), -2, -1, 0, 1, 2, 127, 128, 2**31, 2**40, 2**62 - 1, 2**63, 2**64 - 1, "", "0", "x", [], [0], [[]]]
    cert = SCENES[3].draw("where(x < 6.25, 4.5, 10.5)")
    for _ in range(count):
        file = records(copy.deepcopy(cert))
        container, key = rng.choice(list(places(file["header"])))
        alike = [value for value in odd if type(value) is type(container[key])]
        container[key] = rng.choice(rng.choice([odd, alike or odd, alike or odd]))
        result = verdict(file, every_box=True)
        assert result.verified == (not oracle.faults(as_bytes(file))), (file["header"], result)


@pytest.mark.slow(further=True)
def test_the_random_certificates_have_every_feature():
    rng, seen = random.Random(0), set()
    for turn in range(150):
        cert = systems.certificate(rng, d=turn % 3 + 1)
        found = oracle.figures(cert)
        features = {
            "no set": not found.sets,
            "jumps": found.jumps,
            "blind": found.blind,
            "leaving": found.leaving > found.blind,
            "two attractors": sum(each.attracting for each in found.sets) > 1,
            "a period": any(each.period > 1 for each in found.sets),
            "only exits": any(not each.attracting and not each.has_edge_out for each in found.sets),
            "sets on two levels": len({cert.cells[root].level for root in cert.roots}) > 1,
            "four levels": len(cert.grids) >= 4,
        }
        seen |= {name for name, holds in features.items() if holds}
    assert seen == features.keys()


@pytest.mark.slow(further=True)
@pytest.mark.parametrize(
    "name",
    [
        "case_of_a_jump_is_left_out_first",  # a worker sees the fault
        "source_is_given_as_part_of_its_sink",  # it shows only when the reports are combined
        "cycle_is_hidden_across_the_seam_to_a_coarser_leaf",
        "value_is_above_its_bound_just",  # a task that reads sees it
    ],
)
def test_workers_give_the_same_verdict(name):
    for by in (0, 1):
        data = as_bytes(FORGERIES[f"morse/{name}"].make(SCENES[6], by))
        result = verdict(data, jobs=2)
        assert result == verdict(data) and result.verified == (by == 0)


@pytest.mark.slow(further=True)
def test_workers_give_the_same_figures():
    rng = random.Random("workers")
    for d in (1, 2, 3):
        cert = systems.certificate(rng, d)
        cert.shard_rows = 3
        judge.assert_figures(verdict(cert, jobs=2), cert)


@pytest.mark.parametrize("by", [0, 1], ids=["honest", "forged"])
def test_the_minimal_checker_declines_version_3(by):
    outcome = minimal_verdict(FORGERIES["morse/fixed_point_is_in_no_set"].make(SCENES[0], by))
    assert (outcome.status, outcome.check) == (2, "scope") and "format 3" in outcome.out


def test_the_filter_passes_leaves_unless_it_is_off():
    cert = SCENES[3].draw()
    assert verdict(cert).filtered == verdict(cert).boxes
    assert verdict(cert, no_filter=True).filtered == verdict(cert, every_box=True).filtered == 0
