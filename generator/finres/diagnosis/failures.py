"""The ways in which one attempt can fail, each in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

import numpy as np

from finres.enclosure import seams
from finres.enclosure.grid import Cell, Grid, Region
from finres.enclosure.map import Map
from finres.engine.components import Component
from finres.engine.graph import Graph
from finres.engine.state import State
from finres.frc.layout import MAX_BLOCK_CELLS
from finres.orbits.cloud import Cloud
from finres.runtime.arrays import Array
from finres.runtime.messages import show_box, show_point
from finres.systems.formula import Formula, show_formulas
from finres.systems.system import System

SHOWN_COMPONENTS = 4


class LeakKind(Enum):
    OUTSIDE = auto()  # the image leaves the region
    UNDEFINED = auto()
    CIRCLE = auto()  # the image is too wide on a circle
    CANCELLING = auto()  # the image is inside, but its terms are too large to add


@dataclass(frozen=True)
class Leak:
    """The image of `cell` is undefined or leaves the grid."""

    kind: LeakKind
    message: str
    boxes: int  # the weight of the closure by then
    levels: int
    cell: Cell
    suspects: tuple[Cell, ...]  # where the map may jump: that cell, and the one with the widest block before it


@dataclass(frozen=True)
class Miss:
    """The block of `cell` is too large for the resolution."""

    message: str
    boxes: int
    cell: Cell
    final: bool = False  # the format cannot hold the block, and a finer grid would make that worse

    @property
    def suspects(self) -> tuple[Cell, ...]:
        return (self.cell,)


@dataclass(frozen=True)
class Split:
    """Some boxes of the closure do not lead back to the root."""

    report: str
    boxes: int
    levels: int
    suspects: tuple[Cell, ...] = ()

    @property
    def message(self) -> str:
        return f"the component that the orbit settles in leads to another, and none leads back ({self.report})."


Failure = Leak | Miss | Split  # another grid or root may do better; what none can mend raises NoProofError


def bad_image(f: Map, region: Region, grid: Grid, cell: Cell) -> tuple[LeakKind, str]:
    """Say what is wrong with a box whose image is undefined or not inside the grid."""
    f = f.on(grid)
    which = f"box {show_box(grid.box(cell), 9)}, cell {cell} of the {grid} grid"
    fragments = seams.fragments_of(grid, cell)
    if operation := next(filter(None, map(f.undefined_operation, fragments)), None):
        return LeakKind.UNDEFINED, f"the map is undefined on {which}: it needs {operation}."
    image = f.enclose(fragments[0][:, :, None])[:, :, 0]
    for axis in grid.circles:
        if np.ptp(image[axis]) > 0.49 * grid.turns[axis] * grid.unit:
            name = f.system.variables[axis]
            return LeakKind.CIRCLE, f"the image of {which}, goes half way round the circle of {name}."
    room = np.array(region, float) + np.array([1, -1]) * 2**14 * grid.unit
    inside = (room[:, 0] < image[:, 0]) & (image[:, 1] < room[:, 1])
    if not inside[f.lines].all():
        return LeakKind.OUTSIDE, (
            f"the image of {which}, leaves the region. "
            f"The image is {show_box(image)} and the region {show_box(region)}."
        )
    if len(fragments) > 1:
        return LeakKind.CIRCLE, f"the two sides of {which}, where a circle closes, have images far apart."
    return LeakKind.CANCELLING, (
        f"on {which}, terms of the map are thousands of times as large as the region, and cancel. "
        "Rewrite the formula without them, or put the sum in a definition."
    )


def missed_bound(system: System, grid: Grid, cell: Cell, resolution: Fraction, reached: Fraction) -> str:
    fault = "gives the sharp resolution" if system.sharp else "has diameter"
    return (
        f"no grid tried reaches resolution {float(resolution):g}: on the last, {grid}, the block of cell {cell} "
        f"{fault} {float(reached):g}. The map may stretch without bound there; try a coarser resolution."
    )


def large_block(cells: int) -> str:
    return (
        f"a box's image meets {cells:,} cells, and a certificate allows {MAX_BLOCK_CELLS:,}. "
        "Use narrower parameter ranges, or a coarser grid."
    )


def wrong_period(period: int, resolution: Fraction, wanted: int, cloud: Cloud) -> str:
    """Advise on the resolution: a finer cover can only split the cyclic classes, and a coarser one only merge them."""
    if period % wanted == 0:
        step = "Try a coarser resolution, or set"
    elif cloud.has_classes(wanted):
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
    """Describe a closure that is not strongly connected. `components` is None if they were not computed."""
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
