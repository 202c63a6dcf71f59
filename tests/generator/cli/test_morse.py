"""`finres morse`: its options, its output and its guards."""

import json

import pytest

import finres
from finres.decomposing import cost
from finres.runtime import machine, room
from finres_check.cli import main as check
from generator.support import MAP_FILES, command, example

LESLIE = MAP_FILES / "leslie.toml"
TWO_SINKS = 'variables = ["x"]\nmap = ["tanh(a*x)"]\nregion = [-2, 2]\nresolution = 0.01\n{}\n[parameters]\na = 2\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(TWO_SINKS.format(""))


def test_its_words_and_its_json_agree_with_the_checker(capsys):
    words = command("morse", "s.toml").out
    assert "Found: 3 Morse sets, 2 attracting, for x in [-2, 2]." in words and "No orbit leaves" in words
    assert "There is no other attractor at resolution 0.01." in words and "finres-check s-morse.frc" in words
    made = command("morse", "s.toml", "--json").fields
    assert check(["s-morse.frc", "--claim", "s.toml", "--json"]) == 0
    checked = json.loads(capsys.readouterr().out)
    assert [each.pop("has_edge_out") for each in checked["sets"]] == [False, False, True]
    shared = ["kind", "boxes", "bounds", "sets", "may_leave", "leaving", "blind", "digest"]
    assert [made[key] for key in shared] == [checked[key] for key in shared]


def test_a_set_that_only_exits_is_not_said_to_leave_no_attractor(tmp_path):
    (tmp_path / "s.toml").write_text('variables = ["x"]\nmap = ["4*x*(1 - x)"]\nregion = [0, 1]\nresolution = 0.01')
    words = command("morse", "s.toml").out
    assert "1 Morse set, 0 attracting" in words and "no other attractor" not in words


def test_the_digest_is_the_same_for_any_number_of_jobs():
    job = ["morse", LESLIE, "--grid", "1024x1024", "--basins", "0.3", "--json"]
    assert len({command(*job, "--jobs", jobs).fields["digest"] for jobs in (1, 3)}) == 1


def test_more_of_the_region_is_decided_on_request(tmp_path):
    (tmp_path / "s.toml").write_text(example("henon", [(-2, 2), (-2, 2)]).to_toml(), "utf-8")
    job = ["morse", "s.toml", "--grid", "1024x1024", "--json", "--basins"]
    found = [command(*job, share).fields for share in ("0", "0.9", "0.995")]
    shares = [each["leaving"] + each["sets"][0]["basin"] for each in found]
    assert shares[0] < 0.9 <= shares[1] < 0.995 <= shares[2]


def test_a_share_that_is_out_of_reach_gets_a_note():
    assert "Note: only 0.3" in command("morse", MAP_FILES / "logistic-4.toml").out


@pytest.mark.parametrize(
    ("formula", "note"),
    [("x/2 + 20", "round the attractors that orbits reach"), ("x^2 + 1", "x in [-10, 10], as no orbit")],
)
def test_it_says_which_region_it_chose(tmp_path, formula, note):
    (tmp_path / "s.toml").write_text(f'variables = ["x"]\nmap = ["{formula}"]\nresolution = 0.1')
    fields = command("morse", "s.toml", "--json").fields
    assert note in fields["notes"][0] and len(fields["sets"]) == ("20" in formula)


def test_a_start_outside_the_region_does_not_matter(tmp_path):
    (tmp_path / "s.toml").write_text(TWO_SINKS.format("start = 5"))
    assert command("morse", "s.toml").status == 0


def test_a_number_of_attractors_is_insisted_on(tmp_path):
    (tmp_path / "s.toml").write_text(TWO_SINKS.format("attractors = 2"))
    assert finres.check(finres.morse("s.toml", "two.frc"), finres.load_system("s.toml"))
    outcome = command("morse", "s.toml", "--set", "a=0.5", "--json")
    assert outcome.status == 1 and "asks for 2 attractors, but 1 set is attracting" in json.loads(outcome.out)["reason"]
    assert not (tmp_path / "s-morse.frc").exists()
    assert "`attractors` is for `finres morse`" in command("certify", "s.toml").out


def test_a_count_that_has_slipped_into_a_table(tmp_path):
    (tmp_path / "s.toml").write_text(TWO_SINKS.format("") + "attractors = 2")
    outcome = command("morse", "s.toml")
    assert outcome.status == 2 and "move it above [parameters]" in outcome.err


def test_keys_about_mixing_get_a_note(tmp_path):
    (tmp_path / "s.toml").write_text(TWO_SINKS.format("period = 1"))
    assert "are about mixing" in command("morse", "s.toml").out


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--basins", "1.5"], "from 0 to 1"),
        (["--basins", "most"], "basins"),
        (["--grid", "4x4"], "one count"),
        (["--grid", "2000000000"], "too fine"),
        (["--grid", "2000003"], "prime factor"),
        (["--resolution", "0"], "positive"),
        (["--jobs", "0"], "jobs"),
        (["--sharp"], "--sharp"),
        (["-o", "s.toml"], "it is the input"),
        (["-o", "absent/m.frc"], "does not exist"),
    ],
    ids=str,
)
def test_wrong_usage(tmp_path, words, complaint):
    outcome = command("morse", "s.toml", *words)
    assert outcome.status == 2 and complaint in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]


def test_a_default_name_replaces_only_a_certificate_of_its_own_kind(tmp_path):
    finres.certify("s.toml", "s-morse.frc")
    for _ in range(2):
        assert command("morse", "s.toml", "--json").fields["file"] == "s-morse-2.frc"
    (tmp_path / "s-morse-2.frc").rename("s.frc")
    assert command("certify", "s.toml", "--json").fields["file"] == "s-2.frc"


def test_a_dry_run_foretells_the_cells_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("finres.decomposing.decomposer.TELLING", 2**13)
    job = ["morse", "henon", "--resolution", "2e-3", "--basins", "0", "--json"]
    foretold = command(*job, "--dry-run").fields
    assert "about the" in command(*job[:-1], "--dry-run").out and len(list(tmp_path.iterdir())) == 1
    made = command(*job).fields
    assert 0.7 < foretold["cells"] / made["cells"] < 1.4 and 0.5 < foretold["file_bytes"] / made["file_bytes"] < 2


@pytest.mark.parametrize("dry_run", [[], ["--dry-run"]])
def test_what_cannot_fit_in_memory_is_refused_early(tmp_path, monkeypatch, dry_run):
    free = machine.free_memory()._replace(size=10**9, limit=None)
    monkeypatch.setattr(room, "free_memory", lambda: free)
    monkeypatch.setattr(cost, "TELLING", cost.SMALL)
    monkeypatch.setattr("finres.decomposing.decomposer.TELLING", cost.SMALL)
    outcome = command("morse", "henon", "--resolution", "1e-5", *dry_run)
    assert outcome.status == 1 and "1.2 GB is free; try a coarser resolution" in outcome.err
    assert len(list(tmp_path.iterdir())) == 1
