"""Reading chaos and orbit certificates: rows in any order, the wrong class, and damage."""

import random
from itertools import permutations

import numpy as np
import pytest

import finres
from finres.frc.chaos_file import ONE, ChaosReader, Frames
from finres.frc.chaos_rows import links_of, segments
from generator.local_samples import built, saved
from generator.samples import GOLDEN
from generator.support import ROOT, command
from soundness.local.damage import damage
from soundness.local.examples import chaotic, periodic

READING = ["info", "explain --box 0", "export --boxes b.csv"]
OF_CHAOS = ["export --links l.csv", "export --graph g.npz"]


def test_rows_are_taken_in_any_order(tmp_path):
    reader, links = ChaosReader(built("circle", tmp_path)), chaotic("circle").links
    numbers = [6, 0, 3, 6, 1]
    assert reader.tables.take("links", np.array(numbers), ["end"])[0].tolist() == [links[n].end for n in numbers]
    assert [links_of(reader, tube) for tube in range(3)] == [range(2), range(2, 5), range(5, 7)]


@pytest.mark.parametrize("entry", [2**56, -(2**56), 2**56 - 1, -12345])
@pytest.mark.parametrize(("low", "high"), [(-ONE, ONE), (ONE - 1, ONE), (-ONE, -ONE), (-5, 2)])
def test_a_segment_of_the_largest_frame_is_exact(tmp_path, entry, low, high):
    frame = Frames(np.array([[7]]), np.array([[[entry]]]))
    found = segments(ChaosReader(built("tent", tmp_path)), frame, np.array([low]), np.array([high]))
    assert (found.centre.item(), found.edges.item()) == (7 + (entry * (low + high) >> 31), entry * (high - low) >> 31)


def test_the_wrong_class_names_the_right_one(tmp_path):
    paths = {
        "Certificate": GOLDEN,
        "MorseCertificate": ROOT / "certificates" / "leslie-morse.frc",
        "ChaosCertificate": built("tent", tmp_path).rename(tmp_path / "chaos.frc"),
        "OrbitCertificate": built("sink", tmp_path),
    }
    for wrong, right in permutations(paths, 2):
        with pytest.raises(finres.UsageError, match=rf"open it with finres\.{right}$"):
            getattr(finres, wrong)(paths[right])


@pytest.mark.parametrize(
    ("words", "spoil", "said"),
    [
        ("explain --box 0", lambda cert: setattr(cert.frames[2], "matrix", [[0]]), "singular"),
        ("explain --box 2", lambda cert: cert.links.__delitem__(slice(5, None)), "tube 2 has no link"),
        ("export --graph g.npz", lambda cert: cert.links.__delitem__(slice(5, None)), "last tube has no link"),
        ("export --graph g.npz", lambda cert: cert.links.reverse(), "out of order"),
        ("export --links l.csv", lambda cert: setattr(cert.tubes[1], "high", cert.tubes[1].low), "a tube is empty"),
        ("info", lambda cert: setattr(cert.links[3], "end", -ONE), "a slice is empty"),
        ("explain --box 0", lambda cert: cert.statement.update(entropy="1000"), "above 15"),
    ],
)
def test_damage_is_named(tmp_path, monkeypatch, words, spoil, said):
    monkeypatch.chdir(tmp_path)
    cert = chaotic("circle")
    spoil(cert)
    outcome = command(*words.split(), saved(cert, tmp_path))
    assert outcome.status == 1 and "cannot be read as a certificate" in outcome.err and said in outcome.err


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.slow_after(4)
@pytest.mark.parametrize("seed", range(12))
def test_random_damage_gives_no_traceback(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(seed)
    cert = damage(rng, [chaotic("circle"), chaotic("solenoid"), periodic("cat"), periodic("logistic")][seed % 4])
    cert.scale = rng.choice([cert.scale] * 4 + [-1000, -250, 390, 1000])
    path = saved(cert, tmp_path)
    at = f"explain --at {','.join(['0.5'] * cert.dimension)}"
    for words in [*READING, at, "plot", *OF_CHAOS * (cert.kind == "chaos")]:
        assert command(*words.split(), path).status in (0, 1, 2)
    data = path.read_bytes()
    path.write_bytes(data[:-60] + data[-34:])
    assert all(command(*words.split(), path).status in (1, 2) for words in READING)
