"""The tools that make mutants name only what exists, since a stale name loses mutants or tests without a word."""

import ast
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
        ("mutants", "MUTATED", ["proof"], "proof"),
        ("mutants", "MUTATED", ["cli.start"], "cli.start"),
        ("mutants", "SPARED", ["claim.hints"], "claim.hints"),
        ("mutants", "TESTS", ["soundness/test_gone.py"], "soundness/test_gone.py"),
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


@pytest.mark.slow
def test_a_new_trusted_module_is_mutated_and_loads_after_what_it_imports(tools, trees):
    tool, new = tools["mutants"], "finres_check.trusted.cover.new"
    more = {new: ast.parse("from ..enclosure import slopes\nfrom .graph import Graph\nMOST = 1")} | trees
    assert [mutant.name for mutant in tool.all_mutants(more) if mutant.module == new] == [
        "cover.new: MOST = 1 -> MOST = 2",
        "cover.new: MOST = 1 -> MOST = 0",
    ]
    order = tool.import_order(more)
    assert {"finres_check.trusted.enclosure.slopes", "finres_check.trusted.cover.graph"} < {*order[: order.index(new)]}


@pytest.mark.slow
def test_no_two_mutants_share_a_name(tools, trees):
    names = [mutant.name for mutant in tools["mutants"].all_mutants(trees)]
    assert len(set(names)) == len(names)
