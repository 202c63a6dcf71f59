"""Forgeries of format 1, with their axes bent into circles: the fault stays the same, and the twin stays true."""

import functools
import random
from dataclasses import asdict, dataclass

from soundness import oracle
from soundness.forgeries.boxes import BOXES
from soundness.forgeries.registry import Kind
from soundness.scenes import SCENES, Scene
from soundness.wheels import wrapped

GRAPH = {"depth", "rank", "walk", "period"}
OTHERS = ("block_has", "block_spans", "block_lacks", "image_touches")
OTHERS += ("first_edge", "last_edge", "point_in", "point_out")


@dataclass(frozen=True)
class BentScene(Scene):
    """Its seams lie just after the middle of the cover (`side` 0) or just before it (1), or else within an island."""

    side: int = 0

    def __str__(self):
        return f"{super().__str__()}-side{self.side}"


SEAMS = Kind("seams", scenes=[BentScene(**asdict(scene), side=side) for scene in SCENES for side in (0, 1)])


def bent(forgery, s, by):
    """For about one forgery in three, only the scene's axis is bent."""
    twin = forgery.make(s, 0)
    axes = [s.axis] if random.Random(forgery.name).randrange(3) == 0 else range(s.dimension)
    island = twin.keys[0] == 0
    seams = {axis: 0 if island else s.middle[axis] - s.side for axis in axes if twin.axes[axis] > 2}
    return wrapped(forgery.make(s, by) if by else twin, seams)


for name, forgery in BOXES.forgeries().items():
    if oracle.checks_of(forgery.faults) <= GRAPH or name.startswith(OTHERS):
        SEAMS.add(name, functools.partial(bent, forgery), forgery.faults)
