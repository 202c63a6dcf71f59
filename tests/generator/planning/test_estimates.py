"""What a run will cost is foretold, and one that cannot fit is refused."""

import pytest

from finres.engine import cover
from finres.proving import forecast
from generator.support import MAP_FILES, THEOREM, command


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "resolution"),
    [(THEOREM, "2e-4"), (MAP_FILES / "slow-sink.toml", "1e-4")],
    ids=["a file that is mostly boxes", "a file that is mostly its grid"],
)
def test_a_dry_run_estimates_and_writes_nothing(tmp_path, system, resolution):
    words = ["certify", system, "--resolution", resolution, "-o", tmp_path / "c.frc", "--json"]
    estimate = command(*words, "--dry-run").fields
    assert list(tmp_path.iterdir()) == []
    actual = command(*words).fields
    assert estimate["grid"] == actual["grid"]
    assert estimate["boxes"] == pytest.approx(actual["boxes"], rel=1 / 3)
    assert actual["file_bytes"] / 2 < estimate["file_bytes"] < actual["file_bytes"] * 2


@pytest.mark.slow
def test_the_rate_of_growth_is_known_when_another_shape_of_cell_wins():
    """The solenoid has dimension 3/2, so a resolution that is four times finer takes eight times the boxes."""
    coarse, fine = (command("certify", "solenoid", "--resolution", r, "--dry-run", "--json") for r in (4e-3, 1e-3))
    assert fine.fields["boxes"] / coarse.fields["boxes"] == pytest.approx(8, rel=1 / 3)


@pytest.mark.slow
def test_coarse_covers_that_leak_still_give_an_estimate():
    """The manifest's certificate on this grid has 56,101,764 boxes."""
    fields = command("certify", "ikeda", "--set", "u=0.9", "--resolution", "1e-3", "--dry-run", "--json").fields
    assert fields["boxes"] == pytest.approx(56e6, rel=1 / 3) and fields["rough"] and not fields["leaks"]


@pytest.mark.slow
def test_a_dry_run_makes_the_retries_that_a_run_would(tmp_path):
    words = ["certify", MAP_FILES / "rulkov.toml", "--resolution", "0.03", "-o", tmp_path / "c.frc", "--json"]
    estimate, actual = command(*words, "--dry-run").fields, command(*words).fields
    assert (estimate["grid"], estimate["boxes"]) == (actual["grid"], actual["boxes"])


@pytest.mark.slow
def test_a_dry_run_says_if_it_saw_the_cover_leak():
    status, out, _ = command("certify", "henon", "--grid", "445x158", "--dry-run")
    assert status == 0 and "roughly" in out and "the cover leaks on this grid" in out


@pytest.mark.slow
def test_a_run_that_cannot_fit_is_refused_at_once(tmp_path):
    status, out, err = command("certify", "henon", "--resolution", "3e-8", "-o", tmp_path / "c.frc")
    assert (status, out, list(tmp_path.iterdir())) == (1, "", [])
    assert "of memory" in err and "coarser resolution" in err and "closure" not in err


@pytest.mark.slow
def test_a_cover_round_a_cycle_is_measured_and_not_extrapolated():
    """Coarse covers of this map leak, and suggest 10^15 boxes."""
    assert command("certify", MAP_FILES / "four-coupled.toml", "--dry-run", "--json").fields["boxes"] == 5_709_892


def test_a_collapsed_cover_does_not_grow():
    """At 1e-4 the cover has 1,136 boxes."""
    fields = command("certify", "henon", "--set", "a=1.3", "--resolution", "1e-6", "--dry-run", "--json").fields
    assert fields["boxes"] == pytest.approx(1136, rel=1 / 3)


@pytest.mark.slow
def test_a_size_that_is_not_known_is_not_given(monkeypatch):
    monkeypatch.setattr(forecast, "TRIAL_BOXES", 1000)
    words = ["certify", MAP_FILES / "duopoly.toml", "--dry-run"]
    assert "does not know the size of this cover in advance, but it has over" in command(*words).out
    fields = command(*words, "--json").fields
    assert fields["rough"] and {fields[key] for key in ("boxes", "memory_bytes", "file_bytes", "seconds")} == {None}


@pytest.mark.slow
def test_a_run_states_its_cost_once_it_knows(tmp_path):
    err = command("certify", MAP_FILES / "duopoly.toml", "--tree", "bfs", "-o", tmp_path / "c.frc").err
    assert err.index("does not know") < err.index("the cover closes: about 1,300,000 boxes") < err.index("edges")


@pytest.mark.slow
def test_a_dry_run_does_no_work_that_the_run_does_not(tmp_path, monkeypatch):
    grids, begin = [], cover.begin
    monkeypatch.setattr(cover, "begin", lambda workspace, root: grids.append(workspace.grid) or begin(workspace, root))
    words = ["certify", MAP_FILES / "seven-floors.toml", "-o", tmp_path / "c.frc", "--json"]
    assert command(*words, "--dry-run").fields["boxes"] == 221
    rehearsed, grids[:] = list(grids), []
    assert command(*words).fields["boxes"] == 221 and grids == rehearsed
