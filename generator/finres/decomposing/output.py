"""From a labelled tiling to its certificate."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import BinaryIO, NamedTuple

import numpy as np

from finres.decomposing import tiling as roles
from finres.decomposing.graph import leaf_blocks
from finres.decomposing.labels import Reaches
from finres.decomposing.sets import Sets
from finres.enclosure.grid import Region, six_digits_up
from finres.errors import NoProofError
from finres.frc.morse_header import EXIT, MAX_REACHES, MAX_SETS, NO_SET, SPLIT, MorseHeader, MorseStatement, schema
from finres.frc.morse_summary import Cells, Summary, summarise
from finres.frc.statement import map_text
from finres.frc.tables import Part, encode_table, write_tables
from finres.frc.writer import Written, choose_shard_boxes
from finres.systems.number import show_number

LEAST_SHARD = 2**14  # rows, since each task of the checker has a cost of its own


class Output:
    """It numbers the sets as the file does: the attracting ones first, the largest first; then the others, upward."""

    def __init__(self, sets: Sets, table: Reaches) -> None:
        self.work, self.tiling = sets.work, sets.tiling
        tiling = self.tiling
        roots = {number: self._cell(each.level, each.root_key) for number, each in sets.found.items()}
        order = sorted(
            roots, key=lambda n: (not sets.found[n].is_attracting, tiling.heights[roots[n]], -sets.found[n].size)
        )
        self.sets = [sets.found[number] for number in order]
        self.roots = [roots[number] for number in order]
        self.set_numbers = np.full(MAX_SETS + 3, NO_SET, np.int16)  # by role, of which three are negative
        self.set_numbers[order] = range(len(order))

        is_used = np.zeros(MAX_REACHES, bool)
        for _, span in tiling.spans():
            is_used[tiling.reaches[span]] = True
        self.reach_numbers = np.cumsum(is_used, dtype=np.int32) - 1
        self.reaches = [
            sorted(EXIT if member < 0 else int(self.set_numbers[member]) for member in table.members(reach))
            for reach in np.flatnonzero(is_used).tolist()
        ]
        self.block_counts = np.zeros(len(tiling), np.int16)
        self.square = Fraction(0)  # of the widest block in a set; only with no resolution is it needed

    def write(self, file: BinaryIO, accept: Callable[[Summary], None]) -> "Decomposition":
        """`accept` may raise an error, before any byte is written."""
        tiling, leaf_map, threads = self.tiling, self.work.leaf_map, self.work.threads
        if not any((tiling.roles[span] > roles.SPLIT).any() for _, span in tiling.spans()):
            box = leaf_map.boxes(tiling.grids[tiling.levels - 1], tiling.keys[-1:])
            cause = leaf_map.map.undefined_operation(box)
            raise NoProofError(f"the map has no enclosure on any cell of the region; on one, it meets {cause}")
        names, shard_rows = schema(leaf_map.dimension), max(choose_shard_boxes(len(tiling)), LEAST_SHARD)
        blocks = encode_table("blocks", names, self._blocks(), shard_rows, threads)
        cells = encode_table("cells", names, self._rows(), shard_rows, threads)
        resolution = self.work.resolution or self._reached()
        system, sides = leaf_map.map.system, zip(leaf_map.region, leaf_map.axes.is_circle, strict=True)
        header = MorseHeader(
            statement=MorseStatement(
                **vars(map_text(system)),
                resolution=show_number(resolution),
                region=[[] if is_circle else [*map(show_number, side)] for side, is_circle in sides],
            ),
            levels=[(list(tiling.grids[i]), int(np.diff(tiling.starts)[i])) for i in range(tiling.levels)],
            roots=self.roots,
            periods=[each.period for each in self.sets],
            reaches=self.reaches,
        )
        roots = [
            self._cells(each.level, slice(root, root + 1)) for each, root in zip(self.sets, self.roots, strict=True)
        ]
        summary = summarise(header, leaf_map.region, (self._cells(*each) for each in tiling.spans()), roots)
        accept(summary)
        written = write_tables(file, header.record(), shard_rows, [cells, blocks])
        return Decomposition(summary, header, leaf_map.region, resolution, written)

    def _cell(self, level: int, key: int) -> int:
        start, stop = self.tiling.starts[level : level + 2]
        return int(start + np.searchsorted(self.tiling.keys[start:stop], key))

    def _reached(self) -> Fraction:
        """A bound on the diameters of the sets' blocks; with no set, on that of a cell."""
        counts = self.work.levels.grids[self.work.levels.nominal]
        square = self.square or self.work.leaf_map.square(counts, [1] * len(counts))
        return six_digits_up(Fraction(math.sqrt(square)) * (1 + Fraction(1, 2**40)))

    def _blocks(self) -> Iterator[Part]:
        """This also counts each cell's blocks, and measures those in sets."""
        tiling, leaf_map = self.tiling, self.work.leaf_map

        def of_span(level: int, span: slice) -> tuple[int, Fraction, Part]:
            counts = tiling.grids[level]
            blocks = leaf_blocks(leaf_map, tiling, level, np.arange(span.start, span.stop))
            self.block_counts[span] = np.where(tiling.roles[span] == roles.SPLIT, SPLIT, blocks.counts)
            square = Fraction(0)
            if self.work.resolution is None and (in_sets := np.repeat(tiling.roles[span] >= 0, blocks.counts)).any():
                sizes = leaf_map.inside_sizes(counts, blocks)[in_sets]
                widest = np.square(sizes * leaf_map.widths(counts)).sum(axis=1).argmax()
                square = leaf_map.square(counts, sizes[widest].tolist())
            columns = zip(blocks.first.T, (blocks.last - blocks.first + 1).T, strict=True)
            return span.stop - span.start, square, [column.astype(np.int32) for pair in columns for column in pair]

        advance = self.work.stage("blocks", tiling, len(tiling))
        for count, square, part in self.work.threads.starmap(of_span, tiling.spans()):
            self.square = max(self.square, square)
            advance(count)
            yield part

    def _rows(self) -> Iterator[Part]:
        tiling = self.tiling
        advance = self.work.stage("cells", tiling, len(tiling))
        for level, span in tiling.spans():
            _, numbers, keys, blocks, sets, reaches = self._cells(level, span)
            depths, ranks = (column[span] * (sets != NO_SET) for column in (tiling.depths, tiling.ranks))
            yield keys, blocks, sets, tiling.heights[span], reaches, depths, ranks
            advance(len(numbers))

    def _cells(self, level: int, span: slice) -> Cells:
        tiling = self.tiling
        return Cells(
            level=level,
            numbers=range(span.start, span.stop),
            keys=tiling.keys[span],
            blocks=self.block_counts[span],
            sets=self.set_numbers.take(tiling.roles[span]),
            reaches=self.reach_numbers.take(tiling.reaches[span]),
        )


class Decomposition(NamedTuple):
    summary: Summary
    header: MorseHeader
    region: Region
    resolution: Fraction
    written: Written
