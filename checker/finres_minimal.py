# /// script
# requires-python = ">=3.11"
# dependencies = ["mpmath>=1.3,<1.6", "msgpack>=1.0.4", "numpy>=2.0"]
# ///
"""Check a finres certificate:  python -I finres_minimal.py FILE

A certificate states a map f, a set P of parameters, a resolution ε, a period g and some points.
Its evidence is a set of open boxes, with union X, and a graph F on them: each box has an edge to
every box of its block. format.md defines the file and its words.

Theorem. If every check passes, then for every parameter value in P: f is defined on the closure
of X and maps it into X, each point lies in X, and f on X is transitive at all resolutions > ε. If
g = 1 it is mixing at all resolutions > ε; otherwise f permutes g disjoint open pieces of X.

Proof. By lemmas 2, 5 and 6 the graph represents f on an essential cover of X, with outer
resolution at most ε. By lemmas 7 to 9 it is strongly connected, with period g. Apply Theorem 2 of
Luzzatto and Pilarczyk, "Finite resolution dynamics". The pieces are the depths modulo g: two
boxes that share a point share a successor, so they are in the same piece.

The numbered sections below are the lemmas of proof.md. The first declares what a certificate
holds, and `verify` runs the others. After them come the verdict, and last the reading of the file.

This file reads format 1, with + - * /, integer powers, abs, sqrt, min and max. It uses no floats.
The integers of the evidence are below 2^62 in magnitude, so a 64-bit sum of two is exact. The
grid has fewer than 2^62 cells, so the key of a cell and the size of a block are exact too.

Exit status: 0 verified; 1 rejected; 2 wrong usage, or a certificate outside this scope;
3 the run failed, which says nothing about the certificate.
"""

import hashlib
import math
import operator
import os
import re
import signal
import sys
import zlib
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache, partial, reduce
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any


def fail(_kind: object, error: BaseException, _traceback: object) -> None:
    """A failure of this program, such as a missing library or a lack of memory, is no verdict."""
    with suppress(OSError), sys.stderr:
        print(f"FAILED, with no verdict: {error!r}", file=sys.stderr)
    sys.exit(3)


# The null device stands in for a closed stream, whose number would otherwise go to a worker's pipe.
sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115
sys.stdout = sys.stdout or open(os.devnull, "w")  # noqa: SIM115
sys.stderr = sys.stderr or open(os.devnull, "w")  # noqa: SIM115
sys.excepthook = fail
signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C stops every process at once

import numpy as np
from mpmath import iv  # a closed interval x has the ends x.a and x.b, which are intervals too
from msgpack import BufferFull, Unpacker, packb

Ints = Any  # a numpy array of integers; cells, and the corners of blocks, have a row for each axis
Tree = Any  # a formula: a name, a decimal, or a tuple (operation, argument, ...)

BIG = 2**62
iv.prec = 128  # bits, throughout: mpmath may round wrongly if an operand has more than its result


class Refused(Exception):
    """Its arguments are the name of the check that failed, or else "scope", and the reason."""


def require(holds: Any, check: str, reason: str) -> None:
    """Stop unless `holds` is true. A list or an array is true if no entry of it is false."""
    if holds is not True and not np.all(holds):
        raise Refused(check, reason)


# 1. One statement and one graph
#
# These two classes hold all that the lemmas use, and nothing changes them. The last section of
# this file reads them from the bytes. The lemmas hold for any arrays of the right lengths with
# entries below 2^62, so a misread array can do no harm. The trees must be those of the text.


class Statement:
    """What is to be proved: the exact numbers, and the trees of the formulas, of a text."""

    def __init__(self, text: dict[str, Any]) -> None:
        self.text = text  # which the verdict prints
        self.variables: list[str] = text["variables"]  # one for each of the d axes
        self.ranges = {name: (number(a), number(b)) for name, a, b in text["parameters"]}  # P
        self.resolution: Fraction = number(text["resolution"])  # ε
        self.period: int = text["period"]  # g

        # A definition may use the names before it. `uses` has each name, with all those behind it.
        self.definitions: dict[str, Tree] = {}
        self.uses = {name: {name} for name in [*self.variables, *self.ranges]}
        for name, formula in text["definitions"]:
            self.definitions[name] = parse(formula, set(self.uses))
            self.uses[name] = {name} | names_in(self, self.definitions[name])

        # The map f may use every name, and a point only those with no variable behind them.
        self.map: list[Tree] = [parse(formula, set(self.uses)) for formula in text["map"]]
        constants = {name for name in self.uses if self.uses[name].isdisjoint(self.variables)}
        self.points = [[parse(formula, constants) for formula in point] for point in text["points"]]


