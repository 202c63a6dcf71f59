"""From a request to the certificate of a periodic orbit."""

from pathlib import Path
from typing import NamedTuple

from finres.errors import NoProofError
from finres.frc.orbit_file import Box
from finres.frc.writer import Written
from finres.periodic.request import OrbitRequest
from finres.runtime.progress import Progress


class Proved(NamedTuple):
    points: tuple[Box, ...]
    unstable: int | None
    written: Written
    notes: list[str]


def prove_orbit(request: OrbitRequest, output: Path, progress: Progress) -> Proved:
    """Write the certificate, whole or not at all. Raises NoProofError."""
    raise NoProofError("finres cannot search for periodic orbits yet")
