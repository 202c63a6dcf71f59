"""Lemma S2: a row says what its files prove."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

from ..file.opening import File
from ..file.pool import Pool
from ..file.scratch import Scratch, writing_in
from ..formulas.further import check_map
from ..formulas.parser import number
from ..formulas.statement import Claim, Range, Statement
from ..rejection import Rejected, require
from ..theorems.chaos import Chaotic
from ..theorems.mixing import Proved
from ..theorems.morse import Decomposed, MorseSet
from ..theorems.orbit import Periodic
from ..verify import Options, verify
from .rows import Row, about
from .within import check_within

if TYPE_CHECKING:
    from ..verify import Theorem

BEHAVIOURS = ("chaos", "sink")


class Behaviour(NamedTuple):
    """What lies within a cover."""

    kind: str
    period: int | None  # of a sink
    entropy: Fraction | None  # of chaos


class Mixes(NamedTuple):
    period: int
    boxes: int
    bounds: tuple[Range, ...]
    is_sharp: bool  # whether the step's resolution is by the sharp bound


class Decomposes(NamedTuple):
    sets: list[MorseSet]
    boxes: int
    may_leave: bool
    has_no_other: bool  # whether part 4 of its theorem rules out any other attractor in the region


class Step(NamedTuple):
    """What the files of one row prove."""

    row: Row
    resolution: Fraction
    theorem: Mixes | Decomposes
    behaviours: list[Behaviour | None]  # of X, or of each attracting set
    digests: dict[str, str]  # by file
    unmet: str | None  # why it does not meet the claim, whatever its parameters


class Reading(NamedTuple):
    """What each task is given."""

    folder: Path
    scratch: Scratch
    options: Options
    claim: Claim | None

    @contextmanager
    def proved(self, name: str, pool: Pool, claim: Claim | None = None) -> Iterator["Theorem"]:
        """Verify a file. Its scratch files last as long as the block."""
        with writing_in(self.scratch.folder.parent):
            folder = TemporaryDirectory(dir=self.scratch.folder)
        with folder:
            with about(ascii(name)):
                theorem = verify(self.file(name), claim, Scratch(Path(folder.name)), pool, self.options)
            yield theorem

    def has(self, name: str) -> bool:
        return bool(re.fullmatch(r"[\w.-]{1,251}\.frc", name, re.ASCII)) and (self.folder / name).is_file()

    def file(self, name: str) -> File:
        require((self.folder / name).is_file(), "row", "the folder has no such file")
        return File(self.folder / name)


def facts_of(proved: "Theorem", row: Row) -> tuple[Fraction, Mixes | Decomposes]:
    resolution = proved.statement.resolution
    if isinstance(proved, Decomposed):
        are_settled = all(each.attracting or each.has_edge_out for each in proved.sets)
        has_no_other = are_settled and not proved.jumps and not proved.blind
        return resolution, Decomposes(proved.sets, proved.leaves, proved.may_leave, has_no_other)
    if not isinstance(proved, Proved):
        raise Rejected("row", "its file is a certificate neither of mixing nor of a Morse decomposition")
    mixes = Mixes(proved.statement.period, proved.graph.header.boxes, proved.bounds, is_sharp=False)
    if proved.sharp_resolution is None or (row.resolution is not None and resolution <= row.resolution):
        return resolution, mixes
    return proved.sharp_resolution, mixes._replace(is_sharp=True)


def figures_of(step: Step) -> dict[str, str]:
    """Write the entries that a row must have, in those of these columns that its table has."""
    kinds = [each.kind if each else "" for each in step.behaviours]
    figures = {
        "boxes": str(step.theorem.boxes),
        "behaviour": next((kind for kind in BEHAVIOURS if kind in kinds), ""),
        "behaviours": ";".join(kinds) if any(kinds) else "",
    }
    if isinstance(step.theorem, Mixes):
        return figures | {"period": str(step.theorem.period)}
    periods = [str(each.period) for each in step.theorem.sets if each.attracting]
    counts = {"sets": str(len(step.theorem.sets)), "attractors": str(len(periods))}
    return figures | counts | {"period": "", "periods": ";".join(periods)}


def check_row(step: Step) -> None:
    row, said = step.row, step.row.said
    is_morse = isinstance(step.theorem, Decomposes)
    require(is_morse == ("sets" in said), "row", f"its file is {'' if is_morse else 'not '}a Morse certificate")
    for column, proved in figures_of(step).items():
        reason = f"it has {column} = {said.get(column)!a}, but its files prove {proved!a}"
        require(said.get(column, proved) == proved, "row", reason)
    if row.resolution is not None:
        reason = f"its file does not reach the resolution {row.resolution}"
        require(step.resolution <= row.resolution, "row", reason)
    if said.get("entropy"):
        entropies = [each.entropy for each in step.behaviours if each and each.entropy]
        is_proved = any(number(said["entropy"]) <= entropy for entropy in entropies)
        require(is_proved, "row", f"it has entropy = {said['entropy']!a}, which its files do not prove")
    if isinstance(step.theorem, Decomposes) and "grid" in said:
        require(bool(re.fullmatch("[1-9][0-9]{0,9}(x[1-9][0-9]{0,9})*", said["grid"])), "table", "its grid is none")
        grid = list(map(int, said["grid"].split("x")))
        for each in step.theorem.sets:
            is_as_fine = len(grid) == len(each.grid) and all(n % m == 0 for n, m in zip(each.grid, grid, strict=True))
            require(is_as_fine, "row", f"its file has a set on the grid {each.grid}, and not on {said['grid']}")


def inner_files(reading: Reading, row: Row, stem: str, cover: "Theorem") -> Iterator[tuple[int, str, str]]:
    """For each attractor, give its number, and the behaviour that is said of it, with its file; or two empty texts."""
    if isinstance(cover, Decomposed):
        stems = {n: f"{stem}-set{n}" for n, each in enumerate(cover.sets) if each.attracting}
        kinds = row.said.get("behaviours", "").split(";")
    elif row.said:
        stems, kinds = {0: stem}, [row.said.get("behaviour", "")]
    else:
        stems, kinds = {0: stem}, [kind for kind in BEHAVIOURS if reading.has(f"{stem}-{kind}.frc")]
    for (n, start), kind in zip(stems.items(), [*kinds, *[""] * len(stems)], strict=False):
        yield (n, kind, f"{start}-{kind}.frc") if kind in BEHAVIOURS else (n, "", "")


def behaviour_of(inner: "Theorem", cover: "Theorem", attractor: int) -> Behaviour:
    if not isinstance(inner, Chaotic | Periodic) or not isinstance(cover, Proved | Decomposed):
        raise Rejected("row", "it is a certificate neither of chaos nor of an orbit")
    check_within(inner, cover, attractor)
    if isinstance(inner, Chaotic):
        return Behaviour("chaos", None, inner.entropy)
    return Behaviour("sink", inner.statement.period, None)


def step_of(reading: Reading, row: Row, name: str, claim: Claim | None, pool: Pool) -> tuple[Statement, Step]:
    with reading.proved(name, pool, claim) as cover:
        resolution, theorem = facts_of(cover, row)
        step = Step(row, resolution, theorem, behaviours=[], digests={name: cover.digest}, unmet=None)
        for attractor, kind, inner_name in inner_files(reading, row, name.removesuffix(".frc"), cover):
            step.behaviours.append(None)
            if kind:
                with reading.proved(inner_name, pool) as inner, about(ascii(inner_name)):
                    step.behaviours[-1] = behaviour_of(inner, cover, attractor)
                    step.digests[inner_name] = inner.digest
    check_row(step)
    return cover.statement, step


def check_step(reading: Reading, row: Row, name: str, pool: Pool) -> tuple[Statement, Step]:
    """The header is first read only to choose what to ask of the file. A claim is asked of its own parameters."""
    with about(row.label):
        require(reading.has(name), "row", f"the folder has no certificate {name!a}")
        with about(ascii(name)):
            stated = check_map(reading.file(name).fields["statement"])
        if row.resolution is not None and row.resolution < stated.resolution:
            reading = reading._replace(options=reading.options._replace(sharp=True))
        unmet = None
        if (claim := reading.claim) is not None:
            ranges = {key: stated.parameters.get(key, wanted) for key, wanted in claim.statement.parameters.items()}
            claim = claim._replace(statement=replace(claim.statement, parameters=ranges))
            try:
                return step_of(reading, row, name, claim, pool)
            except Rejected as rejection:
                unmet = rejection.reason  # if the fault is another than the claim's, it comes up again
        statement, step = step_of(reading, row, name, None, pool)
        return statement, step._replace(unmet=unmet)