class Certificate:
    """A statement, and the evidence for it."""

    def __init__(self, s: Statement, header: Any, grid: list[Ints], columns: list[Ints]) -> None:
        self.s = s  # the statement

        # The grid
        self.scale: int = header["scale"]  # a unit is 2^-scale
        self.axes: list[int] = list(header["axes"])  # the number of intervals on each axis
        self.grid = grid  # for each axis, the rows lo and hi: the ends of its intervals, in units

        # The cover, in runs of consecutive keys: each has its first key, its length, and as its
        # base the number of its first box. numpy refuses two rows of different lengths.
        self.boxes: int = header["boxes"]
        self.start, self.length = np.array(columns[:2], np.int64)
        self.base: Ints = np.cumsum(self.length) - self.length

        # The edges: each box's first and size on axis 0, then on axis 1, and so on
        self.blocks: list[Ints] = columns[2:-2]

        # The witnesses
        self.root: int = header["root"]  # the number of a box
        self.depth, self.rank = columns[-2:]  # for each box
        self.max_depth, self.max_rank = header["max_depth"], header["max_rank"]
        self.walks: list[list[int]] = header["walks"]  # each is a list of box numbers

        # For each point, for each axis: the first and the size of a block
        self.point_blocks = np.int64(header["point_blocks"]).reshape(len(s.points), len(grid), 2)


# 2. The boxes are an essential open cover of X


def check_grid(lo: Ints, hi: Ints) -> None:
    """On an axis, lo[0] < lo[1] < hi[0] < lo[2] < hi[1] < ... < hi[n - 1].

    So each interval overlaps its neighbours and no others. Consecutive intervals have the union
    (lo[first], hi[last]), and each has an open part of its own. So does each box: the cover is
    essential.
    """
    ends = np.concatenate([lo[:1], np.column_stack([lo[1:], hi[:-1]]).ravel(), hi[-1:]])
    require(ends[:-1] < ends[1:], "grid", "the ends of the intervals are out of order")


def check_cover(c: Certificate) -> None:
    """Each run starts after the last has ended, all within the grid. So the boxes are distinct."""
    require(c.length >= 1, "cover", "a run is empty")
    ended, starts = np.append(0, c.start + c.length), np.append(c.start, math.prod(c.axes))
    require(ended <= starts, "cover", "a run is out of order, or outside the grid")
    require(c.length.sum() == c.boxes, "cover", "the runs do not add up to the boxes")


def cells_of(c: Certificate, boxes: Ints) -> Ints:
    """The cells of some boxes."""
    run = np.searchsorted(c.base, boxes, "right") - 1
    return np.array(np.unravel_index(c.start[run] + (boxes - c.base[run]), c.axes, "F"))


# 3. F maps boxes to boxes


def blocks_of(c: Certificate, boxes: Ints) -> tuple[Ints, Ints]:
    """The first cells and the sizes of the blocks of some boxes."""
    columns = np.array([values[boxes] for values in c.blocks], np.int64)
    return columns[0::2], columns[1::2]


