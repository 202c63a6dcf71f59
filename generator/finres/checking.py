"""The checker's verdict on a certificate."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import finres_check
from finres.errors import FinresError, UsageError
from finres.runtime.files import PathLike, path_text
from finres.runtime.progress import Progress
from finres.systems.system import System


def run_checker(
    certificate: PathLike,
    claim: System | PathLike | None,
    jobs: int | None,
    sharp: bool,
    progress: Progress | None = None,
) -> finres_check.Verdict:
    """Run the checker, with any System as a claim file. Raises UsageError for an unusable argument."""
    path = path_text(certificate, "the certificate")
    progress = progress or Progress()
    with ExitStack() as stack:
        stack.enter_context(progress.timed("check"))
        if isinstance(claim, System):
            claim = stack.enter_context(_as_file(claim))
        claim_path = None if claim is None else path_text(claim, "a claim that is not a System")
        try:
            return finres_check.check(path, claim_path, jobs=jobs, sharp=sharp, progress=progress.share_done)
        except finres_check.UsageError as error:
            raise UsageError(str(error)) from None


@contextmanager
def _as_file(system: System) -> Iterator[Path]:
    with ExitStack() as stack:
        try:
            file = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="finres-claim-")), "claim.toml")
            file.write_bytes(system.to_toml().encode())
        except OSError as error:
            where = tempfile.tempdir or "a temporary folder"
            raise FinresError(f"cannot write the claim to {where} ({error.strerror}); set TMPDIR to another") from None
        yield file
