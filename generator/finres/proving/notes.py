"""What to tell the user beside a proof."""

from collections.abc import Iterator
from pathlib import Path

from finres.diagnosis.cause import at_middles
from finres.diagnosis.failures import Split
from finres.diagnosis.jumps import Jump, Jumps
from finres.frc.membership import in_cover
from finres.frc.reader import Reader
from finres.orbits.basins import Basins
from finres.orbits.chaos import shows_no_chaos
from finres.orbits.orbit import Orbit
from finres.orbits.starts import spread_starts
from finres.planning.request import Request
from finres.proving.outcome import Proof
from finres.reports.bounds import whole_space
from finres.reports.notes import is_narrow, statement_notes
from finres.runtime.arrays import Array
from finres.runtime.messages import show_point

GLANCE, GLANCE_TRANSIENT = 64, 50  # the further orbits that are looked at, and their first steps


def notes_on(request: Request, orbit: Orbit, proof: Proof, output: Path) -> Iterator[str]:
    system, repeller = request.system, orbit.settled.repeller
    if repeller is not None and system.start is not None:
        yield (
            f"the start is unstable: its orbit stays on a fixed point, a cycle or an invariant line at "
            f"{show_point(repeller)}, which repels. The certificate is for the attractor that orbits next to it reach."
        )
    if system.attractors is not None:
        yield "`attractors` is for `finres morse`. A certificate of mixing meets no claim that has it."
    if system.entropy is not None:
        yield "`entropy` is for `finres chaos`. A certificate of mixing meets no claim that has it."
    if request.enclosure not in (None, proof.enclosure):
        yield "no term of this map has several variables, so it needs no patches, and has the natural enclosure."
    yield from statement_notes(system, proof.resolution, proof.period, proof.bounds)
    is_whole = bool(whole_space(system, proof.boxes, proof.grid))
    further_starts = spread_starts(orbit.map, GLANCE, None) if is_whole else None
    if not is_narrow(proof.resolution, proof.bounds) and shows_no_chaos(orbit, further_starts):
        yield (
            f"{at_middles(system)}orbits in floats show no sign of chaos: those that start close together do not "
            "part. The statement is still true, as it is for a sink, a rotation or the identity, since a cover can "
            "join what the map does not. `finres orbit` can prove a sink, and `finres chaos` looks for chaos that "
            "does not attract."
        )
    if output.is_file() and not is_whole and (point := _other_attractor(orbit, output)) is not None:
        yield (
            f"there seems to be another attractor, outside X, near {show_point(point)}. "
            "`finres attractors` looks for them all."
        )


def _other_attractor(orbit: Orbit, certificate: Path) -> Array | None:
    """Find a point of an attractor outside the cover, if a glance shows one."""
    basins = Basins(orbit.follower, [orbit.cloud])
    basins.sort(spread_starts(orbit.map, GLANCE, orbit.points), GLANCE_TRANSIENT, 2)
    points = [cloud.points[-1] for cloud in basins.clouds[1:]]
    return next((point for point in points if not in_cover(Reader(certificate), point[None])[0]), None)


def held_jump(jumps: Jumps, jump: Jump) -> str:
    return f"{jumps.describe(jump)} X reaches that place, so its outer resolution cannot be less than the jump."


def other_components(split: Split) -> str:
    return (
        f"{split.report}. Terminal means that no edge leaves it. "
        "The certificate is for the one that the orbit settles in."
    )
