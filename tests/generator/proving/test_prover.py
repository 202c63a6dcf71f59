"""With a formula and little else: a checked theorem, or the cause and the next step."""

from dataclasses import replace
from fractions import Fraction

import pytest

import finres
from finres.planning import planner
from generator.support import EXAMPLE_DIGESTS, command, example, failure, typed, verified

MAPS = {
    "delayed logistic": ("x y", ["y", "2.2*y*(1 - x)"], 0.02, 1),
    "burgers": ("x y", ["0.75*x - y^2", "1.6*y + x*y"], 0.01, 1),
    "duffing": ("x y", ["y", "-0.2*x + 2.75*y - y^3"], 0.02, 1),
    "gauss": ("x", ["exp(-6.2*x^2) - 0.5"], 0.001, 1),
    "tent": ("x", ["1.9*min(x, 1 - x)"], 0.001, 1),
    "ricker": ("n", ["n*exp(2.3*(1 - n/500))"], 1, 2),
    "a sink": ("x y z w", ["x/2 + 1", "x*y/8", "cos(z)", "w/3"], 0.001, 1),
}


def system(variables, formulas, **keys):
    return finres.make_system(variables=variables.split(), map=formulas, **keys)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("variables", "formulas", "resolution", "period"), MAPS.values(), ids=MAPS)
def test_a_formula_and_a_resolution_are_enough(tmp_path, variables, formulas, resolution, period):
    certificate = verified(system(variables, formulas, resolution=resolution), tmp_path)
    assert certificate.resolution <= Fraction(str(resolution)) and certificate.period == period


@pytest.mark.slow
@pytest.mark.parametrize("name", finres.example_names())
def test_each_example_as_a_starting_file(tmp_path, name):
    source = tmp_path / "mine.toml"
    source.write_text(command("examples", name).out, "utf-8")
    verdict = finres.check(finres.certify(source, tmp_path / "c.frc"), source)
    assert verdict and verdict.digest == EXAMPLE_DIGESTS[name]
    assert name in command("examples").out


@pytest.mark.slow
@pytest.mark.parametrize(("resolution", "period"), [("1e-3", 1), ("5e-5", 7)])
def test_the_period_shows_only_at_a_fine_resolution(tmp_path, resolution, period):
    assert verified(example("henon", a=1.3), tmp_path, resolution=resolution).period == period


@pytest.mark.slow
def test_a_leak_is_met_with_another_grid(tmp_path):
    status, _, err = command("certify", "henon", "--resolution", "0.2", "-o", tmp_path / "c.frc")
    assert status == 0 and "the cover leaks; retrying" in err
    assert finres.check(tmp_path / "c.frc").resolution <= Fraction(1, 5)


@pytest.mark.slow
def test_a_missed_bound_is_met_with_another_grid(tmp_path, monkeypatch):
    honest, calls = planner.cell_widths, []

    def too_wide_at_first(*arguments):
        calls.append(arguments)
        return [widths * (1.3 if len(calls) == 1 else 1) for widths in honest(*arguments)]

    monkeypatch.setattr(planner, "cell_widths", too_wide_at_first)
    status, _, err = command("certify", "henon", "--resolution", "2e-3", "-o", tmp_path / "c.frc")
    assert status == 0 and "an image is too large; retrying" in err
    assert finres.check(tmp_path / "c.frc").resolution <= Fraction(1, 500)


def test_the_terminal_component_that_the_orbit_settles_in(tmp_path):
    """From next to the repeller at 0, the closure runs into both sinks."""
    source = tmp_path / "two.toml"
    source.write_text('variables = ["x"]\nmap = ["tanh(2*x)"]\nregion = [[-2, 2]]\nstart = [0.0001]\n')
    status, out, _ = command("certify", source, "--grid", "1001", "-o", tmp_path / "c.frc")
    assert (
        status == 0
        and out.count("a terminal component") == 2
        and "a non-terminal component" in out
        and "leak" not in out
    )
    assert finres.check(tmp_path / "c.frc")
    assert abs(finres.Certificate(tmp_path / "c.frc").endpoints() - 0.9575).max() < 0.01


def test_an_orbit_that_diverges(tmp_path):
    assert "the orbit diverges" in failure(tmp_path, example("henon", a=2), resolution=0.01)
    assert "the orbit diverges from each" in failure(tmp_path, system("x", ["x^2 + 1"]), resolution=0.01)


def test_an_orbit_that_leaves_the_given_region(tmp_path):
    message = failure(tmp_path, example("henon", region=[(-1, 1), (-0.5, 0.5)]), resolution=0.01)
    assert "the orbit leaves the region" in message and "Enlarge `region`" in message


def test_another_period_than_the_one_required(tmp_path):
    message = failure(tmp_path, replace(example("henon", a=1.3), period=1), resolution=5e-5)
    assert "the period is 7" in message and "requires 1" in message and "coarser" in message


def test_a_finer_resolution_is_advised_for_a_period_only_if_the_orbit_has_it(tmp_path):
    assert "try a finer resolution" in failure(tmp_path, replace(example("henon", a=1.3), period=7), resolution=0.01)
    message = failure(tmp_path, replace(example("henon"), period=7), resolution=0.01)
    assert "does not go round 7 pieces" in message and "finer" not in message


def test_a_formula_that_is_undefined_on_a_box(tmp_path):
    message = failure(tmp_path, system("x", ["sqrt(x)/2"], region=[[-1, 1]], start=[0.001]), grid="3")
    assert "undefined on box (" in message and "sqrt" in message


def test_a_point_outside_the_cover(tmp_path):
    outside = system("x", ["x/2"], contains=[["0.5"]], region=[[-1, 1]])
    assert "is not inside the cover" in failure(tmp_path, outside, resolution=0.01)
    assert "is undefined" in failure(tmp_path, system("x", ["x/2"], contains=[["1/0"]]), resolution=0.01)


def test_ranges_too_wide_for_the_resolution(tmp_path):
    assert "Narrow the ranges" in failure(tmp_path, example("henon", a="1.39:1.4"), resolution=1e-3)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("source", "is_calm"),
    [
        (typed("x", "mod(x, 1)"), True),
        (typed("x y", "0.7*x - 0.68*y", "0.68*x + 0.7*y"), True),
        (typed("x y", "mod(x + y, 1)", "mod(y + 0.618034, 1)", resolution=0.08), True),
        (replace(example("henon", a=1.3), resolution=Fraction(1, 50)), True),
        (replace(example("henon"), resolution=Fraction(1, 50)), False),
        (typed("x", "mod(2*x, 1)"), False),
        (replace(example("standard"), resolution=Fraction(1, 2), start=(Fraction(3), Fraction(0))), False),
    ],
    ids=["identity", "spiral sink", "shear", "periodic window", "Hénon", "doubling", "an island in chaos"],
)
def test_a_note_says_when_orbits_show_no_chaos(tmp_path, caplog, source, is_calm):
    finres.certify(source, tmp_path / "c.frc")
    assert ("no sign of chaos" in caplog.text) == is_calm
