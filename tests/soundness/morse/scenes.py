"""Small Morse certificates whose graphs can be drawn at will, for forgeries to start from.

All that matters happens along one axis, that of x. By default its side is [0, 12]. Level 1 cuts it into four cells of
width 3, and level 2 cuts the second of those, [3, 6], into cells of width 1. The map takes each other variable to a
constant, so every orbit goes at once to one row of cells, the home row.
"""

from soundness.axes import Axes
from soundness.morse import builder
from soundness.morse.writer import Cell, Morse


def hops(moves, *, otherwise):
    """A map that takes the surroundings of some points to other points, and all the rest to one."""
    formula = str(otherwise)
    for source, target in moves.items():
        formula = f"where(abs(x - {source}) < 0.25, {target}, {formula})"
    return formula


def one_leaf(formulas, region, **statement):
    """The certificate whose one leaf is the whole region, and is an attracting set."""
    d = len(formulas)
    text = builder.statement(formulas, region, **statement)
    leaf = Cell(0, 0, [[[0, 1] for _ in range(d)]], set=0)
    return Morse(text, [[1] * d], [leaf], roots=[0], periods=[1], reaches=[[0]])


class Scene(Axes):
    """The home row is the first or the last, as `end` says."""

    def statement(self, formula, ends=(0, 12), **more):
        """y is on a line, and z on a circle."""
        formulas = self.along(formula, *(("0.5", "mod(0.75, 1)") if self.end else ("-0.5", "mod(0.25, 1)")))
        return builder.statement(formulas, self.along(ends, (-1, 1), ()), variables=self.along(*"xyz"), **more)

    def draw(self, formula="4.5", *, counts=(4, 12), split=((1, 1),), blocks=None, lossy=True, **statement):
        """A certificate with honest witnesses. `blocks` gives some (level, index) other pairs [first, size]."""
        grids = [self.along(n, min(level + 1, 2), 1 + (level > 1)) for level, n in enumerate([1, *counts])]

        def is_split(level, indices):
            return level == 0 or (level, indices[self.axis]) in split

        cert = builder.tile(self.statement(formula, **statement), grids, is_split, lossy)
        cert.shard_rows = self.shard_rows
        for place, sides in (blocks or {}).items():
            self.give(cert, place, *sides)
        return builder.witness(cert)

    def redraw(self, cert, formula):
        """Change the map and the blocks, but not the witnesses."""
        cert.statement["map"][self.axis] = formula
        for cell in cert.cells:
            if cell.is_leaf:
                cell.blocks = builder.least_blocks(cert, cell)
        return cert

    def _home(self, cert, level, index):
        indices = [self.end % n for n in cert.grids[level]]
        indices[self.axis] = index
        return indices

    def number(self, cert, place):
        """The number of the cell of the home row that is at (level, index)."""
        return cert.number(place[0], self._home(cert, *place))

    def cell(self, cert, place):
        return cert.cells[self.number(cert, place)]

    def give(self, cert, place, *sides):
        """Give a leaf a block in the home row for each [first, size]."""
        blocks = [[[k, 1] for k in self._home(cert, *place)] for _ in sides]
        for block, side in zip(blocks, sides, strict=True):
            block[self.axis] = list(side)
        self.cell(cert, place).blocks = blocks
        return cert


SCENES = [
    Scene(1, 0, 0, 2**18),
    Scene(1, 0, -1, 6),
    Scene(2, 0, -1, 5),
    Scene(2, 1, 0, 2**18),
    Scene(2, 1, -1, 3),
    Scene(3, 0, 0, 7),
    Scene(3, 1, -1, 11),
    Scene(3, 2, 0, 6),
]
