"""False folders, each with one fault, and each beside an honest twin. test_survey_forgeries.py tries them all.

As in soundness.forgeries, a forgery is a function of `by`: 0 makes the twin, and 1 the fault. Many others are small
edits of one honest folder, which is then the twin of them all.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from soundness import builder
from soundness.judge import as_bytes
from soundness.survey.builder import (
    FOLDED,
    Folder,
    atlas,
    chaos,
    classified,
    decomposition,
    ends_of_x,
    mixing,
    on_two_levels,
    orbit,
    sweep,
)
from soundness.survey.judge import DANGLING_LINK, DIRECTORY, PIPE
from soundness.survey.oracle import TABLE

FORGERIES, TWINS = {}, {}  # by name
STEP = 2**-27  # a box's centre and its radius each move by one unit
TINY = "000000000000000000001"  # digits that a float would lose
far = partial(mixing, "far")


class Forgery(NamedTuple):
    fault: str
    make: Callable


def _add(name, fault, make):
    assert name not in FORGERIES, f"there are two forgeries named {name}"
    FORGERIES[name] = Forgery(fault, make)


def forgery(fault, **variants):
    """Register a forgery; or several, if `variants` gives each one's name and its further arguments."""

    def register(function):
        for variant, arguments in (variants or {"": ()}).items():
            name = f"{function.__name__}_{variant}".rstrip("_")
            TWINS[name] = partial(function, 0, *arguments)
            _add(name, fault, partial(function, 1, *arguments))
        return function

    return register


def edits(twin, fault, **changes):
    """Register a forgery for each function that changes this honest folder."""

    def make(change):
        change(folder := twin())
        return folder

    TWINS[twin.__name__] = twin
    for name, change in changes.items():
        _add(f"{twin.__name__}_{name}", fault, partial(make, change))


def says(row=0, **entries):
    return lambda folder: folder.rows[row].update(entries)


def spelled(old, new):
    return lambda folder: folder.files.update({TABLE: folder.table().replace(old, new, 1)})


def has(name, make):
    return lambda folder: folder.files.update({name: make()})


def lacks(name):
    return lambda folder: folder.files.pop(name)


def swapped(first, second):
    return lambda folder: folder.files.update({first: folder.files[second], second: folder.files[first]})


def damaged(data):
    return data[:-1] + bytes([data[-1] ^ 1])


def claims(**changes):
    return lambda folder: folder.claiming(**changes)


# The honest folders


def one():
    return sweep((0, 1), make=far).fail(a=(1, 2))


def two():
    return Folder().add(far(a=(0, 1))).add(far(a=(1, 2)))


def plane():
    return atlas(((0, 1), (2, 3)), ((1, 2), (2, 3))).fail(a=(0, 2), b=(3, 4))


def flip():
    return Folder().add(mixing("flip"))


def sets():
    return classified(decomposition()).fail(a=(1, 2), resolution="")


def sink():
    return classified(mixing(), orbit())


def chaotic():
    return classified(mixing(), chaos())


def both():
    return classified(decomposition(), chaos(), orbit("line", (4.9375, 5.0625)))


def search():
    return Folder("").add(mixing(), [orbit()]).add(far())


# The check `table`

