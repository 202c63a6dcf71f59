"""The process that leads an attempt. In each round it hands tasks to the workers, and then saves the state."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from finres.engine.state import State
from finres.engine.workspace import Workspace
from finres.runtime.progress import Progress

T = TypeVar("T")


class Workers(Protocol):
    """What runs the tasks: threads in this process, or a cluster."""

    @property
    def count(self) -> int: ...

    def map(self, task: Callable[..., T], workspace: Workspace, arguments: Sequence[tuple[Any, ...]]) -> Iterable[T]:
        """`task(workspace, *each)` for each of the arguments, in order."""

    def in_background(self, function: Callable[[], None]) -> Future[None] | None:
        """Start a function on a thread of this process, if there is one to spare."""


@dataclass(frozen=True)
class Leader:
    workspace: Workspace
    workers: Workers
    progress: Progress
    checkpoint: Callable[[State], None] | None = None  # it takes over the freeing of arrays

    def release(self, state: State) -> None:
        """Free the arrays that neither this state nor a checkpoint needs."""
        if not self.checkpoint:
            self.workspace.store.keep_only(state.names())

    def save(self, state: State) -> None:
        """End a round: write a checkpoint if the run keeps them, and free what is no longer needed."""
        if self.checkpoint:
            self.checkpoint(state)
        self.release(state)

    def map(self, task: Callable[..., T], arguments: Sequence[tuple[Any, ...]]) -> Iterable[T]:
        return self.workers.map(task, self.workspace, arguments)
