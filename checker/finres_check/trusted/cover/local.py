"""Lemma L: the map on small boxes, as a value and slopes. format.md, Local enclosures.

Points are rows of whole units. Chaos and orbits both rest on this, and neither needs a grid.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..enclosure.arithmetic import HIGH, LOW, Undefined
from ..enclosure.matrices import Balls, Exact, doubled_balls, exact
from ..enclosure.program import Enclose, is_filled
from ..enclosure.slopes import SlopeProgram, ValuesAndSlopes
from ..file.tables import Tables
from ..formulas.statement import Map, Range
from ..rejection import Flags, Ints, Rejected, check_limit, require, require_all
from .lengths import circle_length


class Boxes(NamedTuple):
    """Closed boxes, each of which belongs to a row of a table."""

    owner: str  # what such a row is called
    numbers: Ints
    centre: Ints
    radius: Ints

    @property
    def ends(self) -> Ints:
        """By box, axis and end."""
        return np.stack([self.centre - self.radius, self.centre + self.radius], axis=2)


class Linear(NamedTuple):
    """On each box that is known, f is continuous, and f(x)·denominator lies in value + slopes·(x - centre)."""

    value: Balls  # by box and component
    slopes: Balls  # by box, component and variable
    known: Flags


def vector_columns(name: str, d: int) -> list[str]:
    return [f"{name}{i}" for i in range(d)]


def matrix_columns(name: str, d: int) -> list[str]:
    return [f"{name}{i}_{j}" for i in range(d) for j in range(d)]


def rows_of(tables: Tables, columns: list[str], numbers: Ints) -> Ints:
    return np.stack([tables.load(name).take(numbers) for name in columns], axis=1).astype(np.int64)


class LocalMap:
    def __init__(self, f: Map, fields: dict[str, Any], program: type[SlopeProgram] = SlopeProgram) -> None:
        self.scale: int = fields["scale"]
        self.turn: int = fields["turn"]
        self.slope_bits: int = fields["slope_bits"]
        require(self.turn >= 1 and self.slope_bits >= 0, "format", "turn is not positive, or slope_bits is negative")
        check_limit(abs(self.scale), 1000, "magnitude of the scale")
        check_limit(self.turn, 2**59, "units in a turn")
        check_limit(self.slope_bits, 62, "slope_bits")
        self.denominator = 2 << self.slope_bits  # of the middles and radii of all values and slopes
        self.d = len(f.variables)
        self.lengths = {axis: circle_length(f, axis, "circle") for axis in f.angles}
        self.turns = np.array([self.turn if axis in f.angles else 0 for axis in range(self.d)])
        self.routines = ValuesAndSlopes(f, self.scale, [self.slope_bits] * self.d, self.turns.tolist(), program)

    def nearest_turns(self, differences: Exact) -> Exact:
        """Round each angle to whole turns, and each other coordinate to 0. All are over the denominator."""
        turn = self.turn * self.denominator
        nearest: Exact = (differences + turn // 2) // turn * self.turns * self.denominator
        return nearest

    def on_first_lap(self, boxes: Boxes, periodic: Sequence[int] = ()) -> Boxes:
        """Move boxes by whole turns to where the formulas give f. They do on every lap of a periodic angle."""
        laps = boxes.ends[:, [axis for axis in self.lengths if axis not in periodic]] // self.turn
        reason = "{} {} may hold the seam of a circle"
        require_all((laps[..., LOW] == laps[..., HIGH]).all(axis=1), "circle", reason, boxes.owner, boxes.numbers)
        return boxes._replace(centre=boxes.centre - boxes.centre // self.turn * self.turns)

    def on(self, boxes: Boxes, enclose: Enclose) -> Linear:
        """The boxes must be on the first lap. With mpmath, all are known. The filter may leave some unknown."""
        try:
            values = enclose(self.routines.of_values, np.stack([boxes.centre, boxes.centre], axis=2))
            slopes = enclose(self.routines.of_slopes, boxes.ends)
        except Undefined as error:
            raise Rejected("defined", f"{boxes.owner} {boxes.numbers[error.box]}: the map meets {error}") from None
        matrices = slopes[:, : self.d**2].reshape(-1, self.d, self.d, 2).swapaxes(1, 2)
        known = is_filled(values) & is_filled(slopes)
        return Linear(doubled_balls(exact(values) << self.slope_bits), doubled_balls(exact(matrices)), known)

    def in_true_units(self, ends: Ints) -> tuple[Range, ...]:
        """Enclose a box whose centre is on the first lap. It is given by axis and end."""
        sides = []
        for axis, (low, high) in enumerate(exact(ends)):
            if length := self.lengths.get(axis):
                sides.append(Range(min(low * p for p in length) / self.turn, high * length.high / self.turn))
            else:
                sides.append(Range(low / Fraction(2) ** self.scale, high / Fraction(2) ** self.scale))
        return tuple(sides)
