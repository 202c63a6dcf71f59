"""`certify` and `check`, as Python calls. Each loads its side only when it is called."""

import logging
import os
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from finres.frc.certificate import Certificate
from finres.planning.request import Source, make_request
from finres.runtime.files import PathLike, path_text, refuse_to_overwrite

if TYPE_CHECKING:
    from finres_check import Verdict


def certify(
    system: Source,
    output: PathLike,
    *,
    resolution: float | str | Fraction | None = None,
    grid: str | Sequence[int] | None = None,
    sharp: bool = False,
    enclosure: Literal["natural", "patch"] | None = None,
    tree: Literal["dfs", "bfs"] = "dfs",
    jobs: int | None = None,
    work_dir: PathLike | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Certificate:
    """Find a proof for a system, a system file or a built-in example, and write it to `output`, whole or not at all.

    The options are those of `finres certify`. The certificate is not verified until it has passed `check`. The
    command's notes, such as other components found on the way, are logged as warnings by the logger "finres".

    Raises UsageError for bad input, NoProofError if there is no proof, and FinresError if the machine fails the run.
    """
    from finres.proving.prover import prove
    from finres.runtime.progress import Progress

    path = Path(path_text(output, "the output"))
    if isinstance(system, str | os.PathLike):
        refuse_to_overwrite(system, path)
    request = make_request(system, resolution, grid, tree, jobs, work_dir, scheduler, sharp, enclosure)
    for note in prove(request, path, Progress(progress)).notes:
        logging.getLogger("finres").warning(note)
    return Certificate(path)


def check(
    certificate: PathLike, claim: Source | None = None, *, jobs: int | None = None, sharp: bool = False
) -> "Verdict":
    """Run the independent checker on a certificate, against a system or a system file if one is given.

    The verdict is true only if the certificate is verified. With `sharp`, it has a `sharp_resolution`.
    Raises UsageError for a missing file or an unusable claim.
    """
    from finres.reports.verdict import run_checker

    return run_checker(certificate, claim, jobs, sharp)
