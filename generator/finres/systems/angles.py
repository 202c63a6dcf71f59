"""The variables that are angles, and the space that they make (docs/format.md, Circles)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from finres.errors import UsageError
from finres.runtime.messages import quoted
from finres.systems.constants import value_of
from finres.systems.formula import Call, Formula, Name, Number, names, show, with_dependents
from finres.systems.number import Range

_SPACES = {(1, 0): "the circle", (2, 0): "the torus", (1, 1): "the cylinder", (1, 2): "the open solid torus"}


class Angle(NamedTuple):
    """A variable whose component is mod(lift, length)."""

    lift: Formula
    length: Formula
    value: Fraction  # of the length
    exact: bool  # whether the length is a decimal or a parameter; if not, `value` is only very near it


Angles = Mapping[int, Angle]  # by axis


def find_angles(
    variables: Sequence[str],
    components: Sequence[Formula],
    parameters: Mapping[str, Range],
    definitions: Mapping[str, Formula],
) -> dict[int, Angle]:
    """Return the angles, by axis. Raises UsageError if the modulus of one is not a positive constant."""
    ranges = [name for name, (low, high) in parameters.items() if low < high]
    changing = with_dependents([*variables, *ranges], definitions)
    found = {}
    for axis, formula in enumerate(components):
        while isinstance(formula, Name) and formula.name in definitions:
            formula = definitions[formula.name]
        if isinstance(formula, Call) and formula.operation == "mod":
            lift, length = formula.arguments
            rule = f"{variables[axis]} is an angle modulo {quoted(show(length))}, which must be"
            if culprits := names(length) & changing:
                raise UsageError(f"{rule} one constant, but {min(culprits)} varies or has a range")
            if isinstance(length, Name) and length.name in parameters:
                found[axis] = Angle(lift, length, parameters[length.name][0], exact=True)
            elif isinstance(length, Number):
                found[axis] = Angle(lift, length, length.value, exact=True)
            else:
                found[axis] = Angle(lift, length, value_of(length, parameters, definitions), exact=False)
            if found[axis].value <= 0:
                raise UsageError(f"{rule} positive")
    return found


def space_name(dimension: int, angles: Angles) -> str:
    circles, lines = len(angles), dimension - len(angles)
    if not circles:
        return f"R^{lines}"
    torus = "the circle" if circles == 1 else f"the {circles}-torus"
    return _SPACES.get((circles, lines), f"{torus} times R^{lines}" if lines else torus)
