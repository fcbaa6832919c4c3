"""What a layer shows is what is planned with, in QGIS and from the scenario's file."""

import pytest
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsRendererCategory,
    QgsSymbol,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog
from support.editor import geojson, scratch_layer
from support.map_files import COUNT, MIXED_KML, cut, write_map, zipped
from support.maps import messages

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.ui.scenario import open_scenario
from relief_routes.ui.scenario.dialogs.map_dialog import MapDialog
from relief_routes.ui.scenario.store import maps

REPORTS = [
    {"n": 1, "status": "Flooded", "day": "2025-03-13", "seen": "2025-03-14T05:00:00"},
    {"n": 2, "status": "flooded", "day": "2025-03-14", "seen": "2025-03-14T06:00:00"},
    {"n": 3, "status": "sèche", "day": "2025-03-15", "seen": "2025-03-14T07:00:00"},
]
SUBSETS = [
    "\"status\" = 'flooded'",
    "status LIKE 'f%'",
    "status <> 'sèche'",
    "day = '2025-03-14'",
    "day >= '2025/03/14'",
    "seen > '2025-03-14 05:30:00'",
    "fid = 1",
    "status = 'a|b'\nOR n = 3",
]


def reports(editor, folder, ending="geojson"):
    path = geojson(folder / "reports.geojson", *((f"POINT (10.0{row['n']} 0)", row) for row in REPORTS))
    if ending != "geojson":
        options, source = QgsVectorFileWriter.SaveVectorOptions(), QgsVectorLayer(str(path), "")
        options.driverName, options.fileEncoding = QgsVectorFileWriter.driverForExtension(ending), "UTF-8"
        path = path.with_suffix(f".{ending}")
        QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), editor.project.transformContext(), options)
    return editor.project.addMapLayer(QgsVectorLayer(str(path), "reports"))


def pick(editor, layer, /, **values):
    number = next(iter(editor.scenario.rows("closures")), None)
    maps.set_map(editor.scenario, "closures", {"id": "Flood", **values}, layer, number)


def from_file(editor):
    assert editor.tools.session.save()
    return read_scenario(editor.scenario.path)


def used(scenario, field="n"):
    return list(scenario.closures["Flood"].attributes[field])


@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg"])
def test_a_layers_filter_selects_what_qgis_shows_also_from_the_file(editor, tmp_path, ending):
    layer = reports(editor, tmp_path, ending)
    for subset in SUBSETS:
        assert layer.setSubsetString(subset)
        shown = [feature["n"] for feature in layer.getFeatures()]
        pick(editor, layer)
        for scenario in (editor.read(), from_file(editor)):
            assert used(scenario) == shown, subset
            assert ("leaves none" in messages(scenario.warnings)) if not shown else not scenario.warnings


def test_the_filter_outlives_its_layer_and_comes_back_with_the_scenario(editor, tmp_path):
    layer = reports(editor, tmp_path, "shp")
    layer.setSubsetString("status = 'FLOODED'")
    pick(editor, layer, filter="n > 1")
    write_scenario(from_file(editor), tmp_path / "copy.gpkg")
    assert used(read_scenario(tmp_path / "copy.gpkg")) == [2]
    editor.project.removeMapLayer(layer)
    assert used(editor.read()) == [2]
    open_scenario(editor.scenario.path, editor.project)
    assert editor.project.mapLayersByName("Flood")[0].subsetString() == "status = 'FLOODED'"
    assert used(editor.read()) == [2] and not editor.read().warnings


@pytest.mark.parametrize("first, later, shown", [("", "n = 3", [3]), ("n = 1", "n = 3", [3]), ("n = 1", "", [1, 2, 3])])
def test_a_filter_that_is_changed_later_counts_and_the_file_is_said_to_differ(editor, tmp_path, first, later, shown):
    layer = reports(editor, tmp_path)
    layer.setSubsetString(first)
    pick(editor, layer)
    editor.project.addMapLayer(layer.clone())
    layer.setSubsetString(later)
    assert used(editor.read()) == shown and "not on the command line" in messages(editor.read().warnings)
    pick(editor, layer)
    assert used(from_file(editor)) == shown and not editor.read().warnings


@pytest.mark.parametrize("ending, shown", [("shp", [1, 2]), ("gpkg", [2])])
def test_a_filter_that_release_1_copied_into_the_row_is_not_judged_again(editor, tmp_path, ending, shown):
    layer, subset = reports(editor, tmp_path, ending), "\"status\" = 'flooded'"
    layer.setSubsetString(subset)
    for stored in (subset, f"({subset}) AND (n < 3)"):
        pick(editor, None, source=f"../reports.{ending}", layer="reports", filter=stored)
        assert used(editor.read()) == shown and not editor.read().warnings
        assert used(from_file(editor)) == [1, 2] and "ignores letter case" in messages(from_file(editor).warnings)


def test_a_filter_that_only_qgis_can_judge_is_refused_from_the_file(editor, tmp_path):
    layer = reports(editor, tmp_path, "gpkg")
    layer.setSubsetString("SELECT * FROM reports WHERE n > 1")
    pick(editor, layer, filter="n < 3")
    assert used(editor.read()) == [2]
    with pytest.raises(InputError, match="in a QGIS project"):
        from_file(editor)


