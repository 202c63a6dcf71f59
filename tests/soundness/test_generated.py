"""Whatever the generator writes is accepted: by the checkers, and by the oracle with the worst loss allowed."""

import random
from fractions import Fraction

import pytest

import finres
import finres_check
from finres.errors import NoProofError
from finres.proving import remedies
from generator.support import command
from soundness import builder, meaning, minimal, oracle, systems, systems_in_pieces
from soundness.judge import SEEDS, system_file, verdict
from soundness.seeds import seeded
from soundness.writer import read


@pytest.fixture(autouse=True)
def no_causes(monkeypatch):
    """Only a long run takes the time to find why a random system has no proof."""

    def give_up(*_):
        raise NoProofError("the cover leaks")

    if not SEEDS[1:]:
        monkeypatch.setattr(remedies, "give_up", give_up)


def certify_and_check(folder, statement, *, region=None, start=None, **options):
    """Return the Cert that the generator wrote, or None if it found no proof."""
    source, path = folder / "system.toml", folder / "c.frc"
    source.write_text(
        system_file(statement | {"resolution": None, "period": None}, region=region, start=start), "utf-8"
    )
    try:
        written = finres.certify(finres.load_system(source), path, jobs=1, **options)
    except NoProofError:
        return None
    for every_box in (False, True):
        result = finres_check.check(path, source, jobs=1, every_box=every_box)
        assert result.verified, (result, statement, options)
    assert (result.boxes, result.edges, result.digest) == (written.boxes, written.edges, written.digest)
    minimal.hold_to(result, path)
    assert oracle.faults(path.read_bytes(), lossy=True) == set(), (statement["map"], options)
    return read(path.read_bytes())


def random_runs(folder, seed, count):
    rng = random.Random(seed)
    for turn in range(count):
        d = rng.randint(1, 3)
        options = rng.choice([{"grid": tuple(rng.randint(4, 24) for _ in range(d))}, {"resolution": Fraction(d, 8)}])
        known = {"region": [[-1, 1]] * d, "start": ["0.1"] * d} if "grid" in options or rng.random() < 1 / 2 else {}
        statement = systems.statement(rng, d, algebraic=turn % 3 == 0)
        yield certify_and_check(folder, statement, tree=rng.choice(["dfs", "bfs"]), **known, **options)


@seeded(quick=6, full=24)
def test_random_systems(tmp_path, seed, count):
    certs = [cert for cert in random_runs(tmp_path, seed, count) if cert]
    assert len(certs) >= count * 5 / 6
    assert {len(cert.axes) for cert in certs} == {1, 2, 3}
    assert {cert.statement["period"] for cert in certs} >= {1, 2}


@pytest.mark.slow
@seeded(quick=2, full=6)
def test_random_systems_with_patches(tmp_path, seed, count):
    rng, sides = random.Random(seed), []
    for turn in range(count):
        u, v = (
            systems_in_pieces.formula(rng, ["x", "y", "a", "0.5"], 2) if turn % 2 else systems.term(rng, ["x", "y"], 2)
            for _ in range(2)
        )
        formulas = [f"mod(2*x + y*({u})/16, 1)", f"0.1 + (1 + x*y)*({v})/16"]  # X goes all the way round
        statement = builder.statement(formulas, parameters=[["a", "0.4", "0.6"], ["n", "2", "2"]])
        known = {"region": [[-1, 1]] * 2, "start": ["0.1"] * 2, "grid": (rng.randint(14, 24), rng.choice([11, 16]))}
        if cert := certify_and_check(tmp_path, statement, enclosure="patch", **known):
            sides += cert.sides
            assert not list(meaning.escapes(cert, rng, 4)), statement
    assert sum(side > 1 for side in sides) > 5 * count


@pytest.mark.slow
@seeded(quick=3, full=12)
def test_the_generator_never_promises_a_finer_sharp_resolution_than_the_checker_finds(tmp_path, seed, count):
    rng, proofs = random.Random(seed), 0
    for turn in range(count):
        d = turn % 3 + 1
        statement = systems.statement(rng, d, algebraic=turn % 2 == 0) | {"resolution": f"{d}/24", "period": None}
        (tmp_path / "s.toml").write_text(system_file(statement, sharp=True), "utf-8")
        outcome = command("certify", tmp_path / "s.toml", "-o", tmp_path / "c.frc", "--json", "--jobs", 1)
        if outcome.status == 0:
            proofs, promised = proofs + 1, Fraction(str(outcome.fields["sharp_resolution"]))
            found = finres_check.check(tmp_path / "c.frc", tmp_path / "s.toml", jobs=1).sharp_resolution
            assert promised * Fraction("0.99998") <= found <= promised <= Fraction(d, 24)
    assert proofs >= count * 5 / 6


