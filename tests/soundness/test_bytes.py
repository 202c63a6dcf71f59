"""Files that are wrong as MessagePack, zlib or records. Unless the digest is the point, it is valid."""

import zlib

import msgpack
import pytest

from soundness import builder
from soundness.judge import CASES, accepted, rejected, verdict
from soundness.scenes import SCENES, one_box
from soundness.writer import Column, Raw, encode, pack, read, records, write

SCENE = SCENES[3]
LABELS = list(records(SCENE.star()))
COLUMNS = [
    ("lo", 0, 0),
    ("hi", 1, 0),
    ("start", 0),
    ("length", 2),
    ("first", 1, 1),
    ("size", 2, 0),
    ("depth", 0),
    ("rank", 2),
]


def honest():
    return records(SCENE.star())


def with_value(record, path, data):
    """The record with the bytes `data` in place of the value at `path`."""
    mark = "\0mark\0"
    *way, last = path
    holder = record
    for step in way:
        holder = holder[step]
    holder[last] = mark
    return Raw(msgpack.packb(record).replace(msgpack.packb(mark), data))


def paths(value, path=()):
    """The path of every value inside `value`, with that value."""
    for step, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield (*path, step), item
        yield from paths(item, (*path, step))


def full_header():
    """Records whose header has something in every array."""
    return records(one_box("t", 0, 2, parameters=[["a", "1", "1"]], definitions=[["t", "a"]], points=[["1"]]))


def test_the_reader_inverts_the_writer():
    cert = builder.henon(shard_boxes=7)
    assert write(read(write(cert, order=1))) == write(cert)


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("width", range(1, 9))
def test_every_order_and_width_is_read(order, width):
    labelled = records(SCENE.star(), order)
    for label, record in labelled.items():
        if isinstance(record, Column):
            labelled[label] = Column(record.values, order, max(width, record.planes()[0]))
    result = accepted(labelled)
    assert result.digest == pack(labelled.values())[-32:].hex()
    assert (result.boxes, result.edges) == (12, 23)


def test_the_digest_does_not_depend_on_the_compressor():
    labelled = honest()
    for label in COLUMNS:
        labelled[label].compress = lambda planes: zlib.compress(planes, 0)
    assert pack(labelled.values()) != pack(honest().values())
    assert accepted(labelled).digest == accepted(honest()).digest


def test_keys_may_come_in_any_order():
    labelled = honest()
    labelled["header"]["statement"] = dict(reversed(labelled["header"]["statement"].items()))
    labelled["header"] = dict(reversed(labelled["header"].items()))
    accepted(labelled)


@pytest.mark.parametrize("at", [-32, -1])
def test_a_wrong_digest(at):
    data = bytearray(pack(honest().values()))
    data[at] ^= 1
    rejected(bytes(data), "digest")


@pytest.mark.parametrize("label", ["header", *COLUMNS], ids=str)
def test_the_digest_covers_each_record(label):
    """The change is harmless, so only the digest can tell."""
    labelled = honest()
    if label == "header":
        labelled[label]["statement"]["name"] = "another"
    else:
        labelled[label].order = 1
    accepted(labelled)
    rejected(pack(labelled.values())[:-32] + pack(honest().values())[-32:], "digest")


@pytest.mark.parametrize(
    "tail",
    [b"", b"\xc4\x00", b"\xc4\x1f" + bytes(31), b"\xc4\x21" + bytes(33), b"\xd9\x20" + b"a" * 32, b"\x01"],
    ids=bytes.hex,
)
def test_the_last_record_is_not_a_digest(tail):
    assert verdict(pack(honest().values())[:-34] + tail).check in ("format", "digest")


@pytest.mark.parametrize(
    "magic",
    [
        ["finres-certificate", 2],
        ["finres-certificate", 0],
        ["finres", 1],
        ["finres-certificate"],
        ["finres-certificate", 1, 0],
        ["finres-certificate", True],
        ["finres-certificate", 1.0],
        [b"finres-certificate", 1],
    ],
    ids=str,
)
def test_another_magic(magic):
    rejected(honest() | {"magic": magic}, "format")


