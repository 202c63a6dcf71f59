"""One proof of a survey, with the checker's verdict on it."""

from dataclasses import dataclass, replace
from pathlib import Path

from finres.checking import run_checker
from finres.diagnosis.cause import WideRangesError
from finres.diagnosis.evidence import Evidence
from finres.errors import FinresError, NoProofError, UsageError
from finres.frc.extent import BoundingBox
from finres.planning.request import Request
from finres.proving.prover import prove
from finres.runtime.progress import Progress

PARALLEL_BOXES = 500_000  # a smaller certificate is checked before other processes could start


@dataclass(frozen=True)
class Checked:
    """The outcome of one proof: the checker's figures, or else the reason why there are none."""

    reason: str | None = None
    period: int | None = None
    boxes: int | None = None
    bounds: BoundingBox | None = None
    notes: tuple[str, ...] = ()
    written: bool = False  # there is a file, whatever the checker said of it
    too_wide: bool = False  # narrower parameter ranges may have a proof
    lasting: bool = True  # the machine had no part in the outcome


def prove_and_check(request: Request, path: Path, progress: Progress, evidence: Evidence | None = None) -> Checked:
    """Make a certificate, and have the checker hold it against the request's system and resolution."""
    try:
        proof = prove(replace(request, from_start=False), path, progress, evidence)
    except (NoProofError, UsageError) as error:
        return Checked(str(error), too_wide=isinstance(error, WideRangesError), lasting=isinstance(error, NoProofError))
    except FinresError as error:
        return Checked(str(error), lasting=False)
    claim = replace(request.system, resolution=request.resolution, attractors=None, entropy=None)
    try:
        verdict = run_checker(path, claim, request.jobs if proof.boxes > PARALLEL_BOXES else 1, claim.sharp, progress)
    except (MemoryError, RuntimeError) as error:
        return Checked(f"the checker did not finish: {str(error) or 'out of memory'}", written=True, lasting=False)
    if not verdict:
        return Checked(f"the checker rejects it ({verdict.check}): {verdict.reason}", written=True, lasting=False)
    return Checked(None, verdict.period, verdict.boxes, verdict.bounds, proof.notes, written=True)
