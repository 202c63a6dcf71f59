"""A cache that is stale, damaged or full costs a compilation, and nothing else."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import finres
from finres.runtime import kernel_cache
from finres.runtime.dependencies import describe
from finres.runtime.jit import kernel


def doubled(x):
    return 2 * x


def from_cache():
    """Call the kernel as a new process would, and say whether it was loaded."""
    compiled = kernel(doubled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def entry(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert not from_cache() and from_cache()
    (path,) = tmp_path.glob("*/*")
    return path


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:20],
        lambda data: data[:-1],
        lambda data: bytes(len(data)),
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
    ids=["empty", "cut in the seal", "cut at the end", "zeroed", "one bit"],
)
def test_a_damaged_entry_is_made_again(entry, damage):
    entry.write_bytes(damage(entry.read_bytes()))
    assert not from_cache() and from_cache()


def test_an_entry_that_can_be_neither_read_nor_written(entry):
    entry.unlink()
    entry.mkdir()
    assert not from_cache()


@pytest.mark.parametrize("version", ["nogil", numba.__version__, sys.version.split()[0]])
def test_an_entry_of_another_version_is_replaced(entry, monkeypatch, version):
    monkeypatch.setattr(kernel_cache, "VERSIONS", kernel_cache.VERSIONS.replace(version, "other"))
    assert not from_cache() and from_cache()
    assert list(entry.parent.iterdir()) == [entry]


SOURCE = """
import numpy as np
from finres.runtime import bits
from finres.runtime.jit import helper, kernel
TABLE, FIELD, UNUSED = np.arange(5000), bits.Field(3, 4), 1
@helper
def inner(x, step=1):
    return TABLE[x] + step
@kernel
def other(x):
    return x + UNUSED
def outer(x):
    return [bits.unpack(inner(x), FIELD) + bits.MASK_BITS + np.floor(2.5) for _ in range(2)]
"""


def described(source):
    space = {"__name__": "finres.sample"}
    exec(source, space)
    return describe(space["outer"])


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("2.5", "3.5", True),
        ("np.floor", "np.ceil", True),
        ("] + step", "] - step", True),
        ("step=1", "step=2", True),
        ("Field(3, 4)", "Field(3, 5)", True),
        ("np.arange(5000)", "np.arange(5000) + (np.arange(5000) == 2500)", True),
        ("x + UNUSED", "x - UNUSED", False),
        ("4), 1", "4), 2", False),
        ("import numpy", "# a comment\nimport numpy", False),
    ],
)
def test_an_edit_counts_only_for_the_kernels_that_depend_on_it(old, new, matters):
    assert old in SOURCE
    assert (described(SOURCE) != described(SOURCE.replace(old, new))) == matters


def test_a_constant_that_is_reached_through_its_module_counts(monkeypatch):
    before = described(SOURCE)
    monkeypatch.setattr("finres.runtime.bits.MASK_BITS", 32)
    assert described(SOURCE) != before


def test_no_kernel_is_described_by_an_address():
    """Such a kernel would be compiled again in each process."""
    names = [module.name for module in pkgutil.walk_packages(finres.__path__, "finres.")]
    modules = [
        importlib.import_module(name) for name in names if name.startswith(("finres.engine", "finres.enclosure"))
    ]
    values = [value for module in modules for value in vars(module).values()]
    enclosed = [cell.cell_contents for value in values for cell in getattr(value, "__closure__", None) or ()]
    kernels = set(filter(numba.extending.is_jitted, values + enclosed))
    assert len(kernels) > 50
    assert [each for each in kernels if " at 0x" in describe(each.py_func)] == []


@pytest.mark.slow
def test_an_edit_to_a_helper_in_another_file_and_a_full_disk(tmp_path):
    """`to_spans` is a kernel of masks.py that calls `make_span` of spans.py."""
    source = Path(finres.__file__).parent
    copy = shutil.copytree(source, tmp_path / "finres", ignore=shutil.ignore_patterns("__pycache__", "bundled"))

    def span(setup=""):
        code = f"import numpy as np\nfrom finres.engine import masks\n{setup}\nprint(*masks.to_spans(np.array([1, 1])))"
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        result = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
        assert result.stderr == ""
        return int(result.stdout)

    assert span() == 4096
    (entry,) = (tmp_path / "cache").glob("*/*._to_spans.*")
    helpers = copy / "engine" / "spans.py"
    helpers.write_text(helpers.read_text("utf-8").replace("word << WORD_SHIFT", "word << WORD_SHIFT + 1"), "utf-8")
    assert span("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))") == 8192
    assert entry.stat().st_size == 100
