"""The state of a run between two rounds. It is small: the arrays are in the store, and only their names are here."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, Literal, Protocol, TypeVar

from finres.enclosure.grid import Array
from finres.enclosure.natural import Representation
from finres.engine.store import Store
from finres.runtime.progress import Progress

Result = TypeVar("Result")
TABLES = "tables"


@dataclass
class Part:
    """The boxes in words `low` to `high - 1`. A task works on one part, and returns it changed."""

    low: int
    high: int
    boxes: int = 0
    arrays: dict[str, str] = field(default_factory=dict)  # names in the store, by role
    inbox: list[str] = field(default_factory=list)  # what other parts sent in the last round
    targets: list[int] = field(default_factory=list)  # the parts that this part's edges lead to


@dataclass
class State:
    parts: list[Part]
    root: list[int]  # a cell
    phase: Literal["close", "settle", "link", "rank", "ranked"] = "close"
    levels: int = 0  # rounds of closure so far
    edges: int = 0
    widest_square: float = 0
    widest_cell: list[int] = field(default_factory=list)  # the first cell whose block has the largest diameter
    ranks: int = 0  # rounds of ranking so far
    ranked: int = 0  # boxes known to reach the root
    period: int = 0  # the GCD of the closed walks so far
    closers: list[list[int]] = field(default_factory=list)  # for each walk, a box and the rank of its successor

    @property
    def boxes(self) -> int:
        return sum(part.boxes for part in self.parts)

    def firsts(self) -> list[int]:
        """The number of each part's first box, and last the total."""
        return [0, *accumulate(part.boxes for part in self.parts)]

    def names(self) -> set[str]:
        """The arrays that are still needed."""
        return {TABLES}.union(*(part.arrays.values() for part in self.parts), *(part.inbox for part in self.parts))


@dataclass(frozen=True)
class Job:
    """What every task is given."""

    representation: Representation
    store: Store

    @property
    def tables(self) -> Array:
        return self.store.get(TABLES)

    def get(self, part: Part, role: str) -> Array:
        return self.store.get(part.arrays[role])

    def put(self, part: Part, role: str, array: Array, version: int = 0) -> str:
        return self.store.put(f"{role}.{version}.{part.low:x}-{part.high:x}", array)


class Workers(Protocol):
    """Threads here, or a cluster."""

    @property
    def count(self) -> int: ...

    def map(self, task: Callable[..., Result], job: Job, arguments: Sequence[tuple[Any, ...]]) -> Iterable[Result]:
        """`task(job, *each)` for each of the arguments, in order."""


@dataclass(frozen=True)
class Run:
    """What the process that leads the rounds works with."""

    job: Job
    workers: Workers
    progress: Progress
    checkpoint: Callable[[State], None] | None = None  # it takes over the freeing of arrays

    def release(self, state: State) -> None:
        """Free the arrays that neither this state nor a checkpoint needs."""
        if not self.checkpoint:
            self.job.store.keep_only(state.names())

    def save(self, state: State) -> None:
        """End a round."""
        (self.checkpoint or self.release)(state)

    def map(self, task: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]) -> Iterable[Result]:
        return self.workers.map(task, self.job, arguments)
