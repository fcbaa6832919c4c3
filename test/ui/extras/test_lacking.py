"""The plugin in a QGIS without scipy or shapely."""

import subprocess
import sys

import pytest
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

import relief_routes
from relief_routes.core.base import packages

pytestmark = pytest.mark.parametrize("name", ["scipy", "shapely"])


@pytest.fixture
def take_away(name, monkeypatch, tmp_path):
    monkeypatch.setenv("RELIEF_ROUTES_CACHE", str(tmp_path / "cache"))  # with travel times there, less is imported
    monkeypatch.setattr(packages, "_tried", {})

    def take_away():
        for module in [name, *(module for module in sys.modules if module.startswith(f"{name}."))]:
            monkeypatch.setitem(sys.modules, module, None)
        for module in [module for module in sys.modules if module.startswith("relief_routes.core.network")]:
            monkeypatch.delitem(sys.modules, module)
        monkeypatch.delattr(relief_routes.core, "network", raising=False)

    return take_away


def test_the_plugin_loads_without_it(name):
    modules = ", ".join(f"relief_routes.{part}" for part in ("plugin", "ui.processing", "ui.workspace", "ui.commands"))
    subprocess.run([sys.executable, "-c", f"import sys; sys.modules[{name!r}] = None; import {modules}"], check=True)


def test_processing_names_it(name, take_away, desk, tmp_path):
    relief_routes.write_demo(tmp_path / "demo.gpkg")
    take_away()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("reliefroutes:optimize")
    parameters = {"SCENARIO": str(tmp_path / "demo.gpkg"), "PLAN": "TEMPORARY_OUTPUT"}
    with pytest.raises(QgsProcessingException, match=f"{name} is not installed. Click Install"):
        algorithm.run(parameters, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)


def test_the_dock_names_it_and_offers_to_install_it(name, take_away, demo):
    assert demo.dock.needs.isHidden()
    take_away()
    demo.click("Optimize relief routes")
    demo.wait()
    assert f"{name} is not installed. Click Install" in demo.dock.notice.text()
    demo.until(lambda: demo.dock.needs.install_button.isVisibleTo(demo.dock))
    assert demo.dock.needs.benefits.text().startswith(f"{name} is not installed.")