@pytest.mark.slow
def test_a_file_cut_anywhere():
    data = write(one_box("1", 0, 2))
    assert {verdict(data[:size]).check for size in range(len(data))} <= {"format", "digest"}


@pytest.mark.parametrize("label", LABELS[:14], ids=str)
def test_a_record_missing_or_doubled(label):
    values, at = list(honest().values()), LABELS.index(label)
    for changed in (values[:at] + values[at + 1 :], values[: at + 1] + values[at:]):
        assert not verdict(pack(changed))


def test_two_certificates_in_one_file():
    assert verdict(pack(honest().values()) * 2).check in ("format", "digest")


@pytest.mark.parametrize("case", CASES["msgpack_hex"], ids=lambda case: case["input"])
def test_the_msgpack_cases(case):
    """Each is put where 1 is right, since most of them pass for 1; and before, between and after the records."""
    data = bytes.fromhex(case["input"])
    for label, path in [("magic", [1]), ("header", ["statement", "period"]), (("head", 1), [0])]:
        labelled = honest()
        accepted(labelled | {label: with_value(honest()[label], path, b"\x01")})
        rejected(labelled | {label: with_value(honest()[label], path, data)}, "format")
    values = list(honest().values())
    rejected(pack([Raw(data), *values]), "format")
    rejected(pack([*values[:6], Raw(data), *values[6:]]), "format")
    assert verdict(pack(values) + data).check in ("format", "digest")


@pytest.mark.parametrize("tail", ["00", "9301", "c1", "dc", "c4ff"])
def test_anything_after_the_digest(tail):
    """A streaming reader says nothing about a value that is cut off."""
    assert verdict(pack(honest().values()) + bytes.fromhex(tail)).check in ("format", "digest")


@pytest.mark.parametrize("key, value", [("period", 1), ("period", 2), ("resolution", "0.000001")])
def test_a_repeated_key(key, value):
    """Readers that keep the first value and the last would see two statements."""
    header = honest()["header"]
    pairs = msgpack.Packer().pack_map_pairs([(key, value), *header["statement"].items()])
    rejected(honest() | {"header": with_value(header, ["statement"], pairs)}, "format")


@pytest.mark.parametrize(
    "path, longer",
    [
        (["root"], "cc06"),
        (["root"], "d006"),
        (["tree"], "d903626673"),
        (["axes"], "dc00020605"),
        (["point_blocks"], "dd00000000"),
    ],
)
def test_an_encoding_that_is_not_the_shortest(path, longer):
    header = honest()["header"]
    assert msgpack.unpackb(bytes.fromhex(longer)) == header[path[0]]
    rejected(honest() | {"header": with_value(header, path, bytes.fromhex(longer))}, "format")


@pytest.mark.parametrize("text", ["a1ff", "a2c080", "a3eda080"])
def test_a_string_that_is_not_utf8(text):
    rejected(
        honest() | {"header": with_value(honest()["header"], ["statement", "name"], bytes.fromhex(text))}, "format"
    )


@pytest.mark.parametrize(
    "path, value",
    list(paths(full_header()["header"])),
    ids=lambda p: ".".join(map(str, p)) if isinstance(p, tuple) else "",
)
def test_a_header_value_of_another_type(path, value):
    """The stand-ins are those that Python would take for the value."""
    if isinstance(value, int):
        others = [float(value), bool(value), str(value), [value]]
    elif isinstance(value, str):
        others = [value.encode(), list(value), 1]
    elif isinstance(value, list):
        others = [{}, "", "x" * len(value), bytes(len(value)), {str(item): 0 for item in value}]
    else:
        others = [list(value), list(map(list, value.items()))]
    for other in [*others, None]:
        changed = with_value(full_header()["header"], path, msgpack.packb(other))
        rejected(full_header() | {"header": changed}, "format")


@pytest.mark.parametrize("inner", [False, True], ids=["header", "statement"])
def test_a_key_missing_or_added(inner):
    def part(labelled):
        return labelled["header"]["statement"] if inner else labelled["header"]

    for key in [*part(honest()), "comment", b"root"]:
        labelled = honest()
        if part(labelled).pop(key, None) is None:
            part(labelled)[key] = 0
        rejected(labelled, "format")


