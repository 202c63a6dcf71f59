"""A sink or chaos within each cover of a certificate, with the checker's verdict on it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from finres.plotting.steps import CHAOS, SINK, Behaviour
from finres.surveys.checked import Checked
from finres.systems.system import System
from finres_check.api import check_within

EVIDENCE = re.compile(rf"(?P<stem>.+?)(-set[0-9]+)?-({SINK}|{CHAOS})\.frc")


def evidence_path(cover: Path, attractor: int | None, kind: str) -> Path:
    """Name the file that proves a behaviour: docs/format.md, Survey folders."""
    place = "" if attractor is None else f"-set{attractor}"
    return cover.with_name(f"{cover.stem}{place}-{kind}.frc")


def attractors_of(checked: Checked) -> list[int | None]:
    """List the numbers of the attracting sets; or None, for the one cover of a proof of mixing."""
    return [None] if checked.sets is None else [number for number, each in enumerate(checked.sets) if each.attracting]


def evidence_paths(checked: Checked, cover: Path) -> Iterator[Path]:
    for attractor, found in zip(attractors_of(checked), checked.behaviours or (), strict=False):
        if found:
            yield evidence_path(cover, attractor, found.kind)


def classified(checked: Checked, system: System, cover: Path) -> Checked:
    """The caller has made sure that no file of another's has the name of any evidence for this cover."""
    if checked.reason is not None:
        return checked
    return replace(checked, behaviours=tuple(_behaviour(system, cover, each) for each in attractors_of(checked)))


def _behaviour(system: System, cover: Path, attractor: int | None) -> Behaviour | None:
    from finres.classifying.classifier import classify

    found = classify(system, cover, attractor, lambda kind: evidence_path(cover, attractor, kind))
    if found is None:
        return None
    path = evidence_path(cover, attractor, found.kind)
    verdict = check_within(path, cover, attractor)
    if not verdict:
        path.unlink()
        return None
    return Behaviour(CHAOS, entropy=verdict.entropy) if verdict.entropy else Behaviour(SINK, period=verdict.period)
