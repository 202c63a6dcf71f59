"""The search for a sink or chaos within a cover. Whatever it writes goes to the checker."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

import finres
from finres.classifying import chaos
from finres.classifying.classifier import classify
from finres.plotting.steps import CHAOS, SINK, Behaviour
from finres_check.api import check_within
from generator.support import example, typed

slow = pytest.mark.slow
TWO_SINKS = typed("x", "x + 0.3*(x - x^3)", region=[[-2, 2]])


def cover_of(system, folder, resolution="1e-2"):
    return finres.certify(system, folder / "cover.frc", resolution=resolution, jobs=1).path


def classified(system, cover, attractor=None):
    """Require that there is one new file if there is a behaviour, and that it proves just that; and else none."""
    folder = cover.parent / f"evidence-{attractor}"
    folder.mkdir()
    behaviour = classify(system, cover, attractor, folder.joinpath)
    assert [path.name for path in folder.iterdir()] == ([behaviour.kind] if behaviour else [])
    if behaviour:
        path = folder / behaviour.kind
        verdict = check_within(path, cover, attractor)
        assert verdict, verdict.reason
        assert finres.check(path, jobs=1)
        certificate = (finres.OrbitCertificate if behaviour.kind == SINK else finres.ChaosCertificate)(path)
        assert certificate.system.parameters == system.parameters
        assert (certificate.system.period, certificate.system.entropy) == (behaviour.period, behaviour.entropy)
    return behaviour


@pytest.mark.parametrize(
    ("system", "period"),
    [
        (example("logistic", r="3.2:3.21"), 2),
        (typed("x", "mod(x - 0.1*sin(2*pi*x), 1)", start=[0.1]), 1),
        pytest.param(example("henon", a="1.24:1.2401"), 7, marks=slow),
    ],
    ids=["range", "on a seam", "beside a chaotic saddle"],
)
def test_sinks(system, period, tmp_path):
    assert classified(system, cover_of(system, tmp_path)) == Behaviour(SINK, period=period)


@pytest.mark.parametrize(
    ("system", "resolution", "least", "most"),
    [
        (example("logistic", r="3.9:3.901"), "1e-2", 0.4, math.log(2)),
        (example("henon"), "1e-2", 0.3, 0.4651),
        pytest.param(example("henon", a="1.12"), "1e-3", 0.05, 0.3, marks=slow),
        pytest.param(example("cat"), "5e-2", 0.5, 0.9625, marks=slow),
    ],
    ids=["range", "plane", "thin bands", "torus"],
)
def test_chaos(system, resolution, least, most, tmp_path):
    behaviour = classified(system, cover_of(system, tmp_path, resolution))
    assert behaviour.kind == CHAOS
    assert least < behaviour.entropy < most


def test_chaos_where_the_middle_of_a_range_is_in_a_window(tmp_path):
    system = example("logistic", r="3.82:3.84")
    assert classified(system, cover_of(system, tmp_path, "5e-2")).kind == CHAOS


def test_a_rotation_has_no_behaviour(tmp_path):
    system = typed("x", "mod(x + sqrt(2), 1)")
    assert classified(system, cover_of(system, tmp_path)) is None


def test_nothing_is_written_when_the_budget_runs_out(tmp_path, monkeypatch):
    monkeypatch.setattr(chaos, "BUDGET", 1)
    system = example("logistic", r="3.6")
    assert classified(system, cover_of(system, tmp_path)) is None


@slow
def test_a_chaotic_saddle_outside_the_cover_is_not_reported(tmp_path):
    """The range holds a doubling of the period 7, so no sink has a proof."""
    system = example("henon", a="1.2575:1.2585")
    cover = finres.certify(system, tmp_path / "cover.frc", resolution="4e-3", jobs=1)
    assert cover.period == 7
    assert classified(system, cover.path) is None


@slow
def test_chaos_in_a_window_is_not_that_of_the_saddle(tmp_path):
    """The saddle has an entropy above 0.3. The seventh iterate has at most log 2 on each band."""
    system = example("henon", a="1.2705")
    assert classified(system, cover_of(system, tmp_path, "5e-4")).entropy < math.log(2) / 7


def test_no_seed_is_taken_outside_the_cover(tmp_path):
    """The cover is that of another map, so the orbits leave it for chaos."""
    cover = cover_of(typed("x", "x/2 + 0.02"), tmp_path)
    assert classified(example("logistic", r="3.9"), cover) is None


def test_a_sink_outside_the_cover_is_not_reported(tmp_path):
    cover = cover_of(example("logistic", r="2.9"), tmp_path)
    assert classified(example("logistic", r="2.5"), cover) is None


def test_each_set_of_a_decomposition_gets_its_own_sink(tmp_path):
    morse = finres.morse(TWO_SINKS, tmp_path / "morse.frc", jobs=1)
    system = replace(TWO_SINKS, start=(Fraction(1),), region=((Fraction(1, 2), Fraction(2)),))
    for number, x in zip(morse.set_at([-1, 1]).tolist(), (-1, 1), strict=True):
        assert classified(system, morse.path, number) == Behaviour(SINK, period=1)
        ((low, high),) = finres.OrbitCertificate(tmp_path / f"evidence-{number}" / SINK).points[0]
        assert low < x < high


def test_chaos_in_a_set_of_a_decomposition(tmp_path):
    system = example("logistic", r="3.6")
    morse = finres.morse(system, tmp_path / "morse.frc", resolution="1e-2", jobs=1)
    assert classified(system, morse.path, int(morse.set_at([0.9])[0])).kind == CHAOS
