"""The sdist and the wheel hold the whole package and nothing else, and the wheel works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest
from support.checkout import ROOT, package_files

import relief_routes


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The sdist, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("built")
    leftovers = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "_extras")
    shutil.copytree(ROOT, folder / "any name", ignore=leftovers)
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "-o", folder, folder / "any name"], check=True)
    return next(folder.glob("*.tar.gz")), next(folder.glob("*.whl"))


def test_the_wheel_holds_every_module_and_resource_and_no_more(built):
    with zipfile.ZipFile(built[1]) as wheel:
        names = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert names == {f"relief_routes/{path}" for path in package_files()}
    assert f"-{relief_routes.__version__}-" in built[1].name


def test_the_sdist_holds_the_package_and_its_licence_and_no_tests(built):
    with tarfile.open(built[0]) as sdist:
        names = {name.partition("/")[2] for name in sdist.getnames()}
    assert names >= {*package_files(), "LICENSE"}
    assert not [name for name in names if name.startswith(("test", "benchmarks"))]


def test_the_installed_wheel_solves_the_demo(built, tmp_path):
    site = tmp_path / "site"
    environment = {**os.environ, "PYTHONPATH": str(site), "RELIEF_ROUTES_NO_NUMBA": "1"}  # or the copy compiles anew

    def run(*words):
        return subprocess.check_output([sys.executable, *words], cwd=tmp_path, env=environment, text=True)

    run("-m", "pip", "install", "--no-index", "--no-deps", "--target", site, built[1])
    assert run("-c", "import relief_routes; print(relief_routes.__file__)").startswith(str(site))
    run(site / "bin" / "relief-routes", "demo", "demo.gpkg")
    run(site / "bin" / "relief-routes", "solve", "demo.gpkg", "--iterations", "1", "--out", "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_bytes())
    assert plan["routes"] and not plan["unserved"]
