"""A bound on the entropy in words, and what it does not say."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR

from ..trusted.formulas.statement import Claim
from ..trusted.theorems.chaos import Chaotic
from .notes import resolution_notes
from .wording import box_text, claimed_map_lines, map_lines, outward, range_lines, rounded, space_lines


def describe(proved: Chaotic) -> str:
    """The set comes after the ranges, because each parameter value has its own."""
    statement = proved.statement
    return "\n".join(
        [
            "For the map",
            *map_lines(statement),
            *space_lines(statement),
            *range_lines(statement),
            "there is a compact set K such that",
            "  f is continuous on K, and maps it into itself",
            f"  the topological entropy of f on K is at least {rounded(proved.entropy, ROUND_FLOOR, 12)}",
            f"K lies within {box_text(statement, proved.bounds)}",
            "This does not say that the attractor is chaotic: K need not attract, and most orbits may end on a sink.",
        ]
    )


def describe_claim(claim: Claim) -> str:
    """What the claim file was read to ask for. It is shown as implied, so its entropy too is rounded down."""
    least = "positive" if claim.entropy is None else f"at least {rounded(claim.entropy, ROUND_FLOOR, 12)}"
    return "\n".join([*claimed_map_lines(claim), f"  entropy {least}"])


def claim_notes(proved: Chaotic, claim: Claim | None) -> Iterator[str]:
    if claim is None:
        return
    yield from resolution_notes(claim)
    if "entropy" in (*claim.statement.parameters, *claim.statement.definitions):
        yield "entropy is a parameter or a definition in the claim. To ask for a bound, put it above the first [table]."
    for axis, (low, high) in (claim.region or {}).items():
        side = proved.bounds[axis]
        if axis not in proved.statement.angles and not low <= side.low <= side.high <= high:
            yield (
                f"K may reach outside the claim's region: {proved.statement.variables[axis]} is within "
                f"{outward(*side)} on K, and {outward(low, high)} in the region."
            )
