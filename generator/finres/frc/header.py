"""A certificate's header, with its types and ranges confirmed (docs/format.md, Header)."""

import math
from dataclasses import dataclass
from typing import Any

from finres.errors import DamagedCertificateError
from finres.frc.layout import MAX_SHARD_BOXES, MAX_TURN, VALUE_BOUND

MAX_COUNT = 2**48


@dataclass(frozen=True)
class Statement:
    """The statement as the file spells it. None of this text is safe to print."""

    name: str
    variables: list[str]
    parameters: list[list[str]]
    definitions: list[list[str]]
    map: list[str]
    resolution: str
    period: int
    points: list[list[str]]


@dataclass(frozen=True)
class Header:
    """The fields of the header, under the names that they have in the file."""

    statement: Statement
    scale: int
    axes: list[int]
    boxes: int
    edges: int
    shard_boxes: int
    tree: str
    root: int
    max_depth: int
    max_rank: int
    walks: list[list[int]]
    point_blocks: list[list[list[int]]]
    turns: list[int] | None = None  # version 1 lacks it
    enclosure: str | None = None  # "patch", or it is left out

    @property
    def version(self) -> int:
        return 1 if self.turns is None else 2

    @property
    def has_patches(self) -> bool:
        return self.enclosure is not None

    def record(self) -> dict[str, Any]:
        """Return the fields as the file holds them, without those that are None."""
        fields = vars(self) | {"statement": vars(self.statement)}
        return {key: value for key, value in fields.items() if value is not None}


@dataclass(frozen=True)
class _Array:
    """The shape of an array: what each item is, and how many there may be."""

    item: object
    lengths: range = range(2**22)


def _exactly(count: int, item: object) -> _Array:
    return _Array(item, range(count, count + 1))


def _fits(value: object, shape: object) -> bool:
    if isinstance(shape, _Array):
        return isinstance(value, list) and len(value) in shape.lengths and all(_fits(v, shape.item) for v in value)
    if isinstance(shape, range):
        return type(value) is int and value in shape
    if isinstance(shape, tuple):
        return value in shape
    return type(value) is shape


def _require(fields: dict[str, Any], **shapes: object) -> None:
    for key, shape in shapes.items():
        if not _fits(fields[key], shape):
            raise DamagedCertificateError(f"the header's `{key}` has the wrong type, length or range")


def _fields(record: object, kind: type, **optional: bool) -> dict[str, Any]:
    absent = {key for key, is_present in optional.items() if not is_present}
    if not isinstance(record, dict) or record.keys() != kind.__annotations__.keys() - absent:
        raise DamagedCertificateError(f"the {kind.__name__.lower()} does not have the keys of the format")
    return record


def parse_header(record: object, version: int) -> Header:
    """The header in an unpacked record. Raises DamagedCertificateError unless each field has its shape."""
    patches = version > 1 and isinstance(record, dict) and "enclosure" in record
    header = _fields(record, Header, turns=version > 1, enclosure=patches)
    statement = _fields(header["statement"], Statement)
    _require(statement, variables=_Array(str, range(1, 17)))
    dimension = len(statement["variables"])
    _require(
        statement,
        name=str,
        parameters=_Array(_exactly(3, str), range(101)),
        definitions=_Array(_exactly(2, str), range(101)),
        map=_exactly(dimension, str),
        resolution=str,
        period=range(1, MAX_COUNT + 1),
        points=_Array(_exactly(dimension, str), range(101)),
    )
    _require(header, boxes=range(1, MAX_COUNT + 1))
    _require(
        header,
        scale=range(-1000, 1001),
        axes=_exactly(dimension, range(1, 2**31 + 1)),
        edges=range(header["boxes"], 2**64),
        shard_boxes=range(1, MAX_SHARD_BOXES + 1),
        tree=("dfs", "bfs"),
        root=range(header["boxes"]),
        max_depth=range(MAX_COUNT + 1),
        max_rank=range(MAX_COUNT + 1),
        walks=_Array(_Array(range(header["boxes"]))),
        point_blocks=_exactly(len(statement["points"]), _exactly(dimension, _exactly(2, int))),
    )
    if version > 1:
        _require(header, turns=_exactly(dimension, range(MAX_TURN + 1)))
    if patches:
        _require(header, enclosure=("patch",))
    if not header["boxes"] <= math.prod(header["axes"]) < VALUE_BOUND:
        raise DamagedCertificateError("the grid has fewer cells than the cover, or more than the format allows")
    return Header(**{**header, "statement": Statement(**statement)})
