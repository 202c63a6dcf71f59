"""Why no orbit stays bounded, or in the region. The map may lack a mod, or its formulas may be a vector field."""

import numpy as np

from finres.diagnosis.cause import Cause
from finres.enclosure.map import Map
from finres.orbits.creeping import moves_on
from finres.orbits.following import ORDINARY, Follower, Settled
from finres.orbits.orbit import LONG_SAMPLE, Orbit
from finres.orbits.starts import Escapes, Stray
from finres.runtime.messages import quoted, show_box, show_point
from finres.systems.advice import NO_FLOWS
from finres.systems.formula import Call, show

STEADY = 0.97  # the speed late in a long run, over that early in it. An orbit that creeps to a sink slows down.
MANY_TURNS = 20
TIME_STEP = 0.01  # with which a vector field is followed


def why_no_orbit(follower: Follower, found: Stray | Escapes) -> Cause:
    system = follower.map.system
    if isinstance(found, Stray):
        extent = show_box(np.stack([found.points.min(axis=0), found.points.max(axis=0)], axis=1), 4)
        return drift(Orbit(follower, Settled(found.points)), 0) or Cause(
            f"the orbit leaves the region {show_box(system.region or [])}: it ranges over {extent}. "
            "Enlarge `region`, or remove it to have one found."
        )
    fate, how = found.error.fate, f"from {show_point(found.seed)}, it {found.error}"
    advice = mod_advice(follower)
    if _is_vector_field(follower.map, found.seed):
        advice += f" The formulas look like a vector field, whose flow stays bounded, but {NO_FLOWS}."
    if system.start is not None:
        return Cause(
            f"the orbit {fate}: {how}. Check the map and its parameters, and give a `start` nearer to "
            f"the attractor, or remove it to have one found.{advice}"
        )
    return Cause(
        f"the orbit {fate} from each of the {found.seeds} points tried: {how}. "
        f"Check the map and its parameters; if there is an attractor, give a `start` near it.{advice}"
    )


def drift(orbit: Orbit, least: float) -> Cause | None:
    """Find out whether the orbit goes off along a line, by far more than `least`."""
    lift, points = orbit.follower.lift, orbit.points
    suspects = [axis for axis in orbit.map.lines if axis in lift.axes or moves_on(points[:, axis], least)]
    if not suspects:
        return None
    run = orbit.further(3 * LONG_SAMPLE)
    for axis in suspects:
        x = run[:, axis]
        early, late = x[LONG_SAMPLE] - x[0], x[-1] - x[-1 - LONG_SAMPLE]
        steady = moves_on(x, MANY_TURNS * least) and late * early >= STEADY * early * early
        wide = np.ptp(x) > max(MANY_TURNS * lift.length, 1.5 * np.ptp(points[:, axis]))
        if steady or (wide and axis in lift.axes):
            name = orbit.map.system.variables[axis]
            general = f" If {name} is an angle, add the mod: write its formula as mod(..., p), for its period p."
            advice = mod_advice(orbit.follower) if axis in lift.axes else general
            return Cause(
                f"the orbit {'drifts' if steady else 'wanders'} off: in {len(run):,} steps {name} ranges from "
                f"{x.min():.4g} to {x.max():.4g}, so no bounded set seems to hold it.{advice}"
            )
    return None


def mod_advice(follower: Follower) -> str:
    """Return a sentence, with a space before it, if some variables could be angles."""
    system, lift = follower.map.system, follower.lift
    if not lift.axes:
        return ""
    names = " and ".join(system.variables[axis] for axis in lift.axes)
    formulas = " and ".join(quoted(show(Call("mod", (system.map[axis], lift.formula)))) for axis in lift.axes)
    kind = "is an angle" if len(lift.axes) == 1 else "are angles"
    return f" If {names} {kind}, add the mod: write {formulas}."


def _is_vector_field(f: Map, seed: list[float]) -> bool:
    """Say whether a seed settles under the flow of the formulas. On a line nearly all would, so that is no sign."""
    if f.dimension == 1:
        return False
    path = [seed]
    for _ in range(LONG_SAMPLE // 2):
        point = path[-1]
        middle = [x + TIME_STEP / 2 * speed for x, speed in zip(point, f.step(point), strict=True)]
        path.append([x + TIME_STEP * speed for x, speed in zip(point, f.step(middle), strict=True)])
        if not sum(map(abs, path[-1])) < ORDINARY:
            return False
    return not any(moves_on(values, TIME_STEP / 10) for values in np.array(path[len(path) // 4 :]).T)
