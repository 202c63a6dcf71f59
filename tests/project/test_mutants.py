"""The tools that make mutants name only what exists, since a stale name loses mutants or tests without a word."""

import importlib
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def tools():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).parents[2] / "tools")
        return {name: importlib.import_module(name) for name in ("mutants", "mutations")}


@pytest.fixture(scope="module")
def trees(tools):
    return tools["mutants"].sources()


def test_no_name_is_stale(tools, trees):
    assert tools["mutants"].stale_settings(trees) == []


@pytest.mark.parametrize(
    ("tool", "table", "addition", "stale"),
    [
        ("mutations", "WRAPPERS", {"moderate"}, "moderate"),
        ("mutations", "WRAPPERS", {"mounts"}, "mounts"),  # only in code that is not mutated
        ("mutations", "NAMES", {"bottom": "high"}, "bottom"),
        ("mutations", "NAMES", {"low": "summit"}, "summit"),
        ("mutations", "ATTRIBUTES", {"left_end": "b"}, "left_end"),
        ("mutations", "REJECTIONS", {"insist"}, "insist"),
        ("mutations", "WORDING", {"excuse"}, "excuse"),
        ("mutants", "TRUSTED", ["proof"], "proof"),
        ("mutants", "TRUSTED", ["cli.start"], "cli.start"),
        ("mutants", "TESTS", ["soundness/test_gone.py"], "soundness/test_gone.py"),
        ("mutants", "SLOW", ["no_such_test"], "no_such_test"),
    ],
)
def test_a_stale_name_stops_the_campaign(tools, trees, monkeypatch, capsys, tool, table, addition, stale):
    entries = getattr(tools[tool], table)
    monkeypatch.setattr(tools[tool], table, entries + addition if isinstance(entries, list) else entries | addition)
    monkeypatch.setattr(tools["mutants"], "sources", lambda: trees)
    monkeypatch.setattr(sys, "argv", ["mutants.py", "--list"])
    with pytest.raises(SystemExit) as end:
        tools["mutants"].main()
    assert end.value.code == 2 and capsys.readouterr().err.endswith(f"no longer exists: {stale}\n")
