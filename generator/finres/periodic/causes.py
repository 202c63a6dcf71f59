"""Why a cycle has no proof, or its multipliers none, in words and with a remedy."""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_DOWN, Context
from fractions import Fraction

import numpy as np

from finres.periodic.cones import find_cones, seems_hyperbolic
from finres.periodic.krawczyk import Enclosed, enclose_cycle
from finres.periodic.local import SmoothMap
from finres.periodic.obstacles import Obstacle, ObstacleError
from finres.periodic.searching import Search
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point
from finres.systems.number import show_parameter
from finres.systems.system import System

HALVINGS = 64  # of the ranges, at most
NOISE = 1e-12  # of the size of the coordinates

AT_A_PLACE = {
    Obstacle.SEAM: "lies on the seam of a circle, where an angle is 0",
    Obstacle.BORDER: "lies on a border between pieces of the map",
    Obstacle.NO_SLOPE: "lies where the map has no finite slope",
    Obstacle.KINK: "lies on a kink of abs, min or max",
}
NEEDS_SMOOTH = "The proof needs a map that is smooth round each point: move a parameter, or choose another cycle."
ELSEWHERE = {
    Obstacle.MULTIPLIER: (
        "has a multiplier at or very near 1. So it may be one of a continuum, or about to vanish or to branch, and no "
        "box shows that it is the only one. Move a parameter away from the bifurcation."
    ),
    Obstacle.BOXES_MEET: (
        "has two points that are too close together to be told apart in the 60 bits of a certificate. "
        "Choose another cycle, or a lesser period."
    ),
    Obstacle.PRECISION: (
        "is beyond the precision of a certificate, which has about 60 bits for all the axes together. If the variables "
        "differ greatly in size, rescale them. Otherwise the cycle is too sensitive to rounding: choose another."
    ),
}


def cycle_in_words(search: Search, cycle: Array) -> str:
    first = show_point(_tidied(search, cycle)[0])
    return f"the fixed point {first}" if len(cycle) == 1 else f"the cycle of period {len(cycle):,} through {first}"


def why_no_boxes(search: Search, cycle: Array, error: ObstacleError) -> str:
    """The cause is the ranges if their middles have a proof. Otherwise it is what stops the middles."""

    def has_boxes(system: System) -> bool:
        nonlocal error
        try:
            enclose_cycle(SmoothMap(system), cycle, search.usual_size)
        except ObstacleError as further:
            error = further
            return False
        return True

    name, at_full_width = cycle_in_words(search, cycle), error
    if advice := _narrower_ranges(search.system, has_boxes):
        place = AT_A_PLACE.get(at_full_width.obstacle)
        how = f"for some values a point perhaps {place}" if place else "it moves too far with them, or it bifurcates"
        return f"the parameters' ranges are too wide for {name}: {how}. {advice}"
    if error.obstacle in ELSEWHERE:
        return f"{name} {ELSEWHERE[error.obstacle]}"
    point = _tidied(search, cycle)[error.point]
    subject = f"{name} has a point that" if len(cycle) > 1 else name
    where = f": {show_point(point)}" if error.point else ""
    remedy = _shift_advice(search, point) if error.obstacle is Obstacle.SEAM else NEEDS_SMOOTH
    return f"{subject} {AT_A_PLACE[error.obstacle]}{where}. {remedy}"


def why_undecided(search: Search, cycle: Array, enclosed: Enclosed) -> str:
    def has_cones(system: System) -> bool:
        try:
            narrower = enclose_cycle(SmoothMap(system), cycle, search.usual_size)
        except ObstacleError:
            return False
        return find_cones(narrower.slopes, narrower.radii) is not None

    if advice := _narrower_ranges(search.system, has_cones):
        return f"the orbit's stability is not decided, because the parameters' ranges are too wide for that. {advice}"
    if seems_hyperbolic(enclosed.slopes, enclosed.radii):
        return (
            "the orbit's stability is not decided: it seems hyperbolic, but that is beyond a certificate's precision."
        )
    return (
        "the orbit's stability is not decided: a multiplier lies on the unit circle or very near it, "
        "as for an elliptic orbit or at a bifurcation."
    )


def _tidied(search: Search, cycle: Array) -> Array:
    """Make 0 of each coordinate that differs from it only by noise."""
    on_lines = np.maximum(np.abs(cycle).max(axis=0), min(np.abs(cycle).max(), search.usual_size))
    sizes = np.where(search.floats.turns, search.floats.turns, on_lines)
    return np.where(search.floats.apart(cycle, np.zeros(1)) < NOISE * sizes, 0, cycle)


def _shift_advice(search: Search, point: Array) -> str:
    turns = zip(search.system.variables, search.floats.apart(point, np.zeros(1)), search.floats.turns, strict=True)
    _, name = min((gap / turn, name) for name, gap, turn in turns if turn)
    return (
        "The formulas are not plainly periodic in it, so they may jump there. If they do not, shift each such angle: "
        f"write ({name} - 0.1) for {name} in all the formulas, and add 0.1 inside the mod that gives the new {name}."
    )


def _narrower_ranges(system: System, suffices: Callable[[System], bool]) -> str | None:
    """Name ranges about the same middles that suffice, and are about the widest that do. None if there are none."""
    ranged = [name for name, (low, high) in system.parameters.items() if low < high]
    if not ranged or not suffices(_narrowed(system, None)):
        return None
    too_few, enough = 0, HALVINGS
    while enough - too_few > 1:
        halvings = (too_few + enough) // 2
        if suffices(_narrowed(system, halvings)):
            enough = halvings
        else:
            too_few = halvings
    if enough == HALVINGS:
        return "It can be proved for their middles alone."
    narrowed = _narrowed(system, enough).parameters
    return f"It can be proved for {' and '.join(show_parameter(name, narrowed[name]) for name in ranged)}."


def _narrowed(system: System, halvings: int | None) -> System:
    """Halve each range about its middle some times, and a little more to get short decimals; or leave the middle."""
    parameters = {}
    for name, (low, high) in system.parameters.items():
        reach = Fraction(0) if halvings is None else _one_digit((high - low) / 2 ** (halvings + 1))
        parameters[name] = ((low + high) / 2 - reach, (low + high) / 2 + reach)
    return replace(system, parameters=parameters)


def _one_digit(value: Fraction) -> Fraction:
    return Fraction(Context(1, ROUND_DOWN).divide(*value.as_integer_ratio()))
