"""What to tell the user beside a proof."""

from collections.abc import Iterator
from pathlib import Path

from finres.frc.membership import in_cover
from finres.frc.reader import Reader
from finres.orbits.chaos import shows_no_chaos
from finres.orbits.orbit import Orbit
from finres.orbits.starts import other_attractors
from finres.planning.request import Request
from finres.proving import diagnosis
from finres.proving.outcome import Proof
from finres.reports.bounds import whole_space
from finres.reports.notes import is_narrow, statement_notes


def notes_on(request: Request, orbit: Orbit, proof: Proof, output: Path) -> Iterator[str]:
    if orbit.settled.repeller is not None and request.system.start is not None:
        yield diagnosis.unstable_start(orbit.settled.repeller)
    if request.enclosure not in (None, proof.enclosure):
        yield diagnosis.NO_PATCHES
    yield from statement_notes(request.system, proof.resolution, proof.period, proof.bounds)
    is_whole = bool(whole_space(request.system, proof.boxes, proof.grid))
    if not is_narrow(proof.resolution, proof.bounds) and shows_no_chaos(orbit, everywhere=is_whole):
        yield diagnosis.at_middles(request.system) + diagnosis.NO_CHAOS
    if output.is_file() and not is_whole:
        for point in other_attractors(orbit):
            if not in_cover(Reader(output), point[None])[0]:
                yield diagnosis.other_attractor(point)
                break