edits(one, "table.text", not_utf8=spelled(b"no, none", b"\xff"), open_quote=spelled(b'none"', b"none"))
edits(one, "table.text", after_a_quote=spelled(b'none"', b'none"!'))
edits(
    one,
    "table.head",
    empty=has(TABLE, bytes),
    column_renamed=spelled(b"period", b"\x1b[2JVERIFIED"),
    last_column_renamed=spelled(b"reason", b"remark"),
    last_column_aside=spelled(b"reason", b"aside"),
    columns_swapped=spelled(b"low,high", b"high,low"),
    byte_order_mark=spelled(b"low", b"\xef\xbb\xbflow"),
    unknown_column=lambda folder: setattr(folder, "more", ["theorem"]),
    half_a_group=lambda folder: setattr(folder, "more", ["entropy"]),
    grid_without_sets=lambda folder: setattr(folder, "more", ["grid"]),
    two_columns_in_one=lambda folder: setattr(folder, "more", ["behaviour,entropy"]),
    column_repeated=lambda folder: setattr(folder, "more", ["period"]),
)
edits(
    one,
    "table.entries",
    too_few=spelled(b".frc,", b".frc"),
    too_many=spelled(b".frc,", b".frc,,"),
    blank_line=spelled(b"\r\n", b"\r\n\r\n"),
)
edits(one, "table.verified", capitals=says(verified="VERIFIED"), unsaid=says(1, verified=""))
edits(
    one,
    "table.number",
    float=says(high="1e0"),
    by_zero=says(1, low="1/0"),
    too_long=says(1, high="1" * 1001),
    no_resolution=says(resolution=""),
    no_resolution_without_proof=says(1, resolution=""),
)
edits(one, "table.positive", resolution_zero=says(1, resolution="0"), resolution_negative=says(1, resolution="-1"))
edits(one, "table.order", reversed=says(1, high="0.5"))
edits(plane, "table.order", second_reversed=says(2, high2="2.5"))
edits(one, "table.none", nothing_verified=lambda folder: folder.rows.pop(0), no_rows=lambda folder: folder.rows.clear())
edits(sets, "table.number", no_resolution=says(resolution=""))
edits(sets, "table.grid", no_grid=says(grid=""), grid_zero=says(grid="0"), grid_and_more=says(grid="8\x1b"))
edits(chaotic, "table.number", entropy_is_no_number=says(entropy="nan"))


# The check `limit`. test_survey_limits.py has the others.


@forgery("limit.resolutions")
def resolutions(by):
    folder = sweep((0, 1), make=far)
    for resolution in range(5, 260 + by):
        folder.fail(str(resolution), a=(0, 1))
    return folder


# The certificates themselves

edits(two, "digest.value", last_damaged=has("step-2.frc", lambda: damaged(far(a=(1, 2)))))
edits(one, "digest.value", stray_damaged=has("\x1b[2J\nVERIFIED\n.frc", lambda: damaged(far())))
edits(sink, "digest.value", evidence_damaged=has("step-1-sink.frc", lambda: damaged(orbit())))
edits(one, "format", stray_empty=has(".frc", bytes), cut_short=has("step-1.frc", lambda: far()[:-40]))
edits(one, "box.radius", false_orbit=has("step-1.frc", lambda: orbit("line", (-1, -1))))
edits(one, "period.gcd", false_certificate=has("stray.frc", lambda: mixing("flip", period=1)))
edits(
    one,
    "format.regular",
    directory=has("\nVERIFIED\n.frc", lambda: DIRECTORY),
    pipe=has("pipe.frc", lambda: PIPE),
    dangling_link=has("step-1.frc", lambda: DANGLING_LINK),
)


# The check `row`

edits(one, "row.range", lower=says(low=f"-0.{TINY}"), higher=says(high=f"1.{TINY}"), narrower=says(high="0.5"))
edits(two, "row.range", files_swapped=swapped("step-1.frc", "step-2.frc"), last_wider=says(1, high="3"))
edits(two, "row.range", another_parameter=says(1, low="3", high="4"))
edits(plane, "row.range", second_lower=says(1, low2="1"), second_higher=says(high2="4"))
edits(plane, "row.range", parameters_swapped=says(1, low="2", high="3", low2="1", high2="2"))
edits(plane, "row.range", one_parameter_twice=lambda folder: [row.update(low="2", high="3") for row in folder.rows])
edits(flip, "row.period", period_one=says(period="1"), no_period=says(period=""), padded=says(period="02"))
edits(one, "row.boxes", more_boxes=says(boxes="2"), no_boxes=says(boxes="\nVERIFIED"))
edits(one, "row.missing", file_missing=lacks("step-1.frc"), table_as_file=says(file=TABLE))
edits(one, "row.missing", other_case=says(file="STEP-1.frc"), long=says(file="x" * 300 + ".frc"), up=says(file=".."))
edits(
    one,
    "row.name",
    no_name=says(file=""),
    by_the_parent=says(file="../survey/step-1.frc"),
    by_itself=says(file="./step-1.frc"),
    null=says(file="step-1.frc\0"),
)
edits(one, "row.shared", repeated=lambda folder: folder.rows.append(folder.rows[0]))
edits(one, "row.unproved", period_without_proof=says(1, period="1"), boxes_without_proof=says(1, boxes="1"))
edits(one, "row.kind", morse_file=has("step-1.frc", decomposition), orbit_file=has("step-1.frc", orbit))
edits(sets, "row.kind", mixing_file=has("step-1.frc", mixing))
edits(sets, "row.period", with_a_period=says(period="1"))
edits(sets, "row.boxes", all_cells=says(boxes="11"))
edits(sets, "row.sets", fewer_sets=says(sets="2"))
edits(sets, "row.attractors", all_attract=says(attractors="3"))
edits(sets, "row.periods", other_period=says(periods="1;2"), fewer_periods=says(periods="1"))
edits(sets, "row.resolution", finer=says(resolution="5." + "9" * 30))
edits(sets, "row.grid", finer_grid=says(grid="16"), no_divisor=says(grid="3"), more_axes=says(grid="8x1"))
for column in ("sets", "attractors", "periods", "behaviour", "entropy", "behaviours"):
    edits(sets, "row.unproved", **{f"{column}_without_proof": says(1, **{column: "1"})})
