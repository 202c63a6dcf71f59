"""What the scenes of format 3 share: all that matters happens along one axis, that of x."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Axes:
    """Which axis of how many is that of x, and whether a fault goes in the first place (`end` 0) or the last (-1)."""

    dimension: int
    axis: int
    end: int
    shard_rows: int

    def __str__(self):
        return f"{self.dimension}d-axis{self.axis}-{'last' if self.end else 'first'}-shard{self.shard_rows}"

    def along(self, x, y, z):
        """Put what is given for each variable in the order of the axes."""
        others = [y, z][: self.dimension - 1]
        return [*others[: self.axis], x, *others[self.axis :]]
