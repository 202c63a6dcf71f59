"""What the explanations of tubes and of an orbit's points share: the opening, and the local enclosure."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.enclosure.exact_patch import patch_image
from finres.enclosure.map import Map
from finres.frc.local import LocalReader
from finres.frc.solids import unit_lengths
from finres.reports.rows import labelled, system_rows
from finres.runtime.arrays import Array, Integers
from finres.systems.formula import show
from finres.systems.system import angles_of

_FARTHEST = 10**100  # a length whose square is a double


class Enclosure(NamedTuple):
    """Fᵐ, Fʳ, Sᵐ and Sʳ of docs/format.md. Fᵐ is in exact units, and the others are doubles."""

    value: Array
    value_radius: Array
    slopes: Array  # by component and variable
    slope_radius: Array


class LocalMap:
    """The statement's map, in the certificate's units."""

    def __init__(self, reader: LocalReader, periodic: Sequence[int] = ()) -> None:
        """A box may hold the seams of the periodic angles."""
        self._seams = [axis for axis in reader.circles if axis not in periodic]
        self._turns = [reader.units.turn * (axis in reader.circles) for axis in range(reader.dimension)]
        lines = [length for length, turn in zip(unit_lengths(reader), self._turns, strict=True) if not turn]
        self._unit = Fraction(lines[0]) if lines else Fraction(1)  # any will do for angles alone
        self._map = Map(reader.map, [turn * self._unit for turn in self._turns])

    def on(self, centre: Integers, radius: Integers) -> Enclosure | None:
        """Enclose it on a box whose centre is on the first lap, or return None if that is undefined or too large."""
        box = list(zip((centre - radius).tolist(), (centre + radius).tolist(), strict=True))
        if any(box[axis][0] < 0 or box[axis][1] >= self._turns[axis] for axis in self._seams):
            return None
        forms = patch_image(self._map, box, box, self._unit).forms
        if not forms:
            return None
        low, high = np.array([form.value for form in forms], object).T
        least, most = np.array([form.slopes for form in forms]).transpose(2, 0, 1)
        if max(*-low, *high, -least.min(), most.max()) >= 2**62:
            return None
        middle = (low + high) // 2
        return Enclosure(middle, (high - middle).astype(float), (least + most) / 2, (most - least) / 2)

    def whole_turns(self, difference: Array) -> Array:
        """Round each angle of an exact vector to whole turns, and each other entry to 0."""
        pairs = zip(difference.tolist(), self._turns, strict=True)
        return np.array([(2 * entry + turn) // (2 * turn) * turn if turn else 0 for entry, turn in pairs], object)


def inverse(reader: LocalReader, matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise reader.damaged("a frame or a tube is singular, at least in double precision") from None


def opening_lines(reader: LocalReader, *claims: tuple[str, str]) -> list[str]:
    system = reader.map
    rows = [*system_rows(system), *claims]
    if len(reader.circles) < reader.dimension:
        rows.append(("unit", f"2^{-reader.units.scale}"))
    for axis, angle in angles_of(system).items():
        rows.append(("turn", f"{reader.units.turn} units of {system.variables[axis]} stand for {show(angle.length)}"))
    return labelled(rows)


def in_doubles(reader: LocalReader, point: Sequence[Fraction]) -> Array:
    """Round a point, with each angle on its first lap."""
    angles = angles_of(reader.map)
    reduced = [x % angles[axis].value if axis in angles else x for axis, x in enumerate(point)]
    return np.array([min(max(x, -_FARTHEST), _FARTHEST) for x in reduced], float)


def vector(entries: Iterable[object], form: str = "") -> str:
    return f"({', '.join(format(entry, form) for entry in entries)})"


def outcome(holds: object) -> str:
    return "holds" if holds else "NOT SHOWN"