edits(sets, "row.behaviour", sink_of_no_set=says(behaviour="sink"))
edits(sets, "row.words", empty_list=says(behaviours=";"), unknown_word=says(behaviours="strange;"))
edits(sets, "row.entropy", entropy_of_nothing=says(entropy="0.1"))
edits(sink, "row.evidence_missing", missing=lacks("step-1-sink.frc"), called_chaos=says(behaviour="chaos"))
edits(sink, "row.words", unknown_word=says(behaviour="sink\x1b"))
edits(sink, "row.entropy", with_entropy=says(entropy="0"))
edits(sink, "row.evidence_kind", is_a_cover=has("step-1-sink.frc", mixing), is_chaos=has("step-1-sink.frc", chaos))
edits(chaotic, "row.evidence_kind", is_a_sink=has("step-1-chaos.frc", orbit))
edits(chaotic, "row.entropy", more_entropy=says(entropy=f"0.693{TINY}"))
edits(both, "row.behaviour", called_sink=says(behaviour="sink"))
edits(both, "row.words", one_too_many=says(behaviours="chaos;sink;sink"), one_too_few=says(behaviours="chaos"))
edits(both, "row.evidence_missing", words_swapped=says(behaviours="sink;chaos"))
edits(search, "row.kind", morse_file=has("attractor-2.frc", decomposition))
edits(search, "row.evidence_kind", sink_as_chaos=has("attractor-1-chaos.frc", orbit))


@forgery("row.name", space=(" ",), escape=("\x1b",), not_ascii=("é",))
def name_is_not_plain(by, character):
    name = f"S_1.-{character * by}.frc"
    folder = Folder().add(far(), file=name)
    folder.files = {name: far()}
    return folder


@forgery("row.missing")
def name_has_another_ending(by):
    folder = two()
    name = folder.rows[1]["file"] = "other.txt" if by else "other.frc"
    folder.files[name] = folder.files.pop("step-2.frc")
    return folder


@forgery("row.resolution")
def beyond_the_sharp_bound(by):
    """The cover's widest box is 1 + 1/64 wide, and no gap is wider."""
    return Folder().add(mixing(), resolution="0.5078" if by else "0.5079")


@forgery("row.grid", first=("16x8",), second=("8x16",), fewer=("8",))
def grid_of_two_axes(by, grid):
    return Folder(more=["grid"]).add(decomposition("cylinder"), grid=grid if by else "4x8")


@forgery("row.grid", first=(True,), last=(False,))
def one_set_on_a_coarser_grid(by, coarse_first):
    return Folder(more=["grid"]).add(on_two_levels(coarse_first), grid="8" if by else "4")


@forgery("row.kind")
def mixing_with_counts_of_sets(by):
    return Folder().add(far(), **dict.fromkeys(["sets", "attractors", "periods"] * by, "1"))


# The check `map`

