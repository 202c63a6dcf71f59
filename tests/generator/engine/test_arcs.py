"""The stream of arcs gives back what went in, with each kind of step and on both sides of where the kinds change."""

import numpy as np
import pytest

from finres.engine import arcs
from finres.engine.predecessors import _mark_sources
from finres.engine.spans import make_span
from finres.runtime.bits import masks_for, members


@pytest.mark.parametrize("first", [0, 13, 14, 2**16 - 1, 2**16, 2**23])
def test_boxes_at_any_distance(first):
    gaps = [first, 0, 1, 13, 14, 15, 2**16 - 1, 2**16, 2**16 + 1, 3, 2**16 - 1, 2**16 - 1, 2**17, 14]
    boxes = np.cumsum(gaps)
    counts = np.bincount(boxes - first).astype(np.int32)
    spans = np.array([make_span(7, k, 63 - k) for k in range(len(boxes))])
    names, encoded = np.zeros(len(spans), np.int32), np.empty(len(spans), np.uint16)
    sizes, latest = np.zeros((2, 1), np.int64)
    arcs._encode(spans, counts, names, first, sizes, latest, encoded)
    stream = np.empty(sizes[0], np.uint16)
    arcs._scatter(counts, names, encoded, first, np.array([0, len(stream)]), stream)
    assert len(stream) == sum(1 + (gap >= 14) + (gap >= 2**16) for gap in gaps)

    for place in range(len(boxes)):  # which only the arcs up to that one hold
        hits = np.zeros(masks_for(int(boxes[-1]) + 1), np.int64)
        _mark_sources(np.array([[0, len(stream), 1 << place]]), stream, np.empty(3, np.int64), hits)
        assert members(hits) == sorted(set(boxes[: place + 1]))
