"""The attempts that have failed, what that calls for next, and when to stop."""

from finres.enclosure.grid import Cell, Grid
from finres.orbits.surroundings import Surroundings
from finres.planning.request import Request
from finres.runtime.arrays import Array

MOST_RETRIES = 12
SHARP_RETRIES = 6  # more, in small steps: for a sharp resolution the first cells are several times as large
JUMP_RETRIES = 4  # after a cover reaches a jump that the orbit stays clear of
MOST_GROWTHS = 4  # of an automatic region
CHEAP_BOXES = 2_000_000  # a leak in a closure larger than this is not chased with a finer grid
CHEAP_PATCHED_BOXES = 4_000_000  # the same with patches, where the finer proof is still checked in under a minute
GROWING_BOXES = 20_000_000  # nor with a larger region, unless the first leak was nearly as large
LEVEL_BOXES = 500  # that take about as long as a level of a closure does by itself
# Below this rate of attraction a cover can fill any room that it is given, and slowly, so its boxes weigh more.
FEEBLE, FEEBLE_WEIGHT = 1e-3, 32


class Retries:
    """Each `after_` method prepares the next attempt, and is false if that is not worth making."""

    def __init__(self, request: Request, surroundings: Surroundings) -> None:
        self.request, self.surroundings = request, surroundings
        self.leaks = self.misses = self.tears = 0
        self.refinements = self.growths = 0  # that leaks have been met with
        self.first_work = 0  # in boxes, until the first leak
        self.trouble: list[Array] = []  # points where blocks were too large
        self.more = SHARP_RETRIES if request.system.sharp else 0

    @property
    def left(self) -> bool:
        return self.refinements + self.misses <= MOST_RETRIES + self.more

    def refined(self, target: float) -> float:
        """The resolution to aim at, after the failures so far."""
        target /= 4.0**self.tears
        for refinement in range(self.refinements):
            target *= 0.8 if refinement < 2 + self.more else 0.5
        for miss in range(1, self.misses):
            target *= max(1 - 0.04 * miss * miss, 0.5)
        return target

    def after_leak(self, grid: Grid, boxes: int, levels: int, outside: Cell | None) -> bool:
        """`outside` is a cell whose image left the region. If its orbit comes back, the region is to blame."""
        work, automatic = boxes + LEVEL_BOXES * levels + sum(grid.counts) // 8, self.request.system.region is None
        self.leaks, self.first_work = self.leaks + 1, self.first_work or work
        if self.request.resolution is None:
            self.growths += 1
            return automatic and outside is not None and self.growths <= 2
        if automatic and outside is not None and self.surroundings.returns(grid.centre(outside)):
            if self.surroundings.rates.attraction < FEEBLE:
                work *= FEEBLE_WEIGHT
            if self.growths < MOST_GROWTHS and work < max(GROWING_BOXES, 16 * self.first_work):
                self.growths += 1
                return True
        self.refinements += 1
        self.growths = max(self.growths, min(self.refinements, 2))
        return work < (CHEAP_PATCHED_BOXES if self.request.spill else CHEAP_BOXES) and self.left

    def after_miss(self, grid: Grid, cell: Cell) -> bool:
        """The next grid allows for the expansion at a cell whose block was too large."""
        self.misses += 1
        self.trouble.append(grid.centre(cell))
        return self.left

    def after_tear(self, boxes: int) -> bool:
        """The next grid is finer, and its cover may stay clear of a jump as the orbit does."""
        self.tears += 1
        return self.request.resolution is not None and self.tears <= JUMP_RETRIES and boxes < CHEAP_BOXES // 8
