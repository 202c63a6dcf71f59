"""What a proof will cost, from the size of its cover. The constants are fitted to docs/performance.md."""

from dataclasses import dataclass

from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.planning.pilot import Pilot, measured
from finres.planning.request import Request
from finres.runtime.messages import counted, show_bytes, show_duration

PROCESS_BYTES = 200_000_000  # Python, numpy and numba
TASK_BYTES = 30  # for each box of a part, while a thread works on it


@dataclass(frozen=True)
class Estimate:
    """Boxes are usually right to within a third, and the rest to within a factor of two."""

    boxes: int
    state_bytes: int  # in memory, or in the work folder if there is one
    memory_bytes: int
    file_bytes: int
    seconds: float
    closes: bool = True  # the cover that it comes from did
    known: bool = True  # if not, the figures may be wrong by any factor, and are not shown
    least_boxes: int = 0  # that the cover is known to have

    @property
    def rough(self) -> bool:
        """Whether it is too unsure to refuse a run for."""
        return not (self.closes and self.known)

    def fields(self) -> dict[str, object]:
        """Return the part of `--dry-run --json` that is about cost."""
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


def estimate_from(request: Request, workspace: Workspace, state: State) -> Estimate:
    """Estimate from the closure on the grid itself, as far as it has come."""
    pilot = measured(workspace, state, Pilot(1, state.boxes, closed=state.phase != "close"))
    return cost(request, workspace.grid, pilot, state.boxes)


def cost(request: Request, grid: Grid, pilot: Pilot, boxes: float) -> Estimate:
    """Estimate for a cover of this many boxes, which are like those of a pilot."""
    tree, jobs, on_disk = request.tree, request.jobs, request.work_dir is not None
    table_bytes = make_box_map(request.system, grid).table_bytes
    spans = pilot.spans / pilot.boxes

    head_bytes = 2000 + 0.07 * sum(grid.counts)
    file_bytes = head_bytes + boxes * (0.55 + 0.25 * grid.dimension + 3 * spans + (2 if tree == "dfs" else 0))
    state_bytes = boxes * (2.3 + 2.2 * pilot.arcs + 40 * spans) + table_bytes
    dfs_bytes = boxes * (11 + (8 * pilot.arcs if pilot.arcs > 2 else 0)) if tree == "dfs" else 0
    task_bytes = jobs * min(boxes / jobs, 2**23) * TASK_BYTES * pilot.arcs / 1.3
    memory_bytes = PROCESS_BYTES + task_bytes + dfs_bytes + (table_bytes if on_disk else state_bytes)
    work = boxes * (90e-9 + 60e-9 * pilot.arcs + 3 * pilot.seconds) + 3.125e-9 * table_bytes + 50e-9 * sum(grid.counts)
    dfs_seconds = boxes * (110e-9 + 30e-9 * pilot.arcs) if tree == "dfs" else 0
    seconds = 1 + max((work + dfs_seconds) / jobs, work / jobs / 2 + dfs_seconds)
    return Estimate(round(boxes), round(state_bytes), round(memory_bytes), round(file_bytes), seconds, pilot.closed)
