"""The theorem of a survey: proof.md, A folder. Its rows have one map, and cover so much of the parameters."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple

from ..file.pool import Pool, Report
from ..formulas.statement import Claim, Statement
from ..rejection import Rejected, check_limit, require
from .holes import Box, holes_in, hull
from .rows import Row, about, contents_of
from .steps import Reading, Step, check_step
from .within import formulas_of


class Layer(NamedTuple):
    """Each parameter value of the table, but in these holes, is in a step of this resolution or a finer one."""

    resolution: Fraction
    holes: list[Box]


@dataclass(frozen=True)
class Surveyed:
    """The theorem holds for these steps. Each has this statement's map, with its own ranges for those that vary."""

    statement: Statement
    varied: tuple[str, ...]
    rows: list[Row]
    steps: list[Step]
    are_points: bool  # if so, the values of the table are those of its rows; if not, all in their hull
    layers: list[Layer]
    others: list[str]  # the certificates that no row uses
    files: int
    digest: str


class Family:
    """Lemma S4: the certificates differ only in the parameters that vary, which have the ranges of their rows."""

    def __init__(self, first: Statement, axes: int) -> None:
        self.first = first
        self.choices = [names for names in product(first.parameters, repeat=axes) if len(set(names)) == axes]

    def add(self, statement: Statement, ranges: Box | None) -> None:
        """Keep the choices of the parameters that vary which fit this certificate, and its row if it has one."""
        first, own = self.first, statement.parameters
        require(formulas_of(statement) == formulas_of(first), "map", "its map is not that of the first certificate")
        if ranges is not None:
            require(statement.text.get("region") == first.text.get("region"), "map", "its region is another")
            self.choices = [names for names in self.choices if tuple(own[name] for name in names) == ranges]
            reason = f"its ranges are not those of its file, which has {statement.text['parameters']}"
            require(bool(self.choices), "row", reason)
        differing = {name for name in own if own[name] != first.parameters[name]}
        self.choices = [names for names in self.choices if differing <= set(names)]
        require(bool(self.choices), "map", f"it and the first certificate differ in {', '.join(sorted(differing))}")


def check_other(reading: Reading, name: str, pool: Pool) -> tuple[Statement, str]:
    with reading.proved(name, pool) as proved:
        return proved.statement, proved.digest


def run_all(phase: str, tasks: Sequence[Callable[[Pool], Report]], pool: Pool, alone: Pool) -> Iterator[Report]:
    """Many tasks go to the workers whole, and each runs `alone` there. A few take all the workers in turn."""
    if len(tasks) > pool.window:
        return pool.map(phase, len(tasks), lambda i: partial(tasks[i], alone))
    return (task(pool) for task in tasks)


def layers_of(rows: list[Row], steps: list[Step], are_points: bool) -> Iterator[Layer]:
    """On a fixed grid each step has a resolution of its own, and there is one layer for all."""
    resolutions = sorted({row.resolution for row in rows if row.resolution is not None}, reverse=True)
    if "grid" in rows[0].said:
        resolutions = resolutions[:1]
    check_limit(len(resolutions), 2**8, "resolutions in a table")
    wanted = {row.ranges for row in rows}
    for resolution in resolutions:
        boxes = [step.row.ranges for step in steps if (step.row.resolution or 0) <= resolution]
        yield Layer(resolution, sorted(wanted.difference(boxes)) if are_points else holes_in(hull(wanted), boxes))


def check_folder_claim(first: Statement, varied: tuple[str, ...], steps: list[Step], claim: Claim) -> None:
    """Each parameter value of the claim is in a step that meets the rest of the claim."""
    meeting = [step for step in steps if step.unmet is None]
    require(bool(meeting), "claim", f"no certificate meets it. The first is {steps[0].unmet}")
    wanted = claim.statement.parameters
    for name, (low, high) in first.parameters.items():
        holds = name in varied or low <= wanted[name].low <= wanted[name].high <= high
        require(holds, "claim", f"parameters: the certificates do not hold the claim's range of {name}")
    for hole in holes_in(tuple(wanted[name] for name in varied), [step.row.ranges for step in meeting]):
        place = ", ".join(f"{name} from {low} to {high}" for name, (low, high) in zip(varied, hole, strict=True))
        raise Rejected("claim", f"no step meets it for {place}")


def verify_folder(reading: Reading, pool: Pool, alone: Pool) -> Surveyed:
    """Run every check, and raise Rejected at the first that fails. `alone` runs each task in the calling process."""
    rows, files, table_digest = contents_of(reading.folder)
    tasks = [partial(check_step, reading, row, row.file) for row in rows if row.file is not None]
    require(bool(tasks), "table", "no row is verified, so the folder proves nothing")
    steps: list[Step] = []
    digests: dict[str, str] = {}
    for statement, step in run_all("checking steps", tasks, pool, alone):
        if not steps:
            family = Family(statement, len(step.row.ranges))
        with about(step.row.label):
            require(digests.keys().isdisjoint(step.digests), "row", "an earlier row has the same file")
            family.add(statement, step.row.ranges)
        steps.append(step)
        digests |= step.digests

    others = sorted(files - digests.keys())
    reports = run_all("checking other files", [partial(check_other, reading, name) for name in others], pool, alone)
    for name, (statement, digest) in zip(others, reports, strict=True):
        with about(ascii(name)):
            family.add(statement, None)
        digests[name] = digest

    varied = family.choices[0]
    if reading.claim is not None:
        check_folder_claim(family.first, varied, steps, reading.claim)
    are_points = all(low == high for row in rows for low, high in row.ranges)
    listing = "".join(f"{digest}\n" for digest in [table_digest or "", *sorted(digests.values())])
    return Surveyed(
        statement=family.first,
        varied=varied,
        rows=rows,
        steps=steps,
        are_points=are_points,
        layers=list(layers_of(rows, steps, are_points)),
        others=others,
        files=len(digests),
        digest=hashlib.sha256(listing.encode()).hexdigest(),
    )
