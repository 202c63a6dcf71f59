"""tools/install.py, with the real pip and a folder of mock packages in place of an index."""

import importlib.util
import os
import sys
import tarfile
import zipfile

import pytest
from packaging.requirements import Requirement

from generator.support import ROOT

PROJECT = """[project]
name = "mock"
dependencies = ["lib>=1", "isal>=1"]
optional-dependencies = {}
"""


@pytest.fixture
def tool():
    spec = importlib.util.spec_from_file_location("install", ROOT / "tools" / "install.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def install(tool, tmp_path, monkeypatch):
    """Install from these wheels. The pin, lib 2, is always there as a source archive that cannot be built."""

    def install(*wheels):
        for name in wheels:
            with zipfile.ZipFile(tmp_path / f"{name}-py3-none-any.whl", "w") as wheel:
                metadata = "Metadata-Version: 2.1\nName: {}\nVersion: {}\n".format(*name.split("-"))
                wheel.writestr(f"{name}.dist-info/METADATA", metadata)
                wheel.writestr(f"{name}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
                wheel.writestr(f"{name}.dist-info/RECORD", "")
        tool.install_libraries("runtime")
        return sorted(path.stem for path in (tmp_path / "target").glob("*.dist-info"))

    tarfile.open(tmp_path / "lib-2.tar.gz", "w:gz").close()
    (tmp_path / "pyproject.toml").write_text(PROJECT)
    (tmp_path / "requirements.txt").write_text("lib==2\nisal==1\n")
    monkeypatch.setattr(tool, "ROOT", tmp_path)
    settings = {"CONFIG_FILE": os.devnull, "NO_INDEX": 1, "FIND_LINKS": tmp_path, "TARGET": tmp_path / "target"}
    for name, value in settings.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    return install


@pytest.mark.slow
def test_the_pins_are_taken_if_they_have_wheels(install, capsys):
    assert install("lib-2", "lib-3", "isal-1") == ["isal-1", "lib-2"] and capsys.readouterr().out == ""


@pytest.mark.slow
def test_otherwise_the_ranges_are_and_it_says_so(install, capsys):
    assert install("lib-1") == ["lib-1"]
    out = capsys.readouterr().out
    assert "lib==2" in out and "ranges of pyproject.toml" in out and "without isal" in out


@pytest.mark.slow
def test_no_wheel_at_all(install):
    with pytest.raises(SystemExit, match=f"no wheels for Python 3.{sys.version_info.minor}"):
        install("isal-1")


def test_each_pin_and_each_lowest_version_is_in_its_range(tool):
    lines = [line for name in tool.PINS.values() for line in (ROOT / name).read_text().splitlines() if "==" in line]
    pins = {pin.name: next(iter(pin.specifier)).version for pin in map(Requirement, lines)}
    for text in tool.ranges(with_extras=True):
        wanted = Requirement(text)
        assert pins[wanted.name] in wanted.specifier
        assert [each.operator for each in Requirement(tool.lowest(text)).specifier] == ["=="] * bool(wanted.specifier)
