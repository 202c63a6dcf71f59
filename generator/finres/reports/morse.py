"""A Morse decomposition in words and as JSON, for `morse` and `info`."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Context
from fractions import Fraction

from finres.frc.morse_summary import MorseSet, Summary
from finres.reports.bounds import json_above, json_below, json_bounds, json_resolution, show_bounds
from finres.runtime.messages import aligned, counted
from finres.systems.decimals import rounded_up
from finres.systems.number import Range, show_number
from finres.systems.system import System, angles_of


def show_share(share: Fraction) -> str:
    """A share of the region, rounded down."""
    return f"{Context(4, ROUND_FLOOR).divide(*share.as_integer_ratio()):g}"


def region_text(system: System, region: Sequence[Range]) -> str:
    angles = angles_of(system)
    return ", ".join(
        f"{name} anywhere on its circle" if axis in angles else f"{name} in [{', '.join(map(show_number, side))}]"
        for axis, (name, side) in enumerate(zip(system.variables, region, strict=True))
    )


def count_text(summary: Summary) -> str:
    if not summary.sets:
        return "no Morse set"
    attracting = sum(each.attracting for each in summary.sets)
    return f"{counted(len(summary.sets), 'Morse set', 'Morse sets')}, {attracting:,} attracting"


def onward(each: MorseSet) -> list[str]:
    """Where else an orbit from a set may end."""
    return [*map(str, each.reaches), *["exit"] * each.may_leave]


def set_table(system: System, summary: Summary) -> list[str]:
    rows = [["set", "attracting", "period", "leaves", "basin", "within", "may go on to"]]
    for number, each in enumerate(summary.sets):
        basin = show_share(each.basin) if each.attracting else "-"
        figures = ["yes" if each.attracting else "no", str(each.period), f"{each.boxes:,}", basin]
        rows.append([str(number), *figures, show_bounds(system, each.bounds), ", ".join(onward(each)) or "-"])
    return list(aligned(rows, indent="  ")) if summary.sets else []


def findings(summary: Summary, resolution: Fraction) -> Iterator[str]:
    """What the table leaves out."""
    if not summary.may_leave:
        yield "No orbit leaves the region."
    elif summary.leaving:
        leaves = "leave it or meet a blind leaf" if summary.blind else "leave it"
        yield f"The orbits from at least {show_share(summary.leaving)} of the region {leaves}."
    if summary.blind:
        yield f"Blind leaves, on which the map has no enclosure, take up to {rounded_up(summary.blind, 4)} of it."
    if summary.jumps:
        yield "The map may jump within a set, so this does not say that there is no other attractor."
    elif summary.sets and all(each.attracting or each.reaches for each in summary.sets):  # or one may only exit
        unless = ", away from the blind leaves" * bool(summary.blind)
        yield f"There is no other attractor at resolution {rounded_up(resolution)}{unless}."


def json_fields(summary: Summary, region: Sequence[Range], resolution: Fraction) -> dict[str, object]:
    """The keys that `finres-check --json` has too."""
    sets = [vars(each) | {"bounds": json_bounds(each.bounds), "basin": json_below(each.basin)} for each in summary.sets]
    return {
        "kind": "morse",
        "boxes": summary.leaves,
        "resolution": None if summary.jumps else json_resolution(resolution),
        "bounds": json_bounds(tuple(region)),
        "sets": sets,
        "may_leave": summary.may_leave,
        "leaving": json_below(summary.leaving),
        "blind": json_above(summary.blind),
    }
