"""A whole run: plan, attempt, and try again until there is a certificate or a reason."""

import errno
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

import psutil

from finres.enclosure.grid import Cell
from finres.enclosure.natural import OutsideError, Representation
from finres.engine import components, cover, proof
from finres.engine.checkpoint import JOB_FILE, Checkpoints, work_folder
from finres.engine.cluster import Cluster, fingerprint
from finres.engine.graph import Graph
from finres.engine.state import Job, Run, State, Workers
from finres.engine.store import MemoryStore
from finres.engine.threads import Threads
from finres.errors import FinresError, NoProofError
from finres.planning.planner import Plan, Planner
from finres.planning.request import Request
from finres.proving import diagnosis
from finres.reports.notes import statement_notes
from finres.runtime.files import whole_file
from finres.runtime.messages import counted, show_bytes
from finres.runtime.progress import Progress
from finres.runtime.room import require_disk, require_memory

FINISH_BOXES = 2**18  # a closure this small goes on after it misses the bound, to find its largest block
LEAST_BYTES = {"bfs": 5, "dfs": 14}  # for each box, in a run that keeps its state in memory


@dataclass
class Failure(Exception):
    """Why one attempt gave no certificate."""

    kind: str  # "leak", "miss" or "split"
    message: str
    boxes: int
    cell: Cell = ()


