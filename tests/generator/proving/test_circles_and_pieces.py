"""Each kind of map that needs format 2: a checked theorem, or the cause and no false advice."""

import re
from fractions import Fraction

import pytest

import finres
from generator.support import command, failure, scipy_period, typed, verified


def version(certificate):
    return command("info", certificate.path, "--json").fields["version"]


CERTIFIED = {
    "doubling, whose float orbits collapse": (typed("x", "mod(2*x, 1)", start=[0.5]), 1),
    "degree -3, in degrees": (typed("x", "(10 - 3*x) % 360", resolution=2), 1),
    "an irrational circle": (typed("x", "2*x mod sqrt(2)"), 1),
    "a length in a parameter": (typed("x", "mod(3*x, L)", parameters={"L": "2*pi"}), 1),
    "a rotation": (typed("x", "x + a mod 1", parameters={"a": "(sqrt(5) - 1)/2"}), 1),
    "locked at 1/3": (typed("x", "x + 0.3517 - sin(2*pi*x)/(2*pi) mod 1", resolution=1e-4), 3),
    "a sink on the seam": (typed("x", "x - sin(x)/2 mod 2*pi", contains=[["0"], ["2*pi"]]), 1),
    "a parameter range": (typed("x", "2*x + a mod 1", parameters={"a": [0, 0.001]}), 1),
    "continuous only on the circle": (typed("x", "mod(where(x < 0.5, x*(1 + 2*x), 2*x - 1), 1)"), 1),
    "a mod in a definition": (typed("x", "u", definitions={"v": "2*x % 1", "u": "v"}), 1),
    "an angle on the second axis": (typed("y x", "y/5 + cos(2*pi*x)", "2*x % 1", resolution=0.1), 1),
    "three angles": (typed("x y z", "(x + y) % 1", "(y + z) % 1", "(x + y + 2*z) % 1", resolution=0.4), 1),
    "a tent": (typed("x", "1.9*x if x < 0.5 else 1.9*(1 - x)"), 1),
    "three pieces": (typed("x", "x <= -0.5 ? -1.8 - 1.8*x : x >= 0.5 ? 1.8 - 1.8*x : 1.8*x"), 1),
    "sign": (typed("x y", "1 + y - 1.7*sign(x)*x", "0.5*x", resolution=0.05), 1),
    "an inner mod": (typed("x", "1.8*abs(mod(x + 0.5, 1) - 0.5)"), 1),
    "floor": (typed("x", "1.8*abs(x - floor(x + 0.5))"), 1),
    "a branch that is undefined elsewhere": (typed("x", "x/2 - where(x < 0, 0, sqrt(x))"), 1),
    "a jump outside the attractor": (typed("x", "where(x < 0.9, x/2, 0.1)", start=[0.95]), 1),
    "a jump below the resolution": (typed("x", "1 - 1.8*x^2 + 0.001*sign(x - 0.3)"), 1),
    "a whole parameter as exponent": (typed("x", "1 - 1.8*x^n", parameters={"n": 2}), 1),
    "the further functions": (typed("x", "erf(asin(x/2)) - cbrt(x)/9 + log2(cosh(x)) - atan2(x, 2) + 0.1"), 1),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("source", "period"), CERTIFIED.values(), ids=CERTIFIED)
def test_it_is_certified_in_format_2(source, period, tmp_path):
    certificate = verified(source, tmp_path)
    assert (certificate.period, version(certificate)) == (period, 2) and certificate.resolution <= source.resolution
    (tmp_path / "s.toml").write_text(source.to_toml(), "utf-8")
    assert finres.check(certificate, tmp_path / "s.toml")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a rotation", "an angle on the second axis", "a sink on the seam", "a tent", "sign"])
def test_the_sharp_bound(name, tmp_path):
    source = CERTIFIED[name][0]
    verdict = finres.check(finres.certify(source, tmp_path / "c.frc", sharp=True), sharp=True)
    assert verdict.sharp_resolution <= source.resolution < verdict.resolution


@pytest.mark.parametrize("grid", ["8", "63", "64", "65", "129", "9x70", "70x9", "64x64"])
@pytest.mark.parametrize("tree", ["dfs", "bfs"])
def test_a_seam_anywhere_in_a_word_of_the_engine(grid, tree, tmp_path):
    source = typed("x y", "(x + y + 0.3) % 1", "(x + 0.1) % 1") if "x" in grid else typed("x", "(2*x + 0.1) % 1")
    certificate = verified(source, tmp_path, grid=grid, tree=tree)
    assert scipy_period(certificate.graph()) == certificate.period


