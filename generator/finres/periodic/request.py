"""What the user asks of `finres orbit`, checked."""

import numbers
from dataclasses import dataclass
from fractions import Fraction

from finres.errors import UsageError
from finres.frc.orbit_file import MAX_UNKNOWNS
from finres.planning.request import Source, gridless_request
from finres.runtime.messages import counted, located, shortened
from finres.systems.system import System
from finres.systems.values import as_list, coordinate, is_list


@dataclass(frozen=True)
class OrbitRequest:
    system: System
    period: int | None
    near: tuple[Fraction, ...] | None


def longest_period(system: System) -> int:
    return MAX_UNKNOWNS // len(system.variables)


def orbit_request(source: Source, period: object, near: object) -> OrbitRequest:
    """Raises UsageError for anything that is unusable, or beyond the format's limits."""
    system = gridless_request(source).system
    return OrbitRequest(
        system=system,
        period=None if period is None else _period(system, period),
        near=None if near is None else _point(system, near),
    )


def _period(system: System, period: object) -> int:
    if isinstance(period, bool) or not isinstance(period, numbers.Integral) or int(period) < 1:
        raise UsageError(f"the period must be a whole number of at least 1, not {shortened(repr(period))}")
    if int(period) > longest_period(system):
        raise UsageError(
            f"the period times the dimension is at most {MAX_UNKNOWNS:,} in a certificate, "
            f"so this map's period can be at most {longest_period(system):,}"
        )
    return int(period)


def _point(system: System, near: object) -> tuple[Fraction, ...]:
    """Read text such as "0.6,-0.2", a list of numbers, or one number."""
    parts: list[object]
    if isinstance(near, str):
        text = near.strip()
        is_in_brackets = text[:1] + text[-1:] in ("()", "[]")
        parts = [*(text[1:-1] if is_in_brackets else text).split(",")]
    else:
        parts = as_list(near, "a point") if is_list(near) else [near]
    with located("near"):
        if len(parts) != len(system.variables):
            wanted = counted(len(system.variables), "coordinate", "coordinates")
            raise UsageError(f"give {wanted}, as {','.join(system.variables)}, and not {len(parts)}")
        point = tuple(map(coordinate, parts))
        if max(map(abs, point)) > 10**100:
            raise UsageError("the point must lie within 1e100 of 0: rescale the variables")
    return point
