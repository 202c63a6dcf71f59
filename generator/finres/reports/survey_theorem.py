"""A verified survey as one theorem, in plain text and in LaTeX."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from finres.frc.layout import MORSE
from finres.plotting.steps import CHAOS, SINK
from finres.reports.morse import show_share
from finres.reports.morse_theorem import region_lines
from finres.reports.survey_folder import TABLE
from finres.reports.theorem import (
    Notation,
    angle_lines,
    free_letter,
    map_lines,
    may_jump,
    parameter_lines,
    side_formulas,
    space_text,
)
from finres.runtime.messages import counted
from finres.systems.decimals import rounded_up
from finres.systems.formula import Name
from finres.systems.number import show_number, show_parameter
from finres.systems.system import System, angles_of
from finres_check.verdict.result import Bounds, Survey

MOST_OUTCOMES = 12  # in the table of a sweep
MOST_HOLES = 10  # at one resolution


def survey_theorem(system: System, survey: Survey, notation: Notation) -> str:
    """State what the checker has verified. `system` is that of any row.

    The sets of a row come before the ranges, because they serve all of that row's parameter values.
    """
    fixed_ranges = {name: ends for name, ends in system.parameters.items() if name not in survey.varied}
    fixed = replace(system, parameters=fixed_ranges)
    is_morse = survey.of == MORSE
    lines = map_lines(system, notation)
    if is_morse:
        lines += region_lines(system, notation)
    lines += angle_lines(system, notation)
    lines += _row_lines(system, survey, notation)
    lines.append("such that whenever" if system.parameters else "such that")
    if survey.varied:
        verb = "is" if len(survey.varied) == 1 else "are"
        lines[-1] += f" {_names(survey, notation)} {verb} as in that row" + (" and" if fixed.parameters else ",")
    lines += [*parameter_lines(fixed, notation), "the following hold."]
    lines += (_morse_lines if is_morse else _mixing_lines)(system, survey, notation)
    lines += _behaviour_lines(system, survey, notation)
    lines += _outcome_lines(survey, notation)
    lines += _coverage_lines(survey, notation) if survey.varied else _bound_lines(system, survey, notation)
    lines += _caveat_lines(system, survey, notation)
    return "\n".join(lines)


def _row_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    cover, region = (notation.inline.format(free_letter(system, letter)) for letter in "XR")
    if survey.varied:
        verified = _verified(survey)
        rows = f"Each of the {verified:,} verified rows" if verified > 1 else "The one verified row"
        values = "a value" if survey.are_points else "a closed range"
        each = " each of" * (len(survey.varied) > 1)
        yield f"{rows} of the table {TABLE} gives {values} for{each} {_names(survey, notation)}, and a resolution."
    subject = "It has" if survey.varied else "Each row of the table below has"
    if survey.of == MORSE:
        yield f"{subject} its own sets in {region}, made of closed boxes, of which any may be attracting,"
    else:
        yield f"{subject} its own open set {cover} in {space_text(system, notation)}, a union of bounded open boxes,"


def _mixing_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    f, cover = (notation.inline.format(free_letter(system, letter)) for letter in "fX")
    yield f"The map {f} is defined on the closure of {cover} and sends it into {cover}."
    yield f"On {cover} it is transitive at all resolutions above the row's, and mixing if the row's period is 1."
    if survey.by_sharp_bound and may_jump(system):
        yield f"In {_rows(survey.by_sharp_bound)} that is by the sharp bound, and is said only of every representation"
        yield f"of {f} on an essential cover of {cover} with an inner resolution above the row's."
    elif survey.by_sharp_bound:
        yield f"In {_rows(survey.by_sharp_bound)} that is by the sharp bound."
    yield f"If the period is greater, {cover} splits into that many disjoint open pieces that {f} permutes."


def _morse_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    f, region, trap = (notation.inline.format(free_letter(system, letter)) for letter in "fRT")
    if survey.may_leave:
        yield f"Every orbit that stays in {region} and meets no blind box, where {f} has no enclosure, ends in one set."
        yield f"In {_rows(survey.may_leave)}, some orbits may leave {region} or meet such a box."
        yield f"A row says nothing of {f} on its blind boxes."
    else:
        yield f"No orbit leaves {region}, and every orbit in {region} ends in one set."
    yield "Each attracting set is mapped into its relative interior. If its period is greater than 1,"
    yield "it splits into that many disjoint pieces that are permuted."
    if survey.may_have_other == _verified(survey):
        yield "It is not claimed that there is no other attractor."
        return
    yield f"If a non-empty subset {trap} of {region} holds every point of {region} within the row's resolution"
    yield f"of its image under {f}, then it holds all of an attracting set."
    if survey.may_have_other:
        yield f"That is not claimed of the {_rows(survey.may_have_other)} with a blind box, a jump within a set,"
        yield "or a set that only exits."


def _behaviour_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    f, cover = (notation.inline.format(free_letter(system, letter)) for letter in "fX")
    holder = "An attracting set" if survey.of == MORSE else f"A set {cover}"
    kinds = {kind for each in survey.outcomes for kind in each.behaviours}
    if SINK in kinds:
        yield f"{holder} with the behaviour sink holds a periodic orbit whose multipliers all lie"
        yield "inside the unit circle. It may hold other attractors too."
    if CHAOS in kinds:
        yield f"{holder} with the behaviour chaos holds a compact set that {f} maps continuously into itself,"
        yield "with positive topological entropy. In a row with chaos, one such set has at least the row's entropy."
        yield "It is not claimed that the compact set attracts, so the attractor need not be chaotic."


def _outcome_lines(survey: Survey, notation: Notation) -> Iterator[str]:
    """A column with no entry is left out. The checker takes only file names that are plain text in LaTeX."""
    shown = survey.outcomes[:MOST_OUTCOMES] if survey.varied else survey.outcomes
    columns = {
        "rows": [f"{each.rows:,}" for each in shown] if survey.varied else [],
        "file": [] if survey.varied else [each.file for each in shown],
        "resolution": [_at_least(each.resolution) for each in shown],
    }
    if survey.of == MORSE:
        columns["sets"] = [str(each.sets) for each in shown]
        columns["attracting"] = [str(len(each.periods)) for each in shown]
    columns["period"] = [", ".join(map(str, each.periods)) for each in shown]
    columns["behaviour"] = [
        ", ".join(kind or "-" for kind in each.behaviours) if any(each.behaviours) else "" for each in shown
    ]
    columns["entropy"] = [show_number(each.entropy) if each.entropy else "" for each in shown]
    filled = [[head, *(entry or "-" for entry in entries)] for head, entries in columns.items() if any(entries)]
    if survey.varied:
        least = " and least entropy" * any(columns["entropy"])
        yield f"The table below counts together the rows with one outcome, and gives their coarsest resolution{least}."
    yield from notation.table([list(row) for row in zip(*filled, strict=True)])
    if hidden := sum(each.rows for each in survey.outcomes[len(shown) :]):
        yield f"Other outcomes take {_rows(hidden)}."


def _bound_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    cover, laps = notation.inline.format(free_letter(system, "X")), ", up to whole turns" * bool(angles_of(system))
    for each in survey.outcomes:
        if each.bounds and (sides := side_formulas(system, each.bounds, notation)):
            yield f"On the {cover} of {each.file}{laps}, {' and '.join(map(notation.inline.format, sides))}."


def _coverage_lines(survey: Survey, notation: Notation) -> Iterator[str]:
    whole = _place(survey, survey.ranges, notation)
    if survey.are_points:
        yield f"The rows of {TABLE} have single values, with {whole}. Nothing is claimed between them."
    else:
        yield f"The rows of {TABLE} lie among the values with {whole}."
    for each in survey.coverage:
        start = f"The verified rows of resolution {notation.inline.format(_at_least(each.resolution))} or finer cover"
        if not each.holes:
            yield f"{start} all of these values."
            continue
        share = f" at least {notation.inline.format(show_share(each.share))} of the whole:" if each.share else ""
        yield f"{start}{share} all of these values outside {counted(len(each.holes), 'hole', 'holes')},"
        yield "where nothing is claimed at that resolution:"
        places = [_place(survey, hole, notation) for hole in each.holes[:MOST_HOLES]]
        if len(each.holes) > MOST_HOLES:
            places.append(f"and {len(each.holes) - MOST_HOLES:,} more, which the checker lists")
        yield from (f"    {place};" for place in places[:-1])
        yield f"    {places[-1]}."


def _caveat_lines(system: System, survey: Survey, notation: Notation) -> Iterator[str]:
    if survey.of == MORSE:
        yield "It is not claimed that a set which is not attracting holds any invariant point."
        yield "A sink whose basin is thinner than the resolution can hide in any set."
    elif not survey.varied and survey.rows > 1:
        yield "It is not claimed that these sets are disjoint, nor that there is no other attractor."
    else:
        yield "It is not claimed that there is no other attractor."
    if survey.of != MORSE:
        yield "Mixing at a resolution is no evidence of chaos: a neighbourhood of an attracting fixed point has it too."
    if may_jump(system):
        yield f"It is not claimed that {notation.inline.format(free_letter(system, 'f'))} is continuous everywhere."


def _names(survey: Survey, notation: Notation) -> str:
    return " and ".join(notation.inline.format(notation.formula(Name(name))) for name in survey.varied)


def _place(survey: Survey, box: Bounds, notation: Notation) -> str:
    sides = zip(survey.varied, box, strict=True)
    ranges = [show_parameter(notation.formula(Name(name)), ends, notation.member) for name, ends in sides]
    return " and ".join(map(notation.inline.format, ranges))


def _at_least(resolution: Fraction) -> str:
    return show_number(Fraction(rounded_up(resolution)))


def _verified(survey: Survey) -> int:
    return sum(each.rows for each in survey.outcomes)


def _rows(count: int) -> str:
    return counted(count, "row", "rows")
