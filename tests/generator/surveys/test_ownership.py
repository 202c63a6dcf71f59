"""A survey replaces only what it wrote for the same system, in a folder of this version or of the first."""

import errno
import shutil
import signal

import pytest
from matplotlib.figure import Figure

import finres
from finres.plotting import style
from finres.surveys import attractors
from generator.support import MAP_FILES, ROOT, command, finish, start

RELEASED = ROOT / "tests" / "data" / "surveys"  # written by commit b33e5e5, with these commands:
SEARCH = ["attractors", "logistic", "--resolution", 0.1]
FRUITLESS = ["attractors", MAP_FILES / "logistic-4.toml"]
SWEEP = ["sweep", "logistic", "--vary", "r=3.2:4.4", "--steps", 3, "--points", "--resolution", 0.1, "--jobs", 1]
COMMANDS = {"search": SEARCH, "sweep": SWEEP}
STEP = "step_3.2_at_0.1.frc"


@pytest.fixture(autouse=True)
def few_starts(monkeypatch):
    monkeypatch.setattr(attractors, "STARTS", 64)


@pytest.fixture
def released(tmp_path):
    return lambda name: shutil.copytree(RELEASED / name, tmp_path / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def is_refused(words, folder, name):
    before = contents(folder)
    status, _, err = command(*words, "-o", folder)
    return status == 2 and f"{name} is in the way" in err and contents(folder) == before


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_the_same_command_works_again_and_again_in_a_released_folder(released, name):
    folder = released(name)
    for _ in range(2):
        assert command(*COMMANDS[name], "-o", folder).status == 0
        assert contents(folder).keys() == contents(RELEASED / name).keys()


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("search", "attractor-1.frc"),
        ("search", "attractor-draft-0.frc"),
        ("search", "attractors.png"),
        ("sweep", "sweep.csv"),
        ("sweep", "sweep.png"),
        ("sweep", "sweep.journal"),
        ("sweep", STEP),
    ],
)
def test_a_users_own_file(tmp_path, kind, name):
    (tmp_path / name).write_text("my,own\n")
    assert is_refused(COMMANDS[kind], tmp_path, name)


@pytest.mark.parametrize(("kind", "name"), [("search", "attractors.png"), ("sweep", "sweep.png")])
def test_a_users_own_picture_among_ours(released, kind, name):
    folder = released(kind)
    Figure().savefig(folder / name)
    assert is_refused(COMMANDS[kind], folder, name)


@pytest.mark.parametrize(
    ("old", "new"),
    [("reason\n", "reason,mine\n"), (f"{STEP},", f"{STEP},see page 3"), ("\n3.8,", "\n3.7,3.7,0.1,,,false,,\n3.8,")],
    ids=["column", "cell", "row"],
)
def test_a_table_that_a_user_has_added_to(released, old, new):
    table = released("sweep") / "sweep.csv"
    table.write_text(table.read_text("utf-8").replace(old, new), "utf-8")
    assert is_refused(SWEEP, table.parent, "sweep.csv")


@pytest.mark.parametrize(("kind", "name"), [("search", "attractor-2.frc"), ("sweep", STEP)])
def test_a_certificate_of_another_map(released, kind, name):
    folder = released(kind)
    shutil.copy(ROOT / "certificates" / "cat.frc", folder / name)
    assert is_refused(COMMANDS[kind], folder, name)


def test_a_certificate_for_another_parameter(released):
    assert is_refused([*SEARCH, "--set", "r=3.8"], released("search"), "attractor-1.frc")


def test_a_later_attractor_does_not_take_the_name_of_a_users_file(tmp_path):
    (tmp_path / "attractor-2.frc").write_text("mine")
    assert is_refused(["attractors", MAP_FILES / "eight-sinks.toml"], tmp_path, "attractor-2.frc")


@pytest.mark.slow
def test_a_picture_with_no_certificate_beside_it(released, tmp_path):
    """One from the first version does not say whose it is, so it is kept. A later one is signed."""
    old = released("fruitless")
    status, out, _ = command(*FRUITLESS, "-o", old)
    assert status == 1 and "left as it is" in out and contents(old) == contents(RELEASED / "fruitless")
    assert [command(*FRUITLESS, "-o", tmp_path / "new").out.count("Wrote attractors.png") for _ in range(2)] == [1, 1]
    assert is_refused(SEARCH, old, "attractors.png") and is_refused(SEARCH, tmp_path / "new", "attractors.png")


@pytest.mark.slow
def test_a_killed_search_hides_nothing_and_the_next_tidies_up(tmp_path):
    die = "from finres.surveys import attractors\nimport os\nattractors._kept = lambda *_: os.kill(os.getpid(), 9)"
    assert finish(start(*SEARCH, "-o", tmp_path, setup=die)).status == -signal.SIGKILL
    assert list(contents(tmp_path)) == ["attractor-draft-0.frc"] and finres.check(tmp_path / "attractor-draft-0.frc")
    assert command(*SEARCH, "-o", tmp_path).status == 0
    assert sorted(contents(tmp_path)) == ["attractor-1.frc", "attractors.png"]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name"), [("search", "attractors.png"), ("sweep", "sweep.png")])
def test_a_full_disk_under_the_picture(released, monkeypatch, kind, name):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(style, "save", no_room)
    folder = released(kind)
    status, _, err = command(*COMMANDS[kind], "-o", folder)
    assert status == 1 and "the disk is full" in err and name in err and "Errno" not in err
    assert (folder / name).read_bytes() == (RELEASED / kind / name).read_bytes()
