"""One archive that lets a stranger verify a certificate, with no copy of finres.

The archive is a zip file without compression, times or owners, so its bytes depend only on the certificate and on the
version of finres. The certificate is compressed already.
"""

import hashlib
import io
import stat
import zipfile
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import finres_check
from finres.checking import run_checker
from finres.errors import FinresError, UsageError
from finres.frc.file import File
from finres.frc.kinds import KIND_NAMES, open_reader, system_of
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution
from finres.reports.local_theorems import chaos_theorem, orbit_theorem
from finres.reports.morse_theorem import morse_theorem
from finres.reports.notes import statement_notes
from finres.reports.theorem import LATEX, PLAIN, Notation, in_environment, latex_theorem, plain_theorem
from finres.runtime.files import refuse_to_overwrite, whole_file
from finres.runtime.messages import counted, shortened
from finres.runtime.progress import Progress
from finres.runtime.room import require_disk
from finres.systems.decimals import rounded_up
from finres.systems.formula import calls, is_real_power
from finres.systems.number import show_number
from finres.systems.system import System, formulas_of

_DOCUMENTS = ("format.md", "proof.md", "systems.md")
_CHECKER_NEEDS = ("mpmath", "msgpack", "numpy")
_MINIMAL_OPERATIONS = {"+", "-", "*", "/", "^", "neg", "abs", "sqrt", "min", "max"}
_UNIX = 3  # the zip format's code for the system that made an entry


def bundle(path: Path, output: Path, *, jobs: int | None, sharp: bool, progress: Progress) -> None:
    """Run the checker on a certificate and, only if it verifies, write the archive. With `sharp`, it states ρ/2."""
    reader = open_reader(path)
    refuse_to_overwrite(path, output)
    if sharp and reader.kind != MIXING:
        raise UsageError(f"--sharp is for mixing, and {reader.path} is {KIND_NAMES[reader.kind]}")
    system = system_of(reader)
    system = replace(system, name=shortened(system.name))  # a label may be any text
    companions = _companions()
    folder = f"finres-{reader.digest[:12]}"
    with whole_file(output) as stream:
        require_disk({output: reader.size + sum(map(len, companions.values()))})
        verdict = _verify(reader, system, jobs, sharp, progress)
        if verdict.sharp_resolution is not None:
            system = replace(system, resolution=Fraction(rounded_up(verdict.sharp_resolution)), sharp=True)
        words = _BY_KIND[reader.kind](reader, system, verdict)
        readme = _packaged("readme-template.md").format(digest=reader.digest, **words)
        companions = {"README.md": readme.encode(), "statement.toml": system.to_toml().encode()} | companions
        with zipfile.ZipFile(stream, "w") as archive:
            sums = {
                name: _add(archive, f"{folder}/{name}", io.BytesIO(content), len(content))
                for name, content in companions.items()
            }
            with reader.opened() as source:
                sums["certificate.frc"] = _add(archive, f"{folder}/certificate.frc", source, reader.size)
            listing = "".join(f"{sums[name]}  {name}\n" for name in sorted(sums)).encode()
            _add(archive, f"{folder}/SHA256SUMS", io.BytesIO(listing), len(listing))


def _of_mixing(reader: Reader, system: System, verdict: finres_check.Verdict) -> dict[str, str]:
    outer, header, bounds = read_resolution(reader), reader.header, reader.bounds()
    resolution = system.resolution or outer
    notes = statement_notes(system, outer, header.statement.period, bounds)
    first = "minimal" if header.version == 1 and _in_minimal_scope(system) else "beyond-minimal"
    first = _packaged(f"readme-{'sharp' if system.sharp else first}.md")
    return {
        "plain": "\n".join([plain_theorem(system, resolution, header.boxes, bounds), *(f"Note: {n}" for n in notes)]),
        "latex": latex_theorem(system, resolution, header.boxes, bounds),
        "first": first.format(outer=show_number(outer)).strip(),
        "counts": f"{counted(header.boxes, 'box', 'boxes')} and {counted(header.edges, 'edge', 'edges')}",
    }