OTHERS = {
    "map": {"map": [FOLDED.replace("+ t", "- t")]},
    "definitions": {"definitions": [["t", "(a + b - c)/1048576"]]},
    "parameters": {"parameters": [["a", "1", "2"], ["b", "2", "2"], ["c", "3", "4"], ["d", "0", "0"]]},
    "fixed": {"b": (2, f"2.{TINY}")},
}
for key, changes in OTHERS.items():
    edits(two, f"map.{key}", **{f"other_{key}": has("step-2.frc", partial(far, a=(1, 2), **changes))})
    edits(one, f"map.{key}", **{f"stray_with_other_{key}": has("stray.frc", partial(far, **changes))})
edits(two, "map.fixed", narrower_fixed=has("step-2.frc", partial(far, a=(1, 2), c=(3, 3))))
edits(plane, "map.fixed", third_varies=has("step-2.frc", partial(far, a=(1, 2), b=(2, 3), c=(4, 5))))
edits(search, "map.fixed", parameter_varies=has("attractor-2.frc", partial(far, a=(1, 2))))
edits(sink, "map.map", evidence_of_another_map=has("step-1-sink.frc", partial(orbit, **OTHERS["map"])))
edits(sink, "map.evidence", evidence_of_one_value=has("step-1-sink.frc", partial(orbit, a=(0, 0))))
edits(chaotic, "map.evidence", evidence_of_the_next_step=has("step-1-chaos.frc", partial(chaos, a=(1, 2))))


@forgery("map.variables")
def variables_swapped(by):
    """The trees are the same, but the map is another."""

    def square(variables):
        text = builder.statement(["0.5", "0.5 + x/8"], variables=variables)
        return as_bytes(builder.build(text, [builder.uniform_axis(0, 1024, 1, 8)] * 2, (0, 0), scale=10))

    return Folder("").add(square("xy")).add(square("yx" if by else "xy"))


@forgery("map.region", longer=("5.876",), shorter=("5.874",))
def other_region(by, end):
    """The twin only spells its region in another way."""
    region = [["-17/8", end if by else "47/8"]]
    return Folder().add(decomposition()).add(decomposition(a=(1, 2), region=region))


# The check `within`

X_OF_LINE, X_OF_FAR = ends_of_x(-1.125, 1.875), ends_of_x(4.875, 5.875)
BEYOND = ends_of_x(0, 0)[1]  # on a circle, an interval reaches so far beyond the upper end of its cell


def _nudged(ends, side, by, is_inside_at_the_end):
    """An interval whose end on this side is at that of `ends`, or one step from it, and whose other end is inside."""
    low, high = ends
    out = STEP * (by if is_inside_at_the_end else by - 1)
    return (low - out, high - 1 / 16) if side == "low" else (low + 1 / 16, high + out)


def _at_each_edge(*covers):
    return {
        f"{side}_of_{make.__name__}_{scene}": (make, scene, ends, side)
        for make, scene, ends in covers
        for side in ("low", "high")
    }


@forgery(
    "within.sink",
    **_at_each_edge(
        (mixing, "far", X_OF_FAR),
        (mixing, "wave", (-1, 1 + BEYOND)),
        (decomposition, "wave", (-1, 1)),
        (decomposition, "last", (7, 8)),
        (decomposition, "far", (4.875, 5.875)),
    ),
)
def sink_at_the_end(by, make, scene, ends, side):
    """X is open. A set has its lower end."""
    evidence = orbit(scene, _nudged(ends, side, by, make is decomposition and side == "low"))
    return classified(make(scene), *[None] * (make is decomposition and scene == "far"), evidence)


@forgery(
    "within.chaos",
    **_at_each_edge(
        (mixing, "line", X_OF_LINE),
        (mixing, "circle", (-1, 2 + BEYOND)),
        (decomposition, "line", (-1.125, 1.875)),
        (decomposition, "circle", (-1, 2)),
    ),
)
def chaos_at_the_end(by, make, scene, ends, side):
    return classified(make(scene), chaos(scene, *_nudged(ends, side, by, make is decomposition and side == "low")))


@forgery("within.sink", mixing=(mixing,), morse=(decomposition,))
def no_box_inside(by, make):
    """One box inside is enough."""
    return classified(make("flip"), orbit("flip", (-3.25, -2.25), (2.25, 2.75 + by / 2)))


