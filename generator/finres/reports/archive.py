"""What every bundle has: the checker's verdict first, and then a zip file with a README, a claim and both checkers.

The zip file has no compression, times or owners, so its bytes depend only on the evidence and on the version of finres.
Certificates are compressed already.
"""

import hashlib
import io
import stat
import zipfile
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple

import finres_check
from finres.checking import run_checker
from finres.errors import FinresError, UsageError
from finres.runtime.progress import Progress
from finres.systems.system import System

_DOCUMENTS = ("format.md", "proof.md", "systems.md")
_CHECKER_NEEDS = ("mpmath", "msgpack", "numpy")
_UNIX = 3  # the zip format's code for the system that made an entry
_ENTRY_BYTES = 256  # at most, for a file's two headers and its checksum, apart from its name


class Member(NamedTuple):
    """One file of an archive."""

    name: str
    size: int
    opened: Callable[[], AbstractContextManager[BinaryIO]]


def verify(path: Path, claim: System | None, jobs: int | None, sharp: bool, progress: Progress) -> finres_check.Verdict:
    """Run the checker. Raises FinresError unless it verifies."""
    try:
        verdict = run_checker(path, claim, jobs, sharp, progress)
    except (UsageError, OSError, RuntimeError) as error:
        raise FinresError(f"no bundle was written: the checker could not run: {error}") from None
    if not verdict:
        raise FinresError(f"no bundle was written: the checker rejects {path} ({verdict.check}): {verdict.reason}")
    return verdict


def archive_size(evidence: Iterable[Member]) -> int:
    """Estimate the bytes of an archive. Each name is in it three times."""
    return sum(each.size + _ENTRY_BYTES + 3 * len(each.name) for each in chain(_companions(), evidence))


def write_archive(stream: BinaryIO, top: str, words: dict[str, str], claim: System, evidence: Iterable[Member]) -> None:
    """Write an archive of one folder, `top`. The `words` fill the gaps in its README."""
    readme = packaged("readme-template.md").format(**words)
    statements = [_text("README.md", readme), _text("statement.toml", claim.to_toml())]
    with zipfile.ZipFile(stream, "w") as archive:
        sums = {each.name: _add(archive, top, each) for each in chain(statements, _companions(), evidence)}
        _add(archive, top, _text("SHA256SUMS", "".join(f"{sums[name]}  {name}\n" for name in sorted(sums))))


def packaged(name: str) -> str:
    """A file of `bundled/`. The build copies in those that are borrowed, and a checkout has them elsewhere."""
    folder = Path(__file__).parents[1] / "bundled"
    borrowed = (folder / "borrowed.txt").read_text(encoding="utf-8").split()
    for path in [folder / name, *(folder.parents[2] / source for source in borrowed if Path(source).name == name)]:
        if path.is_file():
            return path.read_text(encoding="utf-8")
    raise FinresError(f"this finres lacks {name}, which a bundle needs; install it again")


def _companions() -> list[Member]:
    """The files that every archive has."""
    checker = Path(finres_check.__file__).parent
    modules = sorted(module.relative_to(checker).as_posix() for module in checker.rglob("*.py"))
    return [
        _text("requirements.txt", _pins()),
        _text("finres_minimal.py", packaged("finres_minimal.py")),
        *(_text(f"docs/{name}", packaged(name)) for name in _DOCUMENTS),
        *(_text(f"finres_check/{name}", (checker / name).read_text(encoding="utf-8")) for name in modules),
    ]


def _pins() -> str:
    lines = packaged("requirements.txt").splitlines()
    pins = sorted(line.partition("#")[0].strip() for line in lines if line.partition("==")[0] in _CHECKER_NEEDS)
    return "".join(f"{pin}\n" for pin in pins)


def _text(name: str, text: str) -> Member:
    content = text.encode()
    return Member(name, len(content), partial(io.BytesIO, content))


def _add(archive: zipfile.ZipFile, top: str, member: Member) -> str:
    """Copy a file into the archive, a chunk at a time, and return its SHA-256."""
    entry = zipfile.ZipInfo(f"{top}/{member.name}", date_time=(1980, 1, 1, 0, 0, 0))
    entry.create_system, entry.external_attr, entry.file_size = _UNIX, (stat.S_IFREG | 0o644) << 16, member.size
    checksum = hashlib.sha256()
    with member.opened() as source, archive.open(entry, "w") as target:
        while chunk := source.read(2**20):
            checksum.update(chunk)
            target.write(chunk)
    return checksum.hexdigest()
