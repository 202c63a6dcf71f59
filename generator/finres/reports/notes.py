"""Ways in which a true statement can mislead its reader."""

from fractions import Fraction

from finres.frc.extent import BoundingBox
from finres.systems.system import System
from finres.systems.tokens import shape_of

NARROW = 10  # resolutions


def is_narrow(resolution: Fraction, bounds: BoundingBox) -> bool:
    return all(high - low < NARROW * resolution for low, high in bounds)


def statement_notes(system: System, resolution: Fraction, period: int, bounds: BoundingBox) -> list[str]:
    notes = []
    if is_narrow(resolution, bounds):
        notes.append(
            f"X is under {NARROW} resolutions wide. A neighbourhood of an attracting "
            f"{'fixed point' if period == 1 else 'periodic orbit'} gives the same statement, "
            "so it is no evidence of chaos. `finres orbit` can prove a sink, and `finres chaos` can prove chaos."
        )
    return notes + name_notes(system)


def name_notes(system: System) -> list[str]:
    notes = []
    by_shape: dict[str, list[str]] = {}
    for name in [*system.variables, *system.parameters, *system.definitions, "pi"]:
        by_shape.setdefault(shape_of(name), []).append(name)
    for names in by_shape.values():
        if len(names) > 1:
            spelt = " and ".join(map(ascii, names))
            notes.append(f"the names {' and '.join(names)} look alike, but differ: they are {spelt}.")
    return notes
