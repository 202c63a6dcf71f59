"""Wherever the orbit starts, the certificate is for an attractor, and the notes say what else was seen."""

from dataclasses import replace

import numpy as np
import pytest

import finres
from generator.support import MAP_FILES, command, example, failure, typed, verified

EIGHT = finres.load_system(MAP_FILES / "eight-sinks.toml")
COUPLED = [f"0.95*(1 - 1.7*{u}^2) + 0.05*(1 - 1.7*{v}^2)" for u, v in ("xy", "yx")]


def extents(certificate):
    ends = certificate.endpoints()
    return np.stack([ends[:, :, 0].min(axis=0), ends[:, :, 1].max(axis=0)], axis=1)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("source", "first_side"),
    [
        (finres.load_system(MAP_FILES / "start-on-repeller.toml"), (0.095, 0.975)),
        (typed("x", "3.9*x*(1 - x)", start=[1]), (0.095, 0.975)),
        (typed("x", "3.2*x*(1 - x)", start=[0.6875]), (0.513, 0.799)),
        (typed("x", "x^2 - 1.44", start=[1.8]), (-1.44, 0.634)),
        (typed("x", "-3.9*x*(-1 - x)", start=[0]), (-0.975, -0.095)),
        (typed("y x", "y*(2.5 - y - x)", "3.2*x*(1 - x)", start=[0, 0.3]), (0.72, 0.92)),
        (typed("x y", *COUPLED, start=[0.3, 0.3], resolution=0.05), (-0.7, 1)),
        (typed("x", "x + 1e-5*(x - x^3)", start=[0]), (1, 1)),
        (replace(EIGHT, start=(0, 0, 0)), (1, 1)),
    ],
    ids=["fixed", "falls on it", "inner", "at the edge", "downward", "line", "diagonal", "slow", "origin"],
)
def test_an_unstable_start(tmp_path, caplog, source, first_side):
    assert extents(verified(source, tmp_path))[0] == pytest.approx(first_side, abs=0.05)
    assert "the start is unstable" in caplog.text


def test_no_large_closure_is_built_from_an_unstable_start(tmp_path):
    (tmp_path / "s.toml").write_text(replace(EIGHT, start=(0, 0, 0)).to_toml(), "utf-8")
    for fineness in (["--resolution", "0.01"], ["--grid", "2000x2000x2000"]):
        status, _, err = command("certify", tmp_path / "s.toml", *fineness, "-o", tmp_path / "c.frc")
        assert status == 0 and err.count("closure") == 1


def test_an_unstable_start_with_no_attractor(tmp_path):
    assert "stays on an unstable set at (0)" in failure(tmp_path, typed("x", "3*x + x^3", start=[0]))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "source",
    [
        typed("x", "x/2", start=[0]),
        typed("x y", "3.9*x*(1 - x)", "y/2", start=[0.3, 0]),
        typed("x y", "2.9995*x*(1 - x)", "y/2 + x", start=[0.6, 0]),
        typed("x", "max(0, 4*x*(1 - x))"),
        example("henon", a=1.3),
        example("standard"),
        typed("x", "where(x < 5, x/2, x + 1 + sin(x)/2)", start=[1]),
    ],
    ids=["sink", "stable line", "slow flip", "clamped", "long transient", "torus", "drift"],
)
def test_no_false_alarm(tmp_path, caplog, source):
    finres.certify(source, tmp_path / "c.frc", resolution=0.5 if "standard" in source.name.lower() else 0.01)
    assert "unstable" not in caplog.text and "another attractor" not in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "point"),
    [
        (typed("x", "x + 1e-7*(47 - x)", start=[64], resolution=1e-4), [47]),
        (typed("x", "0.99999*x + 0.001"), [100]),
        (typed("x", "x + 1e-5*sin(x)", start=[0.1]), [np.pi]),
        (typed("x", "x - x^3", start=[0.5]), [0]),
        (typed("x y", "x + 1e-5*(3 - x) + 1e-6*y", "0.5*y + 0.1*x", start=[10, 1]), [150 / 49, 30 / 49]),
        (typed("x y", "x + 1e-4*(1 - x)", "y + 1e-7*(x - y)", start=[5, -5]), [1, 1]),
    ],
    ids=["very slow", "no start", "nonlinear", "neutral", "slaved", "two rates"],
)
def test_an_orbit_that_creeps_to_a_sink(tmp_path, source, point):
    low, high = extents(verified(source, tmp_path)).T
    assert (low < point).all() and (point < high).all() and (high - low < 10 * float(source.resolution)).all()


@pytest.mark.slow
def test_a_slow_variable_beside_a_chaotic_one(tmp_path):
    source = typed("x y", "1 - (1.5 + y)*x^2", "y + 1e-6*(0.3 - y)", start=[0.1, 0])
    assert extents(verified(source, tmp_path)).ravel() == pytest.approx([-0.8, 1, 0.3, 0.3], abs=0.03)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["eight-sinks", "henon-coexisting"])
def test_another_attractor_is_noted(tmp_path, name):
    notes = command("certify", MAP_FILES / f"{name}.toml", "-o", tmp_path / "c.frc", "--json").fields["notes"]
    assert sum("another attractor" in note and "finres attractors" in note for note in notes) == 1
