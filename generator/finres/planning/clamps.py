"""For an attractor that touches the edge of its basin: a formula that agrees with the map there, and traps it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from finres.errors import NoProofError, UsageError
from finres.planning.planner import Planner
from finres.planning.trials import PILOT_BOXES
from finres.systems.formula import Call, Formula, Number
from finres.systems.number import Range

SLACK = 2e-3  # of its extent, by which a sample may fall short of an attractor's ends
SAMPLE = 4097  # points of a side, with its ends and its middle


@dataclass(frozen=True)
class Clamp:
    """By axis: the new formulas, and the sides within which they are the map's own."""

    formulas: dict[int, Formula]
    sides: dict[int, Range]


def find_clamp(planner: Planner) -> Clamp | None:
    """The simplest one whose cover closes in an automatic region."""
    sides = {axis: side for axis in planner.orbit.lines if (side := _kept_side(planner, axis))}
    for operations in (["max"], ["min"], ["max", "min"]) if sides else ():
        formulas = {axis: _clamped(planner.system.map[axis], side, operations) for axis, side in sides.items()}
        system = replace(
            planner.system, map=tuple(formulas.get(*each) for each in enumerate(planner.system.map)), region=None
        )
        with suppress(NoProofError, UsageError):
            clamped = Planner(replace(planner.request, system=system))
            region, (grid, *_) = clamped.candidates()
            if any(pilot.closed for pilot in clamped.pilots(region).approach(grid, PILOT_BOXES)):
                return Clamp(formulas, sides)
    return None


def _kept_side(planner: Planner, axis: int) -> Range | None:
    """The attractor's side on an axis, if its ends are short decimals, and the map keeps a coordinate within them."""
    points = planner.surroundings.cloud.points
    low, high = float(points[:, axis].min()), float(points[:, axis].max())
    if high - low < planner.orbit.least:
        return None
    step = Fraction(10) ** math.ceil(math.log10(2 * SLACK * (high - low)))
    side = round(Fraction(low) / step) * step, round(Fraction(high) / step) * step
    sample = points[:SAMPLE].copy()
    sample[:, axis] = np.linspace(float(side[0]), float(side[1]), SAMPLE)
    values, rounding = planner.orbit.floats.images(sample)[:, axis], 1e-11 * (high - low)
    return side if float(side[0]) - rounding < values.min() and values.max() < float(side[1]) + rounding else None


def _clamped(formula: Formula, side: Range, operations: list[str]) -> Formula:
    for operation in operations:
        end = side[operation == "min"]
        formula = Call(operation, (Number(end) if end >= 0 else Call("neg", (Number(-end),)), formula))
    return formula
