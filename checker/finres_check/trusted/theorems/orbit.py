"""A periodic orbit, and its multipliers: proof.md, Orbits. `cover/local.py` encloses the map."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from mpmath.libmp.libmpf import mpf_lt

from ..cover.local import Boxes, LocalMap, matrix_columns, rows_of, vector_columns
from ..enclosure.arithmetic import HIGH, LOW, Interval, undefined
from ..enclosure.matrices import Balls, Exact, applied, exact, inverses
from ..enclosure.program import Operation, by_mpmath
from ..enclosure.slopes import SlopeProgram, slope_of_min
from ..file.opening import File
from ..file.pool import Pool
from ..file.scratch import Scratch
from ..file.tables import Tables
from ..formulas.further import check_map
from ..formulas.periodic import periodic_angles
from ..formulas.statement import Claim, Range, Statement, check_claim
from ..rejection import Ints, check_limit, require, require_all

UNDECIDED = -1  # as the statement's `unstable`
MOST_UNKNOWNS = 2**11  # the period times the dimension
ROWS = 2**6  # of the preconditioner, in a task


@dataclass(frozen=True)
class Periodic:
    """The theorem holds for this statement, with disjoint boxes that lie within these."""

    statement: Statement
    points: list[tuple[Range, ...]]
    unstable: int | None
    digest: str
    f: LocalMap
    ends: Ints  # of the boxes themselves, in the units of f


# Lemma O1: f is continuously differentiable on each box.


def slope_without_kink(u: Interval, v: Interval, du: Interval, dv: Interval) -> Any:
    if not (mpf_lt(u[HIGH], v[LOW]) or mpf_lt(v[HIGH], u[LOW])):
        raise undefined("abs, min or max of", u, "may have a kink")
    return slope_of_min(u, v, du, dv)


class SmoothProgram(SlopeProgram):
    def step(self, operation: Operation, *args: int, data: tuple[Any, ...] = ()) -> int:
        return super().step(slope_without_kink if operation is slope_of_min else operation, *args, data=data)


# Lemma O2: exactly one orbit runs through the boxes in their order, and its least period is their number.


class Equations(NamedTuple):
    """The equations f(x[i]) - x[i + 1] = 0, up to whole turns. Each array goes by i first."""

    radius: Exact  # of box i
    residual: Balls  # the left side, at the centres
    slopes: Balls  # of f on box i
    denominator: int  # of the residual and the slopes


def following(by_box: Exact) -> Exact:
    """Give each box what belongs to the next one."""
    return np.roll(by_box, -1, axis=0)


def check_disjoint(f: LocalMap, boxes: Boxes) -> None:
    """The centres are on the first lap. On a line `turns` is 0, so both ways round are the same."""
    for i, (centre, radius) in enumerate(zip(boxes.centre, boxes.radius, strict=True)):
        one_way = abs(boxes.centre[:i] - centre)
        are_apart = (np.minimum(one_way, abs(f.turns - one_way)) > boxes.radius[:i] + radius).any(axis=1)
        require_all(are_apart, "disjoint", "the boxes of the points {} and {} meet", boxes.numbers, i)


def equations_of(f: LocalMap, boxes: Boxes) -> Equations:
    """On a circle, only one number of whole turns may take the image of a box to the next box."""
    value, slopes, _ = f.on(boxes, by_mpmath)
    radius = exact(boxes.radius)
    difference = value.middle - following(exact(boxes.centre)) * f.denominator
    residual = Balls(difference - f.nearest_turns(difference), value.radius)
    reach = abs(residual.middle) + residual.radius + following(radius) * f.denominator
    reach += applied(abs(slopes.middle) + slopes.radius, radius)
    is_near = (reach[:, list(f.lengths)] < f.turn * f.denominator).all(axis=1)
    require_all(is_near, "circle", "the image of the box of point {} may go round a circle", boxes.numbers)
    return Equations(radius, residual, slopes, f.denominator)


def check_krawczyk(equations: Equations, tables: Tables, bits: int, rows: range) -> None:
    """Krawczyk's test, for some unknowns. Each has a row y of the preconditioner, which is in units of 2^-bits."""
    radius, residual, slopes, denominator = equations
    n, d = radius.shape
    spread = residual.radius + applied(slopes.radius, radius)
    for row in rows:
        y = exact(tables.part("entry", range(row * n * d, (row + 1) * n * d))).reshape(n, d)
        defect = applied(slopes.middle.swapaxes(1, 2), y) - np.roll(y, 1, axis=0) * denominator  # y·D, less ...
        defect[divmod(row, d)] -= denominator << bits  # ... that row of the identity
        moved = abs((y * residual.middle).sum()) + (abs(y) * spread + abs(defect) * radius).sum()
        reason = f"point {row // d}, axis {row % d}: Newton's step may leave the box"
        require(moved < radius[divmod(row, d)] * (denominator << bits), "krawczyk", reason)