@pytest.mark.parametrize(
    "key, value",
    [
        ("tree", "VERIFIED"),
        ("shard_boxes", 0),
        ("shard_boxes", -1),
        ("axes", []),
        ("axes", [0]),
        ("axes", [-1]),
        ("axes", [1, 1]),
        ("max_depth", -1),
        ("max_rank", -1),
        ("point_blocks", []),
        ("point_blocks", [[]]),
        ("point_blocks", [[[0, 1]], [[0, 1]]]),
        ("point_blocks", [[[0, 1], [0, 1]]]),
        ("point_blocks", [[[0]]]),
        ("point_blocks", [[[0, 1, 1]]]),
    ],
    ids=str,
)
def test_a_header_value_out_of_place(key, value):
    labelled = full_header()
    labelled["header"][key] = value
    assert verdict(labelled).check in ("format", "limit", "statement", "point", "depth", "rank")


@pytest.mark.parametrize(
    "head",
    [[0], [0, 2, 0], [0, 0], [0, -1], [0, 6], [0, 2**40], [False, 2], [0, 2.0], {"0": 0, "2": 2}, b"\0\2"],
    ids=str,
)
def test_a_bad_shard_head(head):
    assert honest()["head", 0] == [0, 2]
    rejected(honest() | {("head", 0): head}, "format")


def test_a_shard_without_runs():
    rejected(honest() | {("head", 0): [0, 0], ("start", 0): Column([]), ("length", 0): Column([])}, "format")


STREAMS = {
    "trailing_byte": lambda planes: zlib.compress(planes) + b"\0",
    "two_streams": lambda planes: zlib.compress(planes) + zlib.compress(b""),
    "split_in_two": lambda planes: zlib.compress(planes[:1]) + zlib.compress(planes[1:]),
    "no_checksum": lambda planes: zlib.compress(planes)[:-4],
    "wrong_checksum": lambda planes: zlib.compress(planes)[:-4] + bytes(4),
    "one_byte_short": lambda planes: zlib.compress(planes[:-1]),
    "one_byte_long": lambda planes: zlib.compress(planes + b"\0"),
    "raw_deflate": lambda planes: zlib.compress(planes, wbits=-15),
    "gzip": lambda planes: zlib.compress(planes, wbits=31),
    "not_compressed": lambda planes: planes,
    "empty": lambda planes: b"",
}


@pytest.mark.parametrize("name", STREAMS)
def test_a_bad_zlib_stream(name):
    for label in COLUMNS:
        labelled = honest()
        labelled[label].compress = STREAMS[name]
        rejected(labelled, "format")


@pytest.mark.parametrize("order, width", [(2, 1), (255, 1), (0, 9), (0, 0)])
def test_an_unknown_order_or_width(order, width):
    """The values are all 0, so they read the same under any order or width."""
    labelled = records(one_box("1", 0, 2))
    rejected(labelled | {("depth", 0): Column([0], order, width)}, "format")


def test_a_column_of_another_shape():
    labelled = records(one_box("1", 0, 2))
    data, hashed = encode(labelled["rank", 0])
    order, width, stream = msgpack.unpackb(data)
    for value in [
        [order, width],
        [order, width, stream, 0],
        [False, width, stream],
        [order, True, stream],
        [-1, width, stream],
        [order, -1, stream],
        [order, 2**62, stream],
        [order, width, "x"],
        stream,
    ]:
        rejected(labelled | {("rank", 0): Raw(msgpack.packb(value), hashed)}, "format")
    longer = b"\x93\x00\x01\xc5\x00" + data[4:]
    assert msgpack.unpackb(longer) == [order, width, stream]
    rejected(labelled | {("rank", 0): Raw(longer, hashed)}, "format")


@pytest.mark.parametrize("hi", [1, 0])
def test_an_axis_of_one_empty_interval(hi):
    assert verdict(one_box("1", 1, hi, resolution="1")).check == "grid"
