"""Build tiny honest certificates of a few maps, and folders of them.

Each map has the parameters a, b and c, which move it too little to matter. So one proof serves for any small ranges.
"""

import copy
import csv
import functools
import io
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from soundness import builder
from soundness.judge import as_bytes
from soundness.local import builder as local
from soundness.morse import builder as morse
from soundness.survey import oracle

SCALE, CELL, OVERLAP = 10, 2**10, 8  # a cell is 1 wide, and a circle is 8 long
RANGES = {"a": ("0", "1"), "b": ("2", "2"), "c": ("3", "4")}
SHARED = {
    "parameters": [[name, *ends] for name, ends in RANGES.items()],
    "definitions": [["t", "(a + b + c)/1048576"]],
}
FOLDED = "max(max(-1, 1.5 - 4*abs(x)), min(4*x - 10, 5)) + t"
FLIP = "max(-2.5, min(2.5, -8*x)) + t"


class Scene(NamedTuple):
    formulas: list
    starts: list  # on each line, the first of its 8 cells starts here; None on a circle
    cell: tuple  # one of the cover of mixing


SCENES = {
    # Set 0 is [-1.125, 1.875], with chaos, a sink at -1 and a source at 0.3. Set 1 repels. Set 2 is [4.875, 5.875].
    "line": Scene([FOLDED], [-2.125], (1,)),
    "far": Scene([FOLDED], [-2.125], (7,)),  # the cover of mixing is round the sink at 5
    "flip": Scene([FLIP], [-4], (1,)),  # [-3, -2] and [2, 3] swap
    "circle": Scene(["mod(max(-0.875, 1.5 - 4*min(x, 8 - x)) + t, 8)"], [None], (0,)),  # chaos in [-1, 2]
    "wave": Scene(["mod(sin(pi*x/4)/4 + t, 8)"], [None], (0,)),  # a sink at 0, in [-1, 1]
    "last": Scene(["mod(7.5 + sin(pi*x/4)/64 + t, 8)"], [None], (7,)),  # a sink in [7, 8]
    "cylinder": Scene([FLIP, f"mod({FLIP.replace('2.5', '0.5')}, 8)"], [-4, None], (1, 7)),
    "jump": Scene(["where(x < 0.5, 0.25, 1.5) + t"], [-4], (4,)),
    "leak": Scene(["min(5.625 - x/2, max(-3.5, 8*x)) + t"], [-4], (0,)),  # set 2 only exits, with a sink at 3.75
    "faces": Scene([FLIP.replace("2.5", "3.5")], [-4], (0,)),  # the first cell and the last swap
    "below": Scene(["t - 0.5"], [-4], (3,)),  # the set is the last cell of its level
    "above": Scene(["t + 0.5"], [-4], (4,)),  # it is the first
}


