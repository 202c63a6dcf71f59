"""A verified bound on the entropy, or a periodic orbit, as a theorem in plain text and in LaTeX."""

from finres.reports.theorem import Notation, angle_lines, free_letter, map_lines, parameter_lines, side_formulas
from finres.runtime.messages import counted
from finres.systems.number import show_number
from finres.systems.system import System
from finres_check import Verdict


def show_stability(unstable: int | None, dimension: int) -> str:
    if unstable is None:
        return "not decided"
    if unstable == 0:
        return "a sink: each multiplier lies inside the unit circle"
    if unstable == dimension:
        return "a source: each multiplier lies outside the unit circle"
    outside = counted(unstable, "multiplier lies", "multipliers lie")
    return f"a saddle: {outside} outside the unit circle, and {dimension - unstable} inside it"


def chaos_theorem(system: System, verdict: Verdict, notation: Notation) -> str:
    """The set comes after the ranges, because each parameter value has its own."""
    assert verdict.entropy is not None and verdict.bounds is not None
    inline = notation.inline.format
    f, invariant = (inline(free_letter(system, letter)) for letter in "fK")
    lines = [*map_lines(system, notation), *angle_lines(system, notation)]
    lines += ["Whenever" if system.parameters else "Then", *parameter_lines(system, notation)]
    lines.append(f"there is a compact set {invariant} on which {f} is continuous, and which {f} maps into itself,")
    entropy = inline(show_number(verdict.entropy))
    lines.append(f"such that the topological entropy of {f} on {invariant} is at least {entropy}.")
    if sides := side_formulas(system, verdict.bounds, notation):
        lines += [f"On {invariant}, the variables satisfy", *map(notation.displayed.format, sides)]
    lines.append(f"It is not claimed that {invariant} attracts, so the attractor need not be chaotic.")
    return "\n".join(lines)


def orbit_theorem(system: System, verdict: Verdict, notation: Notation) -> str:
    """The boxes come before the ranges, because they serve all the parameter values."""
    assert verdict.points is not None
    inline, period = notation.inline.format, len(verdict.points)
    f = inline(free_letter(system, "f"))
    lines = [*map_lines(system, notation), *angle_lines(system, notation)]
    lines.append(
        "There is a closed box, within" if period == 1 else f"There are {period} disjoint closed boxes, within"
    )
    for number, box in enumerate(verdict.points):  # in the text, since one display is too narrow for so many digits
        lines.append(f"    ({number}) {', '.join(map(inline, side_formulas(system, box, notation)))};")
    lines += ["such that whenever" if system.parameters else "such that", *parameter_lines(system, notation)]
    if period == 1:
        lines.append(f"the box holds exactly one fixed point of {f}.")
    else:
        lines.append(f"exactly one orbit of {f} of period {period} runs through the boxes in this order,")
        lines.append(f"and {period} is its least period.")
    if verdict.unstable is None:
        lines.append("Nothing is claimed of its stability.")
    else:
        lines.append(f"It is {show_stability(verdict.unstable, len(system.variables))}.")
    return "\n".join(lines)
