"""What the radio says, put in through the Re-plan tab and the map."""

import pytest
from qgis.core import QgsPointXY, QgsRectangle
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from support.desk import flush
from support.maps import in_metres
from support.replanning import BOAT, TRUCK

from relief_routes.core.scenario.vehicle_states import states
from relief_routes.ui.replan.now_page import PORT, VEHICLE
from relief_routes.ui.scenario import fingerprint
from relief_routes.ui.scenario.store.features import wgs84


def kilometre(mark):
    return in_metres(list(mark.geometry().asPoint()))[0] / 1000


def test_the_map_and_the_list_show_each_vehicle_the_ports_and_what_is_done(planned):
    assert planned.begin("06:30") == ""
    truck = planned.marks()["vehicle", "truck 1 (yard)"]
    assert truck["label"] == "truck 1: 10 water" and kilometre(truck) == pytest.approx(20, abs=0.1)
    assert "On the way, with 10 water" in planned.page.item((VEHICLE, TRUCK)).text(0)
    assert planned.page.item(planned.stop(TRUCK, "store")).text(0) == "06:10 store: loaded 10 water"
    assert "It is 06:30" in planned.desk.dock.stale.text() and planned.desk.dock.tabs.currentWidget() is planned.tab

    planned.go_back()
    planned.begin("07:41")
    assert planned.marks()["served", "village"]["state"] == "Done: 10 water, 4 people."
    planned.go_back()
    planned.begin("06:45")
    assert planned.marks()["stock", "quay"]["label"] == "Lying here: 10 water\ntruck 1\nboat 1"


def test_a_vehicle_is_dragged_to_a_point_or_onto_a_site(planned, qgis_canvas):
    planned.begin("06:30")
    tool, points = qgis_canvas.mapTool(), qgis_canvas.mapTool().situation.points
    qgis_canvas.setDestinationCrs(wgs84())
    qgis_canvas.setExtent(QgsRectangle(QgsPointXY(*points["yard"]), QgsPointXY(*points["quay"])).buffered(0.01))

    def drag(start, end):
        left, acts = Qt.MouseButton.LeftButton, (tool.canvasPressEvent, tool.canvasMoveEvent, tool.canvasReleaseEvent)
        for act, point in zip(acts, (start, end, end)):
            pixel = qgis_canvas.getCoordinateTransform().transform(QgsPointXY(*point))
            act(QgsMapMouseEvent(qgis_canvas, QEvent.Type.MouseMove, QPoint(round(pixel.x()), round(pixel.y())), left))
        flush()
        return states(planned.tables)[TRUCK]

    half_way = [(a + b) / 2 for a, b in zip(points["yard"], points["store"])]
    row = drag(states(planned.tables)[TRUCK].point, half_way)
    assert row["site"] == "" and in_metres(row.point)[0] == pytest.approx(5000, abs=300)
    row = drag(row.point, points["camp"])
    assert (row["site"], row.point) == ("camp", None) and planned.page.subject == (VEHICLE, TRUCK)


def test_late_and_out_of_contact_reach_the_plan(planned):
    planned.begin("06:30")
    planned.late(TRUCK, 25)
    planned.press(BOAT, "silent")
    assert "goes on at 06:55" in planned.page.item((VEHICLE, TRUCK)).text(0)
    assert ("silent", "boat 1 (slip)") in planned.marks() and planned.page.silent.isChecked()
    assert planned.desk.optimize().makespan == pytest.approx(167, abs=0.5)
    assert "Nobody has new orders" in planned.changes and "the finish is 25 min later" in planned.changes
    assert "Last safe: 25 min later than planned" in planned.changes


def test_a_broken_vehicle_leaves_its_cargo_at_a_port_and_one_undo_takes_it_all_back(planned):
    planned.begin("07:55")
    before = fingerprint(planned.desk.project)
    planned.press(TRUCK, "broken")
    assert planned.cargo["Cargo of truck 1 (yard)", "people"] == 4 and ("truck", "people") not in planned.cargo
    assert {("broken", "truck 1 (yard)"), ("stock", "Cargo of truck 1 (yard)")} <= set(planned.marks())
    planned.desk.optimize()
    assert planned.changes.startswith("Stranded: 4 people at Cargo of truck 1 (yard).")

    planned.press(TRUCK, "broken")
    assert planned.desk.optimize().complete
    planned.undo()
    planned.undo()
    assert fingerprint(planned.desk.project) == before and not planned.page.broken.isChecked()


def test_an_unticked_stop_gives_its_cargo_back_and_its_tick_follows_undo_discard_and_reopening(planned):
    planned.begin("06:30")
    desk, stop, before = planned.desk, planned.stop(TRUCK, "store"), planned.cargo
    for take_back in (planned.undo, desk.plugin.commands.tools.session.discard, lambda: planned.tick(stop, True)):
        planned.tick(stop, False)
        assert planned.cargo["store", "water"] == 20 and ("truck", "water") not in planned.cargo
        take_back()
        flush()
        assert planned.cargo == before and planned.is_ticked(stop)
    planned.tick(stop, False)
    assert desk.project.write()
    desk.reopen()
    assert not planned.is_ticked(stop) and planned.cargo["store", "water"] == 20
    assert desk.optimize().complete and "Also goes to store." in planned.changes


def test_quantities_of_a_stop_a_vehicle_and_a_port_are_corrected(planned):
    planned.begin("06:45")
    assert planned.set_quantities(planned.stop(TRUCK, "store"), water=7) == ""
    assert (planned.cargo["store", "water"], planned.cargo["quay", "water"]) == (13, 7)
    assert "at most 7 water" in planned.set_quantities(planned.stop(TRUCK, "quay"), water=9)
    planned.set_quantities((PORT, "quay"), water=6)
    planned.set_quantities((VEHICLE, BOAT), water=2)
    assert (planned.cargo["quay", "water"], planned.cargo["boat", "water"]) == (6, 2)


def test_a_cell_that_cannot_be_read_is_named_and_the_list_comes_back_once_it_is_mended(planned):
    planned.begin("06:30")
    planned.desk.edit("aboard", "true", quantity=-3)
    planned.desk.until(lambda: "0 or more" in planned.page.advice.text())
    planned.undo()
    assert planned.page.item((VEHICLE, TRUCK)) and planned.marks()
