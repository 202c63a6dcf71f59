"""Axes that are circles: format.md, Circles.

An angle's axis is unrolled: `lo` and `hi` get two more laps, each a turn further on. Cells are on the first lap. A
block is taken to start on the second, so the checks on lengths and enclosures see both its neighbours, as on a line.
"""

from fractions import Fraction
from itertools import product

import numpy as np

from . import checks
from .arithmetic import Undefined
from .cases import hull
from .checks import Blocks
from .enclosure import Routine, enclose
from .errors import Ints, Rejected, check_limit, require, require_all
from .extent import Bounds
from .grammar import angles
from .lowering import Program2
from .reader import STRETCH, Header
from .scratch import Graph, Job, used_intervals
from .space import Images, Patched, Space
from .statement import Statement, Tree

SLACK = 2  # units by which a turn may exceed the length of its circle
Sides = list[list[list[int]]]  # of a box, by axis: its main piece, and perhaps the piece past the seam


def prepare(statement: Statement, header: Header) -> tuple[Program2, list[Tree], Space]:
    """For a file in format 2: its program, the components with each angle's lift in its place, and its space."""
    found, turns = angles(statement), header.turns
    fitting = len(turns) == len(header.axes) and all(t > 0 if i in found else t == 0 for i, t in enumerate(turns))
    require(fitting, "circle", f"the turns are {list(turns)[:16]}, but the angles are on the axes {list(found)}")
    check_limit(max(turns), 2**59, "units in a turn")
    program = Program2(statement, found, header.scale, turns)
    for axis in found:
        check_turn(program.length(axis), header, axis)
    return program, [found[i].lift if i in found else tree for i, tree in enumerate(statement.map)], Circles()


def check_turn(length: Routine, header: Header, axis: int) -> None:
    """A turn is the circle's length p, rounded up to units. So a unit on this axis is at most 2^-scale long."""
    try:
        low, high = enclose(length, header.scale, 1, np.empty((1, 0, 2), np.int64)).ravel().tolist()
    except Undefined as error:
        raise Rejected("defined", f"axis {axis}: the length of its circle meets {error.args[0]}") from None
    turn = header.turns[axis]
    reason = f"axis {axis}: a turn has {turn} units, but the length of its circle is in [{low}, {high}]"
    require(low > 0 and high <= turn <= low + SLACK, "circle", reason)


def circular(header: Header) -> list[int]:
    return [axis for axis, turn in enumerate(header.turns) if turn]


