"""Why an attempt failed, in words, with the next step."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from finres.enclosure import seams
from finres.enclosure.chart import Chart
from finres.enclosure.grid import Cell, Grid, Region
from finres.engine.components import Component
from finres.engine.graph import Graph
from finres.engine.state import State
from finres.frc.layout import MAX_BLOCK_CELLS
from finres.orbits.cloud import Cloud
from finres.orbits.jumps import Jump, Jumps
from finres.proving.outcome import LeakKind
from finres.runtime.arrays import Array
from finres.runtime.messages import show_box, show_point
from finres.systems.formula import Formula, show_formulas
from finres.systems.system import System

SHOWN_COMPONENTS = 4
NO_PATCHES = "no term of this map has several variables, so it needs no patches, and has the natural enclosure."
NO_CHAOS = (
    "orbits in floats show no sign of chaos: those that start close together do not part. The statement is still true, "
    "as it is for a sink, a rotation or the identity, since a cover can join what the map does not."
)


def at_middles(system: System) -> str:
    """What opens a sentence about orbits in floats, if a parameter has a range."""
    ranged = any(low < high for low, high in system.parameters.values())
    return "at the middle of the parameter ranges, " if ranged else ""


def bad_image(system: System, region: Region, grid: Grid, cell: Cell) -> tuple[LeakKind, str]:
    """About a box whose image is undefined or not inside the grid."""
    program, box = Chart.on(grid, system).map(), grid.box(cell)
    which = f"box {show_box(box, 9)}, cell {cell} of the {grid} grid"
    pieces = seams.pieces_of(grid, cell)
    if operation := next(filter(None, map(program.undefined_operation, pieces)), None):
        return "undefined", f"the map is undefined on {which}: it needs {operation}."
    image = program.enclose(pieces[0][:, :, None])[:, :, 0]
    for axis in grid.circles:
        if np.ptp(image[axis]) > 0.49 * grid.turns[axis] * grid.unit:
            return "circle", f"the image of {which}, goes half way round the circle of {system.variables[axis]}."
    room = np.array(region, float) + np.array([1, -1]) * 2**14 * grid.unit
    inside = (room[:, 0] < image[:, 0]) & (image[:, 1] < room[:, 1])
    inside[list(grid.circles)] = True
    if inside.all() and len(pieces) > 1:
        return "circle", f"the two sides of {which}, where a circle closes, have images far apart."
    if inside.all():
        return "cancelling", (
            f"on {which}, terms of the map are thousands of times as large as the region, and cancel. "
            "Rewrite the formula without them, or put the sum in a definition."
        )
    return "outside", (
        f"the image of {which}, leaves the region. The image is {show_box(image)} and the region {show_box(region)}."
    )


def missed_bound(system: System, grid: Grid, cell: Cell, resolution: Fraction, reached: Fraction) -> str:
    fault = "gives the sharp resolution" if system.sharp else "has diameter"
    return (
        f"no grid tried reaches resolution {float(resolution):g}: on the last, {grid}, the block of cell {cell} "
        f"{fault} {float(reached):g}. The map may stretch without bound there; try a coarser resolution."
    )


def reached_jump(jumps: Jumps, jump: Jump, grid: Grid) -> str:
    return (
        f"{jumps.describe(jump)} The cover on the {grid} grid reaches that place, and its block there spans the jump."
    )


def held_jump(jumps: Jumps, jump: Jump) -> str:
    return f"{jumps.describe(jump)} X reaches that place, so its outer resolution cannot be less than the jump."


def large_block(cells: int) -> str:
    return (
        f"a box's image meets {cells:,} cells, and a certificate allows {MAX_BLOCK_CELLS:,}. "
        "Use narrower parameter ranges, or a coarser grid."
    )


def wrong_period(period: int, resolution: Fraction, wanted: int, cloud: Cloud) -> str:
    """A finer cover can only split the pieces further, and a coarser one can only merge them."""
    if period % wanted == 0:
        step = "Try a coarser resolution, or set"
    elif cloud.has_pieces(wanted):
        step = f"The orbit does go round {wanted} pieces, so try a finer resolution, or set"
    else:
        step = f"The orbit does not go round {wanted} pieces, so no resolution seems to give that. Set"
    return (
        f"the period is {period} at resolution {float(resolution):g}, but the system requires {wanted}. "
        f"{step} `period = {period}` to certify what was found."
    )


def point_outside(point: Sequence[Formula], enclosure: Array) -> str:
    return (
        f"the point {show_formulas(point)}, near {show_point(enclosure.mean(axis=1))}, is not inside the cover. "
        "Remove it from `contains`, or try a coarser resolution, narrower ranges or another `start`."
    )


def closure_report(graph: Graph, state: State, components: list[Component] | None) -> str:
    """What was found in a closure that is not strongly connected. `components` is None if they were not computed."""
    grid = graph.grid
    opening = f"the closure from {show_point(grid.centre(tuple(state.root)))} has {state.boxes:,} boxes"
    if components is None:
        return f"{opening}, of which {state.boxes - state.ranked:,} do not lead back"
    found = [
        f"{'a terminal' if each.terminal else 'a non-terminal'} component of {each.boxes:,} "
        f"near {show_point(grid.centre(graph.cell(each.box)))}"
        for each in sorted(components, key=lambda each: not each.terminal)[:SHOWN_COMPONENTS]
    ]
    if rest := components[SHOWN_COMPONENTS:]:
        found.append(f"{len(rest):,} more components")
    found.append(f"{state.boxes - sum(each.boxes for each in components):,} transient")
    return f"{opening}: {'; '.join(found)}"


def other_components(report: str) -> str:
    return f"{report}. Terminal means that no edge leaves it. The certificate is for the one that the orbit settles in."


def unstable_start(repeller: Array) -> str:
    return (
        f"the start is unstable: its orbit stays on a fixed point, a cycle or an invariant line at "
        f"{show_point(repeller)}, which repels. The certificate is for the attractor that orbits next to it reach."
    )


def other_attractor(point: Array) -> str:
    return (
        f"there seems to be another attractor, outside X, near {show_point(point)}. "
        "`finres attractors` looks for them all."
    )
