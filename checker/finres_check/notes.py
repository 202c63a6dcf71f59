"""Ways in which a true statement can mislead. A note never changes the verdict."""

from collections.abc import Iterator
from itertools import combinations

from .extent import Bounds
from .statement import Claim, Statement, Tree
from .wording import outward

NARROW = 10  # resolutions
LOOKS_LIKE = str.maketrans("αγικνρυχωI10", "ayikvpuxwllO")  # of the characters that a name may have


def calls(tree: Tree) -> set[str]:
    return {tree.op}.union(*map(calls, tree.args)) if tree.args else set()


def notes(statement: Statement, bounds: Bounds, claim: Claim | None) -> Iterator[str]:
    if max(high - low for low, high in bounds) < NARROW * statement.resolution:
        attractor = "fixed point" if statement.period == 1 else "periodic orbit"
        yield (
            f"X is under {NARROW} resolutions wide. A neighbourhood of an attracting {attractor} gives the same "
            "statement, so it is no evidence of chaos."
        )
    if claim is not None and claim.region is not None:
        for axis, (low, high) in claim.region.items():
            name, side = statement.variables[axis], bounds[axis]
            if side[0] < low or high < side[1]:
                yield (
                    f"X is not inside the claim's region: {name} spans {outward(*side)} on X, and "
                    f"{outward(low, high)} in the region. A region is not part of what is verified."
                )
    names = [*statement.variables, *statement.parameters, *statement.definitions]
    trees = [*statement.map, *statement.definitions.values(), *(tree for point in statement.points for tree in point)]
    for name in sorted(set().union(*map(calls, trees)).intersection(names)):
        yield f"{name} is both a name and a function: {name}(...) is the function, and no product."
    for one, other in combinations([*names, "pi"], 2):
        if one.translate(LOOKS_LIKE) == other.translate(LOOKS_LIKE):
            yield f"the names {one} and {other} look alike, but differ: they are {one!a} and {other!a}."
