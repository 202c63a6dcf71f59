"""The cover, cut into the certificate's shards.

Shards depend on the number of boxes alone, so the digest does not depend on the parts or the workers.
"""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from finres.engine.state import Part, State
from finres.frc import layout
from finres.frc.writer import choose_shard_boxes


class Share(NamedTuple):
    """Boxes `begin` to `end - 1` of a part."""

    part: Part
    begin: int
    end: int


@dataclass(frozen=True)
class Shard:
    index: int
    boxes: range
    shares: list[Share]


def cut_into_shards(state: State) -> list[Shard]:
    size, firsts, shards = choose_shard_boxes(state.boxes), state.firsts(), []
    for index in range(layout.shard_count(firsts[-1], size)):
        boxes = layout.boxes_of(index, firsts[-1], size)
        shares = [
            Share(state.parts[p], max(boxes.start, firsts[p]) - firsts[p], min(boxes.stop, firsts[p + 1]) - firsts[p])
            for p in range(bisect_right(firsts, boxes[0]) - 1, bisect_right(firsts, boxes[-1]))
        ]
        shards.append(Shard(index, boxes, shares))
    return shards
