"""Box numbers beyond 2^31, and edge counts and keys beyond 2^32, without a cover of that size."""

from dataclasses import replace

import numpy as np
import pytest

import finres
from finres.enclosure.grid import Grid
from finres.enclosure.natural import Representation
from finres.engine import arcs, cover, dfs, proof, ranks, writer
from finres.engine.graph import Graph
from finres.engine.state import Job, Part, Run
from finres.engine.store import MemoryStore
from finres.engine.threads import Threads
from finres.runtime.progress import Progress
from generator.support import example, verified

BEFORE = 2**32 + 2**18


def ranked(edges_before=0):
    system = example("henon")
    grid = Grid.over(system.region, [446, 159])
    run = Run(Job(Representation(system, grid), MemoryStore()), Threads(1), Progress())
    state = cover.begin(run.job, grid.cell_at([float(x) for x in system.start]))
    state.edges = edges_before
    proof.build_graph(run, state, 0, lambda _: None)
    ranks.rank(run, state)
    return run.job, state


def moved_up(state):
    """The same state behind a part that has no cells, but claims BEFORE boxes."""
    parts = [replace(part, targets=[target + 1 for target in part.targets]) for part in state.parts]
    closers = [[box + BEFORE, rank] for box, rank in state.closers]
    return replace(state, parts=[Part(0, 0, BEFORE), *parts], closers=closers)


def test_edge_counts():
    assert ranked(2**32 - 5)[1].edges == 2**32 - 5 + 19_283


def test_walks():
    job, state = ranked()
    expected = [[box + BEFORE for box in walk] for walk in Graph(job, state).walks()]
    assert Graph(job, moved_up(state)).walks() == expected != []


def test_shards():
    job, state = ranked()
    index, pieces = writer.shard_tasks(moved_up(state))[-1][-1]
    assert (index, [ends for _, *ends in pieces]) == (BEFORE // 2**18, [[0, 4063]])
    low, high = (writer.encode_shards(job, [(k, pieces)]).lots for k in (0, index))
    assert low[0][1][32:] == high[0][1][32:] and low[1] == high[1]  # all but the hash of the head


@pytest.mark.parametrize("offset", [2**31 - 100, BEFORE, 2**33 - 100])
def test_the_records_of_the_search(offset):
    job, state = ranked()

    def successors(first):
        places, ranges = arcs.successor_ranges(job, state.parts[0], state.parts, [first])
        records, overflow = np.empty(state.boxes, np.int64), np.empty(len(ranges), np.int64)
        dfs._pack(places, ranges, records, overflow, 0)
        for record in records.tolist():
            assert record >= 0
            if record & 1:
                listed = overflow[record >> 22 :][: record >> 1 & 0x1FFFFF].tolist()
                pairs = [divmod(each, 2**arcs.LENGTH_BITS) for each in listed]
            else:
                pairs = [
                    (record >> 30, record >> 25 & 31),
                    ((record >> 30) + (record >> 6 & 0x7FFFF), record >> 1 & 31),
                ]
            yield [box - first for begin, length in pairs for box in range(begin, begin + length)]

    assert list(successors(offset)) == list(successors(0))


def test_keys_beyond_2_to_the_53(tmp_path):
    system = finres.make_system(
        variables=["x", "y", "z"], map=["y/2 + 0.45", "0.9 - (x - 0.9)/2", "z/2 + 0.45"], region=[[0, 1]] * 3
    )
    certificate = verified(system, tmp_path, grid=(300_000,) * 3)
    assert int(certificate.cells()[0, 2]) * 300_000**2 > 2**53
