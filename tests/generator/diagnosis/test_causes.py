"""Without a proof, the cause that is named is the true one, and what is advised works."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest

import finres
from finres.diagnosis.clamps import clamps
from finres.diagnosis.evidence import Evidence
from finres.orbits.following import Follower
from finres.orbits.orbit import Orbit
from finres.proving import retries
from generator.support import MAP_FILES, command, example, failure, typed, verified


def advises_finer(message):
    return "finer" in message or "--resolution" in message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "clamped", "side"),
    [
        (finres.load_system(MAP_FILES / "logistic-4.toml"), "max(0, 4*x*(1 - x))", "[0, 1]"),
        (typed("x", "x^2 - 2"), "min(2, x^2 - 2)", "[-2, 2]"),
        (typed("x", "4*x^3 - 3*x"), "min(1, max(-1, 4*x^3 - 3*x))", "[-1, 1]"),
        (typed("x y", "2*min(x, 1 - x)", "0.3*y + x", resolution=0.05), "max(0, 2*min(x, 1 - x))", "[0, 1]"),
    ],
    ids=["logistic", "square", "cubic", "tent"],
)
def test_an_attractor_that_touches_the_edge_of_its_basin_is_offered_a_clamp(tmp_path, source, clamped, side):
    message = failure(tmp_path, source)
    assert "touch the edge of its basin" in message and "no resolution will do" in message
    assert f'"{clamped}"' in message and f"x in {side}" in message and not advises_finer(message)
    assert verified(replace(source, map=(*typed("x", clamped).map, *source.map[1:])), tmp_path).period == 1


@pytest.mark.slow
@pytest.mark.parametrize("formula", ["4*x*(1 - x/pi)", "x*exp(5*(1 - x))"])
def test_one_round_end_is_enough_for_a_clamp(tmp_path, formula):
    assert f'"max(0, {formula})"' in failure(tmp_path, typed("x", formula))


@pytest.mark.slow
@pytest.mark.parametrize(
    "source", [typed("x", "pi - 2*x^2/pi"), example("lozi", a=1.75, b=0.5)], ids=["no round end", "Lozi's crisis"]
)
def test_no_clamp_is_offered_that_would_change_the_attractor(tmp_path, source):
    message = failure(tmp_path, source, resolution=0.05)
    assert "touch the edge of its basin" in message and "max(" not in message and not advises_finer(message)


@pytest.mark.slow
def test_the_json_has_the_same_reason(tmp_path):
    status, out, err = command("certify", "logistic", "--set", "r=4", "-o", tmp_path / "c.frc", "--json")
    reason = json.loads(out)["reason"]
    assert status == 1 and "basin" in reason and "remove `region`" in reason and reason in err
    assert re.search(r"near \([01]\), diverges", reason)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "words"),
    [
        (finres.load_system(MAP_FILES / "gingerbreadman.toml"), "preserve area"),
        (replace(finres.load_system(MAP_FILES / "gingerbreadman.toml"), resolution=Fraction(1, 1000)), "preserve area"),
        (typed("x y", "y", "(2 + y)/x", resolution=0.01, start=[1, 1]), "averages 1 along the orbit"),
        (typed("x y z", "y", "z", "x", resolution=0.2, start=[1, 0, 0]), "preserve volume"),
        (typed("x", "x + x^2", start=[-0.5]), "seems to be neutral"),
        (typed("x", "(x - 1/x)/2"), "for a pole in the attractor"),
        (typed("x", "x - 1/x"), "for a pole in the attractor"),
        (typed("x", "1/x^2 - 1", start=[0.3]), "for a pole in the attractor"),
        (typed("x", "3.9*x*(1 - x) + 1e-9/(x - 0.6)"), "undefined near (0.6)"),
        (typed("x y", "1 + y - 1.4*x^2 + 0.00001/x", "0.3*x"), "for a pole in the attractor"),
        (typed("x", "(x - 1)/(x + 0.5)"), "for a pole in the attractor"),
        (typed("x", "tan(x)"), "for a pole in the attractor"),
        (typed("x", "1 - abs(2*sqrt(x) - 1)"), "past the edge of the map's domain"),
        (replace(example("henon", a="1.422:1.426"), resolution=Fraction(1, 50)), "ranges seem too wide"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cause_that_no_finer_grid_mends(tmp_path, source, words):
    message = failure(tmp_path, source)
    assert words in message and not advises_finer(message)


@pytest.mark.slow
def test_a_pole_near_the_attractor_is_no_obstacle(tmp_path):
    assert verified(typed("x", "3.9*x*(1 - x) + 1e-9/(x - 0.09)"), tmp_path).period == 1


@pytest.mark.slow
def test_an_attractor_that_touches_another_is_covered_with_it(tmp_path):
    low, high = verified(typed("x", "sin(pi*x)"), tmp_path).endpoints()[[0, -1], 0, 0]
    assert low < -0.99 and high > 0.99


@pytest.fixture
def impatient(monkeypatch):
    """Give up at the first leak, as after a large closure."""
    monkeypatch.setattr(retries, "CHEAP_BOXES", 0)
    monkeypatch.setattr(retries.Retries, "_proof_is_near", lambda *_: False)


@pytest.mark.slow
def test_a_clearance_that_promises_a_cheap_proof_is_acted_on(tmp_path, monkeypatch):
    monkeypatch.setattr(retries, "CHEAP_BOXES", 0)
    assert verified(example("henon", a=1.424), tmp_path, resolution=0.05).resolution < 0.01


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "gap"),
    [(example("logistic", r=3.999), 1 - 3.999 / 4), (typed("x y", "y", "2.26*y*(1 - x)"), 0.0112)],
    ids=["from the top to 1", "from the least y to 0"],
)
def test_the_resolution_and_the_cost_that_are_advised_are_right(tmp_path, impatient, source, gap):
    message = failure(tmp_path, source, resolution=0.05)
    pattern = r"within about (\S+) of the edge of its basin.* of about (\S+), which would cost \w+ (\S+) boxes"
    distance, resolution, boxes = re.search(pattern, message).groups()
    assert 0.95 * gap < float(distance) < 2 * gap
    certificate = finres.certify(source, tmp_path / "c.frc", resolution=resolution)
    assert certificate.boxes == pytest.approx(int(boxes.replace(",", "")), rel=0.5)


@pytest.mark.slow
def test_tinkerbell_is_very_near_the_edge_of_its_basin(tmp_path, impatient):
    message = failure(tmp_path, MAP_FILES / "tinkerbell.toml", resolution=0.02, enclosure="patch")
    assert re.search(r"within about 0\.000[12]\d* of the edge of its basin", message) and "would cost" in message


@pytest.mark.slow
def test_the_grid_that_is_advised_works(tmp_path):
    grid = re.search(r"such as (\w+)", failure(tmp_path, "henon", grid="200x80"))[1]
    assert verified("henon", tmp_path, grid=grid).period == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "words"),
    [
        (typed("x y", "mod(2*x, 1)", "y/2 + cos(2*pi*x)", region=[[0, 1], [-2.01, 1.99999]]), "Enlarge `region`"),
        (typed("t x", "mod(t + 0.618034, 1)", "(3.9 + 0.099*cos(2*pi*t))*x*(1 - x)"), "of the edge of its basin"),
    ],
    ids=["it folds, and so traps with determinant 1", "a rotation is neutral, and no obstacle"],
)
def test_what_only_looks_hopeless(tmp_path, impatient, source, words):
    message = failure(tmp_path, source, resolution=0.05)
    assert words in message and "weakly" not in message


@pytest.mark.slow
def test_a_given_region_that_is_too_small(tmp_path, impatient):
    source = replace(finres.load_system(MAP_FILES / "rulkov.toml"), region=((-3, 3), (-3, Fraction(-5, 2))))
    message = failure(tmp_path, source, resolution=0.03)
    assert "Enlarge `region`" in message and not advises_finer(message)


@pytest.mark.slow
def test_a_focus_that_barely_attracts(tmp_path, impatient, monkeypatch):
    monkeypatch.setattr(retries, "FEW_RETRIES", 0)
    source = typed("x y", "0.99999*(0.6*x - 0.8*y)", "0.99999*(0.8*x + 0.6*y)", start=[1, 0], resolution=0.05)
    message = failure(tmp_path, source, enclosure="natural")
    assert "attracts weakly, by a share of 1e-05" in message and not advises_finer(message)


@pytest.mark.slow
def test_a_clamp_goes_where_the_attractor_ends_and_not_where_one_orbit_does(tmp_path):
    """Its orbits seldom pass 0.99, but f(0.5) = 1."""
    message = failure(tmp_path, MAP_FILES / "intermittent.toml")
    assert "touch the edge of its basin" in message and 'Write "max(-1, where(' in message and "x in [-1, 1]" in message


@pytest.mark.parametrize(
    "source",
    [typed("x", "4*x*(1 - x) + 1e-9*x"), typed("x y", "4*x*(1 - x) + 0*y", "y/2")],
    ids=["it leaves [0, 1] by 5e-10", "it does not move by itself"],
)
def test_an_interval_that_is_not_seen_to_be_kept(source):
    """The orbit is that of the logistic map, as a long transient would be."""
    logistic = typed(" ".join(source.variables), *["4*x*(1 - x)", "y/2"][: len(source.map)])
    honest = Evidence(logistic, source.resolution).orbit
    orbit = Orbit(Evidence(source, source.resolution).follower, honest.settled)
    orbit.long_cloud = honest.cloud
    assert list(clamps(honest)) and not list(clamps(orbit))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("hopalong", "seems to preserve area"),
        ("two-jumps", "jumps by 1 at x = 0.5"),
        ("unrolled-duffing", "interval arithmetic cannot follow this formula"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_cause_that_is_hardest_to_cure_is_named(tmp_path, name, words):
    assert words in failure(tmp_path, MAP_FILES / f"{name}.toml")


@pytest.mark.slow
def test_borders_that_all_meet_in_the_attractor(tmp_path):
    floors = "".join(f" + 1e-6*floor({2 * k}*x)" for k in range(1, 11))
    message = failure(tmp_path, typed("x", f"3.7*x*(1 - x){floors}", resolution=0.05))
    assert "near (0.5)" in message and "256 cases" in message and "pole" not in message


@pytest.mark.slow
@pytest.mark.parametrize("source", ["henon", typed("x y", "1 + y - 1.4*x^2", "0.3*x")], ids=["region", "no region"])
@pytest.mark.filterwarnings("error")
def test_a_resolution_that_dwarfs_the_attractor(tmp_path, source):
    assert verified(source, tmp_path, resolution="1e99").period == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "is_field"),
    [
        (typed("x y z", "10*(y - x)", "x*(28 - z) - y", "x*y - 8/3*z", start=[1, 1, 1]), True),
        (typed("x y", "y", "(1 - x^2)*y - x", start=[2, 0]), True),
        (example("henon", a=2), False),
        (example("logistic", r=4.5), False),
    ],
    ids=["Lorenz", "van der Pol", "Hénon", "logistic"],
)
def test_a_vector_field_is_told_that_finres_takes_maps(tmp_path, source, is_field):
    message = failure(tmp_path, source)
    assert "diverges" in message and ("maps and not flows" in message) == is_field


@pytest.mark.slow
def test_many_steps_in_one_formula_get_patches(tmp_path):
    """With the natural enclosure this proof has 1.6 billion edges."""
    source = tmp_path / "s.toml"
    source.write_text((MAP_FILES / "unrolled-duffing.toml").read_text().replace('["x24","y24"]', '["x8","y8"]'))
    assert verified(source, tmp_path).edges < 10_000


@pytest.mark.parametrize(("count", "options"), [(16, {}), (8, {"grid": [1000] * 8})])
def test_too_many_cells_are_refused_before_an_orbit_is_followed(tmp_path, monkeypatch, count, options):
    names = [f"x{k}" for k in range(count)]
    monkeypatch.delattr(Follower, "settle")
    with pytest.raises(finres.UsageError, match="too large"):
        finres.certify(typed(" ".join(names), *(f"mod(2*{x}, 1)" for x in names)), tmp_path / "c.frc", **options)
