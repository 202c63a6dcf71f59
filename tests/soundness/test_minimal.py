"""What is particular to the minimal checker. `judge.verdict` shows it the certificates of all the other tests too."""

import contextlib
import itertools
import math
import random
import tracemalloc
import zlib
from fractions import Fraction
from unittest import mock

import msgpack
import numpy as np
import pytest

from soundness import builder, exact, minimal, systems
from soundness.judge import minimal_verdict, on_disk
from soundness.minimal import finres_minimal
from soundness.scenes import SCENES, one_box
from soundness.writer import Cert, Column, Raw, pack, records, write


def check(file):
    return minimal_verdict(file).check


def with_header(cert, **changes):
    labelled = records(cert)
    labelled["header"] |= changes
    return labelled


@pytest.mark.parametrize("formula", ["pi/pi", "exp(0)", "log(2)", "sin(1)", "cos(1)", "tan(1)", "atan(1)", "tanh(1)"])
def test_a_transcendental_is_outside_its_scope_wherever_it_stands(formula):
    for statement in ({"map": [formula]}, {"definitions": [["t", formula]]}, {"points": [[formula]]}):
        cert = one_box("1", 0, 2, points=[["1"]])
        cert.statement |= statement
        assert check(cert) == "scope"


@pytest.mark.parametrize("exponent", ["0.5", "-0.5", "x", "-x", "--2", "(1 + 1)", "(2 - 1)", "2^2", "abs(2)", "1001"])
def test_a_real_or_huge_power_is_outside_its_scope(exponent):
    assert check(one_box(f"1^{exponent}", 0, 2)) == "scope"


@pytest.mark.parametrize("version, found", [(2, "scope"), (0, "format"), ("2", "format")])
def test_another_format(version, found):
    assert check(records(one_box("1", 0, 2)) | {"magic": ["finres-certificate", version]}) == found


@pytest.mark.parametrize("magic", ["finres", "finres-certificates"])
def test_another_kind_of_file(magic):
    assert check(records(one_box("1", 0, 2)) | {"magic": [magic, 1]}) == "format"


def test_wrong_usage():
    with on_disk(one_box("1", 0, 2)) as (path, _):
        assert minimal.run(path).status == 0
        assert [minimal.run(*words).status for words in ([], [path, path], [path.parent])] == [2, 2, 2]


def test_a_failure_is_one_line_and_status_3(tmp_path):
    with open(tmp_path / "err", "w") as err, contextlib.redirect_stderr(err), pytest.raises(SystemExit, match=r"^3$"):
        finres_minimal.fail(OSError, OSError("no\nroom"), None)
    (line,) = (tmp_path / "err").read_text().splitlines()
    assert line.startswith("FAILED") and "room" in line


def test_a_file_cut_or_changed_anywhere_is_rejected():
    data = write(one_box("1", 0, 2))
    assert {check(data[:size]) for size in range(len(data))} == {"format"}
    changed = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(len(data))]
    assert {check(each) for each in changed} == {"format", "digest"}


@pytest.mark.parametrize("tail", ["00", "9301", "c1", "dc", "c4ff"])
def test_anything_after_the_digest(tail):
    assert check(write(one_box("1", 0, 2)) + bytes.fromhex(tail)) in ("format", "digest")


def test_the_longest_column_and_record():
    """A column of 2 MiB is read. One that inflates to more, or a record that never ends, costs no more memory."""
    for count, found in [(2**18, 2**18), (2**18 + 1, 2**18)]:
        assert len(finres_minimal.column(2**18, 0, 8, zlib.compress(bytes(8 * count)))) == found
    cert = one_box("1", 0, 2)
    for size, found in [(2**22, None), (2**23 + 1, "format")]:
        cert.statement["name"] = "n" * size
        assert check(cert) == found