@functools.cache
def _mixing(name, width):
    formulas, starts, cell = SCENES[name]
    axes = [
        builder.round_axis(8 * CELL, 8, OVERLAP)
        if start is None
        else builder.uniform_axis(round(start * CELL), width * CELL, 8 // width, OVERLAP)
        for start in starts
    ]
    turns = [8 * CELL * (start is None) for start in starts] if None in starts else None
    text = builder.statement(formulas, **SHARED)
    cert = builder.build(text, axes, [k // width for k in cell], scale=SCALE, turns=turns)
    cert.statement["resolution"] = "4" if width == 1 else "9"
    return cert


@functools.cache
def _morse(name, blind):
    formulas, starts, _ = SCENES[name]
    region = [[] if start is None else [f"{start:g}", f"{start + 8:g}"] for start in starts]
    text = morse.statement(formulas, region, resolution="6", **SHARED)
    cert = morse.build(text, [[n] * len(starts) for n in (1, 2, 8)])
    if blind is not None:
        cert.cells[cert.number(2, (blind,))].blocks = []
    return morse.witness(cert)


def restated(cert, **changes):
    """The bytes of a certificate, with other ranges of a, b or c, or other entries of its statement."""
    cert = copy.copy(cert)
    parameters = [[name, *map(str, changes.pop(name, ends))] for name, ends in RANGES.items()]
    cert.statement = cert.statement | {"parameters": parameters} | changes
    return as_bytes(cert)


def mixing(scene="line", width=1, **changes):
    return restated(_mixing(scene, width), **changes)


def decomposition(scene="line", blind=None, **changes):
    """`blind` is the index of a cell that is left blind."""
    return restated(_morse(scene, blind), **changes)


def on_two_levels(coarse_first):
    """The sink at -3 is on the grid 4, and the other two sets are on the grid 8."""
    text = morse.statement(["max(-3, min(3.5, 8*x)) + t"], [["-4", "4"]], resolution="6", **SHARED)
    cert = morse.witness(morse.tile(text, [[1], [4], [8]], lambda level, indices: (level, indices) != (1, (0,))))
    if not coarse_first:
        number = {-1: -1, 0: 2, 1: 1, 2: 0}
        cert.roots, cert.reaches = cert.roots[::-1], [[number[k] for k in reach] for reach in cert.reaches]
        for cell in cert.cells:
            cell.set = number[cell.set]
    return as_bytes(cert)


@functools.cache
def _orbit(scene, sides, unstable):
    cert = local.boxes(SCENES[scene].formulas, [[(low + high) / 2] for low, high in sides], 1, turn=2**31, **SHARED)
    for point, (low, high) in zip(cert.points, sides, strict=True):
        point.radius = local.in_units(cert, [(high - low) / 2])
    cert.statement["unstable"] = unstable
    return local.precondition(cert)


def orbit(scene="line", *sides, unstable=0, **changes):
    """The ends of each box are given."""
    return restated(_orbit(scene, sides or ((-1.0625, -0.9375),), unstable), **changes)


@functools.cache
def _chaos(scene, low, high):
    centre, radius = (low + high) / 2, (high - low) / 2
    slices = [(-0.6, -0.15), (0.15, 0.6)]
    links = [(0, (start - centre) / radius, (end - centre) / radius, 1) for start, end in slices]
    links += [(1, start, end, 1) for start, end in slices]
    frames, tubes = [([0], [1]), ([centre], [radius])], [(1, -1, 1), (0, -0.75, 0.75)]
    return local.horseshoe(SCENES[scene].formulas, frames, links, tubes, turn=2**31, **SHARED)


def chaos(scene="line", low=-0.75, high=0.75, **changes):
    """The axis of tube 0 runs from `low` to `high`. The entropy is 0.693."""
    return restated(_chaos(scene, low, high), **changes)


@dataclass
class Folder:
    """Its rows are dicts, by column. Nothing is checked, so rows and files can be changed at will."""

    varied: str = "a"  # a letter for each parameter. With none, there is no table
    more: tuple = ()  # the columns that follow those of the ranges and the sets
    rows: list = field(default_factory=list)
    files: dict = field(default_factory=dict)
    claim: dict | None = None

    def _ends(self, ranges):
        ends = [str(end) for name in self.varied for end in ranges[name]]
        return dict(zip(["low", "high", "low2", "high2"], ends, strict=False))

    def add(self, data, evidence=(), **entries):
        """Add a file and its true row. `evidence` has a file, or None, for each attractor."""
        file, stem = oracle.read(data), f"{'step' if self.varied else 'attractor'}-{len(self.rows) + 1}"
        self.files[f"{stem}.frc"] = data
        words = [""] * len(file.attractors)
        for k, (number, inner) in enumerate(zip(file.attractors, evidence, strict=False)):
            if inner:
                words[k] = "chaos" if oracle.kind_of(inner) == "chaos" else "sink"
                self.files[f"{stem}{'' if number is None else f'-set{number}'}-{words[k]}.frc"] = inner
        row = self._ends(file.statement.parameters) | oracle.figures_of(file)
        row |= {"resolution": file.cert.statement["resolution"], "verified": "true", "file": f"{stem}.frc"}
        row |= {"grid": "x".join("8" for _ in file.statement.variables), "entropy": "0.693" * ("chaos" in words)}
        row |= {"behaviour": min(filter(None, words), default=""), "behaviours": ";".join(words) * any(words)}
        self.rows.append(row | entries)
        return self

    def fail(self, resolution="4", **ranges):
        """Add a row that has no proof."""
        self.rows.append(self._ends(ranges) | {"resolution": resolution, "verified": "false", "reason": "no, none"})
        return self

    def claiming(self, **changes):
        """The claim has the map and the ranges of the first row, and nothing else, but for these changes."""
        text = oracle.read(self.files[self.rows[0]["file"]]).cert.statement
        parameters = [[name, *map(str, changes.pop(name, ends))] for name, *ends in text["parameters"]]
        self.claim = {key: text[key] for key in ("variables", "definitions", "map")}
        self.claim |= {"parameters": parameters, "resolution": None} | changes
        return self

    def table(self):
        sets = oracle.SETS if any("sets" in row for row in self.rows) else []
        head = [*oracle.FIRST, *(oracle.SECOND if len(self.varied) > 1 else []), *sets, *self.more]
        text = io.StringIO()
        csv.writer(text).writerows([head, *([row.get(column, "") for column in head] for row in self.rows)])
        return text.getvalue().encode()

    def entries(self):
        """The folder as the oracle takes it. A table among the files takes the place of that of the rows."""
        return ({oracle.TABLE: self.table()} if self.varied else {}) | self.files


def sweep(*ranges, make=mixing):
    """A row for each range of a."""
    folder = Folder()
    for ends in ranges:
        folder.add(make(a=ends))
    return folder


def atlas(*pairs):
    """A row for each pair of ranges of a and b."""
    folder = Folder("ab")
    for a, b in pairs:
        folder.add(mixing("far", a=a, b=b))
    return folder


def classified(cover, *evidence):
    is_morse = oracle.kind_of(cover) == "morse"
    return Folder(more=("grid", *oracle.BEHAVIOUR, "behaviours") if is_morse else oracle.BEHAVIOUR).add(cover, evidence)


def ends_of_x(low, high):
    """The ends of a cover of mixing on a line, from those of its cells."""
    return low - Fraction(OVERLAP, CELL), high + Fraction(OVERLAP, CELL)
