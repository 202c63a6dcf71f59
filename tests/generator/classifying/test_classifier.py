"""The search for a sink or chaos within a cover."""

import finres
from finres.classifying.classifier import classify
from finres.plotting.steps import SINK, Behaviour
from generator.support import example


def test_a_sink_is_found(tmp_path):
    system = example("logistic", r="3.2:3.201")
    cover = finres.certify(system, tmp_path / "cover.frc", resolution="1e-2", jobs=1).path
    assert classify(system, cover, None, tmp_path.joinpath) == Behaviour(SINK, period=2)
    assert finres.check(tmp_path / SINK, jobs=1)
