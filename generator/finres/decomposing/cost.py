"""What a decomposition will cost, from how its cells have grown. The constants are fitted to docs/performance.md."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from finres.decomposing.graph import ADVICE
from finres.decomposing.levels import Levels
from finres.decomposing.tiling import CHOSEN, Tiling
from finres.errors import NoProofError
from finres.planning.estimate import PROCESS_BYTES
from finres.runtime.messages import counted, show_bytes, show_duration
from finres.runtime.room import require_memory

MOST_CELLS = 2**31 - 2  # so that a cell's number has 32 bits
SMALL = 2**16  # children in one round need no guard
TELLING = 2**22  # from so many on, their growth foretells the end
FILLING = 0.9  # of the dimension
LATER_WORK = 2.5  # the whole time, over that of finding the sets
HELD_BYTES = 15  # for each cell of a tiling


@dataclass(frozen=True)
class Cost:
    cells: int
    dimension: int
    jobs: int
    pace: float = 0  # the seconds that a cell has taken so far, if that is known

    @property
    def memory_bytes(self) -> int:
        return PROCESS_BYTES + self.cells * (27 + (2 << min(self.dimension, 4)))

    @property
    def file_bytes(self) -> int:
        return 2000 + round(self.cells * (0.3 + 0.35 * self.dimension))

    @property
    def seconds(self) -> float:
        return 1 + self.cells * max(0.6e-6 + 1.2e-6 / self.jobs, LATER_WORK * self.pace)

    def __str__(self) -> str:
        return (
            f"about {counted(int(float(f'{self.cells:.2g}')), 'cell', 'cells')}, {show_bytes(self.memory_bytes)} of "
            f"memory, a file of {show_bytes(self.file_bytes)}, and {show_duration(self.seconds)}"
        )


class Outlook(NamedTuple):
    """How many cells there will be on reaching the nominal level."""

    likely: int  # if their growth stays as it is
    hopeful: int  # if it slows at once to that of a curve's cover
    fills: bool  # whether they now grow as those of a solid do, which the cover of a weak attractor does only at first

    @classmethod
    def of(cls, cells: int) -> "Outlook":
        """That of a number which is known."""
        return cls(cells, cells, fills=False)


def outlook(tiling: Tiling, levels: Levels) -> Outlook:
    children = tiling.children_of_chosen()
    level = 1 + max(level for level, _ in tiling.having(CHOSEN))
    earlier = max(level - levels.halvings_later(0, 1), 0)
    growth = children / (tiling.starts[earlier + 1] - tiling.starts[earlier])
    rate = min(max(math.log(growth, tiling.volume(earlier) / tiling.volume(level)), 0), 1)
    refinements = [tiling.volume(level) / tiling.volume(later) for later in range(level + 1, levels.nominal + 1)]

    def cells(rate: float) -> int:
        return len(tiling) + round(children * (1 + sum(refinement**rate for refinement in refinements)))

    return Outlook(cells(rate), cells(min(rate, 1 / len(tiling.grids[0]))), fills=rate > FILLING)


def require_room(tiling: Tiling, levels: Levels, *, jobs: int, for_sets: bool) -> None:
    """Refuse to split the chosen cells if that cannot fit, or if the levels after it have no hope to."""
    children = tiling.children_of_chosen()
    if children >= SMALL:
        cells = outlook(tiling, levels).hopeful if for_sets and children >= TELLING else len(tiling) + children
        require_cost(Cost(cells, len(tiling.grids[0]), jobs), held=PROCESS_BYTES + HELD_BYTES * len(tiling))


def require_cost(cost: Cost, held: int = PROCESS_BYTES) -> None:
    what = f"a decomposition of at least {cost.cells:.2g} cells"
    require_memory(cost.memory_bytes, what, ADVICE, held)
    if cost.cells > MOST_CELLS:
        raise NoProofError(f"{what} exceeds the limit of 2^31; {ADVICE}")
