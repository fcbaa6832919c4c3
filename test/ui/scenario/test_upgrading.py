"""A scenario of an older version in QGIS, under a made-up version 2."""

import zipfile

import pytest
from qgis.gui import QgsGui
from qgis.PyQt.QtWidgets import QLineEdit
from support.checkout import ROOT
from support.disks import locked
from support.version2 import USES, declare, sql, stated_version, using

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.ui.results.changes import changes
from relief_routes.ui.scenario import find_scenario, fingerprint, open_scenario
from relief_routes.ui.scenario.dialogs.clock_field import WIDGET
from relief_routes.ui.scenario.store import edits


@pytest.fixture
def old(editor, monkeypatch):
    """A file of version 1, opened by the later release."""
    declare(monkeypatch)
    open_scenario(editor.scenario.path, editor.project)
    return editor


def form_fields(layer):
    parts = layer.editFormConfig().invisibleRootContainer().children()
    return [field.name() for part in parts for field in (part.children() if hasattr(part, "children") else [part])]


def is_upgraded(scenario):
    return (
        "height_m" in form_fields(scenario.layer("nodes")) and "spoilt" in form_fields(scenario.layer("quantities"))
        and form_fields(scenario.layer("permits")) == ["vehicle_type", "day", "hours"]
    )


def use(editor, table):
    edits.start_editing(editor.scenario.layer("nodes"))
    layer = editor.scenario.layer(table)
    with edits.one_step(layer, "use"):
        edits.add(layer, USES[table]) if table == "permits" else edits.change(layer, 1, USES[table])
    editor.end_act()
    return layer


def test_a_project_of_release_1_0_is_planned_untouched_and_upgraded_by_its_first_edit(desk, monkeypatch, tmp_path):
    with zipfile.ZipFile(ROOT / "test" / "ui" / "checked_v1.zip") as archive:
        archive.extractall(tmp_path)
    before = (tmp_path / "demo.gpkg").read_bytes()
    declare(monkeypatch)
    desk.reopen(tmp_path / "relief.qgz")
    earlier = desk.workspace.shown
    assert fingerprint(desk.project) == desk.workspace.history.current.fingerprint
    desk.search_briefly()
    assert desk.optimize().complete and changes(earlier, desk.workspace.shown, desk.workspace.clock()) == []
    assert desk.project.write() and (tmp_path / "demo.gpkg").read_bytes() == before
    assert desk.table("cargo").startEditing()  # QGIS's own pencil
    assert is_upgraded(find_scenario(desk.project)) and desk.table("vehicles").isSpatial()
    types = desk.table("vehicle_types")
    assert QgsGui.editorWidgetRegistry().findBest(types, "start_min").type() == WIDGET
    assert types.fields().field("start_min").alias() == "Ready after"
    assert desk.project.relationManager().relation("relief_routes_ports").referencingLayer() is desk.table("quantities")
    assert fingerprint(desk.project) == desk.workspace.history.runs[0].fingerprint
    desk.edit("nodes", "id = 'Korvan'", height_m=9)
    desk.optimize()
    assert changes(earlier, desk.workspace.shown, desk.workspace.clock()) == ["Nodes: Korvan: Height 3 → 9"]
    assert fingerprint(desk.project) != desk.workspace.history.runs[0].fingerprint
    assert desk.project.write() and stated_version(tmp_path / "demo.gpkg") == 2


def test_opening_and_reading_change_nothing(editor, monkeypatch):
    path = editor.scenario.path
    before, digest = path.read_bytes(), fingerprint(editor.project)
    declare(monkeypatch)
    open_scenario(path, editor.project)
    assert editor.row("nodes", "Far")["height_m"] == 3 and editor.read().rows("permits") == ()
    assert editor.tools.session.save() and (path.read_bytes(), fingerprint(editor.project)) == (before, digest)


def test_the_first_form_shows_the_new_fields_and_keeps_their_defaults(old):
    dialog, details = old.form("nodes", "Far")
    assert is_upgraded(old.scenario) and details.numbers["Water"].value() == 7
    dialog.findChild(QLineEdit, "height_m").setText("12")
    details.numbers["Water"].setValue(8)
    dialog.accept()
    assert old.tools.session.save()
    saved = read_scenario(old.scenario.path)
    assert [(row["height_m"], row["lit"]) for row in saved.rows("nodes")] == [(3, True), (12, True)]
    assert [(row["quantity"], row["spoilt"]) for row in saved.rows("quantities")][3] == (8, None)


def test_an_edit_that_uses_nothing_newer_keeps_the_version(old, monkeypatch):
    old.change("nodes", "Far", id="Farther")
    assert old.tools.session.save(stop=True) and is_upgraded(old.scenario)
    monkeypatch.undo()
    assert read_scenario(old.scenario.path).rows("quantities")[3]["site"] == "Farther"