@pytest.mark.parametrize("label", [("hi", 0, 0), ("head", 0), ("rank", 0)], ids=str)
@pytest.mark.parametrize("copies", [0, 2, 8])
def test_records_are_counted_before_any_is_inflated(label, copies, monkeypatch):
    """Seven more records would make a further shard."""
    labelled = records(one_box("1", 0, 2))
    data = pack(record for key, record in labelled.items() for _ in range(copies if key == label else 1))
    monkeypatch.setattr(finres_minimal, "inflate", lambda _: pytest.fail("a record was inflated"))
    assert minimal_verdict(data).out == "REJECTED (format): a wrong count\n"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["lo", "start", "first", "rank"])
def test_a_column_that_is_too_long_is_refused_before_the_next_is_read(kind):
    """Each of these columns has 2^19 zeros, in half a kilobyte. Together they would fill 32 MB."""
    zeros = bytes(2**19)
    long = Raw(msgpack.packb([0, 1, zlib.compress(zeros)]), bytes([0, 1]) + zeros)
    cert = star(64)
    cert.shard_boxes = 1
    labelled = records(cert)
    labelled["header"]["axes"] = [64 * 2**18] if kind == "lo" else cert.axes
    front = [labelled.pop(key) for key in ("magic", "header", ("lo", 0, 0), ("hi", 0, 0))]
    front[2:] = [long] * 128 if kind == "lo" else front[2:]
    data = pack(front + [long if label[0] == kind else record for label, record in labelled.items()])
    tracemalloc.start()
    try:
        outcome, (_, peak) = minimal_verdict(data), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert outcome.out == "REJECTED (format): a wrong count\n" and peak < 2**24


def test_a_column_that_is_too_long_though_the_next_is_as_much_too_short():
    cert = star(4)
    cert.shard_boxes = 2
    assert check(cert) is None
    assert check(records(cert) | {("rank", 0): Column([0, 1, 1]), ("rank", 1): Column([1])}) == "format"


@pytest.mark.parametrize("name", ["start", "length"])
def test_more_starts_or_more_lengths_than_runs(name):
    """numpy would stretch the one number of the other column to match."""
    labelled = records(star(4))
    labelled[name, 0] = Column({"start": [0, 4], "length": [2, 2]}[name])
    assert check(labelled) == "format"


@pytest.mark.parametrize("bits", [7, 15, 31])
def test_a_column_is_not_narrowed_too_far(bits):
    for value in (2**bits - 1, 2**bits, -(2**bits), -(2**bits) - 1):
        width, planes = Column([0, value]).planes()
        assert finres_minimal.column(2, 0, width, zlib.compress(planes)).tolist() == [0, value]


@pytest.mark.parametrize(
    "key", ["scale", "boxes", "shard_boxes", "root", "max_depth", "max_rank", "period", "axes", "walks", "blocks"]
)
def test_a_float_or_a_huge_number_in_the_header(key):
    for change in (float, lambda n: 2**62, lambda n: -(2**62)):
        labelled = records(one_box("1", 0, 2, points=[["1"]]))
        header = labelled["header"]
        places = {"period": header["statement"], "axes": header["axes"], "walks": header["walks"][0]}
        holder = (places | {"blocks": header["point_blocks"][0][0]}).get(key, header)
        place = key if isinstance(holder, dict) else 0
        holder[place] = change(holder[place])
        assert minimal_verdict(labelled).out == "REJECTED (format): bad integer\n"


def test_bytes_that_numpy_would_read_as_a_huge_number():
    labelled = records(one_box("1", 0, 2, points=[["1"]]))
    labelled["header"]["point_blocks"] = [[b"0", b"9223372036854775807"]]
    assert minimal_verdict(labelled).out == "REJECTED (format): bad integer\n"


