"""One archive that lets a stranger verify a certificate, with no copy of finres."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import finres_check
from finres.errors import UsageError
from finres.frc.file import File
from finres.frc.kinds import KIND_NAMES, open_reader, system_of
from finres.frc.layout import CHAOS, MIXING, MORSE, ORBIT
from finres.frc.reader import Reader
from finres.frc.statement import read_resolution
from finres.reports.archive import Member, archive_size, packaged, verify, write_archive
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

_MINIMAL_OPERATIONS = {"+", "-", "*", "/", "^", "neg", "abs", "sqrt", "min", "max"}


def bundle(path: Path, output: Path, *, jobs: int | None, sharp: bool, progress: Progress) -> None:
    """Run the checker on a certificate and, only if it verifies, write the archive. With `sharp`, it states ρ/2."""
    reader = open_reader(path)
    refuse_to_overwrite(path, output)
    if sharp and reader.kind != MIXING:
        raise UsageError(f"--sharp is for mixing, and {reader.path} is {KIND_NAMES[reader.kind]}")
    system = system_of(reader)
    system = replace(system, name=shortened(system.name))  # a label may be any text
    evidence = [Member("certificate.frc", reader.size, reader.opened)]
    with whole_file(output) as stream:
        require_disk({output: archive_size(evidence)})
        verdict = verify(reader.path, system, jobs, sharp, progress)
        if verdict.sharp_resolution is not None:
            system = replace(system, resolution=Fraction(rounded_up(verdict.sharp_resolution)), sharp=True)
        words = _BY_KIND[reader.kind](reader, system, verdict)
        words |= {
            "digest": reader.digest,
            "evidence": "certificate",
            "arguments": '"$archive/certificate.frc"',
            "contents": packaged("readme-contents-certificate.md").format(counts=words["counts"]).strip(),
        }
        write_archive(stream, f"finres-{reader.digest[:12]}", words, system, evidence)


def _of_mixing(reader: Reader, system: System, verdict: finres_check.Verdict) -> dict[str, str]:
    outer, header, bounds = read_resolution(reader), reader.header, reader.bounds()
    resolution = system.resolution or outer
    notes = statement_notes(system, outer, header.statement.period, bounds)
    first = "minimal" if header.version == 1 and _in_minimal_scope(system) else "beyond-minimal"
    first = packaged(f"readme-{'sharp' if system.sharp else first}.md")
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
        "first": packaged(f"readme-{verdict.kind}.md").strip(),
        "counts": counts,
    }


# What fills the gaps in the README.
_BY_KIND: dict[str, Callable[[Any, System, finres_check.Verdict], dict[str, str]]] = {
    MIXING: _of_mixing,
    MORSE: _of_morse,
    CHAOS: _of_chaos,
    ORBIT: _of_orbit,
}


def _in_minimal_scope(system: System) -> bool:
    """Whether finres_minimal.py can check a certificate for this system."""
    return all(call.operation in _MINIMAL_OPERATIONS and not is_real_power(call) for call in calls(formulas_of(system)))
