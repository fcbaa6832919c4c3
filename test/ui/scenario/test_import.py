"""Sites from layers and spreadsheets, through the dialog."""

import pytest
from support.editor import scratch_layer

from relief_routes.core.formats.tables.workbook import Sheet, write_workbook
from relief_routes.ui.scenario import fingerprint
from relief_routes.ui.scenario.dialogs.import_dialog import ImportDialog
from relief_routes.ui.scenario.store.settings import change_settings


@pytest.fixture
def importing(editor, qtbot, tmp_path):
    def start(content=None):
        dialog = ImportDialog(None, editor.scenario, editor.tools.session.links)
        qtbot.addWidget(dialog)
        if content:
            (tmp_path / "sites.csv").write_bytes(content)
            dialog.choose_file(tmp_path / "sites.csv")
        return dialog

    return start


def test_a_table_as_excel_saves_it_is_mapped_by_its_headings_and_undone_in_one_step(editor, importing):
    before = fingerprint(editor.project)
    text = "Needs, 3 March\n\nVillage;LAT;Lon;water;Priority\n=1+1;0,001;10,125;1.200;2,5\nÉtang;0;10,15;;\n"
    importing(text.encode("utf-16")).accept()
    node = editor.row("nodes", "=1+1")
    assert (node.point, node["priority"], editor.row("nodes", "Étang")["priority"]) == ((10.125, 0.001), 2.5, 1)
    assert editor.table("quantities")["=1+1", "Water"] == 1200
    editor.undo("nodes")
    assert fingerprint(editor.project) == before


def test_every_fault_is_listed_by_line_and_heading_and_nothing_is_imported(editor, importing):
    dialog = importing(b"name,lat,lon,Water\nA,106.8,-6.2,4\nA,0,10,lots\nStore,0,10,-1\nFine,0,10,1\n")
    dialog.accept()
    places = sorted((finding.row, finding.column) for finding in dialog.failure.findings)
    assert places == [(2, ""), (3, "Water"), (3, "name"), (4, "Water"), (4, "name")]
    assert "swapped" in dialog.complaint.text() and not editor.tools.session.modified


def test_a_point_layer_in_metres_becomes_numbered_depots_with_their_fleets(editor, importing):
    layer = scratch_layer(
        editor.project, "MultiPoint?crs=EPSG:3857&field=lorries:integer", ("MULTIPOINT (1113194.908 0)", 3)
    )
    dialog = importing()
    dialog.layers.choose(layer)
    dialog.kind.setCurrentIndex(dialog.kind.findData("depots"))
    dialog.choices["amount", "Truck"].setCurrentText("lorries")
    dialog.accept()
    assert editor.row("depots", "Depot 1").point == pytest.approx((10, 0))
    assert editor.table("fleets")["Depot 1", "Truck"] == 3


def test_a_workbooks_second_sheet_updates_only_the_mapped_needs_of_known_sites(editor, importing, tmp_path):
    rows = [("Far", 10.19, 0, 70)]
    write_workbook(
        tmp_path / "day2.xlsx", [Sheet("Cover", ["Title"], []), Sheet("Needs", ["Name", "X", "Y", "Water"], rows)]
    )
    dialog = importing()
    dialog.choose_file(tmp_path / "day2.xlsx")
    dialog.sheets.setCurrentIndex(1)
    dialog.sheets.activated.emit(1)
    dialog.updating.setChecked(True)
    dialog.accept()
    needs = editor.table("quantities")
    assert (needs["Far", "Water"], needs["Far", "People"], editor.row("nodes", "Far").point) == (70, 2, (10.19, 0))


def test_deadlines_are_imported_as_clock_times_and_ranks_are_turned_round(editor, importing):
    text = b"name;lon;lat;priority;deadline;stop_min\nA;10,1;0;1;14:30;2,5\nB;10,1;0;3;05:00;\nC;10,1;0;;90;\n"
    dialog = importing(text)
    dialog.accept()
    assert "first give the scenario a start" in dialog.complaint.text()
    change_settings(editor.scenario, {"starts_at": "2025-03-14T06:30"})
    assert not dialog.ranks.isHidden() and "3 outranks 1" in dialog.ranks.text()
    dialog.ranks.setChecked(True)
    dialog.accept()
    found = [[editor.row("nodes", name)[column] for column in ("priority", "due_min", "stop_min")] for name in "ABC"]
    assert found == [[3, 480, 2.5], [1, 1350, 0], [1, 90, 0]]
    assert [(each.column, "day 2 05:00" in each.message) for each in dialog.source.warnings] == [("deadline", True)]
