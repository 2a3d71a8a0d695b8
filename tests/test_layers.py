"""Data flow one way: no layer imports a higher one, and no modules import in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    "_frames",
    "_files",
    "_metrics",
    "_engine",
    "_results",
    "_plotting",
    "_report",
    "_ordination",
    "_methods",
    "r",
    "_cli",
]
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


def test_no_layer_imports_a_higher_one():
    def layer(module):
        name = f"{module}.".split(".")[1]
        return LAYERS.index(name) if name in LAYERS else None

    upwards = [
        (module, other)
        for module, others in GRAPH.items()
        for other in others
        if None not in (layer(module), layer(other)) and layer(other) > layer(module)
    ]
    assert upwards == []
