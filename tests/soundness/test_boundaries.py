"""Single conditions of the checker, on both sides of where they turn. These are quick, for the sake of the mutants."""

import random
from types import SimpleNamespace

import numpy as np
import pytest

from finres_check import UsageError, api
from finres_check.running.workers import InProcess
from finres_check.trusted.cover import blocks
from finres_check.trusted.cover.boxes import Cover
from finres_check.trusted.cover.indices import blocks_of
from finres_check.trusted.file import certificate
from finres_check.trusted.file.header import Header
from finres_check.trusted.file.opening import File
from finres_check.trusted.file.pool import Pool
from finres_check.trusted.file.records import RECORD_BYTES, check_format
from finres_check.trusted.file.scratch import Scratch
from finres_check.trusted.formulas import parser, statement
from finres_check.trusted.rejection import Rejected
from finres_check.trusted.theorems import mixing
from soundness import builder, minimal, writer
from soundness.judge import command, on_disk, verdict
from soundness.scenes import CORE, SCENES, one_box
from soundness.writer import encode, records, set_runs

LINE = SCENES[0]


def test_each_end_of_an_image_against_the_neighbours():
    centre = LINE.centre(0, LINE.middle[0])
    for below, above, check in [(CORE, CORE, None), (CORE + 1, 0, "enclosure"), (0, CORE + 1, "enclosure")]:
        cert = LINE.star()
        cert.statement |= {"map": ["a"], "parameters": [["a", str(centre - below), str(centre + above)]]}
        assert verdict(cert).check == check


@pytest.mark.parametrize("check", ["enclosure", "point"])
def test_each_end_of_an_enclosure_against_its_block(check):
    for low, high, inside in [("1", "8", True), ("0", "8", False), ("1", "9", False)]:
        formula, points = ("a", []) if check == "enclosure" else ("4", [["a"]])
        cert = one_box(formula, 0, 9, parameters=[["a", low, high]], points=points)
        assert verdict(cert).check == (None if inside else check)


@pytest.mark.parametrize("entry", [2**62, 2**62 + 1])
def test_a_point_block_whose_end_wraps(entry):
    cert = one_box("1", 0, 2, points=[["1"]])
    cert.point_blocks = [[[entry, entry]]]
    assert verdict(cert).check == "point"


def with_sides(rows):
    """A stand-in for a cover whose k-th box has the sides rows[k], and the cells of those boxes."""
    hi = np.array(rows, np.int64).T
    cover = Cover.__new__(Cover)
    cover.lo, cover.hi, cover.header = 0 * hi, hi, SimpleNamespace(scale=0)
    cover.widest_square = sum(side**2 for side in hi.max(axis=1).tolist())
    return cover, np.tile(np.arange(len(rows)), (len(hi), 1))


def test_the_greatest_square_against_integers():
    chance, top = random.Random(1), (2**29 - 1) << 20
    cases = [[[top - 1] * 16, [top] * 15 + [top - 2**20]], [[3, 4]]]  # the first has the most that leading bits hide
    for _ in range(60):
        d, bits = chance.choice([1, 2, 16]), chance.choice([4, 31, 33, 62])
        cases.append([[1] * d] + [[chance.randint(2, 2**bits) for _ in range(d)] for _ in range(5)])
    for rows in cases:
        cover, cells = with_sides(rows)
        squares = [sum(side**2 for side in row) for row in rows]
        for known in (0, max(squares) - 1):
            assert blocks.greatest_square(cover, cells, cells, known) == (max(squares), squares.index(max(squares)))


def test_a_box_wider_than_its_block():
    cover, cells = with_sides([[3, 3], [3, 4]])
    small = blocks_of("box", np.arange(2), 0 * cells, 0 * cells + 1)
    assert blocks.check_resolution(cover, blocks.Resolution("5", 25), small, cells, 0) == 25
    with pytest.raises(Rejected, match="'box 1 has diameter 5,"):
        blocks.check_resolution(cover, blocks.Resolution("5", 24), small, cells, 0)


def test_a_parent_is_exactly_one_level_up():
    assert mixing.children(np.arange(4), mixing.Successors(np.full(4, 1), np.arange(4))).tolist() == [2]


@pytest.mark.parametrize("period", [1, 3, 4])
def test_the_period_is_exactly_the_gcd(period):
    with pytest.raises(Rejected, match="GCD 2"):
        mixing.check_closed_walks(2, period, [[0, 1, 0]])


