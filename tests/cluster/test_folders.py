"""A cluster gives a survey's folder the verdict that one machine gives."""

import pytest

from soundness.survey.builder import chaos, classified, mixing
from soundness.survey.judge import accepted, verdict

pytestmark = pytest.mark.slow


def test_a_folder_has_the_verdict_of_one_machine(dask, tmp_path):
    dask.scale(1)
    remote = {"scheduler": dask.address, "work_dir": tmp_path}
    folder = classified(mixing(), chaos()).add(mixing(a=(1, 2)), resolution="1")
    folder.files["stray.frc"] = mixing("far")
    assert accepted(folder, **remote) == verdict(folder)
    folder.rows[-1]["period"] = "2"
    result = verdict(folder, **remote)
    assert result.check == "row" and result == verdict(folder)
    assert list(tmp_path.iterdir()) == []
