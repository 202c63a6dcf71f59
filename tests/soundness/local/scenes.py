"""Small chaos and orbit certificates, for forgeries to start from.

All that matters happens along the axis of x. By default the map shrinks y to 0 on a line, and z to 16 on a circle of
length 32. A unit is 2^-28 on every axis, and the numbers are exact in binary, so a twin can be right at its bound.
"""

import re
from dataclasses import replace
from fractions import Fraction

from soundness.axes import Axes
from soundness.local import builder
from soundness.local.writer import Chaos, Frame, Link, Tube
from soundness.scenes import decimal

ONE = 2**builder.SCALE  # the units in a length of 1
HAIR = "0." + "0" * 39 + "1"  # far below what a checker may lose
TENT = "1.5 - 4*abs(x)"
RADIUS = 2**12
Y, Z = "y/4", "mod(16 + (z - 16)/4, 32)"


def length(units):
    """A formula for so many units."""
    return decimal(Fraction(units, ONE))


def between(low, high, name="a"):
    """A parameter's row."""
    return [name, str(Fraction(low)), str(Fraction(high))]


class Scene(Axes):
    def at_least(self, dimension):
        return replace(self, dimension=max(self.dimension, dimension))

    def axis_of(self, variable):
        return self.along(*"xyz").index(variable)

    def columns(self, x=1):
        """Those of a frame along x, y and z."""
        return [self.along(x, 0, 0), self.along(0, 1, 0), self.along(0, 0, 1)][: self.dimension]


class ChaosScene(Scene):
    """One frame, in which a place is a unit from its centre. A fault goes in the first link or in the last."""

    kind = "chaos"

    def draw(self, formula=TENT, slices=((-0.75, -0.0625), (0.0625, 0.75)), *, centre=0, y=Y, z=Z, **more):
        """One tube, from -1 to 1 about the centre, with a link to itself for each slice."""
        text = builder.statement(self.along(formula, y, z), {"entropy": "0.5"}, variables=self.along(*"xyz"), **more)
        cert = Chaos(text, builder.SCALE, builder.TURN, builder.SLOPE_BITS, self.shard_rows)
        columns = [[ONE * entry for entry in column] for column in self.columns(4)]
        matrix = [list(row) for row in zip(*columns, strict=True)]
        cert.frames = [Frame([round(ONE * entry) for entry in self.along(centre, 0, 16)], matrix)]
        cert.tubes = [Tube(0, -ONE, ONE)]
        cert.links = [Link(0, round(start * ONE), round(end * ONE), 0) for start, end in slices]
        return cert

    def on_a_circle(self, lift=TENT, *slices):
        """x is an angle, the tube is about 16, and in the lift both x and the value are counted from there."""
        lift = re.sub(r"\bx\b", "(x - 16)", lift)
        return self.draw(f"mod(16 + ({lift}), 32)", *slices, centre=16)

    def two_tubes(self):
        """They are the same set, and each has two links to the other."""
        cert = self.draw()
        cert.tubes.append(replace(cert.tubes[0]))
        cert.links = [replace(link, tube=tube, target=1 - tube) for tube in (0, 1) for link in cert.links]
        return cert

    def own(self, formula, otherwise):
        """The formula on the side of the link that gets the fault."""
        return f"where(x {'>' if self.end else '<'} 0, {formula}, {otherwise})"


class OrbitScene(Scene):
    """A fault goes in the first point or in the last."""

    kind = "orbit"

    def draw(self, formula="x/2", points=(0,), unstable=0, *, radius=RADIUS, y=Y, z=Z, **more):
        """The points are values of x. Each frame is along x, y and z."""
        points = [self.along(x, 0, 16) for x in points]
        cert = builder.boxes(self.along(formula, y, z), points, RADIUS, variables=self.along(*"xyz"), **more)
        cert.shard_rows, cert.statement["unstable"] = self.shard_rows, unstable
        for point in cert.points:
            point.radius[self.axis] = radius
            point.matrix = [list(row) for row in zip(*self.columns(), strict=True)]
        return builder.precondition(cert)

    def ordered(self, own, other):
        return [other, own] if self.end else [own, other]

    def pair(self, near="0", far="0", unstable=-1, **options):
        """A cycle of 0, which gets the fault, and 4. They go to 4 + `near`, and to `far`, in which t is x - 4."""
        formula = f"where(x < 2, 4 + ({near}), {far})"
        return self.draw(formula, self.ordered(0, 4), unstable, definitions=[["t", "x - 4"]], **options)


SHAPES = [(1, 0, 0, 2**18), (1, 0, -1, 1), (2, 0, -1, 2**18), (2, 1, 0, 3), (3, 2, 0, 2**18), (3, 1, -1, 16)]
CHAOS_SCENES = [ChaosScene(*shape) for shape in SHAPES]
ORBIT_SCENES = [OrbitScene(*shape) for shape in SHAPES]
