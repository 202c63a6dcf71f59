"""What can keep a cycle from being proved."""

from enum import Enum, auto


class Obstacle(Enum):
    SEAM = auto()
    BORDER = auto()  # between pieces
    NO_SLOPE = auto()  # a pole, an infinite slope, or the edge of the map's domain
    KINK = auto()
    MULTIPLIER = auto()  # one is 1, or nearly
    BOXES_MEET = auto()
    PRECISION = auto()


class ObstacleError(Exception):
    """`point` is the number of the point that meets the obstacle, if it is at a place."""

    def __init__(self, obstacle: Obstacle, point: int = 0) -> None:
        super().__init__(obstacle, point)
        self.obstacle, self.point = obstacle, point