def _of_morse(reader: File, system: System, verdict: finres_check.Verdict) -> dict[str, str]:
    return _from_verdict(morse_theorem, system, verdict, counted(verdict.boxes or 0, "leaf", "leaves"))


def _of_chaos(reader: File, system: System, verdict: finres_check.Verdict) -> dict[str, str]:
    counts = f"{counted(verdict.tubes or 0, 'tube', 'tubes')} and {counted(verdict.links or 0, 'link', 'links')}"
    return _from_verdict(chaos_theorem, system, verdict, counts)


def _of_orbit(reader: File, system: System, verdict: finres_check.Verdict) -> dict[str, str]:
    return _from_verdict(orbit_theorem, system, verdict, counted(verdict.period or 0, "box", "boxes"))


def _from_verdict(
    theorem: Callable[[System, finres_check.Verdict, Notation], str],
    system: System,
    verdict: finres_check.Verdict,
    counts: str,
) -> dict[str, str]:
    return {
        "plain": "\n".join([theorem(system, verdict, PLAIN), *(f"Note: {note}" for note in verdict.notes)]),
        "latex": in_environment(theorem(system, verdict, LATEX)),
        "first": _packaged(f"readme-{verdict.kind}.md").strip(),
        "counts": counts,
    }


# What fills the gaps in the README.
_BY_KIND: dict[str, Callable[[Any, System, finres_check.Verdict], dict[str, str]]] = {
    MIXING: _of_mixing,
    MORSE: _of_morse,
    CHAOS: _of_chaos,
    ORBIT: _of_orbit,
}


def _companions() -> dict[str, bytes]:
    """The files that every archive has, by name."""
    checker = Path(finres_check.__file__).parent
    modules = sorted(module.relative_to(checker).as_posix() for module in checker.rglob("*.py"))
    texts = {
        "requirements.txt": _pins(),
        "finres_minimal.py": _packaged("finres_minimal.py"),
        **{f"docs/{name}": _packaged(name) for name in _DOCUMENTS},
        **{f"finres_check/{name}": (checker / name).read_text(encoding="utf-8") for name in modules},
    }
    return {name: text.encode() for name, text in texts.items()}


def _in_minimal_scope(system: System) -> bool:
    """Whether finres_minimal.py can check a certificate for this system."""
    return all(call.operation in _MINIMAL_OPERATIONS and not is_real_power(call) for call in calls(formulas_of(system)))


def _packaged(name: str) -> str:
    """A file of `bundled/`. The build copies in those that are borrowed, and a checkout has them elsewhere."""
    folder = Path(__file__).parents[1] / "bundled"
    borrowed = (folder / "borrowed.txt").read_text(encoding="utf-8").split()
    for path in [folder / name, *(folder.parents[2] / source for source in borrowed if Path(source).name == name)]:
        if path.is_file():
            return path.read_text(encoding="utf-8")
    raise FinresError(f"this finres lacks {name}, which a bundle needs; install it again")


def _pins() -> str:
    lines = _packaged("requirements.txt").splitlines()
    pins = sorted(line.partition("#")[0].strip() for line in lines if line.partition("==")[0] in _CHECKER_NEEDS)
    return "".join(f"{pin}\n" for pin in pins)


def _verify(reader: File, claim: System, jobs: int | None, sharp: bool, progress: Progress) -> finres_check.Verdict:
    try:
        verdict = run_checker(reader.path, claim, jobs, sharp, progress)
    except (UsageError, OSError, RuntimeError) as error:
        raise FinresError(f"no bundle was written: the checker could not run: {error}") from None
    if not verdict:
        raise FinresError(
            f"no bundle was written: the checker rejects {reader.path} ({verdict.check}): {verdict.reason}"
        )
    return verdict


def _add(archive: zipfile.ZipFile, name: str, source: BinaryIO, size: int) -> str:
    """Copy `source` into the archive, a chunk at a time, and return its SHA-256."""
    entry = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
    entry.create_system, entry.external_attr, entry.file_size = _UNIX, (stat.S_IFREG | 0o644) << 16, size
    checksum = hashlib.sha256()
    with archive.open(entry, "w") as target:
        while chunk := source.read(2**20):
            checksum.update(chunk)
            target.write(chunk)
    return checksum.hexdigest()
