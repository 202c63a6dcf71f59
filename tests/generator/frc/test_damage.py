"""A damaged file gives one clear line, whichever way it is read."""

import random
import tracemalloc
import zlib

import pytest

from finres.errors import DamagedCertificateError
from finres.frc.certificate import Certificate
from finres.frc.layout import MAGIC_START
from generator.samples import run, sample
from soundness import writer


def read_everything(path):
    read = Certificate(path)
    return repr(read), read.system, read.endpoints(), read.depths(), read.ranks(), read.graph()


def complaint(data, tmp_path):
    (tmp_path / "c.frc").write_bytes(data)
    with pytest.raises(DamagedCertificateError) as caught:
        read_everything(tmp_path / "c.frc")
    assert str(caught.value).isprintable()
    assert str(caught.value).count("c.frc") == 1
    return str(caught.value)


def test_every_truncation(tmp_path):
    data = writer.write(sample("full"))
    assert "cut short" in complaint(data[:-1], tmp_path)
    for size in range(len(data)):
        complaint(data[:size], tmp_path)


def test_another_version_or_another_kind_of_file(tmp_path):
    assert "version" in complaint(
        MAGIC_START + b"\x03" + writer.write(sample("full"))[len(MAGIC_START) + 1 :], tmp_path
    )
    assert "does not start as one" in complaint(b'variables = ["x"]\n' * 9, tmp_path)


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("boxes", True, "boxes"),
        ("boxes", 2**40, "edges"),
        ("edges", 16 * 16 + 1, "fewer edges"),
        ("edges", 16 * 16 - 1, "more edges"),
        ("axes", [4], "axes"),
        ("axes", [2**31, 2**31], "more than the format allows"),
        ("axes", [2**31, 4], "no column"),
        ("scale", 10**9, "scale"),
        ("shard_boxes", 0, "shard_boxes"),
        ("root", -1, "root"),
        ("tree", "\x1b[2J", "tree"),
        ("walks", [[0, 99]], "walks"),
        ("extra", 1, "keys"),
        ("statement.variables", ["x", "\x1b[2J"], "name"),
        ("statement.variables", ["x", "x"], "repeated"),
        ("statement.map", ["x", "y\nVERIFIED"], "formula"),
        ("statement.map", ["x", "z"], "unusable"),
        ("statement.map", ["x", "(" * 4000 + "x" + ")" * 4000], "unusable"),
        ("statement.parameters", [["a", "2", "1"]], "unusable"),
        ("statement.resolution", "1e999999999", "number"),
        ("statement.resolution", "1/0", "number"),
        ("statement.resolution", "0", "positive"),
        ("statement.period", 0, "period"),
    ],
)
def test_a_bad_header(key, value, reason, tmp_path):
    records = writer.records(sample("full"))
    table = records["header"]["statement"] if "." in key else records["header"]
    table[key.rpartition(".")[2]] = value
    assert reason in complaint(writer.pack(records.values()), tmp_path).partition("c.frc")[2]


@pytest.mark.parametrize(
    ("label", "record", "reason"),
    [
        (("head", 1), [0, 1], "out of place"),
        (("start", 0), writer.Column([-1]), "outside the grid"),
        (("start", 1), writer.Column([12]), "outside the grid"),
        (("start", 1), writer.Column([10]), "before"),
        (("length", 0), writer.Column([2**61]), "add up"),
        (("first", 1, 0), writer.Column([-1] * 5), "leaves the grid"),
        (("size", 1, 1), writer.Column([2**61] * 5), "leaves the grid"),
        (("lo", 0, 0), writer.Column([3, 2, 1, 0]), "out of order"),
        (("rank", 1), writer.Column([0] * 6), "exactly 5 values"),
        ("one more", 7, "digest does not follow"),
    ],
)
def test_a_bad_record(label, record, reason, tmp_path):
    records = writer.records(sample("full"))
    records[label] = record
    assert reason in complaint(writer.pack(records.values()), tmp_path).partition("c.frc")[2]


def test_an_edge_that_leaves_the_cover(tmp_path):
    cert = sample("line")
    cert.blocks[3] = [[0, 1]]
    assert "outside the cover" in complaint(writer.write(cert), tmp_path)


@pytest.mark.parametrize("label", ["header", ("depth", 0)])
def test_memory_stays_bounded(label, tmp_path):
    records = writer.records(sample("full"))
    nested_promises = writer.Raw(b"\xdd\x00\x0f\xff\xff" * 500 + bytes(2**20))
    records[label] = nested_promises if label == "header" else [0, 1, zlib.compress(bytes(2**26), 1)]
    data = writer.pack(records.values())
    tracemalloc.start()
    try:
        complaint(data, tmp_path)
        assert tracemalloc.get_traced_memory()[1] < 2**24
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_changed_bytes_never_give_another_error(tmp_path):
    data, generator, refused = writer.write(sample("two pieces")), random.Random(1), 0
    for _ in range(400):
        changed = bytearray(data)
        changed[generator.randrange(generator.choice([300, len(data)]))] = generator.randrange(256)
        (tmp_path / "c.frc").write_bytes(changed)
        try:
            run("info", tmp_path / "c.frc")
            read_everything(tmp_path / "c.frc")
        except DamagedCertificateError as error:
            assert str(error).isprintable()
            refused += 1
    assert refused > 300
