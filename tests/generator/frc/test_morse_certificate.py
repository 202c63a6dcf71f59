"""Reading a Morse certificate, against the independent reader; and reading damaged ones."""

import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import finres
from finres.frc.morse_reader import MorseReader
from generator.samples import GOLDEN
from generator.support import ROOT, command

MORSE = ROOT / "certificates" / "leslie-morse.frc"


@pytest.fixture(scope="module")
def leslie():
    return finres.MorseCertificate(MORSE)


def test_what_it_says_of_itself(leslie):
    assert leslie.system.region == ((0, 90), (0, 70)) and leslie.resolution == leslie.system.resolution
    assert "4 sets" in repr(leslie) and pickle.loads(pickle.dumps(leslie)).sets == leslie.sets
    assert isinstance(leslie.sets[0], finres.MorseSet) and not leslie.may_leave and leslie.leaving == 0


def test_the_centre_of_each_leaf_is_found_in_it(leslie):
    reader = MorseReader(MORSE)
    assert reader.tables.rows["cells"] > 3 * reader.tables.shard_rows
    centres, sets = [], []
    for level, (across, up) in enumerate(reader.grids):
        for part in reader.cells(level):
            keys = part.keys[part.blocks >= 0]
            centres.append(np.stack([(keys % across + 0.5) * 90 / across, (keys // across + 0.5) * 70 / up], axis=1))
            sets.append(part.sets[part.blocks >= 0])
    assert (leslie.set_at(np.concatenate(centres)) == np.concatenate(sets)).all()


def test_points_on_the_faces_outside_and_not_finite(leslie):
    points = [(0, 0), (90, 70), (-1e-9, 0), (20, 70.001), (np.nan, 1), (np.inf, 1), (20, 14)]
    assert leslie.set_at(points).tolist() == [3, -1, -1, -1, -1, -1, 0]
    assert leslie.basin_at(points[2:]).tolist() == [-1, -1, -1, -1, 0]
    assert leslie.basin_at((Fraction(20), 14)).tolist() == [0] and leslie.set_at([]).shape == (0,)


@pytest.mark.parametrize("points", [[1, 2, 3], [[1, 2, 3]], [[[1, 2]]], "far", [[1j, 2]], [[1, 2], [3]], 5], ids=str)
def test_what_is_not_rows_of_numbers(leslie, points):
    with pytest.raises(finres.UsageError, match="rows of 2 real numbers"):
        leslie.basin_at(points)


def test_each_kind_names_its_class():
    with pytest.raises(finres.UsageError, match=r"open it with finres\.MorseCertificate"):
        finres.Certificate(MORSE)
    with pytest.raises(finres.UsageError, match=r"open it with finres\.Certificate"):
        finres.MorseCertificate(GOLDEN)


def test_damage_is_reported_and_never_a_traceback(tmp_path):
    system = finres.make_system(
        variables=["x", "t"], map=["tanh(2*x)", "mod(t/2, 1)"], region=[(-2, 2)], resolution=0.5
    )
    data = finres.morse(system, tmp_path / "m.frc").path.read_bytes()
    rng, statuses = random.Random(1), set()
    for _ in range(60):
        damaged = bytearray(data)
        place = rng.randrange(rng.choice([600, len(data)]))
        damaged[place] = rng.choice([0, 1, 255, damaged[place] ^ 1])
        (tmp_path / "d.frc").write_bytes(damaged[: rng.choice([len(data)] * 9 + [place])])
        for words in (
            ["info"],
            ["explain", "--at", "0.9,0"],
            ["export", "--cells", tmp_path / "c", "--graph", tmp_path / "g"],
        ):
            statuses.add(command(words[0], tmp_path / "d.frc", *words[1:]).status)
    assert statuses == {0, 1}