@pytest.mark.slow
def test_the_digest_does_not_depend_on_the_jobs(tmp_path):
    assert len({finres.certify("standard", tmp_path / "c.frc", jobs=jobs).digest for jobs in (1, 3)}) == 1


@pytest.mark.parametrize(
    ("formula", "keys"),
    [
        ("3.7*x^1.0000001*(1 - x)", {"start": [0.3]}),
        ("3.7*x*(1 - x^n)", {"parameters": {"n": 1}, "start": [0.3]}),
        ("1 - a*pow(x, 2)", {"parameters": {"a": "sqrt(3)"}}),
        ("min(1.9*x, 1.9 - 1.9*x, 0.9)", {}),
        ("1 - sign*x^2 + mod - erf", {"parameters": {"sign": 1.8, "mod": 0.1, "erf": 0.1}}),
        ("1 - 1.8*x^2", {"definitions": {"unused": "x/2"}}),
    ],
)
def test_format_1_is_written_when_it_can_hold_the_proof(formula, keys, tmp_path):
    assert version(verified(typed("x", formula, **keys), tmp_path)) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "words"),
    [
        (typed("x", "1.5*x % 1"), "jumps by 0.5 at x = 0. That is where the circle closes"),
        (typed("x", "1.6*x - 0.8*sign(x)"), "jumps by 1.6 at x = 0."),
        (typed("x", "x < 1/3 ? 1.5*x + 0.5 : 1.4*x - 0.4"), "jumps by 0.9333 at x = 0.333333."),
        (typed("x", "2*x - floor(2*x)"), "jumps by 1 at x = 0.5. To put x on a circle"),
        (typed("x y", "2*x % 1", "0.3*y + floor(2*x)/2"), "where the image moves in y by 0.5. The jump lies in"),
        (typed("x", "1.6*x - 0.8*sign(x)", sharp=True), "no grid gives a sharp resolution below 0.8"),
        (typed("x", "1/x % 1"), "It may have a pole there"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_a_jump_or_a_pole_in_the_attractor(source, words, tmp_path):
    message = failure(tmp_path, source)
    assert words in message and "finer" not in message


def test_a_grid_that_is_given_may_hold_a_jump(tmp_path):
    source = typed("x", "1.6*x - 0.8*sign(x)", region=[-1, 1], resolution=None)
    assert verified(source, tmp_path, grid="100").resolution > Fraction("1.6")
    (tmp_path / "s.toml").write_text(source.to_toml(), "utf-8")
    notes = command("certify", tmp_path / "s.toml", "--grid", 100, "-o", tmp_path / "c.frc", "--json").fields["notes"]
    assert any("jumps by 1.6" in note for note in notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        typed("x", "x + 0.6 - 0.1*sin(2*pi*x)"),
        typed("x", "x + 0.6 - 0.1*sin(2*pi*x)", region=[0, 1]),
        typed("x", "x - 1 + sin(x)/2"),
        typed("x", "x + 1 + sin(2*pi*x/L)/9", parameters={"L": 2.7}),
        typed("x p", "x + p + 3*sin(x)", "p + 3*sin(x)", resolution=0.5),
    ],
)
def test_a_drifting_lift_is_given_a_mod_that_works(source, tmp_path):
    message = failure(tmp_path, source)
    assert "finer" not in message
    formulas = re.findall(r'"(mod\(.*?)"', message)
    parameters = {name: low for name, (low, _) in source.parameters.items()}
    keys = {"parameters": parameters, "resolution": source.resolution}
    assert verified(typed(" ".join(source.variables), *formulas, **keys), tmp_path).boxes > 1


def test_a_map_in_straight_pieces_is_not_taken_for_a_lift(tmp_path):
    assert "mod" not in failure(tmp_path, typed("x", "3*x if x < 0.5 else 3 - 3*x"))


def test_a_cube_root_of_a_negative_number(tmp_path):
    message = failure(tmp_path, typed("x", "x^(1/3) - 2"))
    assert "leaves the map's domain" in message and "cbrt" in message


@pytest.mark.parametrize(
    ("formula", "words"),
    [("mod(x, x + 1)", "x varies"), ("mod(x, a)", "a varies or has a range"), ("x % -1", "positive")],
)
def test_a_circle_needs_one_positive_length(formula, words):
    with pytest.raises(finres.UsageError, match=words):
        typed("x", formula, parameters={"a": [1, 2]})
