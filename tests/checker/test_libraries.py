"""A library that is missing, broken or of another version never gives a traceback, or the status of a verdict."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from finres_check import cli

MODULE = [sys.executable, "-m", "finres_check"]
ENTRY_POINT = [sys.executable, "-c", "import sys; from finres_check.cli import main; sys.exit(main())"]


def assert_failure(status, out, err, words):
    (line,) = err.removeprefix("reading the grid\n").splitlines()
    assert (status, out) == (3, "") and "says nothing about the certificate" in line and words in line


@pytest.mark.parametrize(
    ("command", "library", "source", "words"),
    [
        (MODULE, "numpy", "raise ImportError('advice\\n\\non many lines')", "missing or broken"),
        (ENTRY_POINT, "numpy", "def cut_off(", "SyntaxError"),
        (ENTRY_POINT, "numpy", "raise SystemExit(1)", "SystemExit"),
        (MODULE, "mpmath", "", "mpmath.libmp"),
        (ENTRY_POINT, "msgpack", "1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_broken_library(honest, tmp_path, command, library, source, words):
    (tmp_path / f"{library}.py").write_text(source)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run([*command, honest], env=environment, capture_output=True, text=True)
    assert_failure(result.returncode, result.stdout, result.stderr, words)


@pytest.mark.parametrize("command", [MODULE, ENTRY_POINT])
def test_no_library_at_all(honest, command):
    bare = [sys.executable, "-S", "-E", *command[1:], honest]
    result = subprocess.run(bare, cwd=Path(cli.__file__).parents[1], capture_output=True, text=True)
    assert_failure(result.returncode, result.stdout, result.stderr, "No module named")


def test_a_library_that_is_broken_in_the_workers_only(honest, tmp_path, monkeypatch, capsys):
    assert cli.main([str(honest)]) == 0  # so this process has the real one
    capsys.readouterr()
    (tmp_path / "numpy.py").write_text("raise ImportError('numpy is damaged')")
    monkeypatch.syspath_prepend(tmp_path)
    assert_failure(cli.main([str(honest), "--jobs", "2"]), *capsys.readouterr(), "numpy is damaged")


def test_an_mpmath_whose_libmp_offers_no_interval_functions(honest):
    """Version 1.5 is one."""
    script = """
import sys
from mpmath import libmp
for name in dir(libmp):
    if name.startswith(("mpi_", "mpf_")):
        delattr(libmp, name)
import finres_check.__main__
"""
    result = subprocess.run([sys.executable, "-c", script, honest], capture_output=True, text=True)
    assert result.stdout.endswith("\nVERIFIED\n")