def test_its_limits():
    def cube(d):
        text = builder.statement(["0"] * d, variables=[f"x{i}" for i in range(d)])
        return builder.build(text, [([-9], [9])] * d, [0] * d)

    assert check(cube(17)) == "limit"
    assert check(Cert(builder.statement([]), 0, [], [], [0], [[]], [0], [0], walks=[[0, 0]])) == "statement"
    assert [check(one_box("0", -1, 1, scale=scale)) for scale in (1001, -1001)] == ["limit"] * 2
    assert check(with_header(cube(2), axes=[2**31, 2**31])) == "limit"
    assert check(with_header(cube(2), axes=[2**31 - 1, 2**31 + 1])) == "format"


@pytest.mark.parametrize("key", ["map", "definitions", "points"])
def test_the_limit_on_all_formulas_comes_before_they_are_parsed(key):
    def with_nonsense(length):
        cert, text = one_box("1", 0, 2), "?" * length
        cert.statement[key] += {"map": [text], "definitions": [["t", text]], "points": [[text]]}[key]
        return cert

    assert [check(with_nonsense(length)) for length in (99_999, 100_000)] == ["statement", "limit"]


@pytest.mark.parametrize("label", [("first", 0, 0), ("size", 0, 0), ("depth", 0), ("rank", 0)], ids=str)
@pytest.mark.parametrize("more", [-1, 1])
def test_a_column_of_another_length(label, more):
    labelled = records(SCENES[0].star())
    values = labelled[label].values
    labelled[label] = Column([*values, 1][: len(values) + more])
    assert check(labelled) == "format"


def test_files_that_would_trouble_a_library_are_rejected():
    assert check(one_box("x", 2, 0, resolution="1")) == "grid"
    for count in (400, 490, 600, 10**5):
        assert check(one_box("9" + "*1" * count, 0, 2)) in ("limit", "enclosure")
    assert check(one_box("-" * 9999 + "1", 0, 2)) == "limit"
    assert check(one_box("0." + "1" * 5000, 0, 2)) == check(one_box("1", 0, 2, resolution="9" * 5000)) == "statement"
    assert check(one_box("1", 0, 2, definitions=[[f"t{i}", "1"] for i in range(215)])) is None
    assert check(one_box("1", 0, 2, definitions=[[f"t{i}", "1"] for i in range(216)])) == "statement"
    assert check(with_header(one_box("1", 0, 2, points=[["1"]]), point_blocks=[[b"9" * 30], [b"1"]])) == "format"


def test_a_block_larger_than_the_cover_is_not_listed():
    cert = SCENES[0].star()
    cert.blocks[0] = [[0, 6]]
    assert "larger than the cover" in minimal_verdict(cert).out


def test_a_sum_of_groups_that_would_wrap():
    cert = builder.build(builder.statement(["0"] * 4, variables="wxyz"), [([-99], [99])] * 4, [0] * 4)
    for sign, names in itertools.product(("", "-"), ("wx", "wxyz")):
        cert.statement["map"][0] = " + ".join(f"{sign}(0*{name} + {2**62 - 1})*1" for name in names)
        assert check(cert) == "defined"


def test_each_group_of_terms_loses_less_than_a_unit():
    """The four terms are in two groups, whose sums are whole."""
    assert check(one_box("0.5 + (0*x + 0.5)*1 - -(0.5 - (0*x - 0.5)*1)", 1, 3)) is None


def test_the_ends_of_min_max_and_a_parameter():
    text = builder.statement(["min(x, y)", "max(x, y)"], parameters=[["a", "1/3", "2/3"]])
    s = finres_minimal.check_statement(text, 2)
    sides = np.array([[[1, 4], [2, 3]], [[2, 3], [1, 4]]])
    assert finres_minimal.enclose(s, 0, s.map[:1], (0, 1), sides).tolist() == [[1, 3], [1, 3]]
    assert finres_minimal.enclose(s, 0, s.map[1:], (0, 1), sides).tolist() == [[2, 4], [2, 4]]
    for end in ("1/3", "2/3"):  # the difference is 0 at one end of the range, seen in units of 2^-140
        tree = finres_minimal.parse(f"max(-1, min(1, (a*3 - {end[0]})*2^140))", {"a"})
        [(low, high)] = finres_minimal.enclose(s, 0, [tree], (), np.zeros((1, 0))).tolist()
        assert low <= 0 <= high


