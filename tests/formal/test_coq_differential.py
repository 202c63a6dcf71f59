"""On random polynomial maps the Coq checker agrees, to the last digit, with the oracle in exact fractions."""

import copy
import random
from fractions import Fraction

import finres
from formal.coq import Case, failures
from soundness import builder, oracle, sharp_oracle, systems
from soundness.scenes import decimal
from soundness.writer import read, write

TEMPLATES = ["-{}", "{}^2", "{}^3", "{}^4", "{}^0", "{}*{}", "({} + {})/2", "({} - {})/3", "{}/(-c)", "{}*c^-2"]


def term(rng, names, depth):
    if depth == 0:
        return rng.choice([*names, *names, "0.3", "2/7"])
    template = rng.choice(TEMPLATES)
    return template.format(*(f"({term(rng, names, rng.randrange(depth))})" for _ in range(template.count("{}"))))


def certificate(rng):
    """An honest one of period 1, in one to three dimensions."""
    while True:
        d, scale = rng.randint(1, 3), rng.choice([7, 20, 50, 60])
        names = [*"xyz"[:d], "a"]
        formulas = [" + ".join(f"0.3*({term(rng, [*names, 't'], 3)})" for _ in range(3)) for _ in range(d)]
        parameters = [["a", *rng.choice([["0.3", "0.31"], ["-1/3", "-1/4"], ["-0.1", "0.2"]])], ["c", "1.5", "1.5"]]
        text = builder.statement(formulas, parameters=parameters, definitions=[["t", term(rng, names, 2)]])
        axes = [systems.axis(rng, rng.randint(3, [14, 8, 5][d - 1]), scale) for _ in range(d)]
        try:
            cert = builder.build(text, axes, [rng.randrange(len(lo)) for lo, _ in axes], scale=scale)
        except builder.NoCertificate:
            continue
        if cert.statement["period"] == 1:
            return cert


def test_the_least_resolution_is_that_of_the_rule():
    rng, cases = random.Random(1), {}
    for n in range(25):
        cert = certificate(rng)
        below = sharp_oracle.root(sharp_oracle.by_the_rule(cert, every_box=True)) - Fraction(1, 2**80)
        for name, rho in ("below", below), ("above", below + Fraction(1, 2**78)):
            cases[n, name] = Case(cert, rho / 2 ** (cert.scale + 1))
    for (n, name), failed in failures(cases).items():
        assert failed == set() if name == "above" else failed and failed <= {"sharp", "diameter"}, n


def test_a_moved_image_is_rejected_just_when_it_leaves_its_block():
    rng, cases, expected = random.Random(2), {}, {}
    for n in range(30):
        honest = certificate(rng)
        for k in range(3):
            cert = copy.deepcopy(honest)
            cert.statement["map"][rng.randrange(len(cert.lo))] += f" + {decimal(Fraction(rng.randint(-99, 99), 256))}"
            leaves = oracle.faults(write(cert)) & {"enclosure.low", "enclosure.high"}
            cases[n, k], expected[n, k] = Case(cert, Fraction(100)), {"enclosure"} if leaves else set()
    assert failures(cases) == expected
    assert 15 < sum(map(bool, expected.values())) < 75


def test_what_the_generator_makes_passes_at_its_sharp_resolution(tmp_path):
    def own(*formulas, **keys):
        return finres.make_system(variables=list("xyzw"[: len(formulas)]), map=formulas, **keys)

    systems = {
        "logistic": (finres.load_system("logistic"), "1e-2"),
        "three dimensions": (finres.load_system("henon3d"), "0.05"),
        "four dimensions": (own("1 - 1.9*x^2", "x/9", "y*x/4", "z^2/2"), "0.1"),
        "a cubic": (own("y", "2.75*y - y^3 - 0.2*x", contains=[["0", "0"]]), "0.03"),
        "tiny": (own("1e-20 - 1.9e20*x^2", region=[["-1.1e-20", "1.1e-20"]]), "1e-22"),
        "huge": (own("1e16 - 1.9e-16*x^2", region=[["-1.1e16", "1.1e16"]]), "1e14"),
    }
    cases = {}
    for name, (system, resolution) in systems.items():
        made = finres.certify(system, tmp_path / "c.frc", resolution=resolution, sharp=True, enclosure="natural")
        cases[name] = Case(made.path.read_bytes(), Fraction(resolution))
    assert read(cases["huge"].cert).scale < 0 < 100 < read(cases["tiny"].cert).scale
    assert failures(cases) == {name: set() for name in systems}
