"""The labelled lines with which `info` and `explain` open, for a certificate of any kind."""

from collections.abc import Sequence
from fractions import Fraction

from finres.frc.file import File
from finres.reports.bounds import show_space
from finres.runtime.messages import printable, quoted, show_bytes
from finres.systems.formula import show
from finres.systems.number import show_number, show_parameter
from finres.systems.system import System, angles_of


def opening_rows(file: File, system: System) -> list[tuple[str, str]]:
    about = f"{printable(str(file.path))} ({show_bytes(file.size)}, format version {file.version})"
    return [("file", about), ("label", quoted(system.name)), *system_rows(system)]


def system_rows(system: System) -> list[tuple[str, str]]:
    """The map, the definitions, the parameters and any circles, as labelled lines."""
    rows = [("map", f"{name} ↦ {show(formula)}") for name, formula in zip(system.variables, system.map, strict=True)]
    rows += [("where", f"{name} = {show(formula)}") for name, formula in system.definitions.items()]
    rows += [("parameters", show_parameter(name, ends)) for name, ends in system.parameters.items()]
    if angles_of(system):
        rows.append(("space", show_space(system)))
    return rows


def labelled(rows: list[tuple[str, str]]) -> list[str]:
    """Two columns, in which a label that repeats is written once."""
    before = ["", *(label for label, _ in rows)]
    return [f"{'' if label == last else label:<12}{text}" for (label, text), last in zip(rows, before, strict=False)]


def exact_point(point: Sequence[Fraction]) -> str:
    return f"({', '.join(map(show_number, point))})"