class Circles(Space):
    def complete_axis(self, job: Job, axis: int) -> None:
        if turn := job.header.turns[axis]:
            lo, hi = job.load(f"lo{axis}"), job.load(f"hi{axis}")
            require(lo[0] == 0, "circle", f"axis {axis} starts at {lo[0]}, not at 0")
            for lap, start in product((1, 2), range(0, len(lo), STRETCH)):
                job.append(f"lo{axis}", lo[start : start + STRETCH] + lap * turn)
                job.append(f"hi{axis}", hi[start : start + STRETCH] + lap * turn)
            start = max(len(lo) - 2, 0)  # the conditions that involve both ends of a lap
            seam = (job.load(f"{end}{axis}")[start : len(lo) + 2] for end in ("lo", "hi"))
            checks.check_grid(axis, start, *seam)

    def cell_counts(self, header: Header, blocks: Blocks, check: str) -> Ints:
        """On a circle a block starts at any interval, and may be as long as one that starts at 0."""
        first = blocks.first.copy()
        for axis in circular(header):
            inside, reason = (first[axis] >= 0) & (first[axis] < header.axes[axis]), "{} {}, axis {}: its first = {}"
            require_all(inside, check, f"{reason} is not on the axis", blocks.kind, blocks.numbers, axis, first[axis])
            first[axis] = 0
        return super().cell_counts(header, blocks._replace(first=first), check)

    def parts(self, header: Header, blocks: Blocks) -> Blocks:
        """A block that wraps is cut in two, at the end of the axis."""
        for axis in circular(header):
            beyond = blocks.first[axis] + blocks.size[axis] - header.axes[axis]
            which, count = np.append(np.arange(len(beyond)), np.flatnonzero(beyond > 0)), len(beyond)
            blocks = Blocks(blocks.kind, blocks.numbers[which], blocks.first[:, which], blocks.size[:, which])
            blocks.size[axis, :count] -= np.maximum(beyond, 0)
            blocks.first[axis, count:], blocks.size[axis, count:] = 0, beyond[beyond > 0]
        return blocks

    def images(
        self, graph: Graph, blocks: Blocks, cells: Ints | None, low: Ints, high: Ints, patched: Patched | None
    ) -> Images:
        """Each enclosure moves by whole turns, to start within a turn after the start of its block."""
        if cells is not None:
            low, high = across_seams(graph, blocks, cells, low, high, patched)
        first, shift = blocks.first.copy(), np.zeros_like(low)
        for axis in circular(graph.header):
            turn, check = graph.header.turns[axis], "point" if cells is None else "enclosure"
            first[axis] += graph.header.axes[axis]
            reason = "{} {}, axis {}: its enclosure [{}, {}] is longer than the circle"
            short = high[axis] - turn <= low[axis]  # so that moving it cannot overflow
            require_all(short, check, reason, blocks.kind, blocks.numbers, axis, low[axis], high[axis])
            shift[axis] = ((graph.lo[axis][first[axis]] - low[axis]) // turn + 1) * turn
        return Images(blocks._replace(first=first), low + shift, high + shift, shift)

    def bounds(self, graph: Graph) -> Bounds:
        sides = list(super().bounds(graph))
        for axis in circular(graph.header):
            low, high = shortest_arc(graph, axis)
            sides[axis] = (low / Fraction(2) ** graph.header.scale, high / Fraction(2) ** graph.header.scale)
        return tuple(sides)


def across_seams(
    graph: Graph, blocks: Blocks, cells: Ints, low: Ints, high: Ints, patched: Patched | None
) -> tuple[Ints, Ints]:
    """Widen the enclosures of the boxes' main pieces by those of their other pieces.

    The last interval of a circle is two pieces. `Graph.intervals` gives the main one, which ends at the seam.
    """
    header, low, high = graph.header, low.copy(), high.copy()
    on_seam = np.equal(cells.T, np.array(header.axes) - 1) & (np.array(header.turns) > 0)
    boxes = np.flatnonzero(on_seam.any(axis=1))
    for box, main in zip(boxes, graph.intervals(tuple(range(len(cells))), cells[:, boxes]).tolist(), strict=True):
        sides = [[side] for side in main]
        for axis in np.flatnonzero(on_seam[box]).tolist():
            sides[axis].append([0, int(graph.hi[axis][cells[axis, box]]) - header.turns[axis]])
        on_pieces = patched.on_pieces if patched and patched.boxes[box] else None
        try:
            found = on_pieces(pieces_of(sides)[1:]) if on_pieces else natural(graph, sides)[1:]
            for axis, turn in enumerate(header.turns):
                own = [int(low[axis, box]), int(high[axis, box])]
                others = set(zip(*found[:, axis].T.tolist(), strict=True))  # many pieces share an enclosure
                low[axis, box], high[axis, box] = hull([own, *others], turn, 1)
        except Undefined as error:
            reason = f"box {blocks.numbers[box]}: past the seam, the map meets {error.args[0]}"
            raise Rejected("patch" if on_pieces else "defined", reason) from None
    return low, high


def pieces_of(sides: Sides) -> Ints:
    """Each choice of one interval on each axis, by piece, axis and end. The main piece is the first."""
    return np.array(list(product(*sides)), np.int64)


def natural(graph: Graph, sides: Sides) -> Ints:
    """The natural enclosures, by piece, component and end. Pieces that agree on a routine's axes share its work."""
    d = len(sides)
    found = np.zeros((*map(len, sides), d, 2), np.int64)
    for routine in graph.job.routines:
        pieces = pieces_of([sides[axis] for axis in routine.axes])
        shape = [len(sides[axis]) if axis in routine.axes else 1 for axis in range(d)]
        found += enclose(routine, graph.header.scale, d, pieces).reshape(*shape, d, 2)
    return found.reshape(-1, d, 2)


def shortest_arc(graph: Graph, axis: int) -> tuple[int, int]:
    """In units of 2^-scale: an arc around X, which leaves out the most intervals; or 0 and a turn, for the circle."""
    count, turn = graph.header.axes[axis], graph.header.turns[axis]
    used = np.flatnonzero(used_intervals(graph.job, axis))
    if len(used) == count:
        return 0, turn
    place = int(np.diff(used, prepend=used[-1] - count).argmax())  # of the interval after the widest gap
    low, high = int(graph.lo[axis][used[place]]), int(graph.hi[axis][used[place - 1]])
    return low - (turn if place else 0) - SLACK, high + SLACK
