"""What a proof needs of the machine: room, workers, the work folder and an output that can be written."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from finres.enclosure.kinds import make_box_map
from finres.engine.checkpoint import JOB_FILE, work_folder
from finres.engine.cluster import Cluster
from finres.engine.leader import Workers
from finres.engine.threads import Threads
from finres.errors import FinresError
from finres.planning.estimate import PROCESS_BYTES
from finres.planning.planner import Plan
from finres.planning.request import Request
from finres.runtime.files import full_disk_in_words, require_writable
from finres.runtime.fingerprint import fingerprint
from finres.runtime.messages import show_bytes
from finres.runtime.room import require_disk, require_memory


@contextmanager
def workers_for(request: Request, output: Path) -> Iterator[Workers]:
    """Hold the work folder and the workers, and put a failure of the machine into words."""
    with _machine_errors(request.work_dir, output), ExitStack() as stack:
        if request.work_dir:
            stack.enter_context(work_folder(request.work_dir, _identity(request)))
        require_writable(output)
        if request.scheduler and request.work_dir:
            yield stack.enter_context(closing(Cluster(request.scheduler, request.work_dir / JOB_FILE)))
        else:
            yield stack.enter_context(closing(Threads(request.jobs)))


def require_room(plan: Plan, output: Path) -> None:
    """Refuse a plan that cannot fit."""
    require_room_for_tables(plan)
    request, estimate = plan.request, plan.estimate
    if estimate is None or estimate.rough:
        return
    ways = ["a coarser resolution"]
    if request.tree == "dfs":
        ways.append("--tree bfs")
    if request.work_dir is None:
        ways.append("--work-dir to keep the state on disk")
    what = f"a run of about {estimate.boxes:.2g} boxes"
    if not request.scheduler:
        require_memory(estimate.memory_bytes, what, f"try {', or '.join(ways)}", held=PROCESS_BYTES)
    require_disk({output: estimate.file_bytes})
    if request.work_dir and request.work_dir.exists():
        kept = sum(path.stat().st_size for path in request.work_dir.glob("*/arrays/*.*.*"))
        needed, free = estimate.state_bytes + estimate.file_bytes, shutil.disk_usage(request.work_dir).free + kept
        if needed > free:
            raise FinresError(
                f"{what} would take about {show_bytes(needed)} in {request.work_dir}, "
                f"and its disk has {show_bytes(free)} free"
            )


def require_room_for_tables(plan: Plan) -> None:
    tables = make_box_map(plan.request.system, plan.grid).table_bytes
    require_memory(tables, f"the tables of a {plan.grid} grid", "try a coarser resolution or a smaller region")


def _identity(request: Request) -> dict[str, object]:
    """Describe the proof that a work folder belongs to."""
    return {
        "system": request.system.to_toml(),
        "resolution": str(request.resolution),
        "grid": request.counts,
        "enclosure": request.enclosure,
        "tree": request.tree,
        "version of finres": fingerprint(),
    }


@contextmanager
def _machine_errors(folder: Path | None, output: Path) -> Iterator[None]:
    try:
        with full_disk_in_words(f"{folder} or {output}", " to resume") if folder else full_disk_in_words(output):
            yield
    except MemoryError:
        raise FinresError("out of memory; try a coarser resolution, --tree bfs, or --work-dir") from None
