"""The generator's reader of system files and the checker's reader of claims take the same files, in the same sense."""

import random
import re
from fractions import Fraction

import pytest

import finres
import finres_check
from finres.systems.formula import show
from finres.systems.system import angles_of
from finres_check.claim.reader import read_claim
from soundness.judge import SEEDS
from soundness.spellings import Speller

# A claim ignores `name` and `start`, and needs no number written out and no circle measured.
# The generator must be able to use them.
ONLY_A_CLAIM = re.compile(
    r", name: expected Unicode text"
    r"|, start: for \w+: .*(divides by zero|takes more than 1000 characters)"
    r"|is an angle modulo .*, which must be positive|, map: .* is undefined, or too large"
)


def system_meaning(system):
    return {
        "variables": list(system.variables),
        "parameters": list(system.parameters.items()),
        "definitions": [[name, show(formula)] for name, formula in system.definitions.items()],
        "map": list(map(show, system.map)),
        "points": [list(map(show, point)) for point in system.contains],
        "resolution": system.resolution,
        "period": system.period,
        "region": {axis: side for axis, side in enumerate(system.region or []) if axis not in angles_of(system)},
        "sharp": system.sharp,
        "entropy": system.entropy,
    }


def claim_meaning(claim):
    statement = claim.statement
    return {key: statement.text[key] for key in ("variables", "definitions", "map", "points")} | {
        "parameters": list(statement.parameters.items()),
        "resolution": statement.resolution if claim.gives_resolution else None,
        "period": statement.period if claim.gives_period else None,
        "region": {axis: side for axis, side in (claim.region or {}).items() if axis not in statement.angles},
        "sharp": claim.sharp,
        "entropy": claim.entropy,
    }


def as_claim(path):
    try:
        return claim_meaning(read_claim(path, "claim"))
    except finres_check.UsageError:
        return None


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("readers") / "system.toml"


def with_rounded_ends(claim, system):
    """The readers round an end such as 2*pi differently. The system's range of a parameter must hold the claim's."""

    def side(claimed, read, must_hold):
        room = max(map(abs, claimed)) / 10**14 if claimed[0] < claimed[1] else 0
        near = all(abs(a - b) <= room for a, b in zip(claimed, read, strict=True))
        return read if near and (read[0] <= claimed[0] <= claimed[1] <= read[1] or not must_hold) else claimed

    ranges, region = dict(system["parameters"]), system["region"]
    entropies = claim["entropy"], system["entropy"]
    is_near = None not in entropies and abs(entropies[0] - entropies[1]) <= entropies[0] / 10**14
    return claim | {
        "entropy": system["entropy"] if is_near else claim["entropy"],
        "parameters": [(name, side(ends, ranges.get(name, ends), True)) for name, ends in claim["parameters"]],
        "region": {axis: side(ends, region.get(axis, ends), False) for axis, ends in claim["region"].items()},
    }


def read_by_both(path, content):
    """What the file means, or None if the generator refuses it. Require that the claim reader agrees."""
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    claim = as_claim(path)
    try:
        system = finres.load_system(path)
    except finres.UsageError as error:
        assert claim is None or ONLY_A_CLAIM.search(str(error)), (content, error)
        return None
    meaning = system_meaning(system)
    assert claim is not None and with_rounded_ends(claim, meaning) == meaning, content
    path.write_bytes(system.to_toml().encode())
    if as_claim(path) != meaning:  # an unused " start" is let through, but is written back as start
        assert as_claim(path) is None, content
        with pytest.raises(finres.UsageError, match="no formula uses this name"):
            finres.load_system(path)
    return claim


def file(formula="x", more=""):
    return f'variables = ["x"]\nmap = ["{formula}"]\n{more}'


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_files(path, seed):
    speller = Speller(random.Random(seed))
    outcomes = [read_by_both(path, speller.file()) for _ in range(400)]
    assert 80 < outcomes.count(None) < 345


