"""Data flow one way: the core knows no family of methods, and no family knows another."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

from pybiplot._methods.table import METHODS
from pybiplot._results.model import Model

ROOT = Path(__file__).parents[1]
CORE = [
    "_design",
    "_frames",
    "_files",
    "_metrics",
    "_engine",
    "_projection",
    "_spaces",
    "_results",
    "_saved",
    "_resampling",
    "_plotting",
    "_report",
    "_ordination",
    "_mds_fit",
    "_figure",
    "_fit_view",
    "_r",
]
LAYERS = [*CORE, "_methods", "_explore", "_tools", "r", "sklearn", "_cli", "__main__"]
TABLE = "pybiplot._methods.table"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "pybiplot").rglob("*.py")
}


def imports(path):
    """The package's own modules that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)


GRAPH = {name: set(imports(path)) for name, path in MODULES.items()}


def test_no_circles():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def layer(module):
    """Small helpers, such as _errors, and the table of methods lie under everything."""
    if module == "pybiplot":
        return len(LAYERS)
    name = module.split(".")[1]
    return LAYERS.index(name) if name in LAYERS and module != TABLE else -1


def family(module):
    return (
        module.split(".")[2]
        if module.startswith("pybiplot._methods.") and module != TABLE
        else None
    )


def breaking(rule):
    return [(module, other) for module in GRAPH for other in GRAPH[module] if rule(module, other)]


def test_no_layer_imports_a_higher_one():
    assert breaking(lambda module, other: layer(other) > layer(module)) == []


def test_the_core_imports_no_family():
    assert breaking(lambda module, other: layer(module) < len(CORE) and family(other)) == []


def test_no_tool_imports_a_family():
    assert breaking(lambda module, other: "._tools." in module and family(other)) == []


def test_tools_ask_a_fit_through_its_view():
    hidden = {"_model", "_call", "_part", "_is_lazy", "_map_kind"}
    for module, path in MODULES.items():
        nodes = (
            ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if "._tools." in module else ()
        )
        assert not hidden & {n.attr for n in nodes if isinstance(n, ast.Attribute)}, module


def test_no_family_imports_another():
    assert breaking(lambda a, b: family(a) and family(b) and family(a) != family(b)) == []


def test_the_tests_mirror_the_families():
    families = {family(module) for module in MODULES} - {None}
    assert families == {family(method.function.__module__) for method in METHODS.values()}
    assert families == {path.parent.name for path in ROOT.glob("tests/methods/*/test_*.py")}


def test_models_are_flat():
    assert Model.__subclasses__()
    assert [model for model in Model.__subclasses__() if model.__subclasses__()] == []
    assert {model.__bases__ for model in Model.__subclasses__()} == {(Model,)}
