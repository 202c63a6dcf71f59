"""Ways in which a true statement can mislead. A note never changes the verdict."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

import numpy as np

from .enclosure import enclose
from .grammar import angles
from .lowering import Program2
from .scratch import used_intervals
from .spelling import spelled
from .statement import Claim, Tree
from .verify import Proved
from .wording import outward

NARROW = 10  # resolutions
LOOKS_LIKE = str.maketrans("αγικνρυχωI10", "ayikvpuxwllO")  # of the characters that a name may have
MARGIN = Fraction(1, 10**15)  # turns by which an arc is widened, so that [0, 6.283185307179586] is a whole circle


def calls(tree: Tree) -> set[str]:
    return {tree.op}.union(*map(calls, tree.args)) if tree.args else set()


def circle_length(proved: Proved, axis: int) -> Fraction:
    """To 60 bits, however few units make a turn."""
    header = proved.header
    program = Program2(proved.statement, angles(proved.statement), header.scale, header.turns)
    scale = header.scale + 61 - header.turns[axis].bit_length()
    units = enclose(program.length(axis), scale, 1, np.empty((1, 0, 2), np.int64)).max()
    return int(units) / Fraction(2) ** scale


def is_within_arc(proved: Proved, axis: int, low: Fraction, high: Fraction) -> bool:
    """Whether each interval that X uses on a circle lies in [low, high], once it is moved by whole turns."""
    job, turn, length = proved.job, proved.header.turns[axis], circle_length(proved, axis)
    first, last = (low / length - MARGIN) * turn, (high / length + MARGIN) * turn  # in units
    if last - first >= turn:
        return True
    start, room = math.ceil(first) % turn, math.floor(last) - math.ceil(first)
    used = np.flatnonzero(used_intervals(job, axis))
    lo, hi = job.load(f"lo{axis}")[used], job.load(f"hi{axis}")[used]
    return bool(((lo - start) % turn + (hi - lo) <= room).all())


def region_notes(proved: Proved, region: dict[int, tuple[Fraction, Fraction]]) -> Iterator[str]:
    circles = angles(proved.statement)
    for axis, (low, high) in region.items():
        name, side = proved.statement.variables[axis], proved.bounds[axis]
        if axis in circles:
            inside, modulo = is_within_arc(proved, axis, low, high), f", modulo {spelled(circles[axis].length)}"
        else:
            inside, modulo = low <= side[0] and side[1] <= high, ""
        if not inside:
            yield (
                f"X is not inside the claim's region: {name} spans {outward(*side)} on X, and "
                f"{outward(low, high)} in the region{modulo}. A region is not part of what is verified."
            )


def notes(proved: Proved, claim: Claim | None) -> Iterator[str]:
    """They read the scratch files, which must still be there."""
    statement, bounds = proved.statement, proved.bounds
    if max(high - low for low, high in bounds) < NARROW * statement.resolution:
        attractor = "fixed point" if statement.period == 1 else "periodic orbit"
        yield (
            f"X is under {NARROW} resolutions wide. A neighbourhood of an attracting {attractor} gives the same "
            "statement, so it is no evidence of chaos."
        )
    if claim is not None and claim.region is not None:
        yield from region_notes(proved, claim.region)
    names = [*statement.variables, *statement.parameters, *statement.definitions]
    trees = [*statement.map, *statement.definitions.values(), *(tree for point in statement.points for tree in point)]
    for name in sorted(set().union(*map(calls, trees)).intersection(names)):
        yield f"{name} is both a name and a function: {name}(...) is the function, and no product."
    for one, other in combinations([*names, "pi"], 2):
        if one.translate(LOOKS_LIKE) == other.translate(LOOKS_LIKE):
            yield f"the names {one} and {other} look alike, but differ: they are {one!a} and {other!a}."