def test_enclosures_against_exact_fractions():
    rng, scale = random.Random(0), 30
    for _ in range(100):
        text = builder.statement([systems.term(rng, "xya", 3, algebraic=True), "0"], parameters=[["a", "-1/3", "0.7"]])
        sides = [sorted(rng.sample(range(-(2**scale), 2**scale), 2)) for _ in "xy"]
        ranges = {name: tuple(Fraction(end, 2**scale) for end in side) for name, side in zip("xy", sides, strict=True)}
        ranges["a"] = Fraction(-1, 3), Fraction(7, 10)
        low, high = (end * 2**scale for end in exact.enclose(exact.parse(text["map"][0]), ranges, {}))
        s = finres_minimal.check_statement(text, 2)
        [(below, above)] = finres_minimal.enclose(s, scale, s.map[:1], (0, 1), np.array([sides])).tolist()
        sliver = Fraction(1, 2**60)
        assert math.floor(low - sliver) <= below <= low and high <= above <= math.ceil(high + sliver), text["map"]


def star(count, formula="8"):
    """The first box of a line leads to all, and the others only to it."""
    cert = one_box(formula, 0, 1, resolution="99999")
    (cert.lo[0], cert.hi[0]), cert.keys = builder.uniform_axis(0, 16, count, 2), list(range(count))
    cert.blocks = [[[0, count]]] + [[[0, 1]] for _ in range(count - 1)]
    cert.depth = cert.rank = [0] + [1] * (count - 1)
    return cert


def test_mpmath_sees_each_interval_that_a_group_depends_on_once(monkeypatch):
    sizes, enclose = [], finres_minimal.enclose
    monkeypatch.setattr(finres_minimal, "enclose", lambda *args: sizes.append(len(args[-1])) or enclose(*args))
    assert check(star(5000, "8 + 0*x")) is None and sizes[0] == 1 and sum(sizes[1:]) == 5000


@pytest.mark.parametrize("count", [1056, 1057])
def test_no_box_is_left_out_of_the_batches(count, monkeypatch):
    """One block is the whole cover, so a batch has 64 + 2^20/count boxes: all of them, or all but one."""
    cert = star(count)
    batches, check_batch = [], finres_minimal.check_batch
    monkeypatch.setattr(finres_minimal, "check_batch", lambda *args: batches.append(args[-1]) or check_batch(*args))
    assert check(cert) is None
    assert np.r_[*batches].tolist() == cert.keys and len(batches) == count - 1055


@pytest.mark.slow
def test_an_axis_of_more_than_one_stretch():
    lo, hi = builder.uniform_axis(0, 16, 2**18 + 1, 2)
    axes = [(lo[:n], hi[:n]) for n in (2**18, 2**18 + 1)]
    assert check(builder.build(builder.statement(["8", str(16 * 2**18 + 8)]), axes, (0, 2**18))) is None


def test_a_formula_that_is_too_tall_for_python_is_rejected():
    outcome = minimal_verdict(one_box("-" * 5000 + "1", 0, 2))
    assert (outcome.status, outcome.check) == (1, "limit")


def test_so_is_one_that_is_too_tall_only_to_enclose(monkeypatch):
    monkeypatch.setattr(finres_minimal, "terms_of", mock.Mock(side_effect=RecursionError))
    outcome = minimal_verdict(one_box("1", 0, 2))
    assert (outcome.status, outcome.check) == (1, "limit")


def test_the_last_shard_has_no_value_beyond_the_last_box():
    labelled = records(one_box("1", 0, 2))
    labelled["rank", 0] = Column([0, 0])
    assert minimal_verdict(labelled).out == "REJECTED (format): a wrong count\n"
