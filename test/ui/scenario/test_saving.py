"""Saving the project saves the scenario, or says that it could not."""

import sqlite3
from contextlib import closing

import pytest
from qgis.core import QgsVectorLayer
from qgis.gui import QgsMessageBar
from support.editor import ROAD, geojson

from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.ui.scenario.store import edits, maps


@pytest.fixture
def bar(qgis_iface, qtbot, monkeypatch):
    """What a real message bar holds."""
    widget = QgsMessageBar()
    qtbot.addWidget(widget)
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: widget)
    return lambda: [item.text() for item in widget.items()]


def stored_sites(path):
    return {row["site"] for row in read_scenario(path).rows("quantities")}


def test_the_edits_are_in_the_file_even_if_the_project_closes_at_once(editor, bar):
    path = editor.scenario.path
    editor.change("nodes", "Far", id="Farther")
    assert editor.project.write()
    editor.project.clear()
    assert "Farther" in stored_sites(path) and not bar()


def test_edits_that_cannot_be_saved_are_named_and_go_with_the_next_save(editor, bar):
    editor.change("nodes", "Far", id="Farther")
    with closing(sqlite3.connect(editor.scenario.path)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        editor.project.write()
    editor.end_act()
    assert bar() == ["NOT saved: your edits to Nodes, Quantities. Save again."] and editor.project.isDirty()
    assert "locked" in editor.found[-1][0].message
    editor.delete("nodes", "Farther")
    editor.press("Undo")
    assert editor.project.write() and "Farther" in stored_sites(editor.scenario.path)
    assert bar() == ["Undone: Delete (Nodes)"]


def test_the_planners_own_flood_layer_is_left_unsaved_and_named(editor, bar, tmp_path):
    flood = QgsVectorLayer(str(geojson(tmp_path / "job" / "flood.geojson", (ROAD, {}))), "My flood")
    maps.set_map(editor.scenario, "closures", {"id": "Flood"}, editor.project.addMapLayer(flood))
    with edits.one_step(flood, "move"):
        flood.translateFeature(next(flood.getFeatures()).id(), 0, 1)
    assert editor.project.write()
    editor.end_act()
    assert flood.isModified() and ["My flood is not saved" in text for text in bar()] == [True]
