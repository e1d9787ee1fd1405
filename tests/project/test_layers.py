"""The direction of imports. Those inside functions, and those made only for types, count like any other."""

import ast
from pathlib import Path

import igraph

import wbc_dask

PACKAGE = Path(wbc_dask.__file__).parent
TOP = "wbc_dask"
# From the bottom. A folder or a module may import from itself and from earlier lines.
LAYERS = [
    "errors version",
    "options solvers db",
    "description",
    "method",
    "sources store",
    "words",
    "fetch cluster explain",
    "report runs matrices",
    "results comparison",
    "api",
    TOP,
    "cli",
]
HEIGHTS = {name: height for height, line in enumerate(LAYERS) for name in line.split()}


def imports(package):
    """Each module of a package, with those of them that it imports."""
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): file
        for file in package.rglob("*.py")
    }

    def named(module):
        for node in ast.walk(ast.parse(files[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                folders = files[module].relative_to(package.parent).parts[: -node.level] if node.level else ()
                source = ".".join(filter(None, [*folders, node.module]))
                yield from (f"{source}.{a.name}" if f"{source}.{a.name}" in files else source for a in node.names)

    return {module: set(named(module)) & files.keys() for module in files}


def part(module):
    return module.removeprefix(f"{TOP}.").partition(".")[0]


def not_downwards(graph):
    return sorted(
        (module, other)
        for module, others in graph.items()
        for other in others
        if part(other) != part(module) and HEIGHTS[part(other)] >= HEIGHTS[part(module)]
    )


def circles(graph):
    found = igraph.Graph.ListDict({module: sorted(others) for module, others in graph.items()}, directed=True)
    return [sorted(found.vs[members]["name"]) for members in found.connected_components("strong") if len(members) > 1]


def test_folders_import_only_from_those_below_them():
    graph = imports(PACKAGE)
    assert set(map(part, graph)) == HEIGHTS.keys()
    assert not_downwards(graph) == []


def test_no_modules_import_each_other_in_a_circle():
    assert circles(imports(PACKAGE)) == []


def test_late_and_relative_imports_are_seen(tmp_path):
    for name, text in {
        "store/__init__.py": "",
        "store/a.py": "def late():\n    from . import b",
        "store/b.py": "import wbc_dask.store.a\nfrom ..sources.c import name",
        "sources/c.py": "from wbc_dask import errors",
        "errors.py": "import os",
    }.items():
        (tmp_path / TOP / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / TOP / name).write_text(text)
    graph = imports(tmp_path / TOP)
    assert not_downwards(graph) == [("wbc_dask.store.b", "wbc_dask.sources.c")]
    assert circles(graph) == [["wbc_dask.store.a", "wbc_dask.store.b"]]
