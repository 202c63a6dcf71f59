"""Forgeries of what chaos and orbit certificates share. Each is tried as both kinds."""

from dataclasses import replace

from soundness.forgeries.chaos import CHAOS
from soundness.forgeries.orbit import ORBIT
from soundness.forgeries.registry import Kind
from soundness.local.scenes import between
from soundness.local.writer import content, records, write
from soundness.writer import Column

# Those that need a third dimension ask for it.
KINDS = [
    Kind(
        f"shared_by_{kind.name}",
        scenes=[scene for scene in kind.scenes if scene.dimension < 3],
        find_faults=kind.find_faults,
        cost=kind.cost,
    )
    for kind in (CHAOS, ORBIT)
]


def forgery(*faults, **variants):
    def register(function):
        for kind in KINDS:
            kind.forgery(*faults, **variants)(function)
        return function

    return register


def edited(cert, by, edit):
    """The records of a certificate, with an edit to the header in the forgery."""
    file = records(cert)
    if by:
        edit(file["header"])
    return file


def other_kind(header):
    return {"chaos": "orbit", "orbit": "chaos"}[header["kind"]]


# format


@forgery("format.kind")
def keys_are_of_one_kind_and_the_name_of_the_other(s, by):
    return edited(s.draw(), by, lambda header: header.update(kind=other_kind(header)))


@forgery("format.kind")
def kind_is_said_to_be_morse(s, by):
    return edited(s.draw(), by, lambda header: header.update(kind="morse"))


@forgery("format.header")
def header_lacks_the_turn(s, by):
    return edited(s.draw(), by, lambda header: header.pop("turn"))


@forgery("format.header")
def header_has_the_keys_of_both_kinds_or_of_neither(s, by):
    def toggle(header):
        if header.pop("entry_bits", None) is None:
            header["entry_bits"] = 0

    return edited(s.draw(), by, toggle)


@forgery("format.header", a_resolution=({"resolution": "1"},), both_kinds=({"entropy": "0.5", "period": 1},))
def statement_has(s, by, keys):
    return edited(s.draw(), by, lambda header: header["statement"].update(keys))


@forgery("format.names")
def tables_change_their_order(s, by):
    cert = s.draw()
    return records(cert, columns=dict(reversed(content(cert).items())) if by else None)


@forgery("format.names")
def matrix_is_listed_by_columns(s, by):
    cert = s.at_least(2).draw()
    columns = content(cert)
    first = next(iter(columns))
    if by:
        swap = {"matrix0_1": "matrix1_0", "matrix1_0": "matrix0_1"}
        columns[first] = {swap.get(name, name): values for name, values in columns[first].items()}
    return records(cert, columns=columns)


@forgery("format.above")
def value_is_above_its_bound(s, by):
    cert = s.draw()
    return replace(cert, bounds={f"centre{s.axis}": [-1, -by]})


@forgery("format")
def record_follows_the_last_column(s, by):
    return records(s.draw()) | ({"more": Column([0])} if by else {})


@forgery("format.turn")
def turn_is_zero(s, by):
    """The map has no angle."""
    return replace(s.draw(z="16"), turn=1 - by)


@forgery("format.slope_bits")
def slope_bits_are_negative(s, by):
    """The slopes are whole numbers."""
    cert = s.draw(y="0", z="16") if s.kind == "chaos" else s.draw("0", y="0", z="16")
    return replace(cert, slope_bits=-by)


# limit


@forgery("limit.turn")
def turn_is_too_long(s, by):
    return replace(s.draw(z="16"), turn=2**59 + by)


@forgery("limit.slope_bits")
def slope_bits_are_too_many(s, by):
    """With 62 of them a checker may refuse any slope but the least: see test_local_limits.py."""
    return replace(s.draw(), slope_bits=63 if by else 57)


@forgery("limit.scale", fine=(1,), coarse=(-1,))
def scale_is_too(s, by, sign):
    """The map is scaled to match."""
    cert = s.draw(y="0", z="16*u", definitions=[["u", f"2^{28 - sign * 500}*2^{-sign * 500}"]])
    cert.statement["map"][s.axis] = cert.statement["map"][s.axis].replace("1.5", "1.5*u")
    return replace(cert, scale=sign * (1000 + by))


# digest, statement


@forgery("digest.value")
def digest_is_wrong(s, by):
    data = write(s.draw())
    return data[:-1] + bytes([data[-1] ^ by])


@forgery("statement")
def map_has_an_unknown_name(s, by):
    cert = s.draw()
    cert.statement["definitions"] = [["unused", "w" if by else "x"]]
    return cert


@forgery("statement")
def length_of_a_circle_has_a_range(s, by):
    cert = s.at_least(3).draw(z="mod(16, p)", parameters=[between(32, 32, "p")])
    cert.statement["parameters"] = [between(32, 32 + by, "p")]
    return cert


# circle, defined


def with_a_length(s, formula):
    """z goes to half a turn, which is where its centre is, in units."""
    s = s.at_least(3)
    cert = s.draw(z="mod(16, 32)")
    cert.statement["map"][s.axis_of("z")] = f"mod({formula}/2, {formula})"
    return cert


@forgery("circle.short", zero=("0",), negative=("-32",), tiny=("2^-1000*2^-25",))
def length_of_a_circle_is(s, by, formula):
    return with_a_length(s, formula if by else "2^-1000*2^-24")


@forgery("defined.length")
def length_of_a_circle_is_undefined(s, by):
    return with_a_length(s, "log(0)" if by else "log(2)")
