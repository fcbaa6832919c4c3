"""The engine with the packages at hand, however old, and with those that it needs absent or broken."""

import os
import subprocess
import sys
from importlib import metadata

import pytest
from support.spoilt import SPOILT, spoil

import relief_routes as rr
from relief_routes.core.base import packages
from relief_routes.core.demo import demo_scenario
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.solvers.kernels.jit import COMPILED

BRIEFLY = rr.Options(iterations=1, threads=1)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.gpkg"
    rr.write_demo(path)
    return path


def python(folder, *words):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), *filter(None, sys.path)])}
    environment.pop("RELIEF_ROUTES_NO_NUMBA", None)
    return subprocess.run([sys.executable, *map(str, words)], env=environment, capture_output=True, text=True)


def test_the_demo_is_planned(demo):
    operation = rr.load(demo)
    plan = rr.solve(operation, BRIEFLY)
    assert plan.complete and not rr.check(operation, plan)


def test_the_demo_is_planned_with_stock_seven_short(tmp_path):
    scenario = demo_scenario()
    nodes = {row["id"] for row in scenario.rows("nodes")}
    water = [row for row in scenario.rows("quantities") if row["cargo"] == "Water"]
    (stock,) = (row for row in water if row["site"] not in nodes)
    stock.values["quantity"] = sum(row["quantity"] for row in water if row is not stock) - 7
    write_scenario(scenario, tmp_path / "short.gpkg")
    operation = rr.load(tmp_path / "short.gpkg")
    plan = rr.solve(operation, BRIEFLY)
    assert sum(lack.quantity for lack in plan.unserved) == 7 and not rr.check(operation, plan)
    assert {(lack.cargo, lack.cause) for lack in plan.unserved} == {("Water", "stock")}


@pytest.mark.skipif("RELIEF_ROUTES_NO_NUMBA" in os.environ, reason="numba is turned off")
def test_the_numba_at_hand_is_used_unless_it_is_too_old():
    version = metadata.version("numba")
    fits = tuple(map(int, version.split(".")[:2])) >= (0, 56)
    assert (COMPILED, packages.fault(packages.NUMBA)) == (fits, "" if fits else f"numba is too old ({version})")


@pytest.mark.parametrize("how", SPOILT)
def test_a_spoilt_numba_counts_as_missing(how, tmp_path):
    fault = spoil(tmp_path, "numba", how)
    code = (
        "from relief_routes.core.base import packages; from relief_routes.solvers.kernels import jit; "
        "print(jit.COMPILED, packages.known_fault(packages.NUMBA))"
    )
    assert python(tmp_path, "-c", code).stdout.startswith(f"False {fault}")


@pytest.mark.parametrize("name", ["scipy", "shapely"])
@pytest.mark.parametrize("how", SPOILT)
def test_the_command_line_names_a_package_that_it_needs(name, how, demo, tmp_path):
    fault = spoil(tmp_path, name, how)
    done = python(tmp_path, "-m", "relief_routes", "solve", demo)
    assert done.returncode and fault in done.stderr and "pip install" in done.stderr, done.stderr
    assert "Traceback" not in done.stderr and "report" not in done.stderr
