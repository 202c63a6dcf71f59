"""An orbit that repeats is cut short, and gives the same bits as if it were not."""

import numpy as np
import pytest

from finres.enclosure.map import Map
from finres.orbits.following import NUDGES, Follower
from generator.support import example


@pytest.mark.parametrize(("transient", "count"), [(0, 50), (0, 3000), (1234, 567)])
@pytest.mark.parametrize("r", [2.5, 3.5, 3.83, 3.9])
def test_against_a_plain_loop(r, transient, count):
    follower, points = Follower(Map(example("logistic", r=r)), None), [0.3]
    for n in range(transient + count):
        points.append(follower.map.step([points[-1]])[0] * NUDGES[n % len(NUDGES)])
    assert np.array_equal(follower.follow([0.3], transient, count)[:, 0], points[1 + transient :])
