"""Vehicles under way, what they carry, what lies at a port and what a node has had."""

import pytest
from qgis.core import QgsGeometry
from support.version2 import stated_version

from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.ui.scenario import find_scenario, fingerprint
from relief_routes.ui.scenario.dialogs.rows import row_dialog
from relief_routes.ui.scenario.store.layers import is_unlisted


def send_out(editor, site="", **load):
    """The truck, to a site or else to a point on the road."""
    dialog, _ = editor.form("vehicles")
    if site:
        dialog.site.setCurrentText(site)
    for cargo, quantity in load.items():
        dialog.numbers[cargo].setValue(quantity)
    dialog.accept()
    assert dialog.failure is None
    editor.end_act()


def truck_form(editor):
    dialog = row_dialog(None, editor.scenario, "vehicles", *editor.scenario.rows("vehicles"))
    editor.qtbot.addWidget(dialog)
    return dialog


def whereabouts(editor):
    return [(row["site"], row.point) for row in editor.read().rows("vehicles")]


def unlisted(editor):
    return {table for table, layer in editor.scenario.tables.items() if is_unlisted(layer)}


def test_a_vehicle_and_its_load_are_one_act_and_are_listed_only_while_they_exist(editor):
    before, unused = fingerprint(editor.project), {"scenario", "shifts", "vehicles", "aboard", "profile_rules"}
    assert unlisted(editor) == unused
    send_out(editor, Water=4)
    assert whereabouts(editor) == [("", (10.15, 0))] and editor.table("aboard") == {("Yard", "Truck", 1, "Water"): 4}
    assert unlisted(editor) == unused - {"vehicles", "aboard"}
    editor.press("Undo")
    assert fingerprint(editor.project) == before and unlisted(editor) == unused
    editor.press("Redo")
    assert editor.project.write() and editor.project.read(editor.project.fileName())
    assert read_scenario(editor.scenario.path).rows("vehicles")[0].point == (10.15, 0)
    assert unlisted(editor) == unused - {"vehicles", "aboard"}
    truck_form(editor).accept()
    assert not editor.tools.session.modified


def test_the_layers_that_the_tree_does_not_list_are_no_scenario_by_themselves(editor):
    editor.project.removeMapLayers([each.id() for each in editor.scenario.tables.values() if not is_unlisted(each)])
    assert find_scenario(editor.project) is None


def test_a_vehicle_has_a_site_or_a_point_and_never_both(editor):
    send_out(editor)
    dialog = truck_form(editor)
    dialog.site.setCurrentText("Near")
    dialog.ready.setText("95")
    dialog.range_left.setValue(0)
    dialog.locked.setChecked(True)
    dialog.accept()
    (row,) = editor.read().rows("vehicles")
    assert (row["site"], row.point) == ("Near", None)
    assert (row["ready_min"], row["range_left_min"], row["locked"]) == (95, 0, True)
    editor.tools.editing.site_tool.moved.emit("vehicles", row.number, QgsGeometry.fromWkt("POINT (10.05 0)"))
    assert whereabouts(editor) == [("", (10.05, 0))]


def test_renames_reach_a_vehicle_and_its_load(editor):
    send_out(editor, "Near", Water=4)
    for table, old, new in (
        ("nodes", "Near", "Close"), ("depots", "Yard", "Base"), ("vehicle_types", "Truck", "Lorry"),
        ("cargo", "Water", "Cans"),
    ):
        editor.change(table, old, id=new)
    assert whereabouts(editor) == [("Close", None)] and editor.table("aboard") == {("Base", "Lorry", 1, "Cans"): 4}


@pytest.mark.parametrize("undo", [lambda editor: editor.press("Undo"), lambda editor: editor.undo("nodes")])
def test_a_vehicle_stays_where_its_deleted_site_was(editor, undo):
    send_out(editor, "Near", Water=4)
    moved = QgsGeometry.fromWkt("POINT (10.12 0)")
    editor.tools.editing.site_tool.moved.emit("nodes", editor.number("nodes", "Near"), moved)
    editor.end_act()
    before = fingerprint(editor.project)
    editor.delete("nodes", "Near")
    assert whereabouts(editor) == [("", (10.12, 0))] and len(editor.table("aboard")) == 1
    undo(editor)
    assert whereabouts(editor) == [("Near", None)] and fingerprint(editor.project) == before


@pytest.mark.parametrize("site", ["", "Yard", "Far"])
def test_a_vehicle_goes_and_comes_back_with_its_depot(editor, site):
    send_out(editor, site, Water=4)
    before = fingerprint(editor.project)
    editor.delete("depots", "Yard")
    assert editor.scenario.rows("vehicles") == editor.scenario.rows("aboard") == {}
    editor.undo("depots")
    assert fingerprint(editor.project) == before


def test_a_port_holds_cargo_which_needs_version_2(editor):
    dialog, details = editor.form("ports", "Jetty")
    details.numbers["Water"].setValue(3)
    dialog.accept()
    assert editor.tools.session.save() and stated_version(editor.scenario.path) == 2
    assert editor.table("quantities")["Jetty", "Water"] == 3


def test_what_a_node_has_had_outlives_its_need_and_is_undone_on_its_layer(editor):
    before = fingerprint(editor.project)
    dialog, details = editor.form("nodes", "Near")
    details.numbers["Water"].setValue(0)
    details.received["Water"].setValue(5)
    details.received["People"].setValue(2)
    dialog.accept()
    near = [tuple(row.values.values())[1:] for row in editor.read().rows("quantities") if row["site"] == "Near"]
    assert sorted(near) == [("People", 0, 2), ("Water", 0, 5)]
    assert editor.form("nodes", "Near")[1].received["Water"].value() == 5
    editor.scenario.layer("nodes").undoStack().setIndex(0)
    assert fingerprint(editor.project) == before


def test_a_loaded_vehicle_that_goes_out_of_service_leaves_a_port_with_its_cargo(editor):
    send_out(editor, Water=4)
    before, dialog = fingerprint(editor.project), truck_form(editor)
    dialog.numbers["Water"].setValue(3)
    dialog.available.setChecked(False)
    dialog.accept()
    port = editor.read().rows("ports")[-1]
    assert port.point == (10.15, 0) and editor.table("quantities")[port["id"], "Water"] == 3
    assert editor.table("aboard") == {} and not editor.read().rows("vehicles")[0]["available"]
    editor.press("Undo")
    assert fingerprint(editor.project) == before