def check_block(c: Certificate, owners: Ints, first: Ints, size: Ints, check: str) -> Any:
    """Each block is a non-empty set of boxes, so its union lies in X.

    The result is two arrays u and v, which list an edge from each block's owner to each of its
    boxes. The loop finds the keys of those by Horner's rule; key[i] comes from block j[i]. On each
    axis a key gives way to `count` consecutive ones from `least`: for example, least = [10, 20]
    and count = [2, 3] give [10, 11, 20, 21, 22].
    """
    require((first >= 0) & (size >= 1) & (first + size <= np.vstack(c.axes)), check, "off the grid")
    require(size.prod(axis=0) <= c.boxes, check, "a block is larger than the cover")
    j, key = np.arange(len(owners)), 0
    for axis in reversed(range(len(c.axes))):
        least, count = key * c.axes[axis] + first[axis][j], size[axis][j]
        key = np.repeat(least - (np.cumsum(count) - count), count) + np.arange(count.sum())
        j = np.repeat(j, count)
    run = np.searchsorted(c.start, key, "right") - 1
    require((run >= 0) & (key - c.start[run] < c.length[run]), check, "a block leaves the cover")
    return owners[j], c.base[run] + (key - c.start[run])


# 4. The enclosure holds the image

OPERATIONS: dict[str, Any] = {" + ": operator.add, " - ": operator.sub, "-": operator.neg}
OPERATIONS |= {"*": operator.mul, "/": operator.truediv, "^": pow, "abs": abs, "sqrt": iv.sqrt}
OPERATIONS["min"] = lambda x, y: iv.mpf([min(x.a, y.a), min(x.b, y.b)])
OPERATIONS["max"] = lambda x, y: iv.mpf([max(x.a, y.a), max(x.b, y.b)])


@cache
def constant(value: str | int | Fraction) -> iv.mpf:
    """An interval that holds a rational number.

    An exponent is held exactly, and so mpmath takes an integer power with it.
    """
    return iv.mpf(Fraction(value).numerator) / iv.mpf(Fraction(value).denominator)


def check_defined(tree: Tree, values: dict[str, iv.mpf]) -> iv.mpf:
    """The formula is defined for all values of its names, and the result holds all its values.

    By induction on the tree: mpmath rounds each of OPERATIONS outward, inside its domain.
    """
    if isinstance(tree, str):
        return values[tree] if tree in values else constant(tree)
    operation = tree[0]
    x = [check_defined(argument, values) for argument in tree[1:]]
    require(operation != "/" or iv.zero not in x[1], "defined", "a divisor may be 0")
    require(operation != "sqrt" or x[0].a >= iv.zero, "defined", "sqrt may meet a negative number")
    return OPERATIONS[operation](*x)


def round_outward(x: iv.mpf) -> tuple[int, int]:
    """The floor of an interval's lower end, and the ceiling of its upper end.

    int() rounds toward 0. That moves a negative lower end or a positive upper end inward, unless it
    is whole. The next integer out then takes its place.
    """
    require(abs(x).b < constant(BIG), "defined", "a value is too large")
    down, up = x.a < iv.zero and not iv.isint(x.a), x.b > iv.zero and not iv.isint(x.b)
    return int(x.a) - down, int(x.b) + up


def names_in(s: Statement, tree: Tree) -> set[str]:
    """The names in a formula, and in the definitions behind them."""
    if isinstance(tree, str):
        return s.uses.get(tree, set())
    return {name for argument in tree[1:] for name in names_in(s, argument)}


def enclose(s: Statement, scale: int, terms: list[Tree], axes: Any, sides: Ints) -> Ints:
    """For each j, an interval [L, H] of whole units that holds the sum of the terms.

    It does so for all parameters in P, while the variable of axes[i] is in the closed interval
    sides[j, i].
    """
    values = {name: iv.mpf([constant(a).a, constant(b).b]) for name, (a, b) in s.ranges.items()}
    needed = [name for name in s.definitions if any(name in names_in(s, term) for term in terms)]
    result = []
    for box in sides.tolist():
        for axis, side in zip(axes, box, strict=True):
            values[s.variables[axis]] = iv.ldexp(iv.mpf(side), -scale)
        for name in needed:
            values[name] = check_defined(s.definitions[name], values)
        total = reduce(operator.add, [check_defined(term, values) for term in terms])
        result.append(round_outward(iv.ldexp(total, scale)))
    return np.array(result, np.int64)


def terms_of(tree: Tree) -> list[Tree]:
    """Formulas whose sum is this one."""
    if tree[0] in (" + ", " - "):
        return terms_of(tree[1]) + terms_of(tree[2] if tree[0] == " + " else ("-", tree[2]))
    return [("-", term) for term in terms_of(tree[1])] if tree[0] == "-" else [tree]


