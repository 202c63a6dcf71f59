"""What runs on a cluster's workers."""

import os
import platform
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from finres.engine.workspace import Workspace
from finres.errors import FinresError
from finres.runtime.allocator import reuse_freed_memory
from finres.runtime.files import appears
from finres.runtime.fingerprint import fingerprint


@dataclass(frozen=True)
class Demands:
    """What the client needs of each worker."""

    fingerprint: str
    marker: str  # a file in the work folder
    patience: float  # seconds to wait for it

    def other_version(self, found: str | None) -> str | None:
        """Say what is wrong with a worker that has this fingerprint, or return None if nothing is."""
        if found == self.fingerprint:
            return None
        other = f"another version of finres (source {found}, not {self.fingerprint})"
        theirs = other if found else "no usable finres"
        return f"has {theirs}; install the same one on every host, and restart the workers"

    def require(self) -> None:
        """Raise FinresError unless this worker meets the demands. Each list of tasks asks, as workers may join late."""
        if problem := self.other_version(fingerprint()):
            raise FinresError(f"a worker {problem}")
        if not appears(self.marker, self.patience):
            raise FinresError(
                f"a worker on {platform.node()} cannot see the work folder {os.path.dirname(self.marker)}, "
                f"even after {self.patience:g} s; it must be shared, under the same path"
            )


@dataclass(frozen=True)
class TaskList:
    """Tasks for one worker. Being one object, it is not searched by Dask for futures."""

    demands: Demands
    task: Callable[..., Any]
    workspace: Workspace
    arguments: list[tuple[Any, ...]]

    def perform(self) -> list[Any]:
        """Return the results up to the first error, then that error, so the client raises what one machine would."""
        self.demands.require()
        reuse_freed_memory()
        results = []
        try:
            for arguments in self.arguments:
                results.append(self.task(self.workspace, *arguments))
        except Exception as error:
            results.append(error)
        return results


@dataclass(frozen=True)
class Errand:
    """One long task, which needs no workspace."""

    demands: Demands
    work: Callable[[], Any]

    def perform(self) -> Any:
        """Return its result, or else its error."""
        self.demands.require()
        reuse_freed_memory()
        try:
            return self.work()
        except Exception as error:
            return error
