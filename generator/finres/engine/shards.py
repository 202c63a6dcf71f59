"""The cover, cut into the certificate's shards.

Shards depend on the number of boxes alone, so the digest does not depend on the parts or the workers.
"""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from finres.engine.spans import cut
from finres.engine.state import Part, State
from finres.engine.workspace import Workspace
from finres.frc import layout
from finres.frc.writer import choose_shard_boxes
from finres.runtime.arrays import Array

AMPLE_SHARD = 2**15  # boxes. In a smaller shard, most of the checker's time goes on the shard itself.


class Share(NamedTuple):
    """Boxes `begin` to `end - 1` of a part."""

    part: Part
    begin: int
    end: int

    def spans(self, workspace: Workspace) -> Array:
        return cut(workspace.get(self.part, "spans"), workspace.get(self.part, "starts"), self.begin, self.end)


@dataclass(frozen=True)
class Shard:
    index: int
    boxes: range
    shares: list[Share]


def shard_size(boxes: int, few: bool) -> int:
    """Choose the boxes in a shard. With `few`, a cover has no more than 12 shards until they are ample."""
    usual = choose_shard_boxes(boxes)
    return max(usual, min(1 << (boxes // 12).bit_length(), AMPLE_SHARD)) if few else usual


def cut_into_shards(state: State, size: int) -> list[Shard]:
    firsts = state.firsts()
    shards = []
    for index in range(layout.shard_count(firsts[-1], size)):
        boxes = layout.boxes_of(index, firsts[-1], size)
        shares = []
        for p in range(bisect_right(firsts, boxes[0]) - 1, bisect_right(firsts, boxes[-1])):
            part, first = state.parts[p], firsts[p]
            shares.append(Share(part, begin=max(boxes.start - first, 0), end=min(boxes.stop - first, part.boxes)))
        shards.append(Shard(index, boxes, shares))
    return shards
