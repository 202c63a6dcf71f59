"""A certificate at each limit is accepted. One past it is refused, within a cap on memory and time."""

import json
import os
import subprocess
import sys
import zlib

import msgpack
import pytest

from soundness import builder
from soundness.judge import accepted, as_bytes, rejected, verdict
from soundness.scenes import SCENES, one_box
from soundness.writer import Cert, Column, Raw, records


def formula(text, **statement):
    return one_box(text, -(2**40), 2**40, **statement)


def of_length(size):
    """A formula of `size` characters."""
    count = (size - 1) // 903
    return ("0." + "1" * 898 + " + ") * count + "0." + "1" * (size - 903 * count - 2)


def of_total_length(size):
    return formula(of_length(size - 99_000), definitions=[[f"t{i}", of_length(9900)] for i in range(10)])


def of_dimension(d):
    return builder.build(
        builder.statement(["0"] * d, variables=[f"x{i}" for i in range(d)]), [([-9], [9])] * d, [0] * d
    )


def with_header(**changes):
    labelled = records(formula("0"))
    labelled["header"] |= changes
    return labelled


def of_header_size(size):
    labelled = records(formula("0"))
    labelled["header"]["statement"]["name"] = "n" * 2**16
    labelled["header"]["statement"]["name"] += "n" * (size - len(msgpack.packb(labelled["header"])))
    return labelled


LIMITS = {
    "record": (2**22, of_header_size),
    "dimension": (16, of_dimension),
    "parameters": (100, lambda n: formula("0", parameters=[[f"a{i}", "0", "1"] for i in range(n)])),
    "definitions": (100, lambda n: formula("t0", definitions=[[f"t{i}", "0"] for i in range(n)])),
    "points": (100, lambda n: formula("0", points=[["0"]] * n)),
    "name": (64, lambda n: formula("0", variables=["α" * n])),
    "formula": (10_000, lambda n: formula(of_length(n))),
    "all_formulas": (100_000, of_total_length),
    "all_formulas_with_points": (100_000, lambda n: formula(of_length(n - 99_000), points=[[of_length(9900)]] * 10)),
    "decimal_in_a_formula": (1000, lambda n: formula("0." + "1" * (n - 2))),
    "decimal_in_a_number": (1000, lambda n: formula("0", resolution="9" * n)),
    "denominator": (1000, lambda n: formula("0", parameters=[["a", "-1/" + "9" * n, "1"]])),
    "height_of_a_sum": (200, lambda n: formula(" + ".join("1" * n))),
    "height_of_a_product": (200, lambda n: formula("*".join("1" * n))),
    "height_of_signs": (200, lambda n: formula("-" * (n - 1) + "1")),
    "height_of_powers": (200, lambda n: formula("^".join("1" * n))),
    "height_inside_a_call": (200, lambda n: formula(f"max(1, {'-' * (n - 2)}1)")),
    "parentheses": (50, lambda n: formula("(" * n + "1" + ")" * n + " + (1)")),
    "calls": (50, lambda n: formula("min(1, " * n + "1" + ")" * n + " + abs(1)")),
    "exponent": (1000, lambda n: formula(f"1^{n}")),
    "negative_exponent": (1000, lambda n: formula(f"1^-{n}")),
    "scale": (1000, lambda n: one_box("0", -1, 1, scale=n)),
    "negative_scale": (1000, lambda n: one_box("0", -1, 1, scale=-n)),
    "shard_boxes": (2**18, lambda n: with_header(shard_boxes=n)),
}


@pytest.mark.parametrize("name", LIMITS)
def test_at_the_limit_and_one_past_it(name):
    limit, make = LIMITS[name]
    accepted(make(limit))
    rejected(make(limit + 1), "limit")


@pytest.mark.parametrize("key", ["max_depth", "max_rank"])
def test_the_bounds_on_witnesses(key):
    accepted(with_header(**{key: 2**48}))
    assert verdict(with_header(**{key: 2**48 + 1})).check in ("format", "limit")


def with_axes(axes):
    labelled = records(of_dimension(len(axes)))
    labelled["header"]["axes"] = axes
    return labelled


@pytest.mark.parametrize(
    "at, past, check",
    [
        (with_axes([2**31]), with_axes([2**31 + 1]), "format"),
        (with_axes([2**31 - 1, 3, 715827883]), with_axes([2**31, 2**31]), "format"),
        (with_header(boxes=2**48), with_header(boxes=2**48 + 1), "format"),
        (formula("0", period=2**48), formula("0", period=2**48 + 1), "period"),
    ],
    ids=["intervals", "cells", "boxes", "period"],
)
def test_limits_too_great_to_reach(at, past, check):
    """At the limit the file is rejected too, but only because it does not hold what it promises."""
    assert verdict(at).check in (check, "cover")
    assert verdict(past).check == "limit"


def with_block(sides):
    """One box, whose block has these sides. The cells of the block are not in the cover."""
    axes = [builder.uniform_axis(0, 16, side, 2) for side in sides]
    text = builder.statement(["8"] * len(sides), resolution="1000000")
    lo, hi = [lo for lo, _ in axes], [hi for _, hi in axes]
    return Cert(text, 0, lo, hi, [0], [[[0, side] for side in sides]], [0], [0], walks=[[0, 0]])


def test_the_size_of_a_block():
    assert verdict(with_block([1024, 1024])).check == "block"
    assert verdict(with_block([17, 61681])).check == "limit"


def test_the_size_of_a_points_block():
    for sides, check in [([1024, 1024], "point"), ([17, 61681], "limit")]:
        cert = with_block(sides)
        cert.statement["points"], cert.point_blocks, cert.blocks = [["8", "8"]], cert.blocks, [[[0, 1], [0, 1]]]
        assert verdict(cert).check == check


