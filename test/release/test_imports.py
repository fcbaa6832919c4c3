"""Which part of the package may import what."""

import ast
from importlib.util import resolve_name

import pytest
from support.checkout import ROOT, package_files

QGIS = {"qgis", "PyQt5", "PyQt6", "PySide2", "PySide6", "processing", "sip"}


def imports(start):
    """Each file whose path starts so, with each module that it imports anywhere, in full."""
    for path in sorted(path for path in package_files() if path.startswith(start) and path.endswith(".py")):
        package = ".".join(["relief_routes", *path.split("/")[:-1]])
        for node in ast.walk(ast.parse((ROOT / path).read_bytes(), feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize(("part", "above"), [
    ("core/", ("solvers", "api", "cli", "ui", "plugin")),
    ("solvers/", ("api", "cli", "ui", "plugin")),
    ("api.py", ("cli", "ui", "plugin")),
    ("cli/", ("ui", "plugin")),
])
def test_the_engine_imports_neither_qgis_nor_qt_nor_a_layer_above_it(part, above):
    found = list(imports(part))
    assert found
    assert not [(path, name) for path, name in found if name.split(".")[0] in QGIS]
    assert not [(path, name) for path, name in found if name.startswith(tuple(f"relief_routes.{up}" for up in above))]


def test_qt_comes_only_through_qgis_so_that_both_qt5_and_qt6_work():
    assert not [(path, name) for path, name in imports("") if name.startswith(("PyQt", "PySide"))]