@dataclass
class Prover:
    request: Request
    progress: Progress
    notes: list[str] = field(default_factory=list)  # what else was found, and how the statement could mislead
    result: proof.Result = field(init=False)  # set by `certify`

    def certify(self, output: Path) -> None:
        request = self.request
        proof.point_enclosures(request.system)  # an undefined point fails now, and not after the run
        with self._machine_errors(output), ExitStack() as stack:
            if request.work_dir:
                stack.enter_context(work_folder(request.work_dir, self._identity()))
            _require_writable(output)
            workers: Threads | Cluster
            if request.scheduler and request.work_dir:
                workers = Cluster(request.scheduler, request.work_dir / JOB_FILE)
            else:
                workers = Threads(request.jobs)
            stack.enter_context(closing(workers))
            self._search(workers, output)
        result = self.result
        self.notes += statement_notes(request.system, result.resolution, result.period, result.bounds)

    def _search(self, workers: Workers, output: Path) -> None:
        planner = Planner(self.request)
        while True:
            with self.progress.timed("plan"):
                plan = planner.plan()
            self.progress.say(f"grid {plan.grid}" + (f": {plan.estimate}" if plan.estimate else ""))
            self.require_room(plan, output)
            failure = self._try_roots(planner, plan, workers, output)
            if failure is None:
                return
            if failure.kind == "miss":
                again = planner.after_miss(plan.grid, failure.cell)
            else:
                again = failure.kind == "leak" and planner.after_leak(failure.boxes)
            if not again:
                raise NoProofError(failure.message)
            self.progress.say(f"{'an image is too large' if failure.kind == 'miss' else 'the cover leaks'}; retrying")

    def _try_roots(self, planner: Planner, plan: Plan, workers: Workers, output: Path) -> Failure | None:
        """Close from each root in turn. A closure from inside a terminal component is exactly that component."""
        failures: dict[Cell, Failure] = {}

        def roots() -> Iterator[Cell]:
            yield from planner.roots(plan.grid)
            if list(failures.values())[-1].kind == "split":
                yield plan.grid.cell_at(planner.orbit.late_point)

        for root in roots():
            if root in failures:
                continue
            try:
                self._attempt(plan, root, workers, output)
            except Failure as failure:
                failures[root] = failure.with_traceback(None)
                failure.__context__ = None  # let go of the attempt's arrays
                continue
            for split in [each for each in failures.values() if each.kind == "split"][:1]:
                self.notes.append(f"{split.message}. The certificate is for the component that the orbit settles in.")
            return None
        last = list(failures.values())[-1]
        if last.kind == "split":
            last.message = diagnosis.leaking_component(last.message)
        return last

    def _attempt(self, plan: Plan, root: Cell, workers: Workers, output: Path) -> None:
        request, system = self.request, self.request.system
        checkpoints = Checkpoints(request.work_dir, (plan.grid, root)) if request.work_dir else None
        job = Job(Representation(system, plan.grid), checkpoints.store if checkpoints else MemoryStore())
        run = Run(job, workers, self.progress, checkpoints.save if checkpoints else None)
        with self.progress.timed("tables"):
            resumed = checkpoints.resume() if checkpoints else None
            state = resumed or cover.begin(job, root)
        if checkpoints and resumed:
            self.progress.say(f"resuming after round {checkpoints.round}, with {counted(state.boxes, 'box', 'boxes')}")
        free = psutil.virtual_memory().available

        def watch(state: State) -> None:
            if not checkpoints and state.boxes * LEAST_BYTES[request.tree] > free:
                raise MemoryError
            if request.resolution and (state.phase != "close" or state.boxes > FINISH_BOXES):
                _require_bound(job, state, request.resolution)

        try:
            with self._failures(plan, job, state):
                proof.build_graph(run, state, plan.estimate.boxes if plan.estimate else 0, watch)
                self.result = proof.finish(run, state, system, request.tree, proof.reached(job, state), output)
        except (Failure, NoProofError):
            if checkpoints:
                checkpoints.discard()
            raise

    @contextmanager
    def _failures(self, plan: Plan, job: Job, state: State) -> Iterator[None]:
        """Put into words what can go wrong in the mathematics."""
        try:
            yield
        except OutsideError as error:
            chose_grid = self.request.resolution is not None
            message = diagnosis.bad_image(self.request.system, plan.region, plan.grid, error.args[0], chose_grid)
            raise Failure("leak", message, state.boxes) from None
        except cover.BlockTooLargeError as error:
            raise NoProofError(
                f"a box's image meets {error.args[0]:,} cells, and a certificate allows {cover.MOST_BLOCK_CELLS:,}. "
                "Use narrower parameter ranges, or a coarser grid."
            ) from None
        except proof.NotConnectedError:
            whole = state.boxes <= components.MOST_BOXES and not self.request.scheduler
            found = components.recurrent_components(job, state) if whole else None
            raise Failure("split", diagnosis.closure_report(Graph(job, state), state, found), state.boxes) from None

    def require_room(self, plan: Plan, output: Path) -> None:
        """Refuse a run that cannot fit."""
        request, estimate = self.request, plan.estimate
        tables = 16 * Representation(request.system, plan.grid).table_size
        require_memory(tables, f"the tables of a {plan.grid} grid", "try a coarser resolution or a smaller region")
        if estimate is None:
            return
        ways = ["a coarser resolution"] + ["--tree bfs"] * (request.tree == "dfs")
        ways += ["--work-dir to keep the state on disk"] * (request.work_dir is None)
        what = f"a run of about {estimate.boxes:.2g} boxes"
        if not request.scheduler:
            require_memory(estimate.memory_bytes, what, f"try {', or '.join(ways)}")
        require_disk({output: estimate.file_bytes})
        if request.work_dir and request.work_dir.exists():
            kept = sum(path.stat().st_size for path in request.work_dir.glob("*/arrays/*.*.*"))
            needed, free = estimate.state_bytes + estimate.file_bytes, shutil.disk_usage(request.work_dir).free + kept
            if needed > free:
                raise FinresError(
                    f"{what} would take about {show_bytes(needed)} in {request.work_dir}, "
                    f"and its disk has {show_bytes(free)} free"
                )

    def _identity(self) -> dict[str, object]:
        request = self.request
        return {
            "system": request.system.to_toml(),
            "resolution": str(request.resolution),
            "grid": request.counts,
            "tree": request.tree,
            "version of finres": fingerprint(),
        }

    @contextmanager
    def _machine_errors(self, output: Path) -> Iterator[None]:
        folder = self.request.work_dir
        try:
            yield
        except MemoryError:
            raise FinresError("out of memory; try a coarser resolution, --tree bfs, or --work-dir") from None
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            where = f"{folder} or {output}" if folder else output
            step = "Free some space, and repeat the command" + (" to resume." if folder else ".")
            raise FinresError(f"the disk is full ({error.strerror}), writing {where}. {step}") from None


def _require_writable(output: Path) -> None:
    """Begin the file and give it up, so that a bad path is refused before the run and not after."""
    if not output.is_fifo():
        with suppress(InterruptedError), whole_file(output):
            raise InterruptedError


def _require_bound(job: Job, state: State, resolution: Fraction) -> None:
    if (reached := proof.reached(job, state)) > resolution:
        cell, grid = tuple(state.widest_cell), job.representation.grid
        message = (
            f"no grid tried reaches resolution {float(resolution):g}: on the last, {grid}, the block of cell {cell} "
            f"has diameter {float(reached):g}. The map may stretch without bound there; try a coarser resolution."
        )
        raise Failure("miss", message, state.boxes, cell)
