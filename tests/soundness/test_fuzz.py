"""Seeded fuzzing of the certificate reader and the formula parsers. FINRES_FUZZ=50 makes it 50 times as long."""

import copy
import random
import re
from fractions import Fraction

import pytest

import finres_check
from finres.errors import UsageError
from finres.systems.formula import show
from finres.systems.parser import parse
from finres.systems.system import load_system
from soundness import builder, exact, oracle, systems
from soundness.judge import SEEDS, as_bytes, command, on_disk, system_file, verdict
from soundness.scenes import SCENES, one_box
from soundness.seeds import seeded
from soundness.writer import Column, records, write


def seed_certificates():
    return [
        builder.henon(shard_boxes=20),
        SCENES[0].ring(3),
        one_box("t", 0, 2, definitions=[["t", "1"]], points=[["1"]]),
    ]


def splice(rng, data, pieces):
    """Replace, insert or delete a little of a sequence."""
    at = rng.randrange(len(data) + 1)
    return (
        data[:at]
        + rng.choice([data[:0], rng.choice(pieces), rng.choice(pieces)])
        + data[at + rng.choice([0, 1, 1, 2]) :]
    )


def hold_to_the_oracle(data):
    """The command says VERIFIED only of a sound file, and otherwise rejects it in one clean line."""
    status, out, err = command(data)
    assert verdict(data).verified == (status == 0)
    if status == 0:
        assert oracle.faults(data) == set(), data.hex()
    else:
        assert status == 1 and re.fullmatch(r"REJECTED \([a-z]+\): .+\n", out) and out[:-1].isprintable(), (
            out,
            err,
            data.hex(),
        )
        assert "Traceback" not in err and oracle.faults(data, lossy=True), (out, data.hex())
    return status


@seeded(quick=50, full=250)
def test_damaged_bytes(seed, count):
    rng, files = random.Random(seed), [write(cert, order=1) for cert in seed_certificates()]
    for _ in range(count):
        data = rng.choice(files)
        for _ in range(rng.choice([1, 1, 1, 2, 9])):
            at = rng.randrange(len(data))
            data = splice(
                rng, data, [rng.randbytes(1), bytes([rng.randrange(0xC0, 0xE0)]), data[at : at + 20], b"\xff" * 4]
            )
        hold_to_the_oracle(data)


NUMBERS = [sign * (2**bits + step) for sign in (1, -1) for bits in (0, 7, 8, 18, 31, 32, 48, 62) for step in (-1, 0, 1)]
ODDITIES = [None, True, 1.0, "", "1", "\x1b\n", b"", [], [[]], [0], [[0, 1]], {}, {"a": 1}, 2**63, 2**64 - 1, -(2**63)]
STRICT = [*"()*/^-,. 0129xyt_", " + ", " - ", ", ", "pi", "min(", "abs(", "sqrt", "0.5", "1e3", "\n", "α", "é", "²"]


def disturb(rng, value):
    """A copy of a record with one small change somewhere in it."""
    value = copy.copy(value)
    if isinstance(value, Column):
        at = rng.randrange(len(value.values))
        value.values = list(value.values)
        value.values[at] = rng.choice([value.values[at] + rng.randint(-2, 2), rng.choice(NUMBERS)])
        return value
    if rng.random() < 1 / 12:
        return rng.choice(ODDITIES)
    if isinstance(value, int):
        return rng.choice([value + rng.choice([-1, 1]), rng.choice(NUMBERS)])
    if isinstance(value, str):
        return splice(rng, value, STRICT)
    if isinstance(value, list) and (not value or rng.random() < 1 / 4):
        return splice(rng, value, [value[:1], value[-1:], [0]])
    key = rng.choice(
        list(value) + ["statement"] * 6 * ("statement" in value) if isinstance(value, dict) else range(len(value))
    )
    value[key] = disturb(rng, value[key])
    return value


@pytest.mark.slow
@seeded(quick=50, full=250)
def test_damaged_records_with_a_valid_digest(seed, count):
    rng, files, statuses = random.Random(seed), [records(cert) for cert in seed_certificates()], set()
    for _ in range(count):
        labelled = dict(rng.choice(files))
        label = rng.choice(["header", rng.choice(list(labelled))])
        labelled[label] = disturb(rng, labelled[label])
        statuses.add(hold_to_the_oracle(as_bytes(labelled)))
    assert statuses == {0, 1}


def wide_box(text):
    """A certificate that is true for nearly any formula that is defined."""
    return one_box(
        text, -(2**20), 2**20, variables=["u"], parameters=[[name, "0.5", "0.5"] for name in "xyt"], scale=10
    )


