"""What all kinds of format 3 share: a header that names its kind, and tables in shards. Writing checks nothing."""

from soundness.writer import MAGIC, Column, Records, digest_of, fits, require

STATEMENT = {
    "name": str,
    "variables": [str],
    "parameters": [(str, str, str)],
    "definitions": [(str, str)],
    "map": [str],
}
HEADER = {"kind": str, "shard_rows": int, "tables": [(str, int, [(str, int, int)])]}


def records(kind, cert, own_keys, content, order=0):
    """Every record but the digest, in file order. The labels are "magic", "header" and (column, shard).

    `content` has the values of each column of each table. `cert` has the statement, `shard_rows` and `bounds`.
    """
    header = {"kind": kind, "statement": cert.statement, "shard_rows": cert.shard_rows, "tables": [], **own_keys}
    out = {"magic": [MAGIC, 3], "header": header}
    for table, columns in content.items():
        rows = max(map(len, columns.values()))
        tight = {name: [min(values, default=0), max(values, default=0)] for name, values in columns.items()}
        header["tables"].append([table, rows, [[name, *cert.bounds.get(name, tight[name])] for name in columns]])
        for shard, at in enumerate(range(0, rows, cert.shard_rows)):
            for name, values in columns.items():
                out[name, shard] = Column(values[at : at + cert.shard_rows], order)
    return out


def places(value):
    """Each (container, key) within a header's value."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def _read_header(source, kind, shape, layout):
    require(source.take((str, int)) == [MAGIC, 3], "format.magic")
    header = source.take(dict)
    require(fits(header, HEADER | shape) and header["statement"]["variables"], "format.header")
    require(header["kind"] == kind, "format.kind")
    require(header["shard_rows"] >= 1, "format.shard_rows")
    require(header["shard_rows"] <= 2**18, "limit.shard_rows")
    dimension = len(header["statement"]["variables"])
    require(dimension <= 16, "limit.dimension")
    names = [(table, [column[0] for column in columns]) for table, _, columns in header["tables"]]
    require(names == list(layout(dimension).items()), "format.names")
    for _, rows, columns in header["tables"]:
        require(rows >= 1, "format.rows")
        require(rows <= 2**40, "limit.rows")
        require(all(-(2**62) < least <= most < 2**62 for _, least, most in columns), "format.bounds")
    return header


def _read_columns(source, header):
    values = {}
    for _, rows, columns in header["tables"]:
        for at in range(0, rows, header["shard_rows"]):
            for name, least, most in columns:
                part = source.column(min(header["shard_rows"], rows - at))
                require(least <= min(part), "format.below")
                require(max(part) <= most, "format.above")
                values.setdefault(name, []).extend(part)
    return values


def parse(data, kind, shape, layout):
    """The header, the values and the bounds of each column, and whether the digest is right. Raises Malformed.

    `shape` is that of the kind's own keys, with its statement. `layout(d)` has the names of each table's columns.
    """
    source = Records(data)
    header = _read_header(source, kind, shape, layout)
    values = _read_columns(source, header)
    expected = digest_of(source.hashed)
    stored = source.take(bytes)
    require(len(stored) == 32 and source.unpacker.tell() == len(data))
    bounds = {name: ends for _, _, columns in header["tables"] for name, *ends in columns}
    return header, values, bounds, stored == expected