@pytest.mark.parametrize("by_qgis", [False, True])
@pytest.mark.parametrize("table", ["nodes", "quantities", "permits"])
def test_the_version_follows_what_is_saved(old, table, by_qgis):
    path, digest = old.scenario.path, fingerprint(old.project)
    layer = use(old, table)
    save = layer.commitChanges if by_qgis else old.tools.session.save
    assert old.read().rows(table)[0].values.items() >= USES[table].items()
    assert stated_version(path) == 1 and fingerprint(old.project) != digest
    assert save() and stated_version(path) == 2
    assert read_scenario(path).rows(table)[0].values.items() >= USES[table].items() and old.read()
    with edits.one_step(layer, "empty"):
        layer.deleteFeature(1) if table == "permits" else edits.change(layer, 1, dict.fromkeys(USES[table]))
    assert save() and stated_version(path) == 1 and fingerprint(old.project) == digest


def test_a_setting_is_read_makes_a_plan_out_of_date_and_holds_the_version(old):
    path, digest = old.scenario.path, fingerprint(old.project)
    old.change("nodes", "Far", note="Upgraded")
    assert old.tools.session.save(stop=True) and fingerprint(old.project) == digest
    sql(path, "UPDATE scenario SET curfew_min = 5, version = 2")
    assert old.read().rows("scenario")[0]["curfew_min"] == 5 and fingerprint(old.project) != digest
    old.change("nodes", "Far", note="Again")
    assert old.tools.session.save() and stated_version(path) == 2


def test_a_new_table_follows_renames_and_a_new_column_outlives_its_rows_number(old):
    use(old, "permits")
    use(old, "quantities")
    old.change("vehicle_types", "Truck", id="Lorry")
    dialog, details = old.form("warehouses", "Store")
    details.numbers["Water"].setValue(0)
    dialog.accept()
    assert old.read().rows("permits")[0]["vehicle_type"] == "Lorry"
    assert old.read().rows("quantities")[0].values.items() >= {"site": "Store", "quantity": 0, "spoilt": 4}.items()


def test_a_later_edit_of_an_upgraded_file_opens_no_layer_afresh(old, monkeypatch):
    """While QGIS switches the file's journal for editing, its shared connections cannot read."""
    old.change("nodes", "Far", height_m=5)
    assert old.tools.session.save(stop=True)
    monkeypatch.setattr("relief_routes.ui.scenario.store.upgrading.stored_layer", lambda *_: pytest.fail("opened"))
    old.change("nodes", "Far", height_m=6)
    assert old.row("nodes", "Far")["height_m"] == 6


def test_a_locked_file_is_not_edited_until_it_can_be_upgraded(old):
    before = old.scenario.path.read_bytes()
    layer = old.scenario.layer("nodes")
    with locked(old.scenario.path), pytest.raises(InputError, match="Another program is using it"):
        edits.start_editing(layer)
    assert not layer.isEditable() and old.scenario.path.read_bytes() == before
    old.change("nodes", "Far", height_m=5)
    assert old.row("nodes", "Far")["height_m"] == 5


def test_when_the_pencil_cannot_upgrade_it_says_so_and_no_value_is_dropped(old):
    said = []
    old.tools.session.not_upgraded.connect(said.append)
    sql(old.scenario.path, "CREATE TABLE permits (mine TEXT)")
    assert old.scenario.layer("nodes").startEditing() and "Rename that table" in said[0]
    with pytest.raises(InputError, match="does not have this column yet"):
        old.change("nodes", "Far", height_m=5)


def test_nothing_newer_is_saved_unless_the_version_can_be(old):
    use(old, "nodes")
    sql(old.scenario.path, "CREATE TRIGGER stuck BEFORE UPDATE ON scenario BEGIN SELECT raise(FAIL, 'locked'); END")
    assert not old.tools.session.save() and old.tools.session.modified and "Another program" in old.found[-1][0].message
    assert read_scenario(old.scenario.path).rows("nodes")[0]["height_m"] == 3


def test_an_old_project_shows_what_its_file_has_gained_elsewhere(editor, monkeypatch):
    path, project = editor.scenario.path, editor.project.fileName()
    editor.scenario.layer("nodes").setFieldAlias(editor.scenario.layer("nodes").fields().lookupField("note"), "Mine")
    editor.project.write()
    editor.project.clear()
    declare(monkeypatch)
    write_scenario(using(using(read_scenario(path), "permits"), "nodes"), path)
    editor.project.read(project)
    editor.end_act()
    assert is_upgraded(editor.scenario) and not editor.project.isDirty()
    assert editor.scenario.layer("nodes").fields().field("note").alias() == "Mine"
    assert editor.row("nodes", "Near")["height_m"] == 12.5 and len(editor.read().rows("permits")) == 1


def test_a_file_that_understates_its_version_is_refused_until_it_is_edited_and_saved(old):
    path = old.scenario.path
    old.project.clear()
    sql(path, "ALTER TABLE nodes ADD COLUMN height_m REAL DEFAULT 7")
    open_scenario(path, old.project)
    with pytest.raises(InputError, match="edit and save the scenario in QGIS"):
        old.read()
    old.change("cargo", "Water", note="Cans")
    assert old.tools.session.save() and read_scenario(path).rows("nodes")[0]["height_m"] == 7 and old.read()


def test_a_later_table_is_optional_in_any_version(old):
    path = old.scenario.path
    old.project.clear()
    sql(path, "UPDATE scenario SET version = 2")
    assert open_scenario(path, old.project).rows("permits") == {}
