"""The Verdict that a caller gets. A verified one is made only from a `Proved`, and that only by a theorem."""

from dataclasses import dataclass, field
from fractions import Fraction

from ..errors import shortened
from ..trusted.formulas.statement import Claim
from ..trusted.rejection import Rejected
from ..trusted.theorems.mixing import Proved
from .notes import notes
from .wording import describe, describe_claim, describe_space


@dataclass(frozen=True)
class Verdict:
    """True only if verified. A rejection has `check` and `reason`; a verified certificate has the other fields."""

    verified: bool
    check: str | None = None
    reason: str | None = None
    boxes: int | None = None
    edges: int | None = None
    resolution: Fraction | None = None  # an upper bound on the outer resolution reached
    period: int | None = None
    digest: str | None = None
    statement: str | None = None  # what was proved, in words
    claim: str | None = None  # the claim that it implies, in words, if one was given
    bounds: tuple[tuple[Fraction, Fraction], ...] | None = None  # the least closed box that holds X, by axis
    notes: tuple[str, ...] = ()  # ways in which the statement could mislead
    sharp_resolution: Fraction | None = None  # an upper bound on ρ/2, if the sharp bound was asked for
    space: str | None = None  # where X lies, in words: "R^2", or "the circle, with x modulo 1"
    kind: str | None = None  # of the certificate: "mixing". A rejection has it too, if the header could be read
    filtered: int | None = field(default=None, compare=False)  # the boxes that the filter passed, without mpmath

    def __bool__(self) -> bool:
        return self.verified


def verified(proved: Proved, claim: Claim | None, kind: str) -> Verdict:
    """The scratch files must still be there."""
    return Verdict(
        verified=True,
        boxes=proved.graph.header.boxes,
        edges=proved.graph.header.edges,
        resolution=proved.resolution,
        period=proved.statement.period,
        digest=proved.digest,
        statement=describe(proved, claim),
        claim=None if claim is None else describe_claim(claim),
        bounds=tuple((low, high) for low, high in proved.bounds),
        notes=tuple(notes(proved, claim)),
        sharp_resolution=proved.sharp_resolution,
        space=describe_space(proved.statement),
        kind=kind,
        filtered=proved.filtered,
    )


def rejected(rejection: Rejected, kind: str | None) -> Verdict:
    """The reason may quote names and numbers from the file. Keep it short, and never let it spell the other verdict."""
    reason = rejection.reason.replace("VERIFIED", r"\x56ERIFIED")
    return Verdict(verified=False, check=rejection.check, reason=shortened(reason), kind=kind)
