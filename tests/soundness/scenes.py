"""Small certificates whose graphs can be drawn at will, for forgeries to start from.

A block need only hold its box's image. So under a constant map any blocks will do, provided that each holds the one
cell that the constant lies in, the hub. Bumps added to the constant then move the image of a single box.
"""

import itertools
from dataclasses import dataclass
from fractions import Fraction

from soundness import builder
from soundness.writer import Cert

STEP, OVERLAP = 16, 2
CORE = STEP // 2 - OVERLAP  # from an interval's centre to its neighbours
REACH = STEP // 2 + OVERLAP  # from an interval's centre to its ends


def decimal(value):
    """A formula for a rational that has a finite decimal expansion."""
    value = Fraction(value)
    places = next(p for p in itertools.count() if 10**p % value.denominator == 0)
    digits = str(abs(int(value * 10**places))).rjust(places + 1, "0")
    text = f"{digits[:-places]}.{digits[-places:]}" if places else digits
    return f"(-{text})" if value < 0 else text


def hull(*cells):
    return [[min(side), max(side) - min(side) + 1] for side in zip(*cells, strict=True)]


def one_box(formula, lo, hi, *, scale=0, **statement):
    """The certificate whose grid is one interval."""
    statement.setdefault("resolution", str((hi - lo) * Fraction(2) ** -scale))
    text = builder.statement([formula], **statement)
    cert = Cert(text, scale, [[lo]], [[hi]], [0], [[[0, 1]]], [0], [0], walks=[[0, 0]])
    cert.point_blocks = [[[0, 1]] for _ in text["points"]]
    return cert


@dataclass(frozen=True)
class Scene:
    """Where a fault goes: on which axis of how many, and in the first box (`end` 0) or the last (`end` -1)."""

    dimension: int
    axis: int
    end: int
    shard_boxes: int
    scale: int = 0
    origin: int = -40

    def __str__(self):
        return f"{self.dimension}d-axis{self.axis}-{'last' if self.end else 'first'}-shard{self.shard_boxes}"

    @property
    def sides(self):
        return {1: (5,), 2: (4, 3), 3: (3, 3, 3)}[self.dimension]

    @property
    def outward(self):
        """The direction from the middle of the cover to the chosen end."""
        return 1 if self.end else -1

    def cells(self, margin=1):
        """The cover: a rectangle, `margin` cells from the start of the grid, by increasing key."""
        sides = [range(margin, margin + side) for side in reversed(self.sides)]
        return [cell[::-1] for cell in itertools.product(*sides)]

    @property
    def target(self):
        return self.cells()[self.end]

    @property
    def middle(self):
        return tuple(1 + side // 2 for side in self.sides)

    def step(self, cell, by):
        return tuple(k + by * (axis == self.axis) for axis, k in enumerate(cell))

    def centre(self, axis, k):
        return self.origin + 100 * axis + STEP * k + STEP // 2

    def real(self, units):
        return decimal(units * Fraction(2) ** -self.scale)

    def constant(self, cell):
        return [self.real(self.centre(axis, k)) for axis, k in enumerate(cell)]

    def distances(self, cell):
        return [f"abs({name} - {centre})" for name, centre in zip("xyz", self.constant(cell), strict=False)]

    def bumps(self, cell, joint):
        """Terms that each lie in [0, 1] units, and that all reach 1 only on the box of `cell`.

        The first term involves `joint` variables, and the others one each.
        """
        distances = self.distances(cell)
        return [f"max(0, {self.real(1)} - {d})" for d in [" - ".join(distances[:joint]), *distances[joint:]]]

    def plateau(self, cell):
        """A formula that is 1 on the box of `cell`, within [0, 1] on its neighbours, and 0 on all other boxes."""
        formula = "1"
        for distance in self.distances(cell):
            formula = f"min({formula}, ({self.real(REACH + 1)} - {distance})/{self.real(1)})"
        return f"max(0, {formula})"

    def cert(self, formulas, blocks, root, axes=None):
        """The certificate with these blocks, a dict by cell, and the best witnesses that its graph has."""
        axes = axes or [side + 2 for side in self.sides]
        grid = [builder.uniform_axis(self.origin + 100 * i, STEP, n, OVERLAP) for i, n in enumerate(axes)]
        text = builder.statement(formulas, resolution=self.real(1000))
        cert = Cert(text, self.scale, [lo for lo, _ in grid], [hi for _, hi in grid], [], [])
        cells = sorted(blocks, key=cert.key)
        cert.keys, cert.blocks = [cert.key(cell) for cell in cells], [blocks[cell] for cell in cells]
        cert.shard_boxes = self.shard_boxes
        return builder.add_witnesses(cert, cells.index(root))

    def star(self, hub=None, *, blocks=(), root=None, margin=1):
        """The hub leads to every box, and the others only to the hub, except as `blocks` adds or replaces."""
        hub, cells = hub or self.middle, self.cells(margin)
        blocks = {cell: hull(hub) for cell in cells} | {hub: hull(*cells)} | dict(blocks)
        return self.cert(self.constant(hub), blocks, root or hub, [side + 2 * margin for side in self.sides])

    def ring(self, count):
        """`count` islands along the axis, two cells wide on every axis, each mapped onto the next."""
        corners = [self.step((0,) * self.dimension, 3 * i) for i in range(count)]
        islands = [list(itertools.product(*((k, k + 1) for k in corner))) for corner in corners]
        blocks = {cell: hull(*islands[(i + 1) % count]) for i, island in enumerate(islands) for cell in island}
        formulas = self.constant(corners[1])
        for i in range(count - 1):
            gap = self.real(self.centre(self.axis, 3 * i + 2))
            jump = self.real(3 * STEP * ((i + 2) % count - (i + 1)))
            formulas[self.axis] += f" + {jump}*max(0, min(1, ({'xyz'[self.axis]} - {gap})/{self.real(1)}))"
        return self.cert(formulas, blocks, islands[self.end][self.end], self.step((2,) * self.dimension, 3 * count))


SCENES = [
    Scene(1, 0, 0, 2),
    Scene(1, 0, -1, 1, scale=4),
    Scene(2, 0, 0, 2**18, scale=-3),
    Scene(2, 1, 0, 5, scale=20, origin=2**57),
    Scene(2, 0, -1, 4, origin=-(2**57)),
    Scene(2, 1, -1, 11, scale=7),
    Scene(3, 1, -1, 13),
    Scene(3, 2, 0, 14, scale=2),
]
