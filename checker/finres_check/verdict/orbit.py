"""A periodic orbit in words."""

from collections.abc import Iterator

from ..trusted.formulas.statement import Claim
from ..trusted.theorems.orbit import Periodic
from .notes import resolution_notes
from .wording import box_text, claimed_map_lines, counted, map_lines, range_lines, space_lines


def multiplier_line(proved: Periodic) -> str:
    d, unstable = len(proved.statement.variables), proved.unstable
    if unstable is None:
        return "This does not say whether the orbit is stable."
    if unstable == 0:
        return "  it is a sink: each multiplier lies inside the unit circle"
    if unstable == d:
        return "  it is a source: each multiplier lies outside the unit circle"
    outside = counted(unstable, "multiplier lies", "multipliers lie")
    return f"  it is a saddle: {outside} outside the unit circle, and {d - unstable} inside it"


def describe(proved: Periodic) -> str:
    """The boxes come before the ranges, because they serve all the parameters."""
    statement, n = proved.statement, proved.statement.period
    lines = ["For the map", *map_lines(statement), *space_lines(statement)]
    lines.append("there is a box, within" if n == 1 else f"there are {n:,} disjoint boxes, within")
    lines += [f"  {box_text(statement, point)}" for point in proved.points]
    lines += ["such that", *range_lines(statement)]
    if n == 1:
        lines.append("  it holds exactly one fixed point (period 1)")
    else:
        lines.append(f"  exactly one orbit of period {n} runs through them in this order, and {n} is its least period")
    return "\n".join([*lines, multiplier_line(proved)])


def describe_claim(claim: Claim) -> str:
    """What the claim file was read to ask for."""
    period = f"least period {claim.statement.period}" if claim.gives_period else "any period"
    return "\n".join([*claimed_map_lines(claim), f"  a periodic orbit of {period}"])


def claim_notes(proved: Periodic, claim: Claim | None) -> Iterator[str]:
    if claim is None:
        return
    yield from resolution_notes(claim)
    lines = [(axis, side) for axis, side in (claim.region or {}).items() if axis not in proved.statement.angles]
    if not all(
        low <= point[axis].low and point[axis].high <= high for point in proved.points for axis, (low, high) in lines
    ):
        yield "the orbit is not inside the claim's region. A region is not part of what is verified."
