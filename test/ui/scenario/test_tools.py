"""The toolbar's actions, the map tools and the list of problems."""

import math

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QInputDialog
from support.editor import answer, scratch_layer

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.prepare.operation import prepare
from relief_routes.ui.scenario import ProblemsPanel, load_demo, new_scenario, zoom_to_sites
from relief_routes.ui.scenario.dialogs.tables_dialog import TablesDialog

LEFT, RIGHT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton


@pytest.fixture
def canvas(editor, qgis_canvas):
    qgis_canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    qgis_canvas.setLayers([layer for layer in editor.scenario.tables.values() if layer.isSpatial()])
    qgis_canvas.setExtent(QgsRectangle(9.95, -0.1, 10.25, 0.1))
    yield qgis_canvas
    qgis_canvas.setLayers([])


def mouse(canvas, *points, button=LEFT):
    """Presses at the first point, moves through the rest, and lets go."""
    moves = [(QEvent.Type.MouseMove, point, NO_BUTTON, button) for point in points[1:]]
    press, release = QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonRelease
    for kind, point, changed, held in [
        (press, points[0], button, button),
        *moves,
        (release, points[-1], button, NO_BUTTON),
    ]:
        pixel = canvas.getCoordinateTransform().transform(*point)
        event = QMouseEvent(kind, QPointF(pixel.x(), pixel.y()), changed, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(canvas.viewport(), event)


def minutes(scenario, site):
    problem = prepare(scenario).problem
    return problem.travel[problem.type_ids.index("Truck"), problem.site_index["Yard"], problem.site_index[site]]


def test_a_click_adds_a_site_and_a_drag_moves_one(editor, canvas):
    pixel = 2 * canvas.mapUnitsPerPixel()
    editor.click("add_warehouses")
    answer(lambda dialog: dialog.accept())
    mouse(canvas, (10.05, 0.05))
    assert editor.row("warehouses", "Warehouse 1").point == pytest.approx((10.05, 0.05), abs=pixel)
    editor.click("edit_sites")
    mouse(canvas, (10.1, 0), (10.15, -0.05))
    assert editor.row("nodes", "Near").point == pytest.approx((10.15, -0.05), abs=pixel)
    editor.undo("nodes")
    assert editor.row("nodes", "Near").point == (10.1, 0)


def test_a_barrier_drawn_across_the_road_closes_it_also_for_the_command_line(editor, canvas):
    def draw(east, fill):
        mouse(canvas, (east, -0.03))
        mouse(canvas, (east, 0.03))
        answer(fill)
        mouse(canvas, (east, 0.03), button=RIGHT)

    editor.click("draw_closure")
    draw(10.15, lambda dialog: dialog.accept())
    editor.click("save")
    for scenario in (editor.read(), read_scenario(editor.scenario.path)):
        assert (minutes(scenario, "Near"), minutes(scenario, "Far")) == (pytest.approx(11.132, abs=0.01), math.inf)
    draw(10.05, lambda dialog: (dialog.part_of.setCurrentIndex(1), dialog.accept()))
    assert minutes(editor.read(), "Near") == math.inf and len(editor.read().rows("closures")) == 1


def test_undo_while_drawing_takes_back_a_corner_and_not_the_act_before(editor, canvas):
    editor.delete("nodes", "Near")
    editor.click("draw_closure")
    for corner in ((10.15, -0.03), (10.15, 0.03), (10.05, 0)):
        mouse(canvas, corner)
    editor.press("Undo")
    answer(lambda dialog: dialog.accept())
    mouse(canvas, (10.15, 0.03), button=RIGHT)
    (drawn,) = editor.project.mapLayersByName("Closure 1")[0].getFeatures()
    assert drawn.geometry().boundingBox().xMinimum() > 10.1
    assert editor.scenario.names("nodes") == ["Far"]


def test_a_scratch_layer_picked_as_a_network_is_kept_in_the_file_and_used_by_the_ticked_types(editor):
    bypass = scratch_layer(
        editor.project, "LineString?crs=EPSG:4326&field=ONEWAY:string", ("LINESTRING (10.2 0, 10 0)", "yes")
    )
    dialog, _ = editor.form("networks")
    dialog.accept()
    assert "Choose a layer" in dialog.complaint.text()
    dialog.layers.choose(bypass)
    dialog.users.boxes["Truck"].click()
    dialog.accept()
    editor.click("save")
    saved = read_scenario(editor.scenario.path)
    assert saved.rows("vehicle_types")[0]["networks"] == ("Roads", "scratch") and bypass.providerType() == "ogr"
    assert (saved.rows("networks")[1]["oneway_field"], len(saved.networks["scratch"].wkb)) == ("ONEWAY", 1)


def test_a_deleted_closure_leaves_the_map_and_is_warned_of_if_it_is_shown_again(editor, qtbot):
    dialog = TablesDialog(None, "", load_demo(editor.project), ("closures",))
    qtbot.addWidget(dialog)
    dialog.lists["closures"].grid.selectRow(0)
    dialog.lists["closures"].delete.click()
    node = editor.project.layerTreeRoot().findLayer(editor.project.mapLayersByName("Flood")[0].id())
    assert not node.isVisible() and not editor.read().warnings
    node.setItemVisibilityChecked(True)
    assert "plans ignore it" in editor.read().warnings[0].message


def test_check_lists_a_bad_cell_and_a_lost_site_at_once_draws_them_and_a_click_zooms(editor, canvas, qgis_iface, qtbot):
    editor.change("nodes", "Near", priority=-1)
    editor.scenario.layer("nodes").translateFeature(editor.number("nodes", "Far"), 0, 0.5)
    editor.click("check")
    drawn = {name: list(editor.project.mapLayersByName(name)[0].getFeatures()) for name in ("Reach", "Unreached sites")}
    assert [reach["vehicle_type"] for reach in drawn["Reach"]] == ["Truck"]
    assert [site["site"] for site in drawn["Unreached sites"]] == ["Far"]
    panel = ProblemsPanel(qgis_iface)
    qtbot.addWidget(panel)
    panel.show_findings(editor.found[-1])
    items = [panel.list.item(line) for line in range(panel.list.count())]
    assert items[0].text().startswith("Nodes › Near › Priority: It must be more than 0")
    panel.list.itemClicked.emit(next(item for item in items if "reaches Far" in item.text()))
    assert tuple(canvas.center()) == pytest.approx((10.2, 0.5)) and canvas.scale() < 26_000
    editor.click("clear_check")
    assert not editor.project.mapLayersByName("Reach")


def test_suggested_ports_reconnect_the_demos_islands(editor, canvas):
    load_demo(editor.project)
    editor.delete("ports", "Pelanu Jetty")
    editor.click("check")
    assert any("Cape Anvel cannot be served" in finding.message for finding in editor.found[-1])
    editor.click("suggest_ports")
    assert editor.project.mapLayersByName("Suggested ports")[0].featureCount() == 1
    editor.tools.editing.port_dialog.accept()
    editor.click("check")
    assert not any("cannot be served" in finding.message for finding in editor.found[-1])
    assert not editor.project.mapLayersByName("Suggested ports")


def test_closing_the_project_during_a_check_ends_it_quietly(editor):
    editor.tools.by_name["check"].trigger()
    editor.project.clear()
    assert not editor.tools.worker.busy and not editor.found and not editor.tools.by_name["check"].isEnabled()


def test_travel_times_go_out_are_changed_elsewhere_and_come_back(editor, tmp_path, monkeypatch):
    path = tmp_path / "times.csv"
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_: ("Truck", True))
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
    editor.click("export_times")
    text = path.read_text(encoding="utf-8")
    assert "Yard,Far,22.26" in text
    path.write_text(text + "Yard,Nowhere,1\n", encoding="utf-8")
    editor.click("import_times")
    assert (editor.found[-1][0].table, editor.found[-1][0].row, editor.tools.session.modified) == (
        "times.csv",
        38,
        False,
    )
    path.write_text(text.replace("Yard,Far,22.", "Yard,Far,19."), encoding="utf-8")
    editor.click("import_times")
    editor.change("nodes", "Far", id="Farther")
    assert minutes(editor.read(), "Farther") == pytest.approx(19.264, abs=0.01)


def test_a_copy_has_the_unsaved_edits_and_never_replaces_the_open_file(editor, tmp_path, monkeypatch):
    editor.change("nodes", "Far", id="Farther")
    for path in (tmp_path / "copy.xlsx", editor.scenario.path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, path=path: (str(path), ""))
        editor.click("save_copy")
    assert minutes(read_scenario(tmp_path / "copy.xlsx"), "Farther") == pytest.approx(22.264, abs=0.01)
    assert minutes(read_scenario(editor.scenario.path), "Far") < math.inf


def test_a_new_scenario_never_replaces_the_open_file(editor):
    with pytest.raises(InputError, match="small.gpkg"):
        new_scenario(editor.scenario.path, editor.project)
    assert editor.scenario.names("nodes") == ["Near", "Far"]


def test_the_map_goes_to_the_sites_and_not_to_the_backdrop(editor, canvas):
    nodes = load_demo(editor.project).layer("nodes")
    zoom_to_sites(canvas, editor.project)
    assert canvas.extent().contains(nodes.extent())
    assert canvas.extent().area() < editor.project.mapLayersByName("Sea")[0].extent().area()
