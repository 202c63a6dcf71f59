"""What a proof will cost, extrapolated from pilots. The constants are fitted to docs/performance.md."""

import math
from dataclasses import dataclass

from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.planning.pilot import Pilot
from finres.planning.request import Request
from finres.runtime.messages import counted, show_bytes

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
    rough: bool = False  # it comes from covers that did not close, and so no run is refused for it

    def __str__(self) -> str:
        time = f"{self.seconds:.0f} s" if self.seconds < 120 else f"{self.seconds / 60:,.0f} minutes"
        return (
            f"{'roughly' if self.rough else 'about'} {counted(int(float(f'{self.boxes:.2g}')), 'box', 'boxes')}, "
            f"{show_bytes(self.memory_bytes)} of memory, "
            f"a file of {show_bytes(self.file_bytes)}, and {time}"
        )


def estimate(request: Request, grid: Grid, pilots: list[Pilot]) -> Estimate | None:
    """From the pilots that ended as the finest one did, if it is not the only one. None if it has no boxes."""
    if not pilots or not pilots[-1].boxes:
        return None
    pilots = [pilot for pilot in pilots if pilot.boxes]
    alike = [pilot for pilot in pilots if pilot.closed == pilots[-1].closed]
    tree, jobs, on_disk = request.tree, request.jobs, request.work_dir is not None
    table_bytes = make_box_map(request.system, grid).table_bytes
    last, earlier = pilots[-1], (alike if len(alike) > 1 else pilots[-2:])[-3:][0]
    growth = math.log(last.boxes / earlier.boxes, earlier.factor / last.factor) if earlier.factor > last.factor else 1
    boxes = last.boxes * last.factor ** min(max(growth, 0), grid.dimension)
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
