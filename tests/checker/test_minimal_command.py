"""checker/finres_minimal.py as a referee meets it: one file, run alone, with real threads and processes."""

import ast
import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib

import psutil
import pytest

from generator.support import ROOT, lend, wait_for
from soundness import builder
from soundness.minimal import SCRIPT
from soundness.scenes import one_box
from soundness.writer import read, write

SOURCE = SCRIPT.read_text(encoding="utf-8")
LIBRARIES = ["mpmath", "msgpack", "numpy"]
MANIFEST = tomllib.loads((ROOT / "certificates" / "manifest.toml").read_text("utf-8"))["certificate"]
DIGESTS = {entry["file"]: entry["digest"] for entry in MANIFEST}


def run(*arguments, script=SCRIPT, flags=("-I",), **options):
    result = subprocess.run([sys.executable, *flags, script, *arguments], capture_output=True, text=True, **options)
    assert "Traceback" not in result.stderr
    return result


def alone(folder, libraries):
    """The options of `run` for a copy of the file that can import only these libraries."""
    lend(libraries, folder)
    return {"script": shutil.copy(SCRIPT, folder), "flags": ["-E", "-S", "-OO"]}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["henon-1e-2.frc", "henon-5e-2.frc"])
def test_a_copy_verifies_the_golden_files_with_three_libraries(name, tmp_path):
    result = run(ROOT / "certificates" / name, **alone(tmp_path, LIBRARIES))
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.splitlines()[-2:] == [f"digest {DIGESTS[name]}", "VERIFIED"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["cat.frc", "cylinder.frc", "pieces.frc"])
def test_it_declines_the_golden_files_of_format_2(name):
    result = run(ROOT / "certificates" / name)
    assert result.returncode == 2 and "finres-check" in result.stdout + result.stderr


@pytest.mark.parametrize("missing", LIBRARIES)
def test_a_missing_library_is_no_verdict(honest, tmp_path, missing):
    result = run(honest, **alone(tmp_path, set(LIBRARIES) - {missing}))
    assert (result.returncode, result.stdout) == (3, "")
    assert missing in result.stderr and result.stderr.count("\n") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "formula, check", [("b*x + 0*sqrt(x - 9)", "defined"), ("2*b*x", "enclosure")], ids=["in a process", "in a thread"]
)
def test_a_fault_that_a_worker_finds_reaches_the_verdict(honest, formula, check):
    cert = read(honest.read_bytes())
    cert.statement["map"][1] = formula
    honest.write_bytes(write(cert))
    result = run(honest)
    assert (result.returncode, result.stderr) == (1, "")
    assert re.fullmatch(rf"REJECTED \({check}\): .+\n", result.stdout)


@pytest.mark.slow
def test_wrong_usage(honest, tmp_path):
    for arguments in ([], [tmp_path / "missing.frc"], [tmp_path], [honest, honest], ["--help"]):
        result = run(*arguments)
        assert result.returncode == 2 and "finres-check" in result.stdout


def test_a_greek_name_on_an_ascii_terminal(tmp_path):
    (tmp_path / "c.frc").write_bytes(write(one_box("λ/2", -9, 9, variables=["λ"])))
    result = run(tmp_path / "c.frc", flags=[], env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0 and r"f(\u03bb) = (\u03bb/2)" in result.stdout


@pytest.fixture
def busy(tmp_path):
    """The checker, and its processes, once they are at work on a certificate that would take them minutes."""
    count = 2**16
    cert = one_box("t99", 0, 1, definitions=[["t0", "x"]] + [[f"t{i + 1}", f"t{i}*1*1*1*1"] for i in range(99)])
    (cert.lo[0], cert.hi[0]), cert.keys = builder.uniform_axis(0, 16, count, 2), list(range(count))
    cert.blocks, cert.depth, cert.rank = cert.blocks * count, [0] * count, [0] * count
    (tmp_path / "c.frc").write_bytes(write(cert))
    command, pipe = [sys.executable, "-I", SCRIPT, tmp_path / "c.frc"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True, start_new_session=True) as process:

        def workers():
            return [each for each in psutil.Process(process.pid).children() if each.cpu_times().user > 1]

        try:
            wait_for(lambda: len(workers()) == 2)
            yield process, workers()
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_a_worker_that_dies_is_no_verdict(busy):
    process, workers = busy
    workers[0].kill()
    out, err = process.communicate(timeout=120)
    assert (process.returncode, out) == (3, "") and err.startswith("FAILED") and "Traceback" not in err


@pytest.mark.slow
def test_ctrl_c_stops_every_process(busy):
    process, _ = busy
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=120)  # the workers hold the pipes too
    assert (process.returncode, out) == (-signal.SIGINT, "") and "Traceback" not in err


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_it_leaves_no_process_behind_when_it_alone_is_killed(busy, name):
    process, _ = busy
    children = psutil.Process(process.pid).children()
    process.send_signal(signal.Signals[name])
    out, err = process.communicate(timeout=120)  # every child holds the pipes too
    assert (process.returncode, out) == (-signal.Signals[name], "") and "Traceback" not in err
    wait_for(lambda: not any(map(is_alive, children)), 120)


def test_it_is_short():
    docstrings = [n for n in ast.walk(ast.parse(SOURCE)) if isinstance(n, ast.Expr) and type(n.value) is ast.Constant]
    prose = {line for node in docstrings for line in range(node.lineno, node.end_lineno + 1)}
    lines = SOURCE.splitlines()
    code = [line for number, line in enumerate(lines, 1) if number not in prose and line.strip()[:1] not in ("", "#")]
    assert len(code) <= 360 and max(map(len, lines)) <= 100


def test_it_declares_what_it_imports_and_uses_no_float_assert_or_private_name():
    block = re.search(r"^# /// script\n(.*?)^# ///$", SOURCE, re.DOTALL | re.MULTILINE)[1]
    declared = tomllib.loads(re.sub("(?m)^# ?", "", block))["dependencies"]
    imported = set()
    for node in ast.walk(ast.parse(SOURCE)):
        assert not isinstance(node, ast.Assert) and type(getattr(node, "value", None)) is not float
        assert getattr(node, "id", "") not in ("eval", "exec", "float") and getattr(node, "attr", "a")[0] != "_"
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
            assert node.module != "mpmath" or [alias.name for alias in node.names] == ["iv"]
    outside = sorted(name for name in imported if name.partition(".")[0] not in sys.stdlib_module_names)
    assert outside == LIBRARIES == sorted(re.match(r"\w+", each)[0] for each in declared)


def test_its_sections_are_the_lemmas_of_the_proof():
    lemmas = re.findall(r"^### (\d+\. .+)", (ROOT / "docs" / "proof.md").read_text("utf-8"), re.MULTILINE)
    assert re.findall(r"^# (\d+\. .+)", SOURCE, re.MULTILINE) == lemmas and len(lemmas) == 11
