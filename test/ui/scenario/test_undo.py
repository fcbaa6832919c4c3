"""Undo and Redo take the planner's acts in order, whichever layers they were on."""

import random

import pytest
from qgis.core import QgsGeometry, QgsMapLayer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QMenu
from support.editor import scratch_layer

from relief_routes.core.scenario.schema import SITES
from relief_routes.ui.common.compat import QAction
from relief_routes.ui.scenario import EditingTools, fingerprint, open_scenario
from relief_routes.ui.scenario.store import edits, maps
from relief_routes.ui.scenario.store.matrices import import_matrix

AREA = "MULTIPOLYGON (((10.14 -1, 10.16 -1, 10.16 1, 10.14 -1)))"


@pytest.fixture
def select(qgis_iface, monkeypatch):
    def select(layer):
        monkeypatch.setattr(qgis_iface, "activeLayer", lambda: layer)
        qgis_iface.currentLayerChanged.emit(layer)

    return select


def draw(editor, name):
    maps.add_drawn_closure(editor.scenario, {"id": name}, QgsGeometry.fromWkt(AREA))


def note(editor, layer):
    with edits.one_step(layer, "note"):
        edits.add(layer, {})
    editor.end_act()


def test_a_drawn_closure_goes_and_comes_back_whole_and_leaves_nothing_in_the_legend(editor):
    before = fingerprint(editor.project)
    draw(editor, "Slide")
    drawn, (layer,) = fingerprint(editor.project), editor.project.mapLayersByName("Slide")
    node = editor.project.layerTreeRoot().findLayer(layer.id())
    editor.press("Undo")
    assert fingerprint(editor.project) == before and not editor.tools.session.modified
    assert not node.isVisible() and layer.flags() & QgsMapLayer.LayerFlag.Private
    editor.press("Redo")
    assert fingerprint(editor.project) == drawn and len(editor.read().closures["Slide"].wkb) == 1
    assert node.isVisible() and not layer.flags() & QgsMapLayer.LayerFlag.Private
    editor.press("Undo")
    assert editor.project.write() and editor.project.read()
    editor.end_act()
    assert not editor.project.mapLayersByName("Slide") and fingerprint(editor.project) == before


def test_imported_times_and_the_type_that_travels_by_them_are_one_act(editor, tmp_path):
    before = fingerprint(editor.project)
    (tmp_path / "times.csv").write_text("from,to,minutes\nYard,Far,3\n", encoding="utf-8")
    import_matrix(editor.scenario, "Truck", tmp_path / "times.csv")
    editor.press("Undo")
    assert fingerprint(editor.project) == before


def test_a_shape_added_to_a_scratch_layer_that_became_a_closure_is_undone_and_saved_with_the_rest(editor):
    layer = scratch_layer(editor.project, "MultiPolygon?crs=EPSG:4326", (AREA,))
    number = maps.set_map(editor.scenario, "closures", {"id": "Mud"}, layer)
    editor.end_act()
    maps.add_area(editor.scenario, number, QgsGeometry.fromWkt(AREA))
    editor.press("Undo")
    assert layer.featureCount() == 1 and editor.scenario.names("closures") == ["Mud"]
    editor.press("Redo")
    assert editor.project.write() and not layer.isModified() and layer.featureCount() == 2


@pytest.mark.parametrize("seed", range(4))
def test_undo_and_redo_pass_through_every_state_that_the_scenario_had(editor, seed):
    chance, states, at = random.Random(seed), [fingerprint(editor.project)], 0
    for step in range(40):
        table = chance.choice(("nodes", "cargo", "vehicle_types", chance.choice(SITES)))
        names = editor.scenario.names(table)
        (act,) = chance.choices(("rename", "delete", "form", "cell", "draw", "Undo", "Redo"), (4, 2, 2, 2, 1, 8, 5))
        if act in ("Undo", "Redo"):
            editor.press(act)
            at = max(at - 1, 0) if act == "Undo" else min(at + 1, len(states) - 1)
            assert fingerprint(editor.project) == states[at], (step, act)
            continue
        if act == "rename" and names:
            editor.change(table, chance.choice(names), id=f"name {step}")
        elif act == "delete" and names:
            editor.delete(table, chance.choice(names))
        elif act == "form":
            dialog, details = editor.form("nodes", chance.choice([None, *editor.scenario.names("nodes")]))
            for number in details.numbers.values():
                number.setValue(100 + step)
            dialog.accept()
        elif act == "cell" and (rows := list(editor.scenario.rows("quantities"))):
            edits.start_editing(editor.scenario.layer("quantities"))
            edits.change(editor.scenario.layer("quantities"), chance.choice(rows), {"quantity": 200 + step})
        elif act == "draw":
            draw(editor, f"Closure {step}")
        editor.end_act()
        if (state := fingerprint(editor.project)) != states[at]:
            at += 1
            states[at:] = [state]


def test_the_undo_panel_still_brings_a_site_back_with_its_need_after_a_redo(editor):
    before = fingerprint(editor.project)
    editor.delete("nodes", "Far")
    deleted = fingerprint(editor.project)
    editor.press("Undo")
    editor.press("Redo")
    editor.undo("nodes")
    assert fingerprint(editor.project) == before
    editor.press("Undo")  # that was an act too
    assert fingerprint(editor.project) == deleted


def test_edits_of_the_planners_own_layer_take_their_turn(editor, select):
    own = scratch_layer(editor.project, "Point?crs=EPSG:4326")
    select(own)
    note(editor, own)
    editor.delete("nodes", "Far")
    editor.end_act()
    note(editor, own)

    def after(name):
        editor.press(name)
        return own.featureCount(), len(editor.scenario.names("nodes"))

    assert [after("Undo") for _ in range(4)] == [(1, 1), (1, 2), (0, 2), (0, 2)]
    select(editor.scenario.layer("depots"))
    assert [after("Redo") for _ in range(4)] == [(1, 2), (1, 1), (2, 1), (2, 1)]


def test_among_the_planners_own_layers_the_selected_one_is_undone_as_in_plain_qgis(editor, select):
    first, second = (scratch_layer(editor.project, "Point?crs=EPSG:4326") for _ in range(2))
    note(editor, first)
    note(editor, second)
    select(first)
    editor.press("Undo")
    editor.press("Undo")
    assert (first.featureCount(), second.featureCount()) == (0, 1)


def test_once_one_layer_is_discarded_the_selected_layers_edits_can_still_be_undone(editor, select):
    before = fingerprint(editor.project)
    for table, name in (("nodes", "Far"), ("nodes", "Near"), ("depots", "Yard")):
        editor.change(table, name, id=f"{name} 2")
        editor.end_act()
    editor.scenario.layer("depots").rollBack()
    select(editor.scenario.layer("nodes"))
    editor.press("Undo")
    editor.press("Undo")
    assert fingerprint(editor.project) == before


def test_qgis_has_its_own_undo_back_without_a_scenario_and_without_the_plugin(editor, qgis_iface):
    path, menu, theirs = editor.scenario.path, QMenu(), QAction(qgis_iface.mainWindow())
    theirs.setObjectName("mActionUndo")
    theirs.setShortcut(QKeySequence("Ctrl+Z"))
    menu.addAction(theirs)
    tools = EditingTools(qgis_iface)
    try:
        (ours,) = menu.actions()
        assert ours is not theirs and ours.shortcuts() == theirs.shortcuts()
        editor.project.clear()
        assert menu.actions() == [theirs]
        open_scenario(path, editor.project)
        assert menu.actions() == [ours]
    finally:
        tools.unload()
        theirs.setParent(None)
    assert menu.actions() == [theirs]
