"""One step of a sweep: a theorem for its range, a reason, or the number of parts to split it in."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from finres.errors import NoProofError
from finres.orbits.orbit import Orbit
from finres.orbits.surroundings import Surroundings
from finres.planning.request import Request
from finres.runtime.progress import Progress
from finres.surveys.checked import Checked, prove_and_check
from finres.surveys.spans import MOST_PARTS, Span

# The share of the resolution that a range's spread of an image may take. The cells have to fit in the rest.
EASY_SPREAD = 0.5
LIMIT = f" A step is split in at most {MOST_PARTS} parts: give more steps, or single points."


def take_step(request: Request, parameter: str, folder: Path, span: Span) -> Checked | int:
    system = request.system.with_parameters(**{parameter: (span.low, span.high)})
    surroundings = Surroundings(Orbit(system, span.resolution))
    room, spread = MOST_PARTS // span.parts if span.low < span.high else 1, 0.0
    with suppress(NoProofError):  # the proof will say why there is no orbit
        spread = float(np.linalg.norm(surroundings.blur)) / span.resolution * (1 if system.sharp else 2)
    if room > 1 and EASY_SPREAD < spread < room:
        return min(1 << math.ceil(math.log2(spread / EASY_SPREAD)), room)
    checked = prove_and_check(
        replace(request, system=system, resolution=span.resolution), folder / span.name, Progress(), surroundings
    )
    if not checked.too_wide or span.low == span.high:
        return checked
    return 2 if room > 1 and spread < room else replace(checked, reason=f"{checked.reason}{LIMIT}")