def test_one_block_too_large_beside_a_small_one():
    cert = with_block([1024, 1025])
    cert.keys, cert.blocks, cert.depth, cert.rank = [0, 1], [[[0, 1], [0, 1]], *cert.blocks], [0, 1], [0, 1]
    assert verdict(cert).check == "limit"


def test_definitions_that_would_double_a_hundred_times():
    definitions = [["t0", "x/2^40"]] + [[f"t{i + 1}", f"(t{i} + t{i})/2"] for i in range(99)]
    assert verdict(formula("t99", definitions=definitions)).verified


@pytest.mark.slow
def test_a_chain_of_the_tallest_definitions():
    definitions = [["t0", "1"]] + [[f"t{i + 1}", "-" * 199 + f"t{i}"] for i in range(99)]
    assert verdict(formula("t99", definitions=definitions, points=[["t99"]])).verified


def zlib_bomb():
    """A stream that would inflate to 2 GiB: after a full flush, the same bytes give the same megabyte again."""
    deflater = zlib.compressobj(9)
    first, again = (deflater.compress(bytes(2**20)) + deflater.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    return first + again * 2**11


def hostile_files():
    """By name, files that ask for much more memory or time than they are worth."""
    honest = records(formula("0"))
    bomb = zlib_bomb()
    for label in [("lo", 0, 0), ("start", 0), ("size", 0, 0), ("rank", 0)]:
        yield f"bomb in {label[0]}", honest | {label: Column([0], compress=lambda _: bomb)}
    yield "bomb with a width", honest | {("lo", 0, 0): [0, 2**31, bomb]}
    yield "bomb with a count", honest | {("head", 0): [0, 2**31], ("start", 0): [0, 1, bomb]}
    for name, data in {
        "nested arrays": b"\x91" * 10**6 + b"\0",
        "nested maps": b"\x81\xa1a" * 10**5 + b"\0",
        "arrays nested just deep enough to read": b"\x91" * 1000 + b"\0",
        "nested promises": b"\xdd\x00\x3f\xff\xff" * 1000,
        "a promised array": b"\xdd\xff\xff\xff\xff",
        "a promised map": b"\xdf\xff\xff\xff\xff",
        "a promised string": b"\xdb\xff\xff\xff\xff" + bytes(2**23),
        "promised bytes": b"\xc6\xff\xff\xff\xff",
        "a promised extension": b"\xc9\xff\xff\xff\xff\x01",
        "many empty arrays": b"\xdd\x00\x00\x01\x00" + (b"\xdc\xff\xff" + b"\x90" * 0xFFFF) * 256,
    }.items():
        for label in ("magic", "header", ("rank", 0)):
            yield f"{name} as {label}", honest | {label: Raw(data)}
    yield "boxes", with_header(boxes=2**48, max_depth=2**48, max_rank=2**48)
    yield "shards", with_header(boxes=2**48, shard_boxes=1)
    yield "intervals", with_axes([2**31, 2**30])
    yield "scale", with_header(scale=2**63)
    yield "negative scale", with_header(scale=-(2**63))
    yield "dimension", with_header(axes=[2**31] * 500_000)
    yield "block", with_block([2048] * 3)
    cert = with_block([2048] * 3)
    cert.statement["points"], cert.point_blocks, cert.blocks = [["8"] * 3], cert.blocks, [[[0, 1]] * 3]
    yield "point block", cert
    cert = SCENES[0].star()
    cert.walks = [[cert.root] * 10**6 + [0]]
    yield "a long walk", cert
    for text in [
        "(" * 9999,
        "-" * 9999 + "1",
        "1^" * 4999 + "1",
        "abs(" * 2000,
        "1" * 10**6,
        "2^" + "9" * 999,
        "x" * 10**6,
        "exp(" * 49 + "9" + ")" * 49,
        "9^" * 199 + "9",
        "(" * 49 + "9" + ")^999" * 49,
        "sin(" + "(" * 48 + "9" + ")^999" * 48 + ")",
        "2^99 + " + "(" * 49 + "0.1" + ")^999" * 49,
        "2^99 + sin(exp(-exp(700)))",
        "2^99 + tanh(2^1000) + atan(exp(-2^1000))",
        "2^99 + log(exp(-2^1000)) + sqrt(exp(-2^1000))",
        "2^99 + cos(exp(-2^1000)) + tan(exp(-2^1000)) + tanh(exp(-2^1000)) + exp(exp(-2^1000))",
    ]:
        yield text[:40], formula(text)
    yield "digits", formula("0", resolution="9" * 10**6)


CAPPED = """
import json, resource, sys
import finres_check, psutil
room = psutil.Process().memory_info().vms + 2**29
resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sys.argv[1:]:
    result = finres_check.check(path, jobs=1)
    print(json.dumps([result.verified, result.reason]), flush=True)
"""


@pytest.mark.slow(further=True)
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_hostile_files_are_refused_within_half_a_gigabyte(tmp_path):
    files = {"honest": formula("0"), **dict(hostile_files())}
    paths = [tmp_path / f"{i}.frc" for i in range(len(files))]
    for path, file in zip(paths, files.values(), strict=True):
        path.write_bytes(as_bytes(file))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, env=environment)
    results = [json.loads(line) for line in run.stdout.splitlines()]
    assert run.returncode == 0, (list(files)[len(results)], run.stderr[-500:])
    assert [name for name, (verified, _) in zip(files, results, strict=True) if verified] == ["honest"]
    assert all(reason.isprintable() and len(reason) < 2000 for _, reason in results[1:])
