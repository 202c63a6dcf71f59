"""One proof of a survey, with the checker's verdict on it."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path

from finres.checking import run_checker
from finres.decomposing.decomposer import decompose
from finres.diagnosis.cause import WideRangesError
from finres.diagnosis.evidence import Evidence
from finres.errors import FinresError, NoProofError
from finres.frc.extent import BoundingBox
from finres.frc.morse_summary import MorseSet
from finres.planning.request import Request
from finres.plotting.steps import Behaviour
from finres.proving.prover import prove
from finres.runtime.progress import Progress
from finres.systems.system import System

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
    resolution: Fraction | None = None  # that a Morse certificate states
    sets: tuple[MorseSet, ...] | None = None
    behaviours: tuple[Behaviour | None, ...] | None = None  # of each attractor, if they were looked for


def prove_and_check(request: Request, path: Path, progress: Progress, evidence: Evidence | None = None) -> Checked:
    """Make a certificate of mixing, and have the checker hold it against the request's system and resolution."""
    try:
        proof = prove(replace(request, from_start=False), path, progress, evidence)
    except FinresError as error:
        return _failed(error)
    claim = replace(request.system, resolution=request.resolution, attractors=None, entropy=None)
    return _checked(path, claim, request.jobs if proof.boxes > PARALLEL_BOXES else 1, proof.notes, progress)


def decompose_and_check(request: Request, path: Path) -> Checked:
    """Do the same for a Morse decomposition. It makes no effort for the basins."""
    try:
        found, notes = decompose(request, Fraction(0), path, Progress())
    except FinresError as error:
        return _failed(error)
    claim = replace(request.system, resolution=found.resolution)
    jobs = request.jobs if found.summary.leaves > PARALLEL_BOXES else 1
    checked = _checked(path, claim, jobs, tuple(notes), Progress())
    return checked if checked.reason else replace(checked, resolution=found.resolution)


def _failed(error: FinresError) -> Checked:
    return Checked(str(error), too_wide=isinstance(error, WideRangesError), lasting=isinstance(error, NoProofError))


def _checked(path: Path, claim: System, jobs: int, notes: tuple[str, ...], progress: Progress) -> Checked:
    try:
        verdict = run_checker(path, claim, jobs, claim.sharp, progress)
    except (MemoryError, RuntimeError) as error:
        return Checked(f"the checker did not finish: {str(error) or 'out of memory'}", written=True, lasting=False)
    if not verdict:
        return Checked(f"the checker rejects it ({verdict.check}): {verdict.reason}", written=True, lasting=False)
    if verdict.sets is None:
        return Checked(None, verdict.period, verdict.boxes, verdict.bounds, notes, written=True)
    names = [field.name for field in fields(MorseSet)]
    sets = tuple(MorseSet(**{name: getattr(each, name) for name in names}) for each in verdict.sets)
    return Checked(None, boxes=verdict.boxes, notes=notes, written=True, sets=sets)
