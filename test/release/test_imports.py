"""Which part of the package may import what."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from support.checkout import ROOT, package_files

QGIS = {"qgis", "PyQt5", "PyQt6", "PySide2", "PySide6", "processing", "sip"}
# Lowest first.
LAYERS = {
    "": "core solvers api cli ui plugin __init__",
    "core": "base model scenario rules analysis network formats prepare report replan export batch demo",
    "core/network": "geometry inputs doubts lines closures water graph modes",
    "core/formats": "tables maps benchmarks scenarios plans",
    "solvers": "kernels abilities background compiling legs detours run psr_gip improve milp",
    "solvers/improve": "state moves schedule",
    "ui": "common extras scenario run results replan processing",
    "ui/scenario": "store dialogs tools",
}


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


def own_imports():
    """Each module of the package with each one that it imports, as tuples of names below the root."""
    modules = {tuple(path.removesuffix(".py").split("/")) for path in package_files() if path.endswith(".py")}
    for path, name in imports(""):
        target = tuple(name.split(".")[1:])
        if name.startswith("relief_routes.") and target != ("__version__",):
            choices = (target, (*target, "__init__"), target[:-1], (*target[:-1], "__init__"))
            yield tuple(path.removesuffix(".py").split("/")), next(each for each in choices if each in modules)


def imports_among_neighbours():
    """By package, which of its modules and subpackages imports which."""
    found = defaultdict(lambda: defaultdict(set))
    for source, target in own_imports():
        depth = next((place for place, (a, b) in enumerate(zip(source, target)) if a != b), None)
        if depth is not None:
            found["/".join(source[:depth])][source[depth]].add(target[depth])
    return found


@pytest.mark.parametrize("package", LAYERS)
def test_no_package_imports_one_above_it(package):
    order, uses = LAYERS[package].split(), imports_among_neighbours()[package]
    folders = {marker.parent.name for marker in (ROOT / package).glob("*/__init__.py")}
    assert folders <= set(order), "give each new subpackage its place in LAYERS"
    upwards = [
        (source, target) for source in order for target in uses[source]
        if target not in order or order.index(target) > order.index(source)
    ]
    assert not upwards


def test_nothing_imports_in_a_loop_at_any_depth():
    packages = imports_among_neighbours()
    assert len(packages) > 20
    for uses in packages.values():
        TopologicalSorter(uses).prepare()  # names the loop, if there is one


def test_each_package_says_what_belongs_in_it():
    folders = {(ROOT / path).parent for path in package_files() if path.endswith(".py")}
    assert not [folder for folder in folders if not ast.get_docstring(ast.parse((folder / "__init__.py").read_bytes()))]


@pytest.mark.parametrize("part", ["core/", "solvers/", "api.py", "cli/"])
def test_the_engine_imports_neither_qgis_nor_qt(part):
    found = list(imports(part))
    assert found and not [(path, name) for path, name in found if name.split(".")[0] in QGIS]


def test_the_check_shares_no_timing_with_the_solvers():
    found = *imports("core/rules/check"), *imports("core/rules/homing.py")
    used = {name.removeprefix("relief_routes.core.rules.") for _, name in found}
    assert {name for name in used if name.split(".")[0] in ("phases", "timing", "stays", "port_stock")} == {
        "port_stock.Ramp", "port_stock.stock_curve",  # only the sum of ramps
    }


def test_qt_comes_only_through_qgis_so_that_both_qt5_and_qt6_work():
    assert not [(path, name) for path, name in imports("") if name.startswith(("PyQt", "PySide"))]


def test_no_index_is_a_bare_assignment():
    """Python 3.9 cannot read one, and neither ruff nor `feature_version` objects."""
    sources = ((path, (ROOT / path).read_text("utf-8")) for path in package_files() if path.endswith(".py"))
    assert not [path for path, text in sources if re.search(r"[\w\])]\[\w+ :=", text)]