SEVEN_FIFTHS = [("α", (Fraction(7, 5),) * 2)]


@pytest.mark.parametrize(
    ("content", "key", "expected"),
    [
        (file(more='parameters."α" = 1.4'), "parameters", SEVEN_FIFTHS),
        (file(more="'parameters' . 'α' = 1.4"), "parameters", SEVEN_FIFTHS),
        (file(more="parameters.α = 7\x0b/5"), "parameters", SEVEN_FIFTHS),
        (file(more="parameters.α = 14e-" + "0" * 5000 + "1"), "parameters", SEVEN_FIFTHS),
        (file(more="parameters.α = 0." + "0" * 20_000 + "14e20_001"), "parameters", SEVEN_FIFTHS),
        (file(more="parameters.a = 0e" + "9" * 30), "parameters", [("a", (0, 0))]),
        *[
            (file(more=f"[parameters]\n{name} = 1"), "parameters", [(name, (1, 1))])
            for name in ("state", "Name", "PERIOD", "nname_")
        ],
        *[(file(more=f"sharp = {word}"), "sharp", True) for word in ("true", "True", '" TRUE "')],
        *[(file(more=line), "sharp", False) for line in ("sharp = false", "", "parameters.sharp = 1")],
        *[(file(more=f"entropy = {text}"), "entropy", Fraction(2, 5)) for text in ("0.4", "4e-1", '"2/5"', "2/5")],
        *[(file(more=line), "entropy", None) for line in ("", "parameters.entropy = 1")],
        (file(more='entropy = "log(2)"'), "entropy", Fraction("0.6931471805599453094173")),
        (file(more="parameters.true = 1\ndefinitions.sharp = true"), "definitions", [["sharp", "true"]]),
        (file("PI*x", 'definitions.PI = "Math.PI"'), "definitions", [["PI", "pi"]]),
        (file("e*x", 'definitions.e = "np.e"'), "definitions", [["e", "exp(1)"]]),
        (file("x ｍｏｄ 1"), "map", ["mod(x, 1)"]),
        (file("x + + +x*+ +2e+0"), "map", ["x + x*2"]),
        (file("n" * 64, f"parameters.{'n' * 64} = 1"), "map", ["n" * 64]),
        (file("np.e*x"), "map", ["exp(1)*x"]),
        (file("(mod if x < 0 else 1)", "parameters.mod = 2"), "map", ["where(x < 0, mod, 1)"]),
        (file("(" * 50 + "x" + ")" * 50), "map", ["x"]),
        (file(" + ".join(["(x)"] * 60)), "map", [" + ".join(["x"] * 60)]),
        (file("x mod 1", "region = []"), "region", {}),
        (file("start", "parameters.'start ' = 1"), "parameters", [("start", (1, 1))]),
        ("variables = [x, y]\nmap = [1 + y - 1.4*x², 0.3 * x]", "map", ["1 + y - 1.4*x^2", "0.3*x"]),
        ('variables = [""x""]\nmap = [""1.5""]', "map", ["1.5"]),
        *[(file(more=f"name = {name}"), "map", ["x"]) for name in ('"\ufffd"', "Hénon map", "“Hénon”", "```", "a\\b")],
        (file(more='name = ""it\'s""'), "map", ["x"]),
        (file(more="name = " + "n" * 1001), "map", ["x"]),
        (file(more="#" * 2**21), "map", ["x"]),
        (file(more="# the end").encode("utf-16")[:-1], "map", ["x"]),
        (file("x∗∗2 + x··3"), "map", ["x^2 + x^3"]),
        (file("sin+(x) + min+(x, 1)"), "map", ["sin(x) + min(x, 1)"]),
        (file("aⁿ*x", "parameters.aⁿ = 2"), "map", ["an*x"]),
        (file(" " * 100_000 + "+" * 10_001 + "x"), "map", ["x"]),
        (file("((" + "(1e999)*" * 9 + "1" * 991 + "))"), "map", [f"{10**999}*" * 9 + "1" * 991]),
        (file(more="resolution = 1e-400\nstart = [1e400]"), "resolution", Fraction(1, 10**400)),
        (file(more="region = [[0, 1e400]]"), "region", {0: (0, 10**400)}),
    ],
    ids=lambda value: ascii(value)[-24:],
)
def test_what_both_read(path, content, key, expected):
    assert read_by_both(path, content)[key] == expected


