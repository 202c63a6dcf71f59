"""`check`: sets up the claim, the scratch folder and the workers, and turns the outcome of `verify` into a Verdict."""

import os
import reprlib
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from pathlib import Path

from .claim import read_claim
from .cluster import connect
from .errors import Rejected, UsageError, shortened
from .extent import Bounds
from .folder import new_folder
from .machine import default_jobs, within_open_files
from .notes import notes
from .verify import Pool, verify
from .wording import describe, describe_claim, describe_space
from .workers import InProcess, Workers

SMALL_FILE = 2**16  # bytes; by default such a file is checked without workers, which would take longer to start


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
    bounds: Bounds | None = None  # the least closed box that holds X: (low, high) for each axis
    notes: tuple[str, ...] = ()  # ways in which the statement could mislead
    sharp_resolution: Fraction | None = None  # an upper bound on ρ/2, if the sharp bound was asked for
    space: str | None = None  # where X lies, in words: "R^2", or "the circle, with x modulo 1"

    def __bool__(self) -> bool:
        return self.verified


def rejected(check: str, reason: str) -> Verdict:
    """The reason may quote names and numbers from the file. Keep it short, and never let it spell the other verdict."""
    reason = reason.replace("VERIFIED", r"\x56ERIFIED")
    return Verdict(False, check, shortened(reason))


def path_text(path: object, what: str) -> str:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or "\0" in text:
        raise UsageError(f"{what} must be a path, not {reprlib.repr(path)}")
    return text


def readable(path: str) -> Path:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        cause = "it is not a readable, regular file" if os.path.exists(path) else "there is no such file"
        raise UsageError(f"cannot read {path}: {cause}")
    return Path(path).resolve()


def processes(jobs: object, certificate: Path) -> int:
    if jobs is None:
        size = certificate.stat().st_size
        return 1 if size < SMALL_FILE else default_jobs(size)
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or int(jobs) < 1:
        raise UsageError(f"the number of jobs must be a whole number, at least 1, not {reprlib.repr(jobs)}")
    return int(jobs)


def check(
    path: str | os.PathLike[str],
    claim: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    every_box: bool = False,
    sharp: bool = False,
    work_dir: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Verdict:
    """Check a certificate and, if `claim` names a system file, that its statement implies that file's.

    `jobs` is the number of processes: by default as many as the cores and the memory allow, and 1 starts none.
    `every_box` evaluates each whole component for each box. `sharp` also establishes the sharp bound, as does a claim
    that has `sharp = true`. Scratch files go to a temporary folder, under `work_dir` if given. With `scheduler`, the
    tasks run on that Dask cluster. `progress` is called with the phase, the tasks done and the tasks in all.

    An unusable request raises UsageError. A failure of the machine raises too: it is never a Verdict.
    """
    certificate, wanted = readable(path_text(path, "the certificate")), None
    if claim is not None:
        claim = path_text(claim, "the claim")
        wanted = read_claim(readable(claim), claim)
    if work_dir is not None:
        work_dir = path_text(work_dir, "the work folder")
    elif scheduler is not None:
        raise UsageError("--scheduler needs --work-dir, a folder that all the workers can see")
    count = within_open_files(processes(jobs, certificate))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(new_folder(work_dir))).resolve()
        executor: Executor
        if scheduler is not None:
            executor, count = stack.enter_context(connect(scheduler, certificate, folder))
        else:
            executor = stack.enter_context(Workers(count) if count > 1 else InProcess())
        pool = Pool(executor, 1 if isinstance(executor, InProcess) else 4 * count, progress or (lambda *_: None))
        try:
            proved = verify(certificate, wanted, every_box, sharp, folder, pool)
        except Rejected as rejection:
            return rejected(*rejection.args)
        warnings = tuple(notes(proved, wanted))
    return Verdict(
        True,
        boxes=proved.header.boxes,
        edges=proved.header.edges,
        resolution=proved.resolution,
        period=proved.statement.period,
        digest=proved.digest,
        statement=describe(proved, wanted),
        claim=None if wanted is None else describe_claim(wanted),
        bounds=proved.bounds,
        notes=warnings,
        sharp_resolution=proved.sharp_resolution,
        space=describe_space(proved.statement),
    )