@seeded(quick=50, full=250)
def test_the_strict_parser(seed, count):
    rng, outcomes = random.Random(seed), set()
    for _ in range(count):
        text = systems.term(rng, "xyt", 3)
        for _ in range(rng.choice([1, 1, 2, 3])):
            text = splice(rng, text, STRICT)
        data = write(wide_box(text))
        check, broken = verdict(data).check, oracle.broken(data, lossy=True)
        assert check in broken if check else not oracle.broken(data), text
        outcomes.add(check)
    assert outcomes >= {None, "statement"}


RESPELLINGS = {
    " + ": ["+", "  +", " + +", " +\t"],
    " - ": ["-", " − ", "–"],
    "*": ["·", " × ", "⋅", "∗", " * ", "*+"],
    "/": ["÷", " / "],
    "^2": ["²", "**2", "^ 2", "^2.0", "^+2", "^(2)", "^2e0", "^02"],
    "^-2": ["⁻²", "**-2", "^(−2)"],
    "0.3": [".3", "3e-1", "0.30", "30E-2", "0.3_0", "00.3"],
    "pi": ["π"],
    ", ": [",", " , "],
    "(": ["( ", "(+"],
    "x": ["ｘ", "𝑥"],
}
LENIENT = [*STRICT, *"+e·−³⁻⁺π₁\t\u00a0\u200b'=[]١½", "**", "sin", "exp ", "1_0", "E-2", "5.", "x²", "ln("]


def lenient_text(rng):
    pattern = "|".join(map(re.escape, RESPELLINGS))
    text = systems.term(rng, "xyt", 3)
    if rng.random() < 1 / 2:
        text = re.sub(r"\((\w|0\.3)\)", r"\1", text)
    return re.sub(pattern, lambda found: rng.choice([found[0], rng.choice(RESPELLINGS[found[0]])]), text)


NAMES = ["x", "y", "t", "x1", "e", "sinx", "exp2"]


def read_by_both(text):
    """The generator's canonical form of a formula in a system file, or None. Require that --claim reads the same."""
    statement = builder.statement([text], variables=["u"], parameters=[[name, "0.5", "0.5"] for name in NAMES])
    with on_disk(b"", statement) as (_, path):
        try:
            canonical = show(load_system(path).map[0])
        except UsageError:
            canonical = None
    cert = one_box(canonical or "0", 0, 1, variables=["u"], parameters=statement["parameters"])
    if canonical is None:
        with pytest.raises(finres_check.UsageError):
            verdict(cert, statement)
            pytest.fail(f"only --claim reads {text!r}")
    else:
        exact.parse(canonical)
        assert show(parse(canonical)) == canonical
        assert verdict(cert, statement).check not in ("claim", "statement", "limit"), (text, canonical)
    return canonical


@seeded(quick=50, full=200)
def test_both_commands_read_a_lenient_formula_alike(seed, count):
    rng, outcomes = random.Random(seed), []
    for _ in range(count):
        text = lenient_text(rng)
        for _ in range(rng.choice([0, 1, 1, 2])):
            text = splice(rng, text, LENIENT)
        outcomes.append(read_by_both(text))
    assert count / 10 < outcomes.count(None) < count * 9 / 10


@pytest.mark.parametrize("seed", SEEDS)
def test_the_generator_keeps_the_tree_of_a_strict_formula(seed):
    rng = random.Random(seed)
    for _ in range(500):
        text = "x"
        for _ in range(rng.randint(1, 6)):
            text = rng.choice(
                ["{} + y", "y - {}", "{}*y", "y/{}", "{}/y", "-{}", "{}^y", "y^{}", "{}^-2", "({})", "({})"]
            ).format(text)
        assert exact.parse(show(parse(text))) == exact.parse(text)


@seeded(quick=50, full=200)
def test_a_damaged_claim_file(seed, count):
    """It is refused with a message, or read as the generator reads it."""
    rng, cert = random.Random(seed), builder.henon()
    cert.keys = []
    clean = system_file(cert.statement).replace('"0.3"', "0.3").replace('"a"', "a").encode()
    pieces = [text.encode() for text in [*LENIENT, *'"#{}\\\r\0', '"""', "\ufeff"]] + [b"\xff", b"\xc3"]
    read = 0
    for _ in range(count):
        text = splice(rng, clean, pieces)
        status, out, err = command(cert, claim=text)
        assert status in (1, 2) and (out + err).count("\n") == 1, text
        with on_disk(b"", text) as (_, path):
            try:
                system = load_system(path)
            except UsageError:
                continue
        if status == 1:
            read += 1
            as_read = copy.copy(cert)
            as_read.statement = builder.statement(
                list(map(show, system.map)),
                variables=system.variables,
                parameters=[[name, *map(str, ends)] for name, ends in system.parameters.items()],
                definitions=[[name, show(tree)] for name, tree in system.definitions.items()],
                points=[map(show, point) for point in system.contains],
                resolution=str(system.resolution or Fraction(1)),
                period=system.period or 1,
            )
            assert verdict(as_read, text).check != "claim", text
    assert read > count / 20
