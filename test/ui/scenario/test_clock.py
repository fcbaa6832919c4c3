"""The scenario's settings, clock times and daylight, as a planner types them."""

import gc
import zipfile
from datetime import datetime

import pytest
from qgis.core import QgsEditorWidgetSetup, QgsTrackedVectorLayerTools
from qgis.gui import QgsAttributeEditorContext, QgsDualView, QgsGui
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtWidgets import QDialogButtonBox, QMessageBox, QWidget
from support.editor import answer
from support.version2 import stated_version

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.ui.scenario import ProblemsPanel, fingerprint, new_scenario
from relief_routes.ui.scenario.dialogs.clock_edit import ClockEdit
from relief_routes.ui.scenario.dialogs.clock_field import WIDGET
from relief_routes.ui.scenario.dialogs.daylight_dialog import DaylightDialog
from relief_routes.ui.scenario.dialogs.settings_dialog import SettingsDialog
from relief_routes.ui.scenario.dialogs.tables_dialog import TablesDialog
from relief_routes.ui.scenario.store.settings import change_settings

START = datetime(2025, 3, 20, 6, 30)


@pytest.fixture
def timed(editor):
    change_settings(editor.scenario, {"starts_at": "2025-03-20T06:30+01:00"})
    editor.end_act()
    return editor


def settings(editor, proposed=None):
    dialog = SettingsDialog(None, editor.scenario, proposed)
    editor.qtbot.addWidget(dialog)
    dialog.show()
    return dialog


def clock_field(dialog, name):
    return next(filter(None, (each.findChild(ClockEdit) for each in dialog.findChildren(QWidget, name))))


def shifts(editor):
    return [tuple(row.values.values()) for row in editor.read().rows("shifts")]


@pytest.mark.parametrize("start, now, text, minutes", [
    (START, 0, "14:30", 480), (START, 0, "day 2 06:00", 1410), (START, 0, "05:00", 1350), (START, 0, "90 min", 90),
    (START, 1800, "12:00", 1770), (START, 2400, "02:00", 2610), (START, 0, " ", None), (None, 0, "95", 95),
    (None, 0, "+1:30", 90),
])
def test_what_is_typed_is_read_as_minutes(qgis_app, start, now, text, minutes):
    edit = ClockEdit(start, 7, now)
    edit.setText(text)
    assert edit.minutes() == minutes
    edit.editingFinished.emit()
    assert edit.minutes() == minutes and edit.text().startswith("day") == ((minutes or 0) > 1050)


@pytest.mark.parametrize("start, text, why", [
    (START, "1430", "not a time"), (START, "25:00", "not a day and time"),
    (START, "day 1 05:00", "before the operation starts"),
    (None, "14:30", "first give a start"), (None, "-5", "0 or more"), (None, "soon", "not a number"),
])
def test_what_may_be_misread_is_refused(qgis_app, start, text, why):
    edit = ClockEdit(start)
    edit.setText(text)
    with pytest.raises(InputError, match=why):
        edit.minutes()


def test_the_settings_are_one_act_that_is_undone_saved_and_reopened(editor):
    before, path = fingerprint(editor.project), editor.scenario.path
    settings(editor).accept()
    assert not editor.tools.session.modified
    dialog = settings(editor, proposed=START)
    dialog.objective.setCurrentText("People first, and an early finish")
    dialog.shortage.setCurrentText("Everyone gets a share")
    dialog.start.zone.setCurrentIndex(dialog.start.zone.findData(330))
    dialog.now.setText("08:05")
    dialog.accept()
    wanted = {"objective": "balanced", "shortage": "share", "starts_at": "2025-03-20T06:30+05:30", "now_min": 95}
    assert editor.read().rows("scenario")[0].values == wanted and fingerprint(editor.project) != before
    editor.press("Undo")
    assert fingerprint(editor.project) == before
    editor.press("Redo")
    assert editor.project.write() and stated_version(path) == 2
    assert read_scenario(path).rows("scenario")[0].values == wanted and read_scenario(path).name == "Small"
    assert editor.project.read(editor.project.fileName())
    assert settings(editor).now.text() == "08:05"


