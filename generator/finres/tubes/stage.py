"""The search at one width: it follows the tubes that carry the most length, and then proves what it has."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finres.frc.chaos_file import ChaosProof, Frames, Links, Tubes
from finres.runtime.arrays import Array
from finres.runtime.threads import Threads
from finres.tubes.algebra import taken
from finres.tubes.growth import eigenvector, entropy_below, proved_weights, reached, spread_mass
from finres.tubes.scaled import Gauge
from finres.tubes.seeds import Seeds
from finres.tubes.tower import Tower

SWEEPS = 4  # over the masses, in a round
LEAK = 4  # widths: a share of the length that the search does not go after. The width itself costs more.
ROUND = 2000  # links that take about as long as a round does anyway
PATIENCE = 12  # doublings that should have come, in a row of rounds in which lengths fail to grow
SLACKS = (1, 10, 100, 1000, 10**4)  # last digits that a bound may give away, in the order in which they are tried


class Shares(NamedTuple):
    """How much of the length that flows to tubes not yet followed one round follows."""

    early: float  # until paths multiply
    late: float


class Stage:
    def __init__(self, seeds: Seeds, gauge: Gauge, first: Frames, threads: Threads, shares: Shares) -> None:
        """It begins with a tube for each of the `first` frames."""
        self.gauge, self.shares = gauge, shares
        self.tower = Tower(seeds.f, gauge, first, threads)
        self.rounds = 0
        self.is_complete = False
        self._seeds = len(self.tower.tubes.mass)
        self._chosen = np.arange(self._seeds)
        self._idle = 0
        self._growth = min(seeds.growth, 1)
        self._next_try = 0.0

    @property
    def work(self) -> float:
        """The links of a small map of the plane that would take as long."""
        return self.tower.f.effort * self.tower.size + ROUND * self.rounds * math.sqrt(self.tower.f.effort)

    def grow(self, budget: float, wanted: Fraction | None, on_round: Callable[[int], None]) -> None:
        """Go on until it is complete, has done so much work, or seems to have the entropy that is wanted."""
        tower = self.tower
        while not self.is_complete and self.work < budget:
            links = len(tower.links.tube)
            tower.follow(self._chosen, (budget - self.work) / tower.f.effort)
            self.rounds += 1
            on_round(len(tower.links.tube) - links)
            kept, lost = spread_mass(tower.tubes, tower.links, self._seeds, SWEEPS)
            self._chosen = self._choice(self.shares.late if kept > 1 else self.shares.early)
            self._idle = 0 if kept + lost > 1.001 else self._idle + 1
            is_promising = wanted is not None and _exceeds(kept + lost, wanted) and lost > self.gauge.width / 16
            is_tight = lost <= LEAK * self.gauge.width * (kept + lost - 1) and not is_promising
            self.is_complete = is_tight or not lost or self._idle * self._growth > PATIENCE
            if wanted is not None and _exceeds(kept, wanted) and self.work > self._next_try:
                self._next_try = self.work * 9 / 8  # in case that it only seems so
                return

    def _choice(self, share: float) -> Array:
        tubes = self.tower.tubes
        waiting = np.flatnonzero(~tubes.is_followed)
        worth = tubes.mass[waiting] * tubes.length[waiting]
        order = np.argsort(-worth, kind="stable")
        totals = np.cumsum(worth[order])
        return np.sort(waiting[order[: np.searchsorted(totals, share * totals[-1:]).sum() + 1]])

    def proof(self, from_seed: bool = False) -> ChaosProof | None:
        """Take the strongly connected part that grows fastest, and give it weights.

        With `from_seed`, take the tubes that lead to it too. Tube 0 is then one of those with which the stage began.
        """
        tubes, links = self.tower.tubes, self.tower.links
        _, weights = eigenvector(links, tubes.length.astype(float), 60)
        root = int(np.argmax(weights * tubes.mass))
        is_member = reached(root, links.target, links.tube, len(weights))
        if not from_seed:
            is_member &= reached(root, links.tube, links.target, len(weights))
        members, links = _restricted(links, is_member)
        growth, weights = eigenvector(links, weights[members] + 1e-12, 1000)
        for slack in SLACKS:
            entropy = entropy_below(max(growth, 1), slack)
            whole = proved_weights(links, weights, entropy) if entropy > 0 else None
            if whole is not None and (not from_seed or whole[members < self._seeds].any()):
                kept, links = _restricted(links, whole > 0)
                return self._assembled(entropy, members[kept], whole[kept], links)
        return None

    def _assembled(self, entropy: Fraction, members: Array, weights: Array, links: Links) -> ChaosProof:
        tower, tubes = self.tower, taken(self.tower.tubes, members)
        used, frame = np.unique(tubes.frame, return_inverse=True)
        return ChaosProof(
            entropy=entropy,
            units=tower.f.units(self.gauge.grain),
            frames=Frames(*(tower.f.in_units(each, self.gauge.grain) for each in taken(tower.frames, used))),
            tubes=Tubes(frame, tubes.low, tubes.high, weights.astype(np.int64)),
            links=taken(links, np.argsort(links.tube, kind="stable")),
        )


def _exceeds(growth: float, entropy: Fraction) -> bool:
    return growth > 1 and entropy_below(growth, 2) > entropy


def _restricted(links: Links, is_kept: Array) -> tuple[Array, Links]:
    """List the tubes that are kept, and the links among them, with the tubes numbered afresh."""
    numbers = np.cumsum(is_kept, dtype=np.int32) - 1
    links = taken(links, is_kept[links.tube] & is_kept[links.target])
    return np.flatnonzero(is_kept), links._replace(tube=numbers[links.tube], target=numbers[links.target])