def test_a_filtered_scratch_layer_keeps_what_it_hides(editor):
    rows = ((f"POINT (10.0{row['n']} 0)", row["n"], row["status"]) for row in REPORTS)
    layer = scratch_layer(editor.project, "Point?crs=EPSG:4326&field=n:integer&field=status:string", *rows)
    layer.setSubsetString("status ~ '^[Fs]'")
    pick(editor, layer)
    assert used(editor.read()) == used(from_file(editor)) == [1, 3]
    layer.setSubsetString("")
    assert layer.featureCount() == 3


def test_a_class_that_is_unticked_in_the_legend_is_said_to_count(editor, tmp_path):
    layer = reports(editor, tmp_path)
    classes = [QgsRendererCategory(n, QgsSymbol.defaultSymbol(layer.geometryType()), "", n > 1) for n in (1, 2, 3)]
    layer.setRenderer(QgsCategorizedSymbolRenderer("n", classes))
    pick(editor, layer)
    assert used(editor.read()) == [1, 2, 3] and "still counts" in messages(editor.read().warnings)


@pytest.mark.parametrize("geometry, name", [("Point", "pin"), ("Polygon", "water")])
def test_the_sublayer_that_was_picked_is_used(editor, tmp_path, geometry, name):
    (tmp_path / "flood.kml").write_text(MIXED_KML)
    layers = {
        kind: editor.project.addMapLayer(QgsVectorLayer(f"{tmp_path}/flood.kml|layername=Flood|geometrytype={kind}"))
        for kind in ("Point", "Polygon")
    }
    pick(editor, layers[geometry])
    assert used(editor.read(), "Name") == used(from_file(editor), "Name") == [name]
    editor.project.removeMapLayer(layers[geometry])
    assert used(editor.read(), "Name") == [name]


def test_a_row_that_does_not_say_which_sublayer_takes_them_all_and_says_so(editor, tmp_path):
    (tmp_path / "flood.kml").write_text(MIXED_KML)
    pick(editor, None, source="../flood.kml", layer="Flood")
    editor.project.removeMapLayer(editor.project.mapLayersByName("Flood")[0])
    for kind in ("Point", "Polygon"):
        editor.project.addMapLayer(QgsVectorLayer(f"{tmp_path}/flood.kml|layername=Flood|geometrytype={kind}"))
    assert used(editor.read(), "Name") == ["pin", "water"]
    assert "pick its layer again" in messages(editor.read().warnings)


def test_another_providers_filter_counts_as_shown(editor, tmp_path):
    (tmp_path / "reports.txt").write_text("n,status,x,y\n1,Flooded,10.01,0\n2,flooded,10.02,0\n3,dry,10.03,0\n")
    uri = f"{(tmp_path / 'reports.txt').as_uri()}?xField=x&yField=y&crs=EPSG:4326"
    layer = editor.project.addMapLayer(QgsVectorLayer(uri, "reports", "delimitedtext"))
    layer.setSubsetString("status = 'flooded'")
    pick(editor, layer)
    assert used(editor.read()) == [2]
    with pytest.raises(InputError, match="in a QGIS project"):
        from_file(editor)


def test_a_row_that_names_no_layer_takes_the_fitting_one_and_not_the_first(editor, tmp_path):
    write_map(tmp_path / "map.osm")
    maps.set_map(editor.scenario, "networks", {"id": "Streets", "source": "../map.osm"})
    assert len(editor.read().networks["Streets"].wkb) == COUNT


def test_a_file_of_mixed_geometry_offers_each_kind(editor, tmp_path, monkeypatch):
    (tmp_path / "flood.kml").write_text(MIXED_KML)
    offered = []
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "flood.kml"), ""))
    monkeypatch.setattr(QInputDialog, "getItem", lambda *given: (offered.extend(given[3]) or given[3][0], True))
    dialog = MapDialog(None, editor.scenario, "closures")
    dialog._browse()
    dialog.inputs["id"].setText("Flood")
    dialog.accept()
    assert offered == ["Flood (Polygon)", "Flood (Point)"] and used(editor.read(), "Name") == ["water"]


def test_the_form_says_which_types_a_closure_does_nothing_for(editor):
    editor.change("vehicle_types", "Truck", travel="matrix")
    dialog = MapDialog(None, editor.scenario, "closures")
    assert "nothing for Truck" in dialog.unheeded.text() and "only if you tick it: Boat" in dialog.unheeded.text()
    dialog.inputs["vehicle_types"].boxes["Boat"].setChecked(True)
    assert dialog.unheeded.text() == ""


@pytest.mark.parametrize("name", ["map.shp", "map.dbf", "map.shx", "map.pbf", "map.osm", "map.gml", "map.fgb"])
def test_a_file_that_is_cut_after_it_was_picked_is_refused(editor, tmp_path, name):
    path = write_map(tmp_path / name.replace("dbf", "shp").replace("shx", "shp"))
    source = f"{path}|layername=lines" if path.suffix in (".pbf", ".osm") else str(path)
    layer = editor.project.addMapLayer(QgsVectorLayer(source, "map"))
    maps.set_map(editor.scenario, "networks", {"id": "Streets"}, layer)
    assert len(editor.read().networks["Streets"].wkb) == COUNT
    cut(tmp_path / name, 0.75)
    layer.reload()
    with pytest.raises(InputError, match="cut short"):
        editor.read()


def test_half_a_shapefile_in_a_zip_cannot_be_picked(editor, tmp_path):
    path = zipped(cut(write_map(tmp_path / "map.shp")))
    layer = editor.project.addMapLayer(QgsVectorLayer(f"/vsizip/{path}/map.shp", "map"))
    with pytest.raises(InputError, match="map.shp is cut short"):
        maps.set_map(editor.scenario, "networks", {"id": "Streets"}, layer)
