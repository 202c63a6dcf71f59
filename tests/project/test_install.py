"""finres as a new user meets it: installed outside the checkout, from a wheel and from a git URL.

Nothing is downloaded. The new environment borrows this one's libraries, but not its finres.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from generator.support import ROOT

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*words, cwd, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
    result = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository with what the package is built from, as it stands now."""
    folder = tmp_path_factory.mktemp("repository")
    for name in ("generator", "checker", "docs"):
        shutil.copytree(ROOT / name, folder / name, symlinks=True)
    for name in ("pyproject.toml", "README.md", "requirements.txt", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "-m", "All"]):
        run(*git, *words, cwd=folder)
    return folder


def install(source, folder):
    """Return the new environment's folders of commands and of packages."""
    venv.create(folder / "env", symlinks=True)
    python = folder / "env" / "bin" / "python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder).strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, *PIP[1:], "install", *OFFLINE, "--ignore-installed", source, cwd=folder)
    where = run(python, "-c", "import finres, finres_check; print(finres.__file__, finres_check.__file__)", cwd=folder)
    assert where.count(str(packages)) == 2
    return python.parent, packages


def test_from_a_git_url(repository, tmp_path):
    commands, _ = install(f"git+{repository.as_uri()}", tmp_path)
    run(commands / "finres", "certify", "henon", "--resolution", "1e-3", "-o", "h.frc", cwd=tmp_path)
    assert run(commands / "finres-check", "h.frc", cwd=tmp_path).endswith("\nVERIFIED\n")


def test_three_lines_to_a_theorem_and_a_picture_from_a_read_only_wheel(repository, tmp_path):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, repository, cwd=tmp_path)
    commands, packages = install(next(tmp_path.glob("finres-*.whl")), tmp_path)
    for folder in [path for path in (packages / "finres").glob("**") if path.name != "__pycache__"]:
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        (folder / "__pycache__").touch()  # permissions would not stop root from writing there
    (tmp_path / "mine.toml").write_text(
        'variables = ["x", "y"]\nmap = ["y", "2.75*y - y^3 - 0.2*x"]\nresolution = 1e-2'
    )

    def finres(*words):
        return run(commands / "finres", *words, cwd=tmp_path, XDG_CACHE_HOME=str(tmp_path / "cache"))

    finres("certify", "mine.toml")
    assert run(commands / "finres-check", "mine.frc", "--claim", "mine.toml", cwd=tmp_path).endswith("\nVERIFIED\n")
    finres("plot", "mine.frc", "-o", "cover.png")
    assert (tmp_path / "cover.png").read_bytes().startswith(b"\x89PNG")
    finres("bundle", "mine.frc")
    assert (tmp_path / "mine.zip").exists()
    if sys.platform == "linux" and "NUMBA_CACHE_DIR" not in os.environ:
        assert list((tmp_path / "cache").rglob("*.nbi")), "the kernels were not kept for the next run"