def test_a_failure_has_its_own_exit_status_and_no_verdict(monkeypatch):
    for error, status, words in [
        (UsageError("no such file"), 2, "no such file"),
        (OSError("disk full"), 3, "disk full"),
        (MemoryError(), 3, "out of memory"),
        (KeyError(), 3, "KeyError"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ]:

        def fail(*_, error=error, **__):
            raise error

        monkeypatch.setattr(api, "check", fail)
        found, out, err = command(b"")
        assert (found, out) == (status, "") and words in err


def test_the_sizes_that_the_format_fixes():
    assert (certificate.STRETCH, RECORD_BYTES) == (2**18, 2**22)


def test_a_longer_encoding_that_sorts_before_the_shortest():
    assert check_format(b"\xff", [int], "-1") == -1
    with pytest.raises(Rejected, match="shortest"):
        check_format(b"\xd0\xff", [int], "-1")


def test_a_record_that_never_ends():
    """Reading stops at the limit, and not at the end of the file."""
    start = b"".join(encode(record)[0] for record in list(records(one_box("1", 0, 2)).values())[:2])
    assert "cut short" in verdict(start + b"\xc6\xff\xff\xff\xff").reason
    assert verdict(start + b"\xc6\xff\xff\xff\xff" + bytes(2**24)).check == "limit"


def test_a_column_that_is_not_zlib():
    assert verdict(records(one_box("1", 0, 2)) | {("rank", 0): [0, 1, b"no zlib"]}).check == "format"


@pytest.mark.parametrize("magic", ["finres-certificates", "a finres-certificate"])
def test_a_magic_that_only_contains_the_right_one(magic):
    assert verdict(records(one_box("1", 0, 2)) | {"magic": [magic, 1]}).check == "format"


def test_the_header_alone_is_refused():
    for changes, check in [
        ({"axes": [1] * 17}, "limit"),
        ({"axes": [1, 2**31 + 1]}, "limit"),
        ({"axes": [1, 0]}, "format"),
        ({"max_depth": -1}, "format"),
        ({"max_rank": -1}, "format"),
    ]:
        labelled = records(one_box("1", 0, 2))
        labelled["header"] |= changes
        with on_disk(labelled) as (path, _), pytest.raises(Rejected) as error:
            certificate.Certificate(File(path))
        assert error.value.args[0] == check


def header_of(most=0):
    return Header((9,), 0, 3, 3, 3, 0, most, most, (0,), False)


@pytest.mark.parametrize("most", [2**8 - 1, 2**8, 2**16 - 1, 2**16, 2**32 - 1, 2**32])
def test_the_greatest_depth_plus_one_does_not_wrap(most):
    """Otherwise a cycle of 256 boxes that the root does not reach could be each other's parents."""
    header = header_of(most)
    assert np.iinfo(mixing.depth_type(header)).max > most and np.iinfo(mixing.rank_type(header)).max >= most


def test_keys_around_the_runs_and_the_widest_interval_of_any_stretch(tmp_path):
    scratch = Scratch(tmp_path)
    for name, values in {"lo0": [0], "hi0": [0], "start": [2, 6], "base": [0, 2, 3], "widest0": [5, 7, 6]}.items():
        scratch.append(name, np.array(values))
    cover = Cover(header_of(), scratch)
    numbers, room = cover.locate(np.arange(9), cover.runs(np.arange(9)))
    assert room.clip(0).tolist() == [0, 0, 2, 1, 0, 0, 1, 0, 0] and numbers[room > 0].tolist() == [0, 1, 2]
    assert cover.widest_square == 7**2


def test_a_point_is_one_group():
    assert verdict(one_box("1", 0, 2**62 - 1, points=[[str(2**62 - 2)]])).verified


def test_numbers_heights_and_exponents():
    def parsed(text):
        return parser.Parser.parse(text, ["x"], "a test")

    assert [parser.number(text) for text in ("-3/2", "3", "-0.5")] == [-1.5, 3, -0.5]
    assert [parsed(text).height for text in ("x", "-x", "x + -x")] == [1, 2, 3]
    exponents = [parser.integer_exponent(parsed(text)) for text in ("3", "-3", "3 - 1", "3 + 1", "abs(3)", "--3")]
    assert exponents == [3, -3, None, None, None, None]


def fault(function, *args):
    """The name of the check that a call fails, or None."""
    try:
        function(*args)
    except Rejected as rejection:
        return rejection.args[0]
    return None


def test_the_limits_of_the_parser_alone():
    for text, check in [
        ("(" * 50 + "1" + ")" * 50, None),
        ("(1) + " + "(" * 51 + "1" + ")" * 51, "limit"),
        ("-" * 2000 + "1", "limit"),  # and not Python's limit on recursion
        ("1^" * 2000 + "1", "limit"),
        ("x" * 64, None),
        ("x" * 65, "limit"),
        ("(2)x(3)", "statement"),
    ]:
        assert fault(parser.Parser.parse, text, ["x" * 64], "a test") == check


def test_a_statement_alone():
    """A claim is read this way, with no header around it."""
    for d, check in [(0, "statement"), (16, None), (17, "limit")]:
        text = builder.statement(["0"] * d, variables=[f"x{i}" for i in range(d)])
        assert fault(statement.check_statement, text) == check
    last_reversed = builder.statement(["0"], parameters=[["a", "1", "2"], ["b", "2", "1"]])
    assert fault(statement.check_statement, last_reversed) == "statement"


def test_a_claim_in_both_directions():
    def parsed(**changes):
        return statement.check_statement(builder.statement(["0"], **changes))

    for a, b in [("x", "y"), ("y", "x")]:
        assert fault(statement.check_claim, parsed(variables=a), statement.Claim(parsed(variables=b), True, True))
    assert not fault(statement.check_claim, parsed(period=2), statement.Claim(parsed(), True, False))


def test_more_runs_than_boxes():
    labelled = records(one_box("1", 0, 2))
    set_runs(labelled, 0, [[0, 1], [1, 0]])
    assert verdict(labelled).check == "format"


@pytest.mark.parametrize("window", [1, 3, 9])
def test_each_task_runs_and_reports_once(window):
    ran, shown = [], []
    pool = Pool(InProcess(), window, lambda _, done, count: shown.append((done, count)))
    assert list(pool.map("a test", 5, lambda i: lambda: ran.append(i) or i)) == ran == [0, 1, 2, 3, 4]
    assert shown == [(done, 5) for done in range(6)]


@pytest.mark.parametrize("reported", [0, 1])
def test_a_report_from_another_task_is_not_believed(reported):
    executor = SimpleNamespace(submit=lambda _: InProcess().submit(lambda: (reported, None)))
    with pytest.raises(RuntimeError, match="in place of"):
        list(Pool(executor, 1, lambda *_: None).map("a test", 2, lambda _: int))


def test_the_grid_in_short_stretches(monkeypatch):
    for module in (certificate, writer):
        monkeypatch.setattr(module, "STRETCH", 3)
    monkeypatch.setattr(minimal, "hold_to", lambda *_: None)  # its stretches stay long
    assert verdict(LINE.star()).verified
    for k in range(2, 7):
        cert = LINE.star()
        cert.lo[0][k] = cert.hi[0][k - 2]
        assert verdict(cert).check == "grid"


def test_the_widest_interval_is_known(monkeypatch):
    """It decides whether the diameters of single boxes are looked at."""
    cert, squares = LINE.star(), set()
    cert.lo[0][0] -= 7
    monkeypatch.setattr(mixing, "check_walk", lambda shard, _: squares.add(shard.cover.widest_square))
    assert verdict(cert).verified and squares == {(cert.hi[0][0] - cert.lo[0][0]) ** 2}


@pytest.mark.parametrize("keys", [[-1, 2, 3, 4, 5], [1, 3, 3, 4, 5]], ids=str)
def test_the_first_key_of_a_shard(keys):
    cert = LINE.star()
    cert.keys = keys
    assert verdict(cert).check == "cover"


def test_as_many_axes_as_variables():
    for cert, formulas in [(one_box("1", 0, 2), ["1", "1"]), (SCENES[2].star(), ["1"])]:
        cert.statement = builder.statement(formulas)
        assert verdict(cert).check == "format"


def test_every_box_does_not_split_a_component():
    """Each of the two groups is too large, but their sum is not."""
    cert = one_box("1 + 2^70 - 2^70*x^0", 0, 2)
    assert verdict(cert, every_box=True).verified and verdict(cert).check == "defined"