def test_a_node_takes_clock_times_and_holds_back_one_that_cannot_be_read(timed):
    timed.change("nodes", "Far", closes_min=600.4)
    dialog, _ = timed.form("nodes", "Far")
    ok = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)
    assert [clock_field(dialog, name).text() for name in ("opens_min", "closes_min")] == ["", "16:30"]
    clock_field(dialog, "due_min").setText("1200")
    assert not ok.isEnabled()
    clock_field(dialog, "due_min").setText("noon")
    ok.click()
    assert [timed.row("nodes", "Far")[name] for name in ("opens_min", "due_min", "closes_min")] == [0, 330, 600.4]
    dialog, _ = timed.form("nodes", "Far")
    clock_field(dialog, "due_min").clear()
    dialog.accept()
    assert timed.row("nodes", "Far")["due_min"] is None


def test_a_form_that_is_only_looked_at_changes_nothing(timed):
    assert timed.tools.session.save()
    for table, name in (("nodes", "Far"), ("ports", "Jetty"), ("vehicle_types", "Truck"), ("cargo", "People")):
        timed.form(table, name)[0].accept()
    assert not timed.tools.session.modified


def test_a_shift_ends_on_the_day_on_which_it_starts(timed):
    dialog, _ = timed.form("shifts")
    dialog.attributeForm().changeAttribute("vehicle_type", "Truck")
    clock_field(dialog, "start_min").setText("day 2 06:30")
    clock_field(dialog, "end_min").setText("18:30")
    dialog.accept()
    assert shifts(timed) == [("Truck", 1440, 2160)]


def test_the_attribute_table_shows_and_takes_clock_times(timed, qgis_canvas, qtbot, monkeypatch):
    said = []
    monkeypatch.setattr(QMessageBox, "warning", lambda *texts: said.append(texts[-1]))
    timed.change("nodes", "Near", due_min=1410)
    nodes, context, tools = timed.scenario.layer("nodes"), QgsAttributeEditorContext(), QgsTrackedVectorLayerTools()
    context.setVectorLayerTools(tools)
    view = QgsDualView()
    qtbot.addWidget(view)
    view.init(nodes, qgis_canvas, context=context)
    view.setView(QgsDualView.ViewMode.AttributeTable)
    view.setAttributeTableConfig(nodes.attributeTableConfig())
    view.show()
    table = view.tableView()
    cell = table.model().index(0, nodes.fields().lookupField("due_min"))
    assert cell.data() == "day 2 06:00"
    for typed in ("14:30", "teatime"):
        table.edit(cell)
        gc.collect()
        edit = table.findChild(ClockEdit)
        edit.setText(typed)
        qtbot.keyClick(edit, Qt.Key.Key_Return)
        qtbot.waitUntil(lambda: table.findChild(ClockEdit) is None)
        table.reset()  # Return has opened the next row's
        assert cell.data() == "14:30" and timed.row("nodes", "Near")["due_min"] == 480
    qtbot.waitUntil(lambda: len(said) == 1)
    assert "teatime" in said[0]


def test_no_project_names_the_clock_widget_since_qgis_crashes_without_it(timed):
    nodes = timed.scenario.layer("nodes")
    best = QgsGui.editorWidgetRegistry().findBest(nodes, "due_min")
    assert best.type() == WIDGET != QgsGui.editorWidgetRegistry().findBest(nodes, "stop_min").type()
    nodes.setEditorWidgetSetup(nodes.fields().lookupField("due_min"), QgsEditorWidgetSetup(WIDGET, {}))  # as Properties
    assert timed.project.write()
    with zipfile.ZipFile(timed.project.fileName()) as archive:
        assert not any(WIDGET.encode() in archive.read(name) for name in archive.namelist())


def test_a_start_that_cannot_be_read_is_listed_and_mended_in_the_settings(editor, qgis_iface, qtbot):
    change_settings(editor.scenario, {"starts_at": "tomorrow"})
    with pytest.raises(InputError) as refusal:
        editor.read()
    panel = ProblemsPanel(qgis_iface)
    qtbot.addWidget(panel)
    panel.show_findings(refusal.value.findings)
    assert panel.list.item(0).text().startswith("Scenario › Starts at: ")
    answer(lambda dialog: (dialog.has_start.setChecked(True), dialog.accept()))
    panel.list.itemActivated.emit(panel.list.item(0))
    assert editor.read().setting("starts_at")