def project(c: Certificate, cells: Ints, axes: tuple[int, ...]) -> Ints:
    """The keys that some cells have when their indices off the given axes are set to 0."""
    return sum((cells[i] * math.prod(c.axes[:i]) for i in axes), np.zeros_like(cells[0]))


def tabulate(c: Certificate, batches: list[slice], workers: Executor, component: Tree) -> Any:
    """A component is a sum of groups of terms, and a group depends on some of the axes only.

    So it is enough to enclose a group once for each projection of a box to its axes. For each
    group this yields its axes, the sorted keys of those projections, and an enclosure for each key.
    np.unique_counts serves for np.unique, which is slower.
    """
    groups: dict[Any, list[Tree]] = {}
    for term in terms_of(component):
        axes = tuple(i for i, name in enumerate(c.s.variables) if name in names_in(c.s, term))
        groups.setdefault(axes, []).append(term)
    for axes, terms in groups.items():
        projections = (project(c, cells_of(c, np.r_[batch]), axes) for batch in batches)
        seen = np.concatenate([np.unique_counts(keys).values for keys in projections])
        keys = np.sort(np.unique_counts(seen).values)
        sides = [c.grid[i].T[k] for i, k in enumerate(np.unravel_index(keys, c.axes, "F"))]
        # Keep the sides on the group's axes, and hand them to mpmath a few thousand at a time.
        parts = np.array_split(np.stack(sides, axis=1)[:, axes], 1 + len(keys) // 2**12)
        enclosures = workers.map(partial(enclose, c.s, c.scale, terms, axes), parts)
        yield axes, keys, np.concatenate(list(enclosures))


def image_of(c: Certificate, table: Any, cells: Ints) -> Ints:
    """The rows L and H that enclose a component on some boxes: the sums over its groups."""
    image = np.zeros((cells.shape[1], 2), np.int64)
    for axes, keys, enclosures in table:
        image += enclosures.take(np.searchsorted(keys, project(c, cells, axes)), axis=0)
        require(abs(image) < BIG, "defined", "a sum is too large")
    return image.T


# 5. f maps the closure of X into X, and F represents f


def check_enclosure(lo: Ints, hi: Ints, first: Ints, last: Ints, low: Ints, high: Ints) -> None:
    """On an axis, the image of each closed box lies within its block and meets no other interval.

    So the image lies in X, and the box has an edge to every box that its image meets. At an end
    of the axis there is no neighbour to test, and the index that wraps round is not used.
    """
    n = len(lo)
    require((lo[first] < low) & (high < hi[last]), "enclosure", "an image leaves its block")
    require((first == 0) | (hi[first - 1] <= low), "enclosure", "an image meets the previous box")
    require((last == n - 1) | (high <= lo[(last + 1) % n]), "enclosure", "an image meets the next")


# 6. The outer resolution of F is at most ε


def check_resolution(c: Certificate, first: Ints, last: Ints) -> None:
    """The union of each block has diameter at most ε.

    So has each box, for by lemmas 7 to 9 each is in some block. The squares are taken in Python's
    integers, which do not overflow. If the longest sides together pass, so does every block.
    """
    limit = math.floor((c.s.resolution * Fraction(2) ** c.scale) ** 2)
    sides = np.array([hi[last[i]] - lo[first[i]] for i, (lo, hi) in enumerate(c.grid)])
    if (sides.max(axis=1).astype(object) ** 2).sum() > limit:
        require((sides.astype(object) ** 2).sum(axis=0) <= limit, "resolution", "a block is wide")


# 7. The root reaches every box


def children(c: Certificate, u: Ints, v: Ints) -> Ints:
    """The boxes v that have a parent among some edges u → v: a box whose depth is less by 1."""
    return np.extract(c.depth[u].astype(np.int64) + 1 == c.depth[v], v)


def check_depth(c: Certificate, has_parent: Ints) -> None:
    """Each box but the root has a parent.

    Following parents must end, at a box without one. So there is such a box, and it is the root.
    """
    require(c.depth.min() >= 0 and c.depth.max() <= c.max_depth, "depth", "one is out of range")
    require(np.flatnonzero(~has_parent) == c.root, "depth", "a box has no parent")


# 8. Every box reaches the root


def descending(c: Certificate, u: Ints, v: Ints) -> Ints:
    """The boxes u that descend by one of some edges u → v: it leads to a box of smaller rank."""
    return np.extract(c.rank[v] < c.rank[u], u)


def check_rank(c: Certificate, descends: Ints) -> None:
    """Each box but the root descends.

    A descent must end, and can end only at the root. So the graph is strongly connected.
    """
    require(c.rank.min() >= 0 and c.rank.max() <= c.max_rank, "rank", "one is out of range")
    require(np.flatnonzero(~descends) == c.root, "rank", "a box has no edge to a smaller rank")


# 9. The graph has period g


def check_walk(c: Certificate) -> None:
    """The period divides g: the walks are closed, follow edges, and have lengths with GCD g."""
    require(c.walks != [] and [len(w) > 1 and w[0] == w[-1] for w in c.walks], "walk", "not closed")
    u, v = np.array([(w[j], w[j + 1]) for w in c.walks for j in range(len(w) - 1)], np.int64).T
    require((u >= 0) & (u < c.boxes), "walk", "a walk leaves the boxes")
    first, size = blocks_of(c, u)
    offset = cells_of(c, v) - first
    require((offset >= 0) & (offset < size), "walk", "a step is not an edge")
    require(math.gcd(*[len(w) - 1 for w in c.walks]) == c.s.period, "period", "the GCD is not g")


def check_period(c: Certificate, u: Ints, v: Ints) -> None:
    """g divides the period, for it divides the lag of every edge u → v.

    Round a closed walk, the lags add up to its length.
    """
    lags = c.depth[u].astype(np.int64) + 1 - c.depth[v]
    require(lags % c.s.period == 0, "period", "an edge does not lead to the next piece")


# 10. Each point lies in X


def check_point(c: Certificate, point: list[Tree], block: Ints) -> None:
    """For all parameters in P, the point lies in the union of a block of boxes, and so in X."""
    check_block(c, np.arange(1), block[:, :1], block[:, 1:], "point")
    for coordinate, (lo, hi), (k, size) in zip(point, c.grid, block, strict=True):
        # A point uses no variable, so it is enclosed on one box that has no sides.
        [(low, high)] = enclose(c.s, c.scale, [coordinate], (), np.zeros((1, 0), np.int64))
        require(lo[k] < low and high < hi[k + size - 1], "point", "a point leaves its block")


# 11. No box is left out


def check_batch(c: Certificate, tables: Any, has_parent: Ints, descends: Ints, batch: slice) -> Any:
    """Check some boxes and all their edges u → v, and flag what those show for lemmas 7 and 8.

    The result has, for each axis, the two ends between which these boxes lie.
    """
    boxes = np.r_[batch]
    cells = cells_of(c, boxes)
    first, size = blocks_of(c, boxes)
    last = first + size - 1
    u, v = check_block(c, boxes, first, size, "block")
    for i, (lo, hi) in enumerate(c.grid):
        check_enclosure(lo, hi, first[i], last[i], *image_of(c, tables[i], cells))
    check_resolution(c, first, last)
    check_period(c, u, v)
    has_parent[children(c, u, v)] = True
    descends[descending(c, u, v)] = True
    return [(lo[k.min()], hi[k.max()]) for (lo, hi), k in zip(c.grid, cells, strict=True)]


def start_worker() -> None:
    """Make a worker end as soon as the checker does, even if that was killed."""

    def end_with_parent() -> None:
        parent_process().join()  # type: ignore[union-attr]
        signal.raise_signal(signal.SIGINT)

    Thread(target=end_with_parent, daemon=True).start()


def verify(c: Certificate) -> Any:
    """Run lemmas 2 to 10. The result has the ends of all the batches on each axis, as fractions.

    The boxes are cut into batches of about a million edges or fewer. A batch is a slice of the box
    numbers, and np.r_ lists those. Two threads share the batches, and two processes the work of
    mpmath. The threads only ever set flags. If a task fails, `list` raises its exception.
    """
    for lo, hi in c.grid:
        check_grid(lo, hi)
    check_cover(c)
    step = 64 + 2**20 // math.prod(int(size.max(initial=1)) for size in c.blocks[1::2])
    batches = [slice(start, min(start + step, c.boxes)) for start in range(0, c.boxes, step)]
    has_parent, descends = np.zeros((2, c.boxes), bool)
    workers = ProcessPoolExecutor(2, get_context("spawn"), start_worker)
    with ThreadPoolExecutor(2) as threads, workers:
        tables = list(threads.map(lambda f: list(tabulate(c, batches, workers, f)), c.s.map))
        ends = list(threads.map(partial(check_batch, c, tables, has_parent, descends), batches))
    check_depth(c, has_parent)
    check_rank(c, descends)
    check_walk(c)
    for point, block in zip(c.s.points, c.point_blocks, strict=True):
        check_point(c, point, block)
    return np.hstack(ends).astype(object) * Fraction(2) ** -c.scale


# The verdict

LOOKS_LIKE = str.maketrans("αγικνρυχωI10", "ayikvpuxwllO")
DAMAGE = AttributeError, LookupError, OverflowError, TypeError, ValueError, BufferFull, zlib.error


def decimal(x: Fraction, rounding: str) -> str:
    """A rational number, rounded up or down to 10 digits."""
    return f"{Context(10, rounding).divide(x.numerator, x.denominator):g}"


def report(c: Certificate, s: Statement, ends: Any) -> Any:
    """The lines of the theorem. Its formulas are the text from which s was parsed."""
    yield f"There is one open set X, made of {c.boxes:,} box{'es' * (c.boxes > 1)}, such that"
    for name, *pair in s.text["parameters"]:
        yield f"for every {name} in [{', '.join(str(number(x)) if '/' in x else x for x in pair)}]"
    yield f"the map f({', '.join(s.variables)}) = ({', '.join(s.text['map'])})"
    yield from (f"  where {name} = {formula}" for name, formula in s.text["definitions"])
    yield f"takes the closure of X into X, and is {'mixing' if s.period == 1 else 'transitive'}"
    yield f"on X (period {s.period}) at all resolutions > {decimal(s.resolution, ROUND_CEILING)}"
    yield from (f"X contains the point ({', '.join(point)})" for point in s.text["points"])
    for name, x in zip(s.variables, ends, strict=True):
        yield f"X has {name} in [{decimal(min(x), ROUND_FLOOR)}, {decimal(max(x), ROUND_CEILING)}]"
    if all(max(x) - min(x) < 10 * s.resolution for x in ends):
        yield "Note: so small an X may be a neighbourhood of an attracting fixed point or cycle."
    if len({name.translate(LOOKS_LIKE) for name in s.uses}) < len(s.uses):
        yield f"Note: some of these names look alike, but differ: {list(s.uses)!a}"


def judge(arguments: list[str]) -> tuple[int, list[str]]:
    """The exit status, and the lines to print."""
    try:
        require(len(arguments) == 1 and os.path.isfile(arguments[0]), "scope", "give just one file")
        try:
            c, digest = read(arguments[0])
        except DAMAGE:
            return 1, ["REJECTED (format): the file is damaged"]
        ends = verify(c)
    except RecursionError:
        return 1, ["REJECTED (limit): a formula is too tall"]
    except Refused as refusal:
        check, reason = refusal.args
        if check == "scope":
            return 2, [f"{reason}; see finres-check"]
        return 1, [f"REJECTED ({check}): {reason}"]
    return 0, [*report(c, c.s, ends), f"digest {digest}", "VERIFIED"]


# Lemma 1 again: from text to trees

DECIMAL = r"(?:0|[1-9][0-9]{0,999})(?:\.[0-9]{0,999}[1-9])?"
NAME = r"(?![0-9])[0-9A-Za-z_αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ]+"
BINDING = {" + ": 1, " - ": 1, "*": 2, "/": 2, "^": 3}
AFTER_ARGUMENTS = {"abs": [")"], "sqrt": [")"], "min": [", ", ")"], "max": [", ", ")"]}
OUT_OF_SCOPE = {"pi", "exp", "log", "sin", "cos", "tan", "atan", "tanh"}


def number(text: str) -> Fraction:
    """The exact value of a number such as -1.4 or 1/3."""
    require(re.fullmatch(f"-?{DECIMAL}(/(?!0$){DECIMAL})?", text), "statement", "a bad number")
    return reduce(operator.truediv, map(Fraction, text.split("/")))


def parse(text: str, known: set[str]) -> Tree:
    """The tree of a formula in the known names. Its tokens are stacked with the first on top."""
    tokens = ["the end", *reversed(re.findall(f"{DECIMAL}|{NAME}| [+-] |, |.", text, re.DOTALL))]

    def formula(level: int, end: str = "") -> Tree:
        """Read an operand, and each operation that binds more tightly than `level`; then `end`."""
        tree: Tree = tokens.pop()
        require(tree not in OUT_OF_SCOPE, "scope", f"the certificate uses {tree}")
        if tree == "-":
            tree = ("-", formula(2))  # so -x^2 is -(x^2)
        elif tree == "(":
            tree = formula(0, ")")
        elif tree in AFTER_ARGUMENTS and tokens.pop() == "(":
            tree = (tree, *[formula(0, token) for token in AFTER_ARGUMENTS[tree]])
        else:
            require(tree in known or re.fullmatch(DECIMAL, tree), "statement", "a stray symbol")
        while BINDING.get(operation := tokens[-1], 0) > level:
            right = formula(min(BINDING[tokens.pop()], 2))  # so x^y^z is x^(y^z)
            tree = power(tree, right) if operation == "^" else (operation, tree, right)
        require(not end or tokens.pop() == end, "statement", f"a formula lacks {end!r}")
        return tree

    return formula(0, "the end")


def power(base: Tree, exponent: Tree) -> Tree:
    """The tree of u^n for a whole number n up to 1000, or of u^-n = 1/(u^n)."""
    n = exponent[1] if exponent[0] == "-" else exponent
    require(type(n) is str and n.isdigit() and int(n) <= 1000, "scope", "a real or huge power")
    return ("^", base, n) if n == exponent else ("/", "1", ("^", base, n))


def check_statement(text: dict[str, Any], d: int) -> Statement:
    """Each name has one meaning, each formula one tree, and each number one value.

    The format allows 16 variables, 100 parameters and 100 definitions: 216 names. It allows
    100,000 characters in all the formulas.
    """
    rows = [text["map"], *text["points"], [formula for _, formula in text["definitions"]]]
    length = sum(len(formula) for row in rows for formula in row)
    require(length <= 100_000, "limit", "the formulas are too long")
    names = text["variables"] + [row[0] for row in text["parameters"] + text["definitions"]]
    good = {name for name in names if re.fullmatch(NAME, name)} - {*OUT_OF_SCOPE, *OPERATIONS}
    require(len(good) == len(names) <= 216, "statement", "a bad or repeated name, or too many")
    s = Statement(text)
    require([low <= high for low, high in s.ranges.values()], "statement", "a range is empty")
    require(s.resolution > 0 and s.period > 0, "statement", "ε or g is not positive")
    require([len(x) == d > 0 for x in [s.variables, s.map, *s.points]], "statement", "a wrong d")
    return s


# Lemma 1 again: from bytes to arrays


def check_format(path: str) -> list[Any]:
    """The file is a list of records. It is read once, so it cannot change during the run."""
    with open(path, "rb") as file:
        reader = Unpacker(file, max_buffer_size=2**23)
        name, version = next(reader, [0, 0])  # the first record, if there is one
        require(name == "finres-certificate" and version >= 1, "format", "it is no certificate")
        require(version == 1, "scope", f"the certificate is in format {version}")
        records = [[name, version], *reader]
        require(sum(len(packb(r)) for r in records) == file.tell(), "format", "it has stray bytes")
    return records


def inflate(data: bytes) -> bytes:
    """The content of a column: at most 2 MiB."""
    return zlib.decompressobj().decompress(data, 2**21)


def check_digest(records: list[Any]) -> str:
    """The last record is the digest of the others. It names the content, and proves nothing."""
    contents = (bytes(r[:2]) + inflate(r[2]) if len(r) == 3 else packb(r) for r in records[:-1])
    digest = hashlib.sha256(b"".join(hashlib.sha256(content).digest() for content in contents))
    require(records[-1] == digest.digest(), "digest", "the content does not match its digest")
    return digest.hexdigest()


def column(most: int, order: int, width: int, data: bytes) -> Ints:
    """The integers of a column record: at most `most` of them, each below 2^62 in magnitude.

    To save memory they are kept in the narrowest signed type, and widened before any arithmetic.
    """
    planes = np.frombuffer(inflate(data), np.uint8).reshape(width, -1).astype(np.uint64)
    zigzag = reduce(lambda high, low: 256 * high + low, planes[::-1])
    require(len(zigzag) <= most, "format", "a wrong count")
    half = (zigzag // 2).astype(np.int64)
    steps = np.where(zigzag & 1, -half - 1, half)
    values = np.cumsum(steps) if order else steps
    largest = max(int(values.max()), -int(values.min()))
    require(largest < BIG, "format", "a column has a value of 2^62 or more")
    return values.astype(np.min_scalar_type(-largest - 1))


def join(records: list[Any], step: int, most: int) -> list[Ints]:
    """The records are pieces of `step` arrays in turn, over and over. Join the pieces of each."""
    return [np.concatenate([column(most, *r) for r in records[i::step]]) for i in range(step)]


def read(path: str) -> tuple[Certificate, str]:
    """A file's certificate, and its digest."""
    records = check_format(path)
    header, body = records[1], records[2:-1]
    d = len(header["axes"])

    # The header's numbers are integers below 2^62 in magnitude, and so is the number of cells.
    keys = ["scale", "boxes", "shard_boxes", "root", "max_depth", "max_rank"]
    rows = [[header[key] for key in keys], [header["statement"]["period"]], header["axes"]]
    rows += header["walks"] + [side for block in header["point_blocks"] for side in block]
    require([type(row) is list for row in rows], "format", "bad integer")
    require([type(n) is int and abs(n) < BIG for row in rows for n in row], "format", "bad integer")
    require(d <= 16 and math.prod(header["axes"]) < BIG, "limit", "a huge grid")
    require(abs(header["scale"]) <= 1000, "limit", "a huge grid")

    # The records are counted before any is inflated, and `column` bounds the length of each. So
    # the header bounds the memory that the arrays take, however well they are compressed.
    axis_records = [2 * len(range(0, n, 2**18)) for n in header["axes"]]
    shards = len(range(0, header["boxes"], header["shard_boxes"]))
    require(len(body) == sum(axis_records) + shards * (2 * d + 5), "format", "a wrong count")
    digest = check_digest(records)
    s = check_statement(header["statement"], d)

    # The records of each axis are pieces of lo and hi in turn.
    grid = []
    for n, count in zip(header["axes"], axis_records, strict=True):
        grid.append(np.array(join(body[:count], 2, 2**18), np.int64).reshape(2, n))
        del body[:count]

    # A shard has a head, which is of no use here, and then pieces of 2d + 4 columns. There is at
    # least one box, since numpy refuses to join no pieces.
    del body[:: 2 * d + 5]
    columns = join(body, 2 * d + 4, header["shard_boxes"])
    require([len(x) == header["boxes"] for x in columns[2:]], "format", "a wrong count")
    return Certificate(s, header, grid, columns), digest


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    paths = [os.path.abspath(argument) for argument in sys.argv[1:]]
    os.chdir(os.path.dirname(os.path.abspath(__file__)))  # workers import from where they start
    status, lines = judge(paths)
    # That nobody reads the lines is no failure: the status has the verdict. The stream is closed
    # here, or Python would try to write them again as it ends, and change the status.
    with suppress(BrokenPipeError), sys.stdout:
        print(*lines, sep="\n")
    sys.exit(status)
