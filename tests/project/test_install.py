"""finres as a new user meets it: installed outside the checkout, from a wheel and from a git URL.

Nothing is downloaded. The new environment borrows this one's libraries, but not its finres.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

import finres
from generator.support import ROOT, python_files

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]
README_BLOCKS = re.findall(r"^```sh\n(.*?)^```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL | re.MULTILINE)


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


def environment(folder):
    """Make a new environment, and return its folders of commands and of packages."""
    venv.create(folder / "env", symlinks=True)
    python = folder / "env" / "bin" / "python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder).strip())
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python.parent, packages


def share_kernels(packages):
    """Give the environment the kernels that are compiled here, wherever it is going to have its finres."""
    source = Path(finres.__file__).parent
    for kernel in source.rglob("*.nbc"):
        folder = packages / "finres" / kernel.parent.relative_to(source)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel, folder)


def install(source, folder):
    commands, packages = environment(folder)
    python = commands / "python"
    run(python, *PIP[1:], "install", *OFFLINE, "--ignore-installed", source, cwd=folder)
    where = run(python, "-c", "import finres, finres_check; print(finres.__file__, finres_check.__file__)", cwd=folder)
    assert where.count(str(packages)) == 2
    assert python_files(packages / "finres_check") == python_files(ROOT / "checker" / "finres_check")
    return commands, packages


@pytest.mark.slow
@pytest.mark.parametrize("block", README_BLOCKS, ids=lambda block: block.split()[0])
def test_the_shell_blocks_of_the_readme(block, repository, tmp_path):
    """CI itself runs the `make` targets, which take minutes. Any other block runs here, in an offline environment."""
    lines = {line.partition("#")[0].strip() for line in block.splitlines()}
    if all(line.startswith("make ") for line in lines):
        targets = {" ".join(line.split()[:2]) for line in lines}
        assert targets <= set((ROOT / ".ci" / "run").read_text().splitlines())
        return
    first, _, block = block.partition("\n")
    assert first == "python3 -m venv env && . env/bin/activate"  # the environment below stands in for this one
    commands, packages = environment(tmp_path)
    share_kernels(packages)
    (commands / "pip").write_text('#!/bin/sh\nexec python -m pip "$@" --no-index --no-build-isolation\n')
    (commands / "pip").chmod(0o755)
    clone = shutil.copytree(repository, tmp_path / "clone", symlinks=True)
    out = run("sh", "-ec", block, cwd=clone, PATH=os.pathsep.join([str(commands), os.defpath]))
    assert "\nVERIFIED\n" in out and [path.read_bytes()[:4] for path in clone.glob("*.png")] == [b"\x89PNG"]


@pytest.mark.slow
def test_from_a_git_url(repository, tmp_path):
    commands, packages = install(f"git+{repository.as_uri()}", tmp_path)
    share_kernels(packages)
    run(commands / "finres", "certify", "henon", "--resolution", "1e-3", "-o", "h.frc", cwd=tmp_path)
    assert run(commands / "finres-check", "h.frc", cwd=tmp_path).endswith("\nVERIFIED\n")


def test_no_file_is_a_link_that_an_archive_could_turn_into_a_stub(repository):
    modes = {line.split()[0] for line in run("git", "ls-files", "--stage", cwd=repository).splitlines()}
    assert "100644" in modes and "120000" not in modes


@pytest.mark.slow
def test_from_a_read_only_wheel_of_a_source_distribution(repository, tmp_path):
    build = "import sys; from setuptools import build_meta; build_meta.build_sdist(sys.argv[1])"
    run(sys.executable, "-P", "-c", build, tmp_path, cwd=shutil.copytree(repository, tmp_path / "clone"))
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, next(tmp_path.glob("finres-*.tar.gz")), cwd=tmp_path)
    commands, packages = install(next(tmp_path.glob("finres-*.whl")), tmp_path)
    for folder in {path.parent for path in (packages / "finres").rglob("*.py")}:
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        (folder / "__pycache__").touch()  # permissions would not stop root from writing there
    cache = {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    run(commands / "finres", "certify", "henon", "--resolution", "1e-2", cwd=tmp_path, **cache)
    run(commands / "finres", "bundle", "henon.frc", cwd=tmp_path, **cache)
    with zipfile.ZipFile(tmp_path / "henon.zip") as archive:
        (minimal,) = (archive.read(name) for name in archive.namelist() if name.endswith("finres_minimal.py"))
    assert minimal == (ROOT / "checker" / "finres_minimal.py").read_bytes()
    if sys.platform == "linux" and "NUMBA_CACHE_DIR" not in os.environ:
        assert list((tmp_path / "cache").rglob("*.nbc")), "the kernels were not kept for the next run"