# Lemma O3: a quadratic form with `unstable` positive squares grows at every step.


def check_cones(equations: Equations, frames: Exact, unstable: int) -> None:
    """In the frames, the derivative lies in (middle ± radius)/scale."""
    n, d = equations.radius.shape
    own = inverses(frames)
    require_all(own.denominator != 0, "frame", "the frame of point {} is singular", np.arange(n))
    inverse, denominator = map(following, own)
    middle = inverse @ equations.slopes.middle @ frames
    radius = abs(inverse) @ equations.slopes.radius @ abs(frames)
    scale = (denominator * equations.denominator)[:, None, None]
    form = exact(np.diag([1] * unstable + [-1] * (d - unstable)))
    growth = middle.swapaxes(1, 2) @ form @ middle - scale**2 * form
    error = abs(middle).swapaxes(1, 2) @ radius + radius.swapaxes(1, 2) @ (abs(middle) + radius)
    dominates = 2 * growth.diagonal(axis1=1, axis2=2) > (abs(growth) + error).sum(axis=2)
    require_all(dominates.all(axis=1), "cone", "the form may not grow at point {}", np.arange(n))


def tables_of(file: File, n: int, d: int, scratch: Scratch) -> Tables:
    centres, radii = vector_columns("centre", d), vector_columns("radius", d)
    expected = {"points": centres + radii + matrix_columns("matrix", d), "preconditioner": ["entry"]}
    tables = Tables(file.fields, expected, scratch)
    rows = [table.rows for table in tables.tables.values()]
    require(rows == [n, (n * d) ** 2], "format", f"the tables have {rows} rows, and the period is {n}")
    for name in centres:
        tables.require_within(name, -(2**60), 2**60, "box")
    for name in radii:
        tables.require_within(name, 1, 2**60, "box")
    return tables


def prove(file: File, claim: Claim | None, scratch: Scratch, pool: Pool) -> Periodic:
    """Run every check, and raise Rejected at the first that fails."""
    statement = check_map(file.fields["statement"])
    n, d, unstable = statement.period, len(statement.variables), statement.text["unstable"]
    bits = file.fields["entry_bits"]
    require(UNDECIDED <= unstable <= d, "statement", f"{unstable} of {d} multipliers cannot be unstable")
    require(bits >= 0, "format", "entry_bits is negative")
    check_limit(bits, 128, "entry_bits")
    check_limit(n * d, MOST_UNKNOWNS, "the period times the dimension")
    if claim is not None:
        check_claim(statement, claim._replace(gives_resolution=False))
    tables = tables_of(file, n, d, scratch)
    f = LocalMap(statement, file.fields, SmoothProgram)
    digest = tables.read(file, pool)

    numbers = np.arange(n)
    centres, radii = (rows_of(tables, vector_columns(name, d), numbers) for name in ("centre", "radius"))
    boxes = f.on_first_lap(Boxes("point", numbers, centres, radii), periodic_angles(statement))
    check_disjoint(f, boxes)
    equations = equations_of(f, boxes)

    def task(i: int) -> Callable[[], None]:
        return partial(check_krawczyk, equations, tables, bits, range(n * d)[i * ROWS : (i + 1) * ROWS])

    list(pool.map("checking the orbit", -(-n * d // ROWS), task))
    if unstable != UNDECIDED:
        check_cones(equations, exact(rows_of(tables, matrix_columns("matrix", d), numbers)).reshape(n, d, d), unstable)
    points = [f.in_true_units(ends) for ends in boxes.ends]
    return Periodic(statement, points, None if unstable == UNDECIDED else unstable, digest, f, boxes.ends)
