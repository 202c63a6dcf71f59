"""The search for chaos: ever thinner frames, until the bound is good enough or the work is too much."""

import math
from collections.abc import Callable
from fractions import Fraction

from finres.frc.chaos_file import ChaosProof
from finres.runtime.machine import free_memory
from finres.runtime.messages import counted
from finres.runtime.progress import Progress
from finres.runtime.threads import Threads
from finres.systems.number import show_number
from finres.tubes.seeds import Seeds
from finres.tubes.stage import Shares, Stage

WIDTHS = [2.0**-bits for bits in range(6, 30, 2)]
SHARES = Shares(early=0.7, late=0.9)  # a narrow search comes back to its own tubes sooner
MOST_LINKS = 2**27
LINK_BYTES = 200  # of memory, at the peak, in the plane
ENOUGH = Fraction(1, 1000)  # a relative gain, over the last few widths, that is not worth another


class Search:
    def __init__(self, seeds: Seeds, wanted: Fraction | None, threads: Threads, progress: Progress) -> None:
        self.seeds, self.wanted, self.threads, self.progress = seeds, wanted, threads, progress
        self.best: ChaosProof | None = None
        self.most_links = min(MOST_LINKS, free_memory()[0] // (LINK_BYTES * max(1, seeds.f.dimension**2 // 8)))
        self.is_cut_short = False  # whether its budget ended it
        self._window = 2 + int(seeds.growth) // 2  # widths. On a steep map, one more step takes several.
        self._bounds = [Fraction(0)] * self._window  # the best after each width

    @property
    def has_reached(self) -> bool:
        return self.wanted is not None and self.best is not None and self.best.entropy > self.wanted

    def run(self, budget: float, advance: Callable[[int], None]) -> None:
        """If an entropy is wanted, the budget holds only until there is some bound."""
        f = self.seeds.f
        for gauge in self.seeds.gauges(WIDTHS):
            stage = Stage(self.seeds, gauge, self.seeds.frames(gauge), self.threads, SHARES)
            while not (stage.is_complete or self.has_reached):
                limit = min(self.most_links * f.effort, math.inf if self.wanted and self.best else budget)
                if stage.work >= limit:
                    self.is_cut_short = True
                    return
                stage.grow(limit, self.wanted, advance)
                self._keep_if_better(stage)
            budget -= stage.work
            self._bounds.append(self.best.entropy if self.best else Fraction(0))
            is_spent = self.wanted is None and self.best is not None and budget < 3 * f.effort * stage.tower.size
            if self.has_reached or is_spent or self._has_levelled_off():
                return

    def _keep_if_better(self, stage: Stage) -> None:
        with self.progress.timed("weights"):
            proof = stage.proof()
        if proof is not None and (self.best is None or proof.entropy > self.best.entropy):
            self.best = proof
            links = counted(len(proof.links.tube), "link", "links")
            self.progress.say(f"entropy  {show_number(proof.entropy):>21} with {links}")

    def _has_levelled_off(self) -> bool:
        """The gain from one width to the next tends to fall fourfold. So that of the last few exceeds what is left."""
        earlier, latest = self._bounds[-1 - self._window], self._bounds[-1]
        if self.wanted is None:
            return bool(earlier) and latest - earlier < ENOUGH * latest
        return bool(earlier) and latest + (latest - earlier) < self.wanted
