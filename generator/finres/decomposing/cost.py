"""What a decomposition will cost, from how its cells have grown. The constants are fitted to docs/performance.md."""

import math
from dataclasses import dataclass

from finres.decomposing.graph import ADVICE
from finres.decomposing.levels import Levels
from finres.decomposing.tiling import CHOSEN, Tiling
from finres.errors import NoProofError
from finres.planning.estimate import PROCESS_BYTES
from finres.runtime.messages import counted, show_bytes, show_duration
from finres.runtime.room import require_memory

MOST_CELLS = 2**31 - 2  # so that a cell's number has 32 bits
TELLING = 2**19  # children in one round. From there on, the growth foretells the end.
HELD_BYTES = 21  # for each cell of a tiling
SURE = 2  # a forecast refuses a run only if it needs so many times the memory that there is


@dataclass(frozen=True)
class Cost:
    cells: int
    dimension: int
    jobs: int

    @property
    def memory_bytes(self) -> int:
        return PROCESS_BYTES + self.cells * (32 + 6 * self.dimension)

    @property
    def file_bytes(self) -> int:
        return 2000 + round(self.cells * (0.3 + 0.3 * self.dimension))

    @property
    def seconds(self) -> float:
        return 1 + self.cells * (0.6e-6 + 0.2e-6 * 2.0**self.dimension / self.jobs)

    def __str__(self) -> str:
        return (
            f"about {counted(int(float(f'{self.cells:.2g}')), 'cell', 'cells')}, {show_bytes(self.memory_bytes)} of "
            f"memory, a file of {show_bytes(self.file_bytes)}, and {show_duration(self.seconds)}"
        )


def foretold_cells(tiling: Tiling, levels: Levels) -> int:
    """Count the cells that there will be on reaching the nominal level, if their growth stays as it is."""
    children = tiling.children_of_chosen()
    level = 1 + max(level for level, _ in tiling.having(CHOSEN))
    total = len(tiling) + children
    earlier = max(level - (levels.halvings_later(0, 1)), 0)
    gained = math.log(tiling.volume(earlier) / tiling.volume(level))
    rate = min(math.log(children / (tiling.starts[earlier + 1] - tiling.starts[earlier])) / gained, 1)
    for later in range(level + 1, levels.nominal + 1):
        total += round(children * (tiling.volume(level) / tiling.volume(later)) ** max(rate, 0))
    return total


def require_room(tiling: Tiling, levels: Levels, jobs: int) -> None:
    """Refuse to split the chosen cells if that cannot fit in memory, or if the levels after it surely cannot."""
    children, dimension = tiling.children_of_chosen(), len(tiling.grids[0])
    if children < TELLING:
        return
    held = PROCESS_BYTES + HELD_BYTES * len(tiling)
    require_cost(Cost(len(tiling) + children, dimension, jobs), held, 1)
    require_cost(Cost(foretold_cells(tiling, levels), dimension, jobs), held, SURE)


def require_cost(cost: Cost, held: int, allowance: int) -> None:
    what = f"a decomposition of about {cost.cells:.2g} cells"
    require_memory(cost.memory_bytes, what, ADVICE, held, allowance)
    if cost.cells > allowance * MOST_CELLS:
        raise NoProofError(f"{what} exceeds the limit of 2^31; {ADVICE}")