@pytest.mark.parametrize("keeping, due, opens, now", [(True, 270, 0, 30), (False, 330, 20, 90)])
def test_a_later_start_keeps_the_clock_times_unless_they_should_move_with_it(timed, keeping, due, opens, now):
    timed.change("nodes", "Far", due_min=330, opens_min=20)
    change_settings(timed.scenario, {"now_min": 90})
    timed.end_act()
    before, dialog = fingerprint(timed.project), settings(timed)
    assert dialog.keeping.isHidden()
    dialog.start.moment.setDateTime(QDateTime(2025, 3, 20, 7, 30))
    assert not dialog.keeping.isHidden()
    dialog.keeping.setChecked(keeping)
    dialog.accept()
    far = timed.row("nodes", "Far")
    assert (far["due_min"], far["opens_min"], timed.read().setting("now_min")) == (due, opens, now)
    assert timed.row("nodes", "Near")["opens_min"] == 0
    timed.press("Undo")
    assert fingerprint(timed.project) == before


def test_a_start_after_a_deadline_is_refused_by_name(timed):
    timed.change("nodes", "Far", due_min=30)
    before, dialog = fingerprint(timed.project), settings(timed)
    dialog.start.moment.setDateTime(QDateTime(2025, 3, 20, 7, 30))
    dialog.accept()
    assert "Nodes › Far › Due by" in dialog.complaint.text() and fingerprint(timed.project) == before


def test_daylight_for_three_days_is_one_choice_and_one_act(editor, qtbot):
    """On the equator at the equinox, 10 degrees east, the sun is up from about 06:23 to 18:30 at UTC+1."""
    editor.change("vehicle_types", "Truck", start_min=60)
    editor.end_act()
    before, dialog = fingerprint(editor.project), DaylightDialog(None, editor.scenario)
    qtbot.addWidget(dialog)
    dialog.start.moment.setDateTime(QDateTime(START))
    dialog.start.zone.setCurrentIndex(dialog.start.zone.findData(60))
    dialog.types.boxes["Boat"].setChecked(False)
    assert "from 06:30 to 18:" in dialog.note.text()
    dialog.accept()
    assert {kind for kind, *_ in shifts(editor)} == {"Truck"} and editor.row("vehicle_types", "Truck")["start_min"] == 0
    times = [time for _, *period in shifts(editor) for time in period]
    assert times == pytest.approx([60, 720, 1433, 2160, 2873, 3600], abs=3)
    listed = TablesDialog(None, "", editor.scenario, ["shifts"])
    qtbot.addWidget(listed)
    assert [listed.lists["shifts"].grid.item(line, 1).text()[:9] for line in (0, 1)] == ["07:30", "day 2 06:"]
    editor.press("Undo")
    assert fingerprint(editor.project) == before


def test_daylight_replaces_shifts_and_refuses_nights_for_a_type_that_does_not_return(timed, qtbot):
    timed.change("vehicle_types", "Boat", returns=False)
    dialog = DaylightDialog(None, timed.scenario)
    qtbot.addWidget(dialog)
    dialog.accept()
    assert "Boat does not return" in dialog.complaint.text() and shifts(timed) == []
    dialog.days.setValue(1)
    dialog.accept()
    dialog.accept()
    assert [kind for kind, *_ in shifts(timed)] == ["Truck", "Boat"]


def test_a_new_scenario_puts_people_first_and_a_tick_does_so_for_a_later_cargo(editor, tmp_path):
    new_scenario(tmp_path / "Cyclone.gpkg", editor.project)
    dialog, details = editor.form("cargo")
    for field, value in (("id", "Wounded"), ("direction", "pickup"), ("weight_kg", 90), ("volume_m3", 2)):
        dialog.attributeForm().changeAttribute(field, value)
    details.aids.people.click()
    dialog.accept()
    read = editor.read()
    assert (read.setting("objective"), read.setting("shortage")) == ("balanced", "share")
    assert [row["priority"] for row in read.rows("cargo")] == [1, 1, 1, 1, 1000, 1000]
    assert all(row["stop_min"] > 0 for row in read.rows("vehicle_types"))
    assert editor.form("cargo", "People")[1].aids.people.isChecked()
    for table in ("nodes", "cargo"):
        assert "3 outranks 1" in editor.scenario.layer(table).fields().field("priority").alias()