@pytest.mark.parametrize(
    "content",
    [
        *[file(more=f"[parameters]\n{name} = 1") for name in ("start", "Start", "start₁", "Resolutoin", "maps")],
        *[file(more=f"sharp = {word}") for word in ("1", "yes", "[true]", '""', "{}")],
        *[file(more=f"[{table}]\nsharp = true") for table in ("parameters", "definitions")],
        *[file(more=f"entropy = {text}") for text in ("0", "-0.4", '"log(1)"', '"log(0)"', '"x"', "[0.4]", "true")],
        file("sin x", "parameters.sinx = 1"),
        file("", "parameters.'' = 1"),
        *map(file, ["e*x", "sin x x)", "(1,4)*x", "x np.mod 1", "x (mod (1))", "x < 0", "min(x)", "pow(x)"]),
        *map(file, ["pow(x, 1, 2)", "where(x, 1, 2)", "where(where(x < 0, 2, 0), 1, 2)", "where(x < 0 ? 0 : 0, 1, 2)"]),
        *map(file, ["(" * 51 + "x" + ")" * 51, "(x) + " + "(" * 51 + "x" + ")" * 51, "(" * 3000 + "x" + ")" * 3000]),
        *map(file, ["x<0?1:" * 1500 + "x", "x<0?" * 1500 + "x" + ":1" * 1500, "1 if x<0 else " * 1500 + "x"]),
        *[file(more=f'parameters.a = [-1, "{end}"]') for end in ("sqrt(-1)", "2^1000*2^25", "2^-1000*2^-30")],
        file(more="contains = 1"),
        file(more="[parameters]\n" + "".join(f"a{i} = {'pi' if i % 2 else 1}\n" for i in range(101))),
        'variables = ["x"]',
        file("2ⁿ", "parameters.n = 1"),
        file("exp+2", "parameters.exp2 = 1"),
        file("x*x2", "parameters.'x²' = 1"),
        file("(" + "1e999*" * 9 + "1" * 992 + ")"),
        file(more="name = a = b"),
        file(more="name = é").encode("latin-1"),
        file(more="name = ab").encode("utf-16")[:-1],
    ],
    ids=lambda value: ascii(value)[-24:],
)
def test_what_both_refuse(path, content):
    assert read_by_both(path, content) is None and as_claim(path) is None


@pytest.mark.parametrize(
    "line",
    ["name = [1]", "start = [1/0]", "start = [1e9999]", "parameters.a = 1e-998/3e999"],
    ids=lambda line: line[:20],
)
def test_what_only_a_claim_may_hold(path, line):
    """The last has more digits, in lowest terms, than a certificate takes."""
    path.write_text(file(more=line))
    assert as_claim(path)["map"] == ["x"]
    with pytest.raises(finres.UsageError):
        finres.load_system(path)


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ("[parameters]\na = 1\nsharp = true", "sharp.*above"),
        ("[definitions]\nsharp = False", "sharp.*above"),
        ("sharp = 1", "expected true or false"),
        ("shrap = true", "did you mean.*sharp"),
    ],
)
def test_both_say_how_to_set_sharp(path, lines, advice):
    path.write_text(file(more=lines))
    with pytest.raises(finres.UsageError, match=advice):
        finres.load_system(path)
    with pytest.raises(finres_check.UsageError, match=advice):
        read_claim(path, "claim")
