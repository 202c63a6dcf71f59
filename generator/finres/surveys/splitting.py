"""Into how many parts a step must be split, for the ranges of its parameters to leave room for any cells."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from finres.diagnosis.evidence import Evidence
from finres.enclosure.map import Map
from finres.errors import NoProofError
from finres.orbits.starts import spread_starts
from finres.surveys.settings import Parts
from finres.systems.system import System

# The share of the resolution that the ranges' spread of an image may take. The cells have to fit in the rest.
EASY_SPREAD = 0.5
SAMPLE = 256  # points, at which two parameters are compared


class Spread:
    """How wide the ranges make the image of a point on the attractor, as a share of the resolution."""

    def __init__(self, evidence: Evidence, resolution: Fraction, parameters: tuple[str, ...]) -> None:
        system = evidence.map.system
        self.total = 0.0
        with suppress(NoProofError):  # the proof will say why there is no orbit
            self.total = float(np.linalg.norm(evidence.blur)) / resolution * (1 if system.sharp else 2)
        self.evidence, self.parameters = evidence, parameters

    def wanted(self, room: int) -> Parts | None:
        """Choose at most `room` parts, if the step needs splitting and that many can be enough."""
        if self.total <= EASY_SPREAD:
            return None
        weights, parts = self._weights(), (1,) * len(self.parameters)
        while math.prod(parts) < room and self._after(weights, parts) > EASY_SPREAD:
            parts = _doubled(weights, parts)
        return parts if math.prod(parts) > 1 and self._after(weights, parts) < 1 else None

    def halves(self, room: int) -> Parts | None:
        """Halve a step that has proved too wide all the same, unless that is hopeless."""
        if room == 1 or self.total > EASY_SPREAD:
            return None
        return _doubled(self._weights(), (1,) * len(self.parameters))

    def _after(self, weights: list[float], parts: Parts) -> float:
        return self.total * sum(weight / count for weight, count in zip(weights, parts, strict=True))

    def _weights(self) -> list[float]:
        """Find the share of the spread that is due to each parameter."""
        if len(self.parameters) == 1:
            return [1.0]
        system = self.evidence.map.system
        try:
            points = self.evidence.orbit.points[-SAMPLE:]
        except NoProofError:
            points = spread_starts(self.evidence.map, SAMPLE, None)
        widths = []
        for other in reversed(self.parameters):
            alone = Map(system.with_parameters(**{other: system.parameters[other][0]}))
            images = alone.enclose(np.stack([points.T, points.T], axis=1))
            widths.append(float(np.nan_to_num(images[:, 1] - images[:, 0], posinf=0).max()))
        return [width / sum(widths) if sum(widths) else 1 / 2 for width in widths]


def is_narrow_enough(system: System, resolution: Fraction) -> bool:
    return Spread(Evidence(system, resolution), resolution, ()).total <= EASY_SPREAD


def _doubled(weights: list[float], parts: Parts) -> Parts:
    """Double the parts of the parameter that spreads an image most."""
    worst = max(range(len(parts)), key=lambda axis: weights[axis] / parts[axis])
    return tuple(count * (1 + (axis == worst)) for axis, count in enumerate(parts))
