"""Rasters, areas and a planner's own rules, entered through the forms."""

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog
from support.editor import geojson
from support.maps import messages

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.prepare.operation import prepare
from relief_routes.ui.scenario import fingerprint, open_scenario
from relief_routes.ui.scenario.dialogs.map_dialog import MapDialog
from relief_routes.ui.scenario.dialogs.preset_dialog import PresetDialog
from relief_routes.ui.scenario.store import edits


def write_depths(path, depth, bands=1):
    """Water over the road, between Near and Far."""
    raster = gdal.GetDriverByName("GTiff").Create(str(path), 20, 20, bands, gdal.GDT_Float32)
    raster.SetGeoTransform((10.14, 0.001, 0, 0.0105, 0, -0.001))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:4326"))
    raster.GetRasterBand(1).WriteArray(np.full((20, 20), depth))
    raster.FlushCache()
    return path


def shown(editor, path):
    return editor.project.addMapLayer(QgsRasterLayer(str(path), path.stem))


def choose(dialog, column, value):
    dialog.inputs[column].setCurrentIndex(dialog.inputs[column].findData(value))


def add_flood(editor, path, unit="m"):
    layer = shown(editor, path)
    dialog = MapDialog(None, editor.scenario, "closures")
    dialog.layers.choose(layer)
    choose(dialog, "depth_unit", unit)
    dialog.accept()
    return layer


def minutes(scenario, vehicle_type="Truck", start="Near"):
    problem = prepare(scenario).problem
    sites = list(problem.site_ids)
    return problem.travel[list(problem.type_ids).index(vehicle_type)][sites.index(start), sites.index("Far")]


@pytest.mark.parametrize(("unit", "is_cut"), [("m", True), ("cm", False)])
def test_a_raster_closes_the_road_in_qgis_and_from_the_file(editor, tmp_path, unit, is_cut):
    dry = minutes(editor.read())
    add_flood(editor, write_depths(tmp_path / "flood.tif", 15), unit)
    editor.tools.files.save()
    wet = minutes(editor.read())
    assert wet > dry and np.isinf(wet) == is_cut
    assert minutes(read_scenario(editor.scenario.path)) == wet


def test_a_raster_is_shown_again_when_the_scenario_is_opened(editor, tmp_path):
    add_flood(editor, write_depths(tmp_path / "flood.tif", 1))
    editor.tools.files.save()
    path = editor.scenario.path
    editor.project.clear()
    open_scenario(path, editor.project)
    assert isinstance(*editor.project.mapLayersByName("flood"), QgsRasterLayer)
    editor.delete("closures", "flood")
    assert "no network or closure uses it" in str(messages(editor.read().warnings))


def test_new_depths_in_the_same_file_make_a_plan_stale(editor, tmp_path):
    add_flood(editor, write_depths(tmp_path / "flood.tif", 0.1))
    before = fingerprint(editor.project)
    write_depths(tmp_path / "flood.tif", 2)
    assert fingerprint(editor.project) != before and np.isinf(minutes(editor.read()))


def test_a_raster_that_the_map_shows_elsewhere_is_refused(editor, tmp_path):
    add_flood(editor, write_depths(tmp_path / "flood.tif", 1)).setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    with pytest.raises(InputError, match="Assign Projection"):
        editor.read()


def test_a_photograph_is_not_offered(editor, tmp_path):
    photograph = shown(editor, write_depths(tmp_path / "photograph.tif", 1, bands=3))
    depths = shown(editor, write_depths(tmp_path / "flood.tif", 1))
    layers = MapDialog(None, editor.scenario, "closures").layers
    assert layers.findData(photograph.id()) < 0 < layers.findData(depths.id())


def test_a_raster_can_be_picked_from_a_file(editor, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(write_depths(tmp_path / "flood.tif", 1)), ""))
    dialog = MapDialog(None, editor.scenario, "closures")
    dialog._browse()
    assert dialog.inputs["filter"].isHidden() and not dialog.inputs["depth_unit"].isHidden()
    dialog.accept()
    assert np.isinf(minutes(editor.read()))


def test_boats_sail_round_a_layer_of_land(editor, tmp_path):
    editor.change("vehicle_types", "Boat", travel="network")
    island = "POLYGON ((10.14 -0.05, 10.16 -0.05, 10.16 0.05, 10.14 0.05, 10.14 -0.05))"
    layer = editor.project.addMapLayer(QgsVectorLayer(str(geojson(tmp_path / "i.geojson", (island, {}))), "Islands"))
    dialog = MapDialog(None, editor.scenario, "networks")
    dialog.layers.choose(layer)
    assert dialog.inputs["preset"].currentData() == "sea" and dialog.inputs["oneway_field"].isHidden()
    dialog.users.boxes["Boat"].setChecked(True)
    dialog.accept()
    with edits.one_step(editor.scenario.layer("fleets"), "boat"):
        edits.add(editor.scenario.layer("fleets"), {"depot": "Yard", "vehicle_type": "Boat", "count": 1})
    kilometres = 2 * np.hypot(0.04 * 111.32, 0.05 * 110.57) + 0.02 * 111.32
    assert minutes(editor.read(), "Boat") == pytest.approx(kilometres / 20 * 60, rel=0.01)


def test_a_rule_of_ones_own_sets_the_speed_and_follows_a_rename(editor, tmp_path):
    track = geojson(tmp_path / "track.geojson", ("LINESTRING (10 0, 10.2 0)", {"highway": "track"}))
    editor.change("networks", "Roads", source=str(track), layer="", preset="road")
    rule = {"network": "Roads", "vehicle_type": "Truck", "tag": "highway", "value": "track", "speed_kmh": 6}
    with edits.one_step(editor.scenario.layer("profile_rules"), "rule"):
        edits.add(editor.scenario.layer("profile_rules"), rule)
    editor.change("vehicle_types", "Truck", id="Lorry")
    assert minutes(editor.read(), "Lorry") == pytest.approx(111.32, rel=0.001)


def test_a_box_drawn_on_a_bridge_closes_it(editor, tmp_path):
    bridge = geojson(tmp_path / "b.geojson", ("LINESTRING (10 0, 10.2 0)", {"highway": "primary", "bridge": "yes"}))
    editor.change("networks", "Roads", source=str(bridge), layer="", preset="road")
    box = QgsGeometry.fromWkt("MULTIPOLYGON (((10.15 -0.001, 10.151 -0.001, 10.151 0.001, 10.15 0.001, 10.15 -0.001)))")
    assert np.isfinite(minutes(editor.read(), start="Store"))
    MapDialog(None, editor.scenario, "closures", area=box).accept()
    assert np.isinf(minutes(editor.read(), start="Store"))


def test_a_presets_rules_are_shown(qgis_app):
    dialog = PresetDialog(None, "road")
    assert any("track" in dialog.grid.item(line, 1).text() for line in range(dialog.grid.rowCount()))
