"""A Morse certificate's leaves as CSV, and its Morse graph for Graphviz."""

from fractions import Fraction
from typing import BinaryIO

import numpy as np
from tqdm import tqdm

from finres.frc.morse_header import EXIT, SPLIT
from finres.frc.morse_order import direct_successors
from finres.frc.morse_reader import MorseReader
from finres.reports.morse import show_share
from finres.runtime.arrays import Integers, indices_of
from finres.runtime.messages import counted
from finres.systems.number import Range


def write_leaves(reader: MorseReader, stream: BinaryIO) -> None:
    parts = ("index", "count", "lo", "hi")
    axis_columns = [f"{name}_{part}" for name in reader.system.variables for part in parts]
    stream.write(f"cell,level,{','.join(axis_columns)},set,blind,basin,reach\n".encode())
    ends = [_reach_fields(reach) for reach in reader.header.reaches]
    with tqdm(desc="cells", total=reader.numbers[-1].stop, unit_scale=True, disable=None, leave=False) as progress:
        for level, counts in enumerate(reader.grids):
            for part in reader.cells(level):
                leaves = np.flatnonzero(part.blocks != SPLIT)
                indices = indices_of(counts, part.keys[leaves]).T
                rows = zip(
                    (f"{number},{level}" for number in (part.numbers.start + leaves).tolist()),
                    *map(_interval_fields, reader.region, counts, indices),
                    part.sets[leaves].tolist(),
                    (part.blocks[leaves] == 0).astype(int).tolist(),
                    (ends[reach] for reach in part.reaches[leaves].tolist()),
                    strict=True,
                )
                stream.writelines(f"{','.join(map(str, row))}\n".encode() for row in rows)
                progress.update(len(part.numbers))


def leaves_bytes(reader: MorseReader) -> int:
    return reader.numbers[-1].stop * (20 + 40 * reader.dimension)


def morse_graph_bytes(reader: MorseReader) -> int:
    return 100 * len(reader.header.roots)


def _reach_fields(reach: list[int]) -> str:
    """`basin,reach`. The exit comes last, as a word."""
    sets = sorted(set(reach) - {EXIT})
    basin = sets[0] if len(sets) == 1 and EXIT not in reach else -1
    return f"{basin},{' '.join([*map(str, sets), *['exit'] * (EXIT in reach)])}"


def _interval_fields(side: Range, count: int, indices: Integers) -> list[str]:
    """`index,count,lo,hi` for each index, with the nearest doubles. Each distinct interval is worked out once."""
    low, high = side
    distinct, places = np.unique(indices, return_inverse=True)
    ends = {k: float(low + (high - low) * Fraction(k, count)) for k in np.union1d(distinct, distinct + 1).tolist()}
    fields = [f"{k},{count},{ends[k]!r},{ends[k + 1]!r}" for k in distinct.tolist()]
    return [fields[place] for place in places.tolist()]


def write_morse_graph(reader: MorseReader, stream: BinaryIO) -> None:
    """Write it in the language DOT. It has none of the certificate's text."""
    sets = reader.summary.sets
    lines = ["digraph morse {"]
    for number, each in enumerate(sets):
        facts = [str(number), f"period {each.period}", counted(each.boxes, "leaf", "leaves")]
        facts += [f"basin {show_share(each.basin)}"] * each.attracting
        label = "\\n".join(facts)
        lines.append(f'  {number} [label="{label}", peripheries={1 + each.attracting}];')
    if any(each.may_leave for each in sets):
        lines.append("  exit [shape=box];")
    for number, successors in enumerate(direct_successors(sets)):
        lines += [f"  {number} -> {'exit' if other == EXIT else other};" for other in successors]
    stream.write("\n".join([*lines, "}\n"]).encode())
