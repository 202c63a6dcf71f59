"""A lower bound on the topological entropy: proof.md, Chaos. `cover/local.py` encloses the map."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from ..cover.indices import batches
from ..cover.local import Boxes, LocalMap, matrix_columns, rows_of, vector_columns
from ..enclosure import arithmetic
from ..enclosure.arithmetic import HIGH, LOW
from ..enclosure.matrices import Exact, applied, exact, inverses
from ..enclosure.program import Enclose, by_mpmath
from ..file.opening import File
from ..file.pool import Pool, Report
from ..file.scratch import Scratch
from ..file.tables import Tables
from ..formulas.further import check_map
from ..formulas.parser import number
from ..formulas.statement import Claim, Range, Statement, check_claim
from ..rejection import Flags, Ints, check_limit, require, require_all

ONE = 2**30  # in places along the first axis of a frame
ROUNDING = 2  # units by which a part may differ from the parallelepiped in whole units that stands for it
GROWTH_BITS = 40  # after the point, in the bound on e^H
BATCH = 2**15  # entries of matrices that are in memory together


@dataclass(frozen=True)
class Chaotic:
    """The theorem holds for this statement and entropy, on a set within these bounds."""

    statement: Statement
    evidence: "Evidence"  # it can be read for as long as the scratch folder lasts
    entropy: Fraction
    bounds: tuple[Range, ...]
    tubes: int
    links: int
    filtered: int  # the links that the filter passed
    digest: str


class Evidence(NamedTuple):
    """What each task is given."""

    tables: Tables
    f: LocalMap
    the_filter: Enclose | None

    def column(self, name: str, numbers: Ints) -> Ints:
        return self.tables.load(name).take(numbers).astype(np.int64)

    def frames(self, numbers: Ints) -> tuple[Exact, Exact]:
        """Find the centre c and the matrix A of each of these frames."""
        d = self.f.d
        matrices = rows_of(self.tables, matrix_columns("matrix", d), numbers).reshape(-1, d, d)
        return exact(rows_of(self.tables, vector_columns("centre", d), numbers)), exact(matrices)


# Lemma C1: the slices of a tube are disjoint.


def check_frames(evidence: Evidence, numbers: Ints) -> None:
    """Each frame maps [-1, 1]^d one to one into the space."""
    _, matrices = evidence.frames(numbers)
    require_all(inverses(matrices).denominator != 0, "frame", "frame {} is singular", numbers)
    extents = 2 * abs(matrices).sum(axis=2)[:, list(evidence.f.lengths)]
    require_all((2 * extents < evidence.f.turn).all(axis=1), "circle", "frame {} reaches half way round", numbers)


def check_slices(evidence: Evidence, links: Ints) -> None:
    """Each slice lies in its tube, and comes after the slice of the link before."""
    tube, start, end = (evidence.column(name, links) for name in ("tube", "start", "end"))
    is_inside = (evidence.column("low", tube) <= start) & (start < end) & (end <= evidence.column("high", tube))
    require_all(is_inside, "slice", "link {}: from {} to {} is no slice of tube {}", links, start, end, tube)
    last_tube, last_end = evidence.column("tube", links - 1), evidence.column("end", links - 1)
    follows = (links == 0) | (last_tube < tube) | ((last_tube == tube) & (last_end < start))
    require_all(follows, "slice", "link {} does not start after the one before it has ended", links)


# Lemma C2: the image of a slice crosses its target.


class Crossings:
    """The checks on some links. The segments of each are the two faces of its slice, and then its parts."""

    def __init__(self, evidence: Evidence, links: Ints, enclose: Enclose) -> None:
        self.evidence = evidence
        parts = evidence.column("parts", links)
        self.firsts = np.cumsum(parts + 2) - (parts + 2)  # the first segment of each link
        self.owners = np.repeat(np.arange(len(links)), parts + 2)  # by segment
        boxes, edges = self.parallelepipeds(links)
        target = evidence.column("target", links)
        lows, highs, known, denominator = self.images(boxes, edges, evidence.column("frame", target), enclose)

        fits = ((-denominator[:, None] <= lows[:, 1:]) & (highs[:, 1:] <= denominator[:, None])).all(axis=1)
        is_before = highs[:, 0] * ONE <= evidence.column("low", target)[self.owners] * denominator
        is_after = lows[:, 0] * ONE >= evidence.column("high", target)[self.owners] * denominator
        start, end = self.firsts, self.firsts + 1
        self.stay_inside: Flags = np.logical_and.reduceat(known & fits, self.firsts)
        self.go_through: Flags = (is_before[start] & is_after[end]) | (is_after[start] & is_before[end])
        self.ends = boxes.ends

    def parallelepipeds(self, links: Ints) -> tuple[Boxes, Exact]:
        """Write each segment as centre + edges·[-1, 1]^d, up to ROUNDING, within a box that has the same centre."""
        evidence, owners = self.evidence, self.owners
        start, end, parts = (evidence.column(name, links)[owners] for name in ("start", "end", "parts"))
        k = np.arange(len(owners)) - self.firsts[owners] - 2  # the number of the part, or -2 and -1 for the faces
        low = np.select([k == -2, k == -1], [start, end], start + (end - start) * k // parts)
        high = np.select([k == -2, k == -1], [start, end], start + (end - start) * (k + 1) // parts)

        frames = evidence.frames(evidence.column("frame", evidence.column("tube", links)))
        centres, edges = (each[owners] for each in frames)
        centres += edges[:, :, 0] * (low + high)[:, None] // (2 * ONE)
        edges[:, :, 0] = edges[:, :, 0] * (high - low)[:, None] // (2 * ONE)
        radii = abs(edges).sum(axis=2) + ROUNDING
        boxes = Boxes("link", links[owners], centres.astype(np.int64), radii.astype(np.int64))
        return evidence.f.on_first_lap(boxes), edges

    def images(self, boxes: Boxes, edges: Exact, frames: Ints, enclose: Enclose) -> tuple[Exact, Exact, Flags, Exact]:
        """Enclose g on each segment, between two numerators. Say which are known, and give their denominators."""
        f = self.evidence.f
        value, slopes, known = f.on(boxes, enclose)
        origins, matrices = self.evidence.frames(frames)
        origins *= f.denominator
        origins += f.nearest_turns(value.middle[self.firsts] - origins)  # one choice for all the segments of a link
        inverse, denominator = (each[self.owners] for each in inverses(matrices))

        middle = applied(inverse, value.middle - origins[self.owners])
        error = value.radius + applied(slopes.radius, exact(boxes.radius)) + ROUNDING * abs(slopes.middle).sum(axis=2)
        radius = abs(inverse @ slopes.middle @ edges).sum(axis=2) + applied(abs(inverse), error)
        return middle - radius, middle + radius, known, denominator * f.denominator


def check_links(evidence: Evidence, numbers: Ints) -> tuple[Ints, int]:
    """Return the ends of a box that holds these slices, and how many of the links the filter passed."""
    check_slices(evidence, numbers)
    hulls, filtered = [], 0
    for batch in batches((evidence.column("parts", numbers) + 2) * evidence.f.d**2, BATCH):
        links = numbers[batch]
        found = Crossings(evidence, links, evidence.the_filter or by_mpmath)
        hulls.append(hull(found.ends))
        if evidence.the_filter:
            passed = found.stay_inside & found.go_through
            filtered += int(passed.sum())
            if passed.all():
                continue
            links = links[~passed]
            found = Crossings(evidence, links, by_mpmath)
        require_all(found.stay_inside, "sides", "link {}: the image may leave its target by a side", links)
        require_all(found.go_through, "ends", "link {}: the image may not pass both ends of its target", links)
    return hull(np.array(hulls)), filtered


def hull(ends: Ints) -> Ints:
    return np.stack([ends[..., LOW].min(axis=0), ends[..., HIGH].max(axis=0)], axis=1)


# Lemma C3: the paths grow at the rate e^H.


def check_weights(evidence: Evidence, entropy: Fraction) -> None:
    """The slices have been checked. So a tube has at most 2^30 links, and no total overflows."""
    tables = evidence.tables
    totals = np.zeros(tables.tables["tubes"].rows, np.int64)
    for links in tables.shards(range(tables.tables["links"].rows)):
        np.add.at(totals, tables.part("tube", links), evidence.column("weight", tables.part("target", links)))
    _, growth = arithmetic.to_units(GROWTH_BITS, 1, arithmetic.exp(arithmetic.from_fractions(entropy, entropy)))
    for shard in tables.shards(range(len(totals))):
        tubes, weights = np.arange(shard.start, shard.stop), tables.part("weight", shard)
        is_enough = exact(totals[tubes]) << GROWTH_BITS >= exact(weights) * growth
        reason = "tube {} has the weight {}, and its targets have only {} in all"
        require_all(is_enough, "weight", reason, tubes, weights, totals[tubes])


def tables_of(file: File, d: int, scratch: Scratch) -> Tables:
    frame_columns = vector_columns("centre", d) + matrix_columns("matrix", d)
    expected = {
        "frames": frame_columns,
        "tubes": ["frame", "low", "high", "weight"],
        "links": ["tube", "start", "end", "target", "parts"],
    }
    tables = Tables(file.fields, expected, scratch)
    for name in frame_columns:
        tables.require_within(name, -(2**56), 2**56, "frame")
    tables.require_within("frame", 0, tables.tables["frames"].rows - 1, "tube")
    for name in ("low", "high"):
        tables.require_within(name, -ONE, ONE, "tube")
    tables.require_within("weight", 1, 2**32, "weight")
    for name in ("tube", "target"):
        tables.require_within(name, 0, tables.tables["tubes"].rows - 1, "slice")
    tables.require_within("parts", 1, 256, "slice")
    return tables


def prove(file: File, claim: Claim | None, scratch: Scratch, pool: Pool, the_filter: Enclose | None) -> Chaotic:
    """Run every check, and raise Rejected at the first that fails."""
    statement = check_map(file.fields["statement"])
    entropy = number(statement.text["entropy"])
    require(entropy > 0, "statement", f"the entropy {statement.text['entropy']} is not positive")
    check_limit(math.ceil(entropy), 15, "the entropy, rounded up")
    if claim is not None:
        check_claim(statement, claim._replace(gives_resolution=False))
        reason = f"entropy: the certificate has {statement.text['entropy']}, and the claim asks for more"
        require(claim.entropy is None or entropy >= claim.entropy, "claim", reason)
    tables = tables_of(file, len(statement.variables), scratch)
    evidence = Evidence(tables, LocalMap(statement, file.fields), the_filter)
    digest = tables.read(file, pool)

    def on_all(check: Callable[[Evidence, Ints], Report], table: str) -> list[Report]:
        rows = tables.tables[table].rows
        size = BATCH // evidence.f.d**2

        def task(i: int) -> Callable[[], Report]:
            return partial(check, evidence, np.arange(i * size, min((i + 1) * size, rows)))

        return list(pool.map(f"checking the {table}", -(-rows // size), task))

    on_all(check_frames, "frames")
    hulls, filtered = zip(*on_all(check_links, "links"), strict=True)
    check_weights(evidence, entropy)
    return Chaotic(
        statement=statement,
        evidence=evidence,
        entropy=entropy,
        bounds=evidence.f.in_true_units(hull(np.array(hulls))),
        tubes=tables.tables["tubes"].rows,
        links=tables.tables["links"].rows,
        filtered=sum(filtered),
        digest=digest,
    )
