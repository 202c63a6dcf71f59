"""A sign, in plain floats, that the formulas are a vector field and not a map."""

import numpy as np

from finres.enclosure.program import Program
from finres.orbits.creeping import moves_on
from finres.orbits.following import ORDINARY
from finres.systems.advice import NO_FLOWS

TIME_STEP, STEPS = 0.01, 10_000
STILL = 1e-3  # a coordinate that moves on by less has settled


def flow_advice(program: Program, seed: list[float]) -> str:
    """For a seed whose orbit diverges under the map: a sentence with a space before it, if it settles under the flow.

    On a line nearly every formula would, so there it is no sign.
    """
    if len(seed) == 1:
        return ""
    path = [seed]
    for _ in range(STEPS):
        point = path[-1]
        middle = [x + TIME_STEP / 2 * speed for x, speed in zip(point, program.step(point), strict=True)]
        path.append([x + TIME_STEP * speed for x, speed in zip(point, program.step(middle), strict=True)])
        if not sum(map(abs, path[-1])) < ORDINARY:
            return ""
    if any(moves_on(values, STILL) for values in np.array(path[STEPS // 4 :]).T):
        return ""
    return f" The formulas look like a vector field, whose flow stays bounded, but {NO_FLOWS}."
