"""Inner bounds, for the sharp bound (docs/format.md, The sharp bound).

Whatever the parameters, a component takes a value of at most L′ and one of at least H′ on a closed box. The pair is
kept as (H′, L′), like the ends of an interval: it is rounded the same way, and the enclosure (L, H) can stand for it.
"""

import numpy as np

from finres.enclosure.map import Map
from finres.enclosure.program import Program
from finres.runtime.arrays import Array


def at_corners(group: Program, corners: Array) -> Array:
    """(H′, L′) of a group in one variable, as two rows. `corners` has the two ends on each axis, as boxes do."""
    left, right = (group.enclose(corners[:, [end, end]])[0] for end in (0, 1))
    return np.stack([np.maximum(left[0], right[0]), np.minimum(left[1], right[1])])


class InnerBounds:
    """The inner bounds of a map, on any boxes."""

    def __init__(self, f: Map) -> None:
        self.components = [  # for each group: whether it is taken at its corners, and its program
            [(len(axes) == 1 and not g.may_jump, f.program([(i, g.formula)])) for axes, g in component.items()]
            for i, component in enumerate(f.groups)
        ]

    def of_groups(self, boxes: Array, corners: Array) -> list[list[Array]]:
        """For each component, (H′, L′) of each group. Their sums are the component's."""
        return [
            [at_corners(group, corners) if alone else group.enclose(boxes)[0] for alone, group in component]
            for component in self.components
        ]

    def of_components(self, boxes: Array) -> Array:
        """Add up the groups in plain floats. The result is by component, end and box."""
        return np.array([sum(component) for component in self.of_groups(boxes, boxes)])
