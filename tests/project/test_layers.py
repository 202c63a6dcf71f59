"""The layout that docs/architecture.md describes: folders import one way, and the tests' folders mirror them."""

import ast
import graphlib
import re

import pytest

from generator.support import ROOT

SOURCE = ROOT / "generator" / "finres"
PAGE = (ROOT / "docs" / "architecture.md").read_text("utf-8")
LAYERS = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", PAGE, re.MULTILINE)  # from the top down
MODULES = {
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
}
FOLDERS = {path.parent.name for path in SOURCE.glob("*/__init__.py")}


def imports(module, text=None):
    """The modules of finres that one imports, at its top or inside a function."""
    found = set()
    for node in ast.walk(ast.parse(text or MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


def height(module):
    """The public names in `__init__`, and `__main__`, are above every layer."""
    layer = module.split(".")[1] if "." in module else None
    return 1 if layer in (None, "__main__") else -LAYERS.index(layer)


def upward(module, text=None):
    return sorted(other for other in imports(module, text) if height(other) > height(module))


def test_the_page_lists_each_folder_and_each_module_at_the_top():
    loose = {path.stem for path in SOURCE.glob("*.py")} - {"__init__", "__main__"}
    assert sorted(LAYERS) == sorted(FOLDERS | loose) and len(loose) <= 4
    assert not FOLDERS & {"plot", "certify", "check"}, "a package would hide the public function of that name"


def test_no_module_imports_from_a_layer_above():
    assert {module: found for module in MODULES if (found := upward(module))} == {}


@pytest.mark.parametrize(
    "text",
    ["import finres.engine.cover", "from finres.engine import cover", "def f():\n    from finres import certify"],
)
def test_an_import_from_above_is_noticed(text):
    assert upward("finres.frc.reader", text)


def test_no_modules_import_each_other():
    order = list(graphlib.TopologicalSorter({module: imports(module) for module in MODULES}).static_order())
    assert order.index("finres.errors") < order.index("finres.api")


def test_the_engine_knows_a_map_only_as_a_box_map():
    used = set().union(*(imports(module) for module in MODULES if module.startswith("finres.engine.")))
    about_maps = {module for module in used if module.startswith(("finres.enclosure", "finres.systems"))}
    assert about_maps == {"finres.enclosure.boxmap", "finres.enclosure.grid"}


def test_only_the_map_evaluates_formulas():
    """Another kind of map, such as a flow, then needs no change outside `enclosure/`."""
    inner = {"finres.enclosure.program", "finres.enclosure.mean_value", "finres.enclosure.groups"}
    users = [module for module in MODULES if imports(module) & inner]
    assert "finres.enclosure.map" in users
    assert [module for module in users if not module.startswith("finres.enclosure.")] == []


def test_the_tests_have_the_same_folders():
    assert {path.parent.name for path in (ROOT / "tests" / "generator").glob("*/test_*.py")} == FOLDERS
