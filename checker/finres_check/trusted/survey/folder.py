"""The theorem of a survey: proof.md, A folder. Its rows have one map, and cover so much of the parameters."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import permutations
from typing import NamedTuple

from ..file.pool import Pool, Report
from ..formulas.parser import number
from ..formulas.statement import Claim, Statement
from ..rejection import Rejected, require
from .holes import Box, holes_in, hull
from .rows import Contents, Row, about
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
    others: int  # the certificates that no row uses
    files: int
    digest: str


def region_of(statement: Statement) -> list[list[Fraction]]:
    return [list(map(number, ends)) for ends in statement.text.get("region", [])]


class Family:
    """Lemma S4: the certificates differ only in the parameters that vary, which have the ranges of their rows."""

    def __init__(self, first: Statement, axes: int) -> None:
        self.first = first
        self.choices = list(permutations(first.parameters, axes))

    def add(self, statement: Statement, ranges: Box | None) -> None:
        """Keep the choices of the parameters that vary which fit this certificate, and its row if it has one."""
        first, own = self.first, statement.parameters
        require(formulas_of(statement) == formulas_of(first), "map", "its map is not that of the first certificate")
        if ranges is not None:
            require(region_of(statement) == region_of(first), "map", "its region is not that of the first certificate")
            self.choices = [names for names in self.choices if tuple(own[name] for name in names) == ranges]
            reason = f"its ranges are not those of its file, which has {statement.text['parameters']}"
            require(bool(self.choices), "row", reason)
        differing = {name for name in own if own[name] != first.parameters[name]}
        self.choices = [names for names in self.choices if differing <= set(names)]
        require(bool(self.choices), "map", f"it and the first certificate differ in {', '.join(sorted(differing))}")


def check_other(reading: Reading, name: str, pool: Pool) -> tuple[Statement, str]:
    with about(ascii(name)), reading.proved(reading.file(name), pool) as proved:
        return proved.statement, proved.digest


class Runner(NamedTuple):
    """Many tasks go to the workers whole. A few take all the workers in turn."""

    pool: Pool
    alone: Pool  # it runs each task in the calling process
    few: int

    def run(self, phase: str, tasks: Sequence[Callable[[Pool], Report]]) -> Iterator[Report]:
        if len(tasks) > self.few:
            return self.pool.map(phase, len(tasks), lambda i: partial(tasks[i], self.alone))
        return (task(self.pool) for task in tasks)


def layers_of(contents: Contents, are_points: bool) -> Iterator[Layer]:
    """Each row that has a file must have been verified."""
    wanted = {row.ranges for row in contents.rows}
    whole = hull(wanted)
    for resolution in contents.resolutions:
        boxes = [row.ranges for row in contents.rows if row.file and row.resolution and row.resolution <= resolution]
        yield Layer(resolution, sorted(wanted.difference(boxes)) if are_points else holes_in(whole, boxes))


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


def verify_folder(reading: Reading, contents: Contents, runner: Runner) -> Surveyed:
    """Run every further check, and raise Rejected at the first that fails."""
    tasks = [partial(check_step, reading, row, row.file) for row in contents.rows if row.file is not None]
    require(bool(tasks), "table", "no row is verified, so the folder proves nothing")
    steps: list[Step] = []
    digests: dict[str, str] = {}
    for statement, step in runner.run("checking steps", tasks):
        if not steps:
            family = Family(statement, len(step.row.ranges))
        with about(step.row.label):
            require(contents.files.issuperset(step.digests), "row", "the folder does not list a file of that name")
            require(digests.keys().isdisjoint(step.digests), "row", "an earlier row has the same file")
            family.add(statement, step.row.ranges)
        steps.append(step)
        digests |= step.digests

    others = sorted(contents.files.difference(digests))
    reports = runner.run("checking other files", [partial(check_other, reading, name) for name in others])
    for name, (statement, digest) in zip(others, reports, strict=True):
        with about(ascii(name)):
            family.add(statement, None)
        digests[name] = digest

    varied = family.choices[0]
    if reading.claim is not None:
        check_folder_claim(family.first, varied, steps, reading.claim)
    are_points = all(low == high for row in contents.rows for low, high in row.ranges)
    listing = "".join(f"{digest}\n" for digest in [contents.table_digest, *sorted(digests.values())])
    return Surveyed(
        statement=family.first,
        varied=varied,
        rows=contents.rows,
        steps=steps,
        are_points=are_points,
        layers=list(layers_of(contents, are_points)),
        others=len(others),
        files=len(digests),
        digest=hashlib.sha256(listing.encode()).hexdigest(),
    )
