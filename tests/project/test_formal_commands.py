"""prove.py and to_coq.py as commands. A script stands in for Coq, so none of this needs it."""

import importlib.util
import os
import py_compile
import re
import select
import shutil
import subprocess
import sys

import pytest

from formal.coq import COQ, GOLDEN, TO_COQ, convert, proofs, run, runner
from generator.support import ROOT

PROVE = COQ / "prove.py"
ESCAPE = "\x1b[2J"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put on the path a Coq that accepts everything, with this version."""

    def install(version="8.16.1", otherwise="echo Closed under the global context"):
        scripts = {
            "coqc": f'if [ "$1" = --version ]; then echo "The Coq Proof Assistant, version {version}"; '
            f"else {otherwise}; fi",
            "coqchk": "echo '* Axioms: <none>' >&2",
        }
        for name, script in scripts.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)

    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)
    convert(GOLDEN, tmp_path / "words")
    install()
    return install


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(COQ, tmp_path / "checker" / "coq", ignore=shutil.ignore_patterns("__pycache__"))


def prove(script=PROVE):
    return run("words", "--theorem1", "--build", "build", script=script)


@pytest.mark.parametrize(("version", "status"), [("8.15.2", 3), ("8.16.0", 3), ("8.16+rc1", 3), ("8.16.1", 0)])
def test_a_coq_with_unsound_arrays_is_refused(install, version, status):
    install(version)
    result = prove()
    assert result.returncode == status and ("arrays were unsound" in result.stderr) == bool(status)


def test_a_silent_coqchk_gives_no_verdict(install, tmp_path):
    (tmp_path / "bin" / "coqchk").write_text("#!/bin/sh\n")
    result = prove()
    assert result.returncode == 3 and "no summary" in result.stderr


def test_an_error_of_coq_cannot_pass_for_a_verdict(install):
    install(otherwise="case $* in *Henon.v) printf 'Error:\\nVERIFIED\\n' >&2; exit 1;; esac")
    result = prove()
    assert result.returncode == 3 and result.stderr.endswith("\n  VERIFIED\n") and not result.stdout


@pytest.mark.parametrize(
    ("name", "text", "word"),
    [
        ("Henon", 'Redirect "../run/Goal" Check 0.', '"'),
        ("Henon", 'Print Universes "Statement.vo".', '"'),
        ("Henon", 'Declare ML Module "plugin".', '"'),
        ("Henon", "Load Planted.", "Load"),
        ("Checks", "Extract Inductive bool => bool [false true].", "Extr"),
        ("Claim", "Extraction Inline dimension.", "Extr"),
        ("Layout", "From Coq Require ExtrOcamlNatInt.", "Extr"),
        ("Layout", "Module Obj. End Obj.", "Module"),
        ("Layout", "Include Coq.Init.Nat.", "Include"),
        ("Layout", "Require Other.Library.", "Require"),
        ("Layout", "From Other (* From Coq *) Require Library.", "Require"),
    ],
)
def test_what_the_kernel_does_not_see_is_refused_before_coq_starts(install, source, tmp_path, name, text, word):
    honest = (source / f"{name}.v").read_text("utf-8")
    (source / f"{name}.v").write_text(honest + text, "utf-8")
    result = prove(source / "prove.py")
    assert result.returncode == 3 and f"{name}.v, line {len(honest.splitlines()) + 1}, has {word!r}" in result.stderr
    assert not (tmp_path / "build").exists()


def test_python_that_is_planted_beside_the_runner_does_not_run(install, source):
    planted = "raise SystemExit('planted')"
    for name in "argparse.py", "pathlib.py", "tempfile.py", "inputs/__init__.py":
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_text(planted)
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    for name in "toolchain.py", "runner.py":
        cached = importlib.util.cache_from_source(source / name)
        py_compile.compile(source / "argparse.py", cached, invalidation_mode=unchecked)
    result = prove(source / "prove.py")
    assert result.returncode == 0 and result.stdout.endswith("Theorem1\nVERIFIED\n")


def test_the_docs_list_each_file_that_is_not_screened():
    section = (ROOT / "docs" / "formal.md").read_text("utf-8").split("## What is trusted")[1].split("\n#")[0]
    rows = "".join(line for line in section.splitlines() if line.startswith("|"))
    trusted = {f"{name}.v" for name in proofs.STATEMENT} | {f"runs/{name}" for name in runner.RUN_FILES}
    assert set(re.findall(r"`([\w/]+\.(?:v|ml|py))`", rows)) == trusted | {path.name for path in COQ.glob("*.py")}


COMMANDS = {
    "proved": ([PROVE, "words", "--theorem1", "--build", "build"], 0),
    "no verdict": ([PROVE, "--build", "words"], 3),
    "wrong usage": ([PROVE, "--nonsense"], 2),
    "help": ([PROVE, "--help"], 0),
    "converted": ([TO_COQ, GOLDEN, "words"], 0),
    "not converted": ([TO_COQ, "missing.frc", "words"], 2),
    "converter's usage": ([TO_COQ], 2),
    "converter's help": ([TO_COQ, "--help"], 0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_closed_streams_change_no_status(install, name):
    words, status = COMMANDS[name]
    for closing in ">&-", "2>&-", "<&- >&- 2>&-":
        command = ["sh", "-c", f'exec "$@" {closing}', "sh", sys.executable, *words]
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.returncode == status and "Traceback" not in result.stderr
        assert not (status and result.stdout), "an error does not move to the standard output"
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as unread:
        assert subprocess.run([sys.executable, *words], stdout=unread, stderr=unread).returncode == status


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_verdict_that_cannot_be_written_is_no_success(install):
    with open("/dev/full", "w") as full:
        result = subprocess.run([sys.executable, *COMMANDS["proved"][0]], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 3 and b"No space left" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "words"),
    [
        (PROVE, "words --henon 1e-9 --henon 1"),
        (PROVE, "words --claim a --cl=b"),
        (PROVE, "words --theorem1 --theorem1"),
        (PROVE, "words --theorem1 --extract --extract"),
        (PROVE, "--build a --build b"),
        (TO_COQ, "c.frc words --claim a --claim b"),
        (TO_COQ, "c.frc words --claim a --resolution 1 --resolution 2"),
    ],
)
def test_a_repeated_option_is_refused(install, script, words):
    result = run(*words.split(), script=script)
    assert result.returncode == 2 and "only once" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "words"),
    [
        (PROVE, ["words", f"--{ESCAPE}"]),
        (PROVE, ["words", ESCAPE]),
        (TO_COQ, [GOLDEN, "words", ESCAPE]),
        (TO_COQ, [ESCAPE, "words"]),
        (TO_COQ, [GOLDEN, f"{ESCAPE}/words"]),
    ],
)
def test_an_error_echoes_no_escape(install, script, words):
    result = run(*words, script=script)
    assert result.returncode == 2 and "\\x1b[2J" in result.stderr and "\x1b" not in result.stderr


@pytest.mark.slow
def test_the_converter_replaces_only_its_own_kind_of_file(install, tmp_path):
    (tmp_path / "mine.toml").write_text("resolution = 1")
    for outputs in ["mine.toml"], ["new", "--claim", "mine.toml"], ["new", "--claim", "words"]:
        result = run(GOLDEN, *outputs, script=TO_COQ)
        assert result.returncode == 2 and "it exists, and is not" in result.stderr
    assert (tmp_path / "mine.toml").read_text() == "resolution = 1" and not (tmp_path / "new").exists()
    for resolution in "0.5", "0.25":
        assert run(GOLDEN, "words", "--claim", "claim", "--resolution", resolution, script=TO_COQ).returncode == 0
        assert f"resolution := {resolution}" in (tmp_path / "claim").read_text()


@pytest.mark.slow
def test_a_long_step_is_not_silent(install, tmp_path):
    """Each command is held up until it has spoken: one by a Coq that waits, and one by a pipe with no reader."""
    for name in "gate", "pipe":
        os.mkfifo(tmp_path / name)
    install(otherwise=f"cat {tmp_path / 'gate'}; exit 1")
    with (
        subprocess.Popen([sys.executable, PROVE, "--build", "build"], stderr=subprocess.PIPE) as proving,
        subprocess.Popen([sys.executable, TO_COQ, GOLDEN, "pipe"], stderr=subprocess.PIPE) as converting,
    ):
        spoken = [select.select([each.stderr], [], [], 120)[0] for each in (proving, converting)]
        (tmp_path / "gate").write_text("")
        assert (tmp_path / "pipe").read_bytes() == (tmp_path / "words").read_bytes()
        assert all(spoken)
        assert proving.stderr.read().startswith(b"Still working")
        assert converting.stderr.read().startswith(b"Still converting")
