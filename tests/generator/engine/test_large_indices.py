"""Box numbers beyond 2^31, and edge counts and keys beyond 2^32, without a cover of that size."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import finres
from finres.enclosure.grid import Grid
from finres.enclosure.kinds import make_box_map
from finres.engine import cover, dfs, output, ranks
from finres.engine.blocks import BATCH, measure
from finres.engine.build import build_graph
from finres.engine.graph import Graph
from finres.engine.leader import Leader
from finres.engine.shards import cut_into_shards
from finres.engine.state import Part
from finres.engine.store import MemoryStore
from finres.engine.successors import range_first, range_length, successor_ranges
from finres.engine.threads import Threads
from finres.engine.words import cell_of, span_of
from finres.engine.workspace import Workspace
from finres.runtime.bits import unpack
from finres.runtime.progress import Progress
from generator.support import example, verified

BEFORE = 2**32 + 2**18


def ranked():
    system = example("henon")
    grid = Grid.over(system.region, [446, 159])
    leader = Leader(Workspace(make_box_map(system, grid), MemoryStore()), Threads(1), Progress())
    state = cover.begin(leader.workspace, grid.cell_at([float(x) for x in system.start]))
    build_graph(leader, state, 0, lambda _: None)
    ranks.rank(leader, state)
    return leader.workspace, state


def moved_up(state):
    """The same state behind a part that has no cells, but claims BEFORE boxes."""
    parts = [replace(part, targets=[target + 1 for target in part.targets]) for part in state.parts]
    closers = [[box + BEFORE, rank] for box, rank in state.closers]
    return replace(state, parts=[Part(0, 0, BEFORE), *parts], closers=closers)


def test_edge_counts():
    """One batch of blocks near the largest that the format allows. An odd total shows any rounding."""
    count, sides = BATCH - 1, (1023, 1021)
    blocks = np.zeros((2, 2, count), np.int32)
    blocks[:, 1] = np.array(sides)[:, None] - 1
    sizes = measure(Grid.over([(Fraction(0), Fraction(1))] * 2, [2000, 2000]), blocks)
    assert (sizes.edges, sizes.most_cells) == (count * 1023 * 1021, 1023 * 1021) and sizes.edges > 2**33


def test_walks():
    workspace, state = ranked()
    expected = [[box + BEFORE for box in walk] for walk in Graph(workspace, state).walks()]
    assert Graph(workspace, moved_up(state)).walks() == expected != []


def test_shards():
    workspace, state = ranked()
    last = cut_into_shards(moved_up(state), 2**18)[-1]
    assert (last.index, last.boxes) == (BEFORE // 2**18, range(BEFORE, BEFORE + 4063))
    assert [ends for _, *ends in last.shares] == [[0, 4063]]
    low, high = (output._encode_cover(workspace, [shard]).contents[0] for shard in (replace(last, index=0), last))
    assert [name for name in low if low[name] != high[name]] == ["head"]


@pytest.mark.parametrize("offset", [2**31 - 100, BEFORE, 2**33 - 100])
def test_the_entries_of_the_depth_first_search(offset):
    workspace, state = ranked()

    def successors(first):
        places, ranges = successor_ranges(workspace, state.parts[0], state.parts, [first])
        entries, overflow = np.empty(state.boxes, np.int64), np.empty(len(ranges), np.int64)
        dfs._make_entries(places, ranges, entries, overflow, 0)
        for entry in entries.tolist():
            assert entry >= 0
            if unpack(entry, dfs.LISTED):
                listed = overflow[unpack(entry, dfs.PLACE) :][: unpack(entry, dfs.COUNT)].tolist()
                pairs = [(range_first(each), range_length(each)) for each in listed]
            else:
                begin, distance = unpack(entry, dfs.FIRST), unpack(entry, dfs.DISTANCE)
                pairs = [(begin, unpack(entry, dfs.LENGTH)), (begin + distance, unpack(entry, dfs.SECOND_LENGTH))]
            yield [box - first for begin, length in pairs for box in range(begin, begin + length)]

    assert list(successors(offset)) == list(successors(0))


def test_the_engine_can_number_each_cell_of_the_largest_grid():
    grid = Grid.over([(Fraction(0), Fraction(1))] * 3, [2**19 - 63, 2**19, 2**19])
    last = tuple(count - 1 for count in grid.counts)
    assert span_of(grid, last) < 2**63 and cell_of(grid, span_of(grid, last)) == last
    with pytest.raises(finres.UsageError, match="too large"):
        Grid.over([(Fraction(0), Fraction(1))] * 3, [2**19 - 63, 2**19, 2**19 + 1])


@pytest.mark.slow
def test_keys_beyond_2_to_the_53(tmp_path):
    system = finres.make_system(
        variables=["x", "y", "z"], map=["y/2 + 0.45", "0.9 - (x - 0.9)/2", "z/2 + 0.45"], region=[[0, 1]] * 3
    )
    certificate = verified(system, tmp_path, grid=(300_000,) * 3)
    assert int(certificate.cells()[0, 2]) * 300_000**2 > 2**53
