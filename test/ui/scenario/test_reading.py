"""The layers as they stand become the same Scenario as the file would."""

import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsVectorLayer
from support.editor import ROAD, geojson, scratch_layer

from relief_routes.core.base.errors import Cancelled, InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.model.monitor import Monitor
from relief_routes.core.prepare.operation import prepare
from relief_routes.ui.scenario import fingerprint, load_demo, snapshot
from relief_routes.ui.scenario.store import digest, edits, maps
from relief_routes.ui.scenario.store.features import HeldLayer

METRES_PER_DEGREE = 111_319.490793


def minutes_to_far(scenario):
    problem = prepare(scenario).problem
    return problem.travel[problem.type_ids.index("Truck"), problem.site_index["Yard"], problem.site_index["Far"]]


def use_as_roads(editor, layer, **values):
    editor.project.addMapLayer(layer)
    maps.set_map(editor.scenario, "networks", {"id": "Roads", **values}, layer, editor.number("networks", "Roads"))


def test_the_demo_reads_the_same_through_qgis_as_from_its_file(editor):
    path = load_demo(editor.project).path
    through_qgis, from_file = editor.read(), read_scenario(path)
    assert (through_qgis.name, through_qgis.tables, through_qgis.warnings) == (from_file.name, from_file.tables, ())
    for name, features in (through_qgis.networks | through_qgis.closures).items():
        assert list(features.wkb) == list(map(bytes, (from_file.networks | from_file.closures)[name].wkb))
    np.testing.assert_allclose(prepare(through_qgis).problem.travel, prepare(from_file).problem.travel, rtol=1e-12)


def test_a_snapshot_has_the_unsaved_edits_and_outlives_the_project(editor):
    nodes = editor.scenario.layer("nodes")
    nodes.startEditing()
    nodes.changeGeometry(editor.number("nodes", "Far"), QgsGeometry.fromWkt("POINT (10.15 0)"))
    held = snapshot(editor.project)
    editor.project.clear()
    with ThreadPoolExecutor(1) as thread:
        assert minutes_to_far(thread.submit(held.read).result()) == pytest.approx(16.698, abs=0.01)


def test_reading_can_be_cancelled(editor):
    class Stopping(Monitor):
        def cancelled(self):
            return True

    with pytest.raises(Cancelled):
        snapshot(editor.project).read(Stopping())


def test_an_arc_with_heights_in_metres_takes_as_long_as_its_half_circle(editor):
    west, radius = 10 * METRES_PER_DEGREE, 0.1 * METRES_PER_DEGREE
    arc = f"CIRCULARSTRING ZM ({west} 0 5 1, {west + radius} {radius} 6 2, {west + 2 * radius} 0 7 3)"
    use_as_roads(editor, scratch_layer(editor.project, "CircularStringZM?crs=EPSG:3857", (arc,), (None,)))
    assert minutes_to_far(editor.read()) == pytest.approx(math.pi * radius / 1000, rel=0.005)


def test_a_layer_that_is_no_file_is_read_through_its_provider_and_named_once_it_is_gone(editor, tmp_path):
    (tmp_path / "roads.txt").write_text(f'shape;kmh\n"{ROAD}";30\n', encoding="utf-8")
    uri = f"{(tmp_path / 'roads.txt').as_uri()}?delimiter=;&wktField=shape&crs=EPSG:4326"
    layer = QgsVectorLayer(uri, "Agency roads", "delimitedtext")
    use_as_roads(editor, layer, speed_field="kmh")
    assert minutes_to_far(editor.read()) == pytest.approx(44.528, abs=0.01)
    editor.project.removeMapLayer(layer)
    with pytest.raises(InputError, match="Agency roads.*not in the project"):
        editor.read()


def test_a_layer_with_no_crs_is_named_together_with_the_other_errors(editor):
    editor.project.mapLayersByName("Roads")[0].setCrs(QgsCoordinateReferenceSystem())
    editor.change("cargo", "Water", weight_kg=-1)
    with pytest.raises(InputError) as error:
        editor.read()
    assert "Roads: The layer has no CRS" in str(error.value) and "weight_kg" in str(error.value)


def test_filters_typed_or_set_in_qgis_mean_the_same_on_the_command_line(editor, tmp_path):
    lines = [(ROAD, {"kind": kind, "kmh": speed}) for kind, speed in (("path", 60), ("road", 50), ("road", 30))]
    layer = QgsVectorLayer(str(geojson(tmp_path / "lines.geojson", *lines)), "lines")
    layer.setSubsetString("\"kind\" = 'road'")
    use_as_roads(editor, layer, filter="KMH < 40 or kind = 'path'", speed_field="kmh")
    editor.tools.session.save()
    assert editor.row("networks", "Roads")["source"] == "../lines.geojson"
    for scenario in (editor.read(), read_scenario(editor.scenario.path)):
        assert minutes_to_far(scenario) == pytest.approx(44.528, abs=0.01)


def test_a_filter_that_hides_rows_from_the_plan_is_warned_of(editor):
    editor.scenario.layer("quantities").setSubsetString("cargo = 'Water'")
    assert "filtered in QGIS" in editor.read().warnings[0].message


def test_layers_taken_out_of_the_project_are_read_from_the_file(editor):
    before = fingerprint(editor.project)
    editor.project.removeMapLayers(
        [editor.scenario.layer("fleets").id(), editor.project.mapLayersByName("Roads")[0].id()]
    )
    assert minutes_to_far(editor.read()) == pytest.approx(22.264, abs=0.01)
    assert editor.table("fleets") == {("Yard", "Truck"): 1} and fingerprint(editor.project) == before


def test_a_source_that_has_vanished_does_not_pass_as_an_empty_layer(project, tmp_path):
    path = geojson(tmp_path / "flood.geojson", (ROAD, {}))
    held = HeldLayer(QgsVectorLayer(str(path), "Flood"), project.transformContext())
    path.unlink()
    with pytest.raises(InputError, match="Flood: None of its features"):
        held.features(Monitor())


def test_a_file_that_a_newer_release_has_since_saved_is_refused(editor):
    with closing(sqlite3.connect(editor.scenario.path)) as database, database:
        database.execute("UPDATE scenario SET version = 9")
    with pytest.raises(InputError, match="small.gpkg.*version 9"):
        editor.read()


def test_the_fingerprint_follows_content_and_not_notes_or_saving(editor):
    first = fingerprint(editor.project)
    editor.change("nodes", "Far", note="Phone the mayor")
    assert fingerprint(editor.project) == first
    dialog, details = editor.form("depots")
    details.numbers["Boat"].setValue(2)
    dialog.accept()
    second = fingerprint(editor.project)
    editor.tools.session.save()
    assert first != second == fingerprint(editor.project)


def test_a_large_layers_fingerprint_sees_its_own_edits_and_ignores_its_neighbours(editor, monkeypatch):
    monkeypatch.setattr(digest, "MOST_FEATURES", 0)
    (roads,) = editor.project.mapLayersByName("Roads")
    first = digest._layer(roads)
    editor.change("nodes", "Far", priority=2)
    editor.tools.session.save()
    assert digest._layer(roads) == first
    with edits.one_step(roads, ""):
        roads.translateFeature(1, 0.001, 0)
    assert digest._layer(roads) != first
    roads.commitChanges()
    assert digest._layer(roads) != first
