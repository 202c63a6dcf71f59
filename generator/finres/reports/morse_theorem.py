"""A verified Morse decomposition as a theorem, in plain text and in LaTeX."""

from collections.abc import Iterator

from finres.reports.morse import show_share
from finres.reports.theorem import Notation, angle_lines, free_letter, map_lines, parameter_lines, side_formulas
from finres.runtime.messages import counted
from finres.systems.decimals import rounded_up
from finres.systems.formula import Name
from finres.systems.number import Range, show_number
from finres.systems.system import System, angles_of
from finres_check import Verdict


def morse_theorem(system: System, verdict: Verdict, notation: Notation) -> str:
    """State what the checker has verified, with the figures of its verdict."""
    inline = notation.inline.format
    f, region = (inline(free_letter(system, letter)) for letter in "fR")
    lines = [*map_lines(system, notation), *region_lines(system, notation), *angle_lines(system, notation)]
    count = len(verdict.sets or ())
    sets = f"{counted(count, 'set', 'sets')} in {region}, numbered from 0 and made of closed boxes"
    lines.append(f"There {'is' if count == 1 else 'are'} {sets}, such that" if count else "Then")
    if system.parameters:
        lines[-1] += " whenever"
    lines += [*parameter_lines(system, notation), "the following hold."]
    if verdict.blind:
        share = inline(rounded_up(verdict.blind, 4))
        lines.append(f"Some blind boxes take at most {share} of the volume of {region}; to meet one counts as leaving.")
    if not verdict.may_leave:
        lines.append(f"No orbit leaves {region}.")
    elif verdict.leaving:
        lines.append(f"The orbits from at least {inline(show_share(verdict.leaving))} of its volume leave {region}.")
    lines.append(f"Every orbit that stays in {region} ends in one set." if count else f"No orbit stays in {region}.")
    lines += _set_lines(system, verdict, notation)
    if count and verdict.resolution is not None:
        trap = inline(free_letter(system, "T"))
        closed = " or ".join(f"set {number}" for number, each in enumerate(verdict.sets or ()) if not each.has_edge_out)
        subset = f"non-empty subset {trap} of {region}" + " that meets no blind box" * bool(verdict.blind)
        room = inline(show_number(system.resolution or verdict.resolution))
        holds = f"holds every point of {region} within {room} of its image under {f}"
        lines.append(f"If a {subset} {holds}, then it holds all of {closed}." if closed else f"No {subset} {holds}.")
    return "\n".join(lines)


def region_lines(system: System, notation: Notation) -> Iterator[str]:
    angles = angles_of(system)
    yield f"and let {notation.inline.format(free_letter(system, 'R'))} be the region"
    for axis, (name, side) in enumerate(zip(system.variables, system.region or (), strict=True)):
        ends = f"[0, {notation.formula(angles[axis].length)})" if axis in angles else f"[{_listed(side)}]"
        yield notation.displayed.format(f"{notation.formula(Name(name))} {notation.member} {ends}")


def _set_lines(system: System, verdict: Verdict, notation: Notation) -> Iterator[str]:
    inline = notation.inline.format
    for number, each in enumerate(verdict.sets or ()):
        sides = side_formulas(system, each.bounds, notation)
        if sides:
            laps = ", up to whole turns" * bool(angles_of(system))
            yield f"On set {number}{laps}, {' and '.join(map(inline, sides))}."
        if each.attracting:
            pieces = f", and splits into {inline(each.period)} disjoint pieces that are permuted" * (each.period > 1)
            yield f"Set {number} is mapped into its relative interior{pieces}."
            yield f"Its basin has at least {inline(show_share(each.basin))} of the volume of the region."
        else:
            ends = " or ".join(map(str, (number, *each.reaches)))
            yield f"An orbit from set {number} ends in set {ends}{', or leaves' * each.may_leave}."


def _listed(side: Range) -> str:
    return ", ".join(map(show_number, side))
