"""One step of a sweep: a theorem for its range, a reason, or the number of parts to split it in."""

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from finres.diagnosis.evidence import Evidence
from finres.errors import NoProofError
from finres.planning.request import Request
from finres.runtime.progress import Progress
from finres.surveys.checked import Checked, prove_and_check
from finres.surveys.settings import MOST_PARTS, Setting

# The share of the resolution that a range's spread of an image may take. The cells have to fit in the rest.
EASY_SPREAD = 0.5
LIMIT = f" A step is split in at most {MOST_PARTS} parts: give more steps, or single points."


def take_step(request: Request, parameter: str, folder: Path, setting: Setting) -> Checked | int:
    system = request.system.with_parameters(**{parameter: (setting.low, setting.high)})
    evidence = Evidence(system, setting.resolution)
    room = MOST_PARTS // setting.parts if setting.low < setting.high else 1
    spread = 0.0
    with suppress(NoProofError):  # the proof will say why there is no orbit
        spread = float(np.linalg.norm(evidence.blur)) / setting.resolution * (1 if system.sharp else 2)
    if room > 1 and EASY_SPREAD < spread < room:
        return min(1 << math.ceil(math.log2(spread / EASY_SPREAD)), room)
    checked = prove_and_check(
        replace(request, system=system, resolution=setting.resolution), folder / setting.name, Progress(), evidence
    )
    if not checked.too_wide or setting.low == setting.high:
        return checked
    return 2 if room > 1 and spread < room else replace(checked, reason=f"{checked.reason}{LIMIT}")
