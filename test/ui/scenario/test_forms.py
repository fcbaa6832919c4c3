"""The forms, as QGIS really builds them."""

import gc

import pytest
from qgis.core import QgsTrackedVectorLayerTools, QgsVectorLayerUtils
from qgis.gui import QgsAttributeEditorContext, QgsAttributeForm
from qgis.PyQt.QtWidgets import QDialogButtonBox, QLabel, QToolButton

from relief_routes.core.scenario.schema import TABLES
from relief_routes.ui.scenario import fingerprint
from relief_routes.ui.scenario.dialogs.details import Details
from relief_routes.ui.scenario.dialogs.tables_dialog import TablesDialog
from relief_routes.ui.scenario.store.forms import caption


def can_accept(dialog):
    return dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok).isEnabled()


def test_a_new_node_has_defaults_and_its_need_comes_and_goes_with_it(editor):
    before = fingerprint(editor.project)
    dialog, details = editor.form("nodes")
    details.numbers["Water"].setValue(12.5)
    details.pickers["no_access"].boxes["Boat"].click()
    dialog.accept()
    node = editor.row("nodes", "Node 1")
    assert (node["service"], node["priority"], node["no_access"], node.point) == ("split", 1, ("Boat",), (10.15, 0))
    assert editor.table("quantities")["Node 1", "Water"] == 12.5
    editor.undo("nodes")
    assert fingerprint(editor.project) == before
    editor.scenario.layer("nodes").undoStack().redo()
    assert editor.table("quantities")["Node 1", "Water"] == 12.5


def test_a_need_is_changed_with_a_rename_in_one_form_and_undone_on_the_nodes_layer(editor):
    before = editor.table("quantities")
    dialog, details = editor.form("nodes", "Far")
    assert {name: number.value() for name, number in details.numbers.items()} == {"Water": 7, "People": 2}
    details.numbers["Water"].setValue(8)
    details.numbers["People"].setValue(0)
    dialog.attributeForm().changeAttribute("id", "Farther")
    dialog.accept()
    assert {key: need for key, need in editor.table("quantities").items() if "Far" in key[0]} == {
        ("Farther", "Water"): 8
    }
    editor.scenario.layer("nodes").undoStack().setIndex(0)
    assert editor.table("quantities") == before


def test_cancel_changes_nothing(editor):
    dialog, details = editor.form("depots", "Yard")
    details.numbers["Boat"].setValue(4)
    details.numbers["Boat"].editingFinished.emit()
    dialog.reject()
    assert not editor.tools.session.modified


def test_a_warehouse_stocks_only_deliveries_and_a_relief_centre_takes_only_pickups(editor):
    assert list(editor.form("warehouses", "Store")[1].numbers) == ["Water"]
    assert list(editor.form("relief_centres", "School")[1].numbers) == ["People"]


def test_a_new_cargo_needs_a_size_and_is_carried_by_the_ticked_types(editor):
    dialog, details = editor.form("cargo")
    assert not can_accept(dialog)
    for field, value in (("id", "Rice"), ("weight_kg", 25), ("volume_m3", 0.04)):
        dialog.attributeForm().changeAttribute(field, value)
    details.ticks["Boat"].setChecked(False)
    dialog.accept()
    assert {key: time for key, time in editor.table("handling").items() if "Rice" in key} == {("Truck", "Rice"): 0.5}
    assert "Rice" in editor.form("nodes", "Near")[1].numbers


def test_the_form_refuses_another_sites_name_and_a_speed_of_zero(editor):
    dialog, _ = editor.form("nodes", "Far")
    for name, allowed in (("Store", False), ("Near", False), (" ", False), ("Farther", True)):
        dialog.attributeForm().changeAttribute("id", name)
        assert can_accept(dialog) == allowed, name
    types = editor.scenario.layer("vehicle_types")
    truck = types.getFeature(editor.number("vehicle_types", "Truck"))
    truck["speed_kmh"] = 0
    assert not QgsVectorLayerUtils.validateAttribute(types, truck, types.fields().indexOf("speed_kmh"))[0]


def test_in_the_attribute_table_an_entry_counts_at_once_and_for_the_feature_shown(editor, qtbot):
    nodes = editor.scenario.layer("nodes")
    context, layer_tools = QgsAttributeEditorContext(), QgsTrackedVectorLayerTools()
    context.setVectorLayerTools(layer_tools)  # as the desktop does; QGIS crashes on any relation without them
    form = QgsAttributeForm(nodes, nodes.getFeature(editor.number("nodes", "Near")), context)
    qtbot.addWidget(form)
    details = form.findChild(Details)
    assert not details.isEnabled()
    nodes.startEditing()
    form.setFeature(nodes.getFeature(editor.number("nodes", "Far")))
    details.numbers["Water"].setValue(70)
    details.numbers["Water"].editingFinished.emit()
    needs = editor.table("quantities")
    assert details.isEnabled() and (needs["Near", "Water"], needs["Far", "Water"]) == (5, 70)


def test_the_list_of_vehicle_types_deletes_one_with_its_fleet_and_brings_it_back(editor, qtbot):
    dialog = TablesDialog(None, "", editor.scenario, ("cargo", "vehicle_types"), editor.tools.undo.actions.values())
    qtbot.addWidget(dialog)
    types = dialog.lists["vehicle_types"]
    types.grid.selectRow(0)
    types.delete.click()
    assert (types.grid.rowCount(), editor.table("fleets")) == (1, {})
    qtbot.waitUntil(lambda: editor.tools.session.history.to_undo is not None)
    next(button for button in dialog.findChildren(QToolButton) if button.text() == "Undo").click()
    assert (types.grid.rowCount(), editor.table("fleets")) == (2, {("Yard", "Truck"): 1})


def test_ok_stores_the_zero_shown_for_a_negative_need_and_leaves_a_fine_one_unrounded(editor):
    editor.tools.session.links.references.set_amounts("quantities", {("Far", "Water"): -5, ("Far", "People"): 1 / 3})
    editor.form("nodes", "Far")[0].accept()
    assert {key[1]: need for key, need in editor.table("quantities").items() if "Far" in key} == {"People": 1 / 3}


@pytest.mark.parametrize("table, name", [
    ("depots", "Yard"), ("warehouses", "Store"), ("relief_centres", "School"), ("nodes", "Far"), ("ports", "Jetty"),
    ("cargo", "Water"), ("vehicle_types", "Truck"),
])
def test_a_form_has_every_column_with_ticks_for_names_and_help_beside_numbers(editor, table, name):
    dialog, details = editor.form(table, name)
    gc.collect()
    columns, said = TABLES[table].columns, {label.text() for label in dialog.findChildren(QLabel)}
    assert {caption(column) for column in columns} <= said
    assert set(details.pickers) == {column.name for column in columns if column.type == "list" and column.refers_to}
    assert {column.help for column in columns if column.type == "number" and column.name != "priority"} <= said
