"""What a proof will cost, extrapolated from pilots. The constants are fitted to docs/performance.md."""

import math
from dataclasses import dataclass, replace

from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.orbits.orbit import Orbit
from finres.planning.pilot import Pilot, measured
from finres.planning.request import Request
from finres.runtime.messages import counted, show_bytes, show_duration

PROCESS_BYTES = 200_000_000  # Python, numpy and numba
LEAST_ON_ORBIT = 0.1  # the share of a pilot's boxes that an orbit visits, if an estimate is to go by it
TASK_BYTES = 30  # for each box of a part, while a thread works on it


@dataclass(frozen=True)
class Estimate:
    """Boxes are usually right to within a third, and the rest to within a factor of two."""

    boxes: int
    state_bytes: int  # in memory, or in the work folder if there is one
    memory_bytes: int
    file_bytes: int
    seconds: float
    rough: bool = False  # it comes from covers that did not close, or is not `known`; so no run is refused for it
    known: bool = True  # if not, the figures may be wrong by any factor, and are not shown
    least_boxes: int = 0  # that the cover is known to have

    def fields(self) -> dict[str, object]:
        """For JSON."""
        figures = {key: vars(self)[key] for key in ("boxes", "state_bytes", "memory_bytes", "file_bytes", "seconds")}
        return (figures if self.known else dict.fromkeys(figures)) | {"rough": self.rough}

    def __str__(self) -> str:
        if not self.known:
            floor = f", but it has over {self.least_boxes:,} boxes" if self.least_boxes else ""
            return f"finres does not know the size of this cover in advance{floor}"
        return (
            f"{'roughly' if self.rough else 'about'} {counted(int(float(f'{self.boxes:.2g}')), 'box', 'boxes')}, "
            f"{show_bytes(self.memory_bytes)} of memory, "
            f"a file of {show_bytes(self.file_bytes)}, and {show_duration(self.seconds)}"
        )


def estimate(request: Request, grid: Grid, pilots: list[Pilot], orbit: Orbit) -> Estimate | None:
    """From the pilots that ended as the finest one did, if it is not the only one. None if it has no boxes."""
    if not pilots or not pilots[-1].boxes:
        return None
    pilots = [pilot for pilot in pilots if pilot.boxes]
    alike = [pilot for pilot in pilots if pilot.closed == pilots[-1].closed]
    last, earlier = pilots[-1], (alike if len(alike) > 1 else pilots[-2:])[-3:][0]
    growth = math.log(last.boxes / earlier.boxes, earlier.factor / last.factor) if earlier.factor > last.factor else 1
    cost = _cost(request, grid, last, last.boxes * last.factor ** min(max(growth, 0), grid.dimension))
    return cost if _foretells(last, orbit) else replace(cost, rough=True, known=False)


def estimate_collapsed(request: Request, grid: Grid, pilot: Pilot, orbit: Orbit) -> Estimate:
    """From a fine pilot that is small. Round a periodic orbit, finer cells take no more boxes."""
    return _cost(request, grid, pilot, pilot.boxes * (1 if orbit.fine_cloud.periodic else pilot.factor))


def estimate_from(request: Request, workspace: Workspace, state: State) -> Estimate:
    """From the closure on the grid itself, as far as it has come."""
    pilot = measured(workspace, state, Pilot(1, state.boxes, closed=state.phase != "close"))
    return _cost(request, workspace.grid, pilot, state.boxes)


def _foretells(pilot: Pilot, orbit: Orbit) -> bool:
    """Whether finer covers will grow from this one at a steady rate, and not shed most of it."""
    if pilot.centres is None or not (pilot.closed or pilot.leak):  # nothing says how far it would have gone
        return False
    if pilot.factor == 1:
        return True
    if orbit.fine_cloud.periodic:
        return False
    fills_space = not orbit.lines  # as the covers of a map that preserves area do, wherever one orbit goes
    return fills_space or bool(orbit.fine_cloud.holds(pilot.centres).mean() >= LEAST_ON_ORBIT)


def _cost(request: Request, grid: Grid, last: Pilot, boxes: float) -> Estimate:
    """Of a cover of this many boxes, which are like those of a pilot."""
    tree, jobs, on_disk = request.tree, request.jobs, request.work_dir is not None
    table_bytes = make_box_map(request.system, grid).table_bytes
    spans = last.spans / last.boxes

    file_bytes = boxes * (0.55 + 0.25 * grid.dimension + 3 * spans + (2 if tree == "dfs" else 0)) + 2000
    state_bytes = boxes * (2.3 + 2.2 * last.arcs + 40 * spans) + table_bytes
    dfs_bytes = boxes * (11 + (8 * last.arcs if last.arcs > 2 else 0)) if tree == "dfs" else 0
    task_bytes = jobs * min(boxes / jobs, 2**23) * TASK_BYTES * last.arcs / 1.3
    memory_bytes = PROCESS_BYTES + task_bytes + dfs_bytes + (table_bytes if on_disk else state_bytes)
    work = boxes * (90e-9 + 60e-9 * last.arcs + 3 * last.seconds) + 3.125e-9 * table_bytes + 50e-9 * sum(grid.counts)
    dfs_seconds = boxes * (110e-9 + 30e-9 * last.arcs) if tree == "dfs" else 0
    seconds = 1 + max((work + dfs_seconds) / jobs, work / jobs / 2 + dfs_seconds)
    return Estimate(round(boxes), round(state_bytes), round(memory_bytes), round(file_bytes), seconds, not last.closed)
