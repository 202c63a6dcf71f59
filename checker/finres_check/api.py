"""`check`: sets up the claim, the scratch folder and the workers, and turns the outcome of `verify` into a Verdict."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from .claim import read_claim
from .cluster import connect
from .errors import Rejected, UsageError
from .extent import Bounds
from .notes import notes
from .verify import Pool, verify
from .wording import describe, describe_claim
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

    def __bool__(self) -> bool:
        return self.verified


def rejected(check: str, reason: str) -> Verdict:
    """The reason may quote names and numbers from the file. Keep it short, and never let it spell the other verdict."""
    reason = reason.replace("VERIFIED", r"\x56ERIFIED")
    return Verdict(False, check, reason if len(reason) <= 800 else f"{reason[:400]} ... {reason[-400:]}")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def readable(path: str | os.PathLike[str]) -> Path:
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        cause = "it is not a readable, regular file" if os.path.exists(path) else "there is no such file"
        raise UsageError(f"cannot read {os.fspath(path)}: {cause}")
    return Path(path).resolve()


def check(
    path: str | os.PathLike[str],
    claim: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    every_box: bool = False,
    work_dir: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Verdict:
    """Check a certificate and, if `claim` names a system file, that its statement implies that file's.

    `jobs` is the number of processes: all cores by default, and 1 starts none. `every_box` evaluates each whole
    component for each box. Scratch files go to a temporary folder, under `work_dir` if given. With `scheduler`, the
    tasks run on that Dask cluster. `progress` is called with the phase, the tasks done and the tasks in all.

    An unusable request raises UsageError. A failure of the machine raises too: it is never a Verdict.
    """
    certificate = readable(path)
    wanted = None if claim is None else read_claim(readable(claim), os.fspath(claim))
    if jobs is not None and jobs < 1:
        raise UsageError(f"the number of jobs must be at least 1, not {jobs}")
    if scheduler is not None and work_dir is None:
        raise UsageError("--scheduler needs --work-dir, a folder that all the workers can see")
    if work_dir is not None:
        try:
            Path(work_dir).mkdir(parents=True, exist_ok=True)
        except (FileExistsError, FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise UsageError(f"cannot use {os.fspath(work_dir)} as the work folder: {error.strerror}") from None
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="finres-check-", dir=work_dir))).resolve()
        count = jobs or (1 if certificate.stat().st_size < SMALL_FILE else cores())
        executor: Executor
        if scheduler is not None:
            executor, count = stack.enter_context(connect(scheduler, certificate, folder))
        else:
            executor = stack.enter_context(Workers(count) if count > 1 else InProcess())
        pool = Pool(executor, 1 if isinstance(executor, InProcess) else 4 * count, progress or (lambda *_: None))
        try:
            proved = verify(certificate, wanted, every_box, folder, pool)
        except Rejected as rejection:
            return rejected(*rejection.args)
    return Verdict(
        True,
        boxes=proved.boxes,
        edges=proved.edges,
        resolution=proved.resolution,
        period=proved.statement.period,
        digest=proved.digest,
        statement=describe(proved.statement, proved.boxes, proved.bounds),
        claim=None if wanted is None else describe_claim(wanted),
        bounds=proved.bounds,
        notes=tuple(notes(proved.statement, proved.bounds, wanted)),
    )