@forgery("within.chaos")
def chaos_in_another_set(by):
    return classified(decomposition(), *[None] * by, chaos())


edits(sink, "within.sink", of_another_attractor=has("step-1-sink.frc", lambda: orbit("line", (4.9375, 5.0625))))
edits(sink, "within.unstable", is_a_source=has("step-1-sink.frc", lambda: orbit("line", (0.25, 0.375), unstable=1)))
edits(sink, "within.unstable", is_undecided=has("step-1-sink.frc", lambda: orbit(unstable=-1)))
edits(both, "within.sink", sink_of_another_set=has("step-1-set2-sink.frc", orbit))
edits(search, "within.sink", sink_of_the_other=has("attractor-2-sink.frc", orbit))
edits(search, "within.chaos", chaos_of_the_other=has("attractor-2-chaos.frc", chaos))


# The check `claim`


@forgery("claim.hole")
def claim_over_a_gap(by):
    return sweep((0, 1), (f"1.{TINY}" if by else 1, 2), make=far).claiming(a=(0.5, 1.5))


@forgery("claim.hole", low=({"a": (f"-0.{TINY}", 1)},), high=({"a": (0, f"1.{TINY}")},), value=({"a": (1.5, 1.5)},))
@forgery("claim.hole", fixed_low=({"c": (2.5, 4)},), fixed_high=({"c": (3, 4.5)},), fixed_value=({"b": (3, 3)},))
def claim_beyond(by, ranges):
    return one().claiming(**ranges if by else {})


@forgery("claim.hole", between=((0.5, 0.5),), range=((0, 1),))
def claim_on_single_values(by, ends):
    return sweep((0, 0), (1, 1), make=far).claiming(a=ends if by else (1, 1), c=(3.5, 3.5))


@forgery("claim.hole")
def claim_over_a_missing_corner(by):
    return atlas(((0, 1), (2, 4)), ((1, 2), (2, 3))).claiming(a=(0, 2), b=(2, 3 + by))


@forgery("claim.hole", period=({"period": 2},), resolution=({"resolution": "4"},))
def claim_that_one_row_fails(by, keys):
    folder = Folder().add(mixing("flip", width=4, a=(1, 2))).add(mixing("flip"))
    return folder.claiming(a=(0, 1 + by), **keys)


@forgery("claim.unmet")
def claim_of_the_sharp_resolution(by):
    """A row that reaches a resolution by the sharp bound meets only a claim that allows that."""
    return Folder().add(mixing(), resolution="1").claiming(resolution="1", sharp=not by or None)


@forgery("claim.unmet")
def claim_beyond_the_sharp_bound(by):
    return Folder().add(mixing()).claiming(resolution="0.5078" if by else "0.5079", sharp=True)


@forgery("claim.unmet", fewer=(1,), more=(3,))
def claim_of_attractors(by, count):
    return sets().claiming(region=[["-2.125", "5.875"]], attractors=count if by else 2)


@forgery("claim.unmet")
def claim_of_a_search(by):
    return Folder("").add(mixing("flip", width=4)).add(mixing("flip")).claiming(period=2 + by)


edits(one, "claim.unmet", other_map=claims(**OTHERS["map"]), other_parameters=claims(**OTHERS["parameters"]))
edits(one, "claim.unmet", a_point=claims(points=[["5"]]), attractors=claims(attractors=1, region=[["4", "6"]]))
edits(search, "claim.hole", wider=lambda folder: folder.claiming(a=(0, 2)))
edits(one, "claim.unmet", no_parameters=claims(parameters=[], definitions=[["t", "0"]]))
edits(chaotic, "claim.unmet", entropy=claims(entropy="0.5"))
edits(sets, "claim.unmet", other_region=claims(region=[["-2", "6"]]), period=claims(period=1))


@forgery("row.boxes")
def false_row_outside_the_claim(by):
    folder = Folder().add(mixing("flip")).add(mixing("flip", width=4, a=(1, 2))).claiming(period=2)
    folder.rows[1]["boxes"] += "0" * by
    return folder
