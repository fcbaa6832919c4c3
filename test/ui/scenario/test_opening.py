"""Scenarios come into a project in every form, and come back with it."""

import shutil
import zipfile

import numpy as np
import pytest
from qgis.core import QgsVectorLayer
from support.benchmark_folder import write_benchmark
from support.editor import ROAD, geojson, scratch_layer, small_scenario

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.benchmarks.folder import read_benchmark
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.core.prepare.operation import prepare
from relief_routes.core.scenario.schema import SITES
from relief_routes.ui.scenario import fingerprint, load_demo, new_scenario, open_scenario
from relief_routes.ui.scenario.store import maps, opening


def test_a_new_scenario_is_valid_has_presets_and_says_what_to_enter(editor, tmp_path):
    scenario = new_scenario(tmp_path / "Cyclone.gpkg", editor.project)
    read = editor.read()
    assert read.name == "Cyclone" and editor.table("handling")["Truck", "Water"] > 0
    assert ["no node" in read.warnings[0].message, "no vehicle" in read.warnings[1].message] == [True, True]
    assert len({scenario.layer(table).renderer().dump() for table in SITES}) == len(SITES)


def test_loading_the_demo_again_keeps_the_edited_copy_and_the_planners_own_layers(editor):
    own = scratch_layer(editor.project, "Point?crs=EPSG:4326")
    first = load_demo(editor.project).path
    layers = len(editor.project.mapLayers())
    editor.change("nodes", "Ambeli", id="Mine")
    with pytest.raises(InputError, match="unsaved edits in Nodes"):
        load_demo(editor.project)
    editor.tools.session.save(stop=True)
    assert load_demo(editor.project).path != first and "Ambeli" in editor.scenario.names("nodes")
    assert len(editor.project.mapLayers()) == layers and editor.project.mapLayer(own.id()) is own
    assert "Mine" in open_scenario(first, editor.project).names("nodes")


@pytest.mark.parametrize("name", ["flood.xlsx", "folder"])
def test_a_workbook_or_csv_folder_opens_as_the_same_scenario(editor, tmp_path, name):
    before = editor.table("quantities")
    write_scenario(small_scenario(), tmp_path / name)
    assert open_scenario(tmp_path / name, editor.project).path.parent == tmp_path / "job"
    assert editor.table("quantities") == before and len(editor.read().networks["Roads"].wkb) == 1


def test_a_benchmark_folder_opens_with_its_travel_times(editor, tmp_path):
    (tmp_path / "S0").mkdir()
    open_scenario(write_benchmark(tmp_path / "S0"), editor.project)
    opened, original = prepare(editor.read()).problem, read_benchmark(tmp_path / "S0")
    order = [opened.site_index[site] for site in original.site_ids]
    apart = ~np.eye(len(order), dtype=bool)
    assert opened.travel[:, order][:, :, order][:, apart] == pytest.approx(original.travel[:, apart])


def test_a_file_that_is_no_scenario_is_refused_and_the_open_one_stays(editor, tmp_path):
    (tmp_path / "other.gpkg").write_bytes(b"not a database")
    with pytest.raises(InputError, match="other.gpkg.*not a Relief Routes scenario"):
        open_scenario(tmp_path / "other.gpkg", editor.project)
    assert editor.read().name == "Small"


def test_it_comes_back_from_a_moved_folder_with_working_forms_and_no_macro(editor, tmp_path):
    flood = QgsVectorLayer(str(geojson(tmp_path / "job" / "flood.geojson", (ROAD, {}))), "flood")
    maps.set_map(editor.scenario, "closures", {"id": "Flood"}, editor.project.addMapLayer(flood))
    editor.tools.session.save(stop=True)
    before = fingerprint(editor.project)
    assert editor.project.write()
    editor.project.clear()
    moved = shutil.move(tmp_path / "job", tmp_path / "ଓଡ଼ିଶା 2")
    assert editor.project.read(str(moved / "relief.qgz"))
    assert editor.scenario.path.parent == moved and fingerprint(editor.project) == before
    assert editor.form("nodes", "Far")[1].numbers["Water"].value() == 7
    editor.change("nodes", "Far", id="Farther")
    assert editor.table("quantities")["Farther", "Water"] == 7
    with zipfile.ZipFile(moved / "relief.qgz") as archive:
        text = archive.read(next(name for name in archive.namelist() if name.endswith(".qgs"))).decode()
    assert "pythonCode" not in text and not any(
        layer.editFormConfig().initFunction() for layer in editor.scenario.tables.values()
    )


def test_a_demo_loaded_before_the_project_was_saved_moves_beside_it_with_its_edits(editor, tmp_path, monkeypatch):
    monkeypatch.setattr(opening.QgsApplication, "qgisSettingsDirPath", lambda: str(tmp_path / "profile"))
    editor.project.clear()
    assert tmp_path / "profile" in load_demo(editor.project).path.parents
    editor.change("nodes", "Ambeli", id="Mine")
    before = fingerprint(editor.project)
    assert editor.project.write(str(tmp_path / "job" / "relief.qgz"))
    editor.qtbot.waitUntil(lambda: editor.scenario.path.parent == tmp_path / "job", timeout=60_000)
    editor.project.clear()
    shutil.rmtree(tmp_path / "profile")
    assert editor.project.read(str(shutil.move(tmp_path / "job", tmp_path / "moved") / "relief.qgz"))
    assert fingerprint(editor.project) == before and editor.form("nodes", "Mine")[1].numbers["Water"].value() == 10
    assert editor.scenario.layer("nodes").labelsEnabled() and editor.project.mapLayersByName("Sea")[0].isValid()