@seeded(quick=4, full=16)
def test_random_systems_on_circles_and_in_pieces(tmp_path, seed, count):
    rng, proofs = random.Random(seed), 0
    for _ in range(count):
        names = list("xy"[: rng.randint(1, 2)])
        statement = systems_in_pieces.statement(rng, names)
        known = {"region": [[-1, 1]] * len(names), "start": ["0.1"] * len(names)}
        grid = tuple(rng.randint(6, [40, 10][len(names) - 1]) for _ in names)
        if cert := certify_and_check(tmp_path, statement, grid=grid, **known):
            proofs += 1
            assert not list(meaning.escapes(cert, rng, 12)), statement
    assert proofs >= count * 3 / 8


TIES = [
    ["x/2"],
    ["0"],
    ["0.75 - 1.5*abs(x)"],
    ["0.75 - 2*x^2"],
    ["max(-0.5, min(0.5, -2*x))"],
    ["y", "0.5 - abs(x)"],
    ["(x + y)/4", "x*y - 0.25"],
    ["0.5 - 1.5*abs(x) + y/4", "x"],
    ["0.25 - y^2 - z/4", "x", "y"],
]


@pytest.mark.slow
@pytest.mark.parametrize("formulas", TIES, ids=", ".join)
def test_dyadic_maps_on_dyadic_grids(tmp_path, formulas):
    """Images of cell boundaries fall exactly on cell boundaries."""
    d = len(formulas)
    known = {"region": [[-1, 1]] * d, "start": ["0.125"] * d}
    certs = [certify_and_check(tmp_path, builder.statement(formulas), grid=(n,) * d, **known) for n in (8, 16, 32)]
    assert any(certs)


@pytest.mark.parametrize("formulas", [["0.375 - 1.25*abs(x + y/8)", "x/2"], ["(x + y)/4", "(y - x)/2"]], ids=", ".join)
def test_dyadic_maps_with_patches(tmp_path, formulas):
    known = {"region": [[-1, 1]] * 2, "start": ["0.125"] * 2, "grid": (32, 32)}
    assert max(certify_and_check(tmp_path, builder.statement(formulas), enclosure="patch", **known).sides) > 1


@pytest.mark.slow
@pytest.mark.parametrize(("term", "enclosure"), [("0*x + 0*y", "natural"), ("0*x*y", "patch")])
@pytest.mark.parametrize("side", ["lo", "hi"])
def test_images_within_a_few_units_of_an_endpoint(tmp_path, side, term, enclosure):
    """The overlaps are the generator's own, so they are read from a first certificate for a map of the same form."""

    def run(value):
        statement = builder.statement([f"a + {term}", "0.1 + 0*x"], parameters=[["a", str(value), str(value)]])
        known = {"region": [[-1, 1]] * 2, "start": ["0.1"] * 2, "grid": (8, 8)}
        return certify_and_check(tmp_path, statement, enclosure=enclosure, **known)

    first = run(Fraction(1, 10))
    end, sizes = getattr(first, side)[0][4], set()
    for offset in [-(2**12), *range(-11, 12), Fraction(-1, 3), Fraction(1, 3), 2**12]:
        cert = run((end + offset) * Fraction(2) ** -first.scale)
        assert (cert.scale, cert.lo, cert.hi) == (first.scale, first.lo, first.hi)
        sizes.add(cert.blocks[0][0][1])
    assert len(sizes) == 2


@pytest.mark.slow
def test_a_generated_certificate_does_not_survive_the_loss_of_an_edge(tmp_path):
    statement = builder.statement(["1 + y - 1.4*x^2", "0.3*x"])
    cert = certify_and_check(tmp_path, statement, resolution=Fraction(1, 20))
    for box in (0, len(cert.keys) // 2, len(cert.keys) - 1):
        side = max(cert.blocks[box], key=lambda side: side[1])
        side[1] -= 1
        assert verdict(cert).check in ("enclosure", "walk")
        side[1] += 1
    assert verdict(cert).verified
