"""Renaming, deleting, undoing, saving and discarding never leave a name that refers to nothing."""

import random
import sqlite3
from contextlib import closing

import pytest

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario
from relief_routes.core.scenario.schema import SITES, TABLES
from relief_routes.ui.scenario import fingerprint
from relief_routes.ui.scenario.store import edits

NAMED = (*SITES, "cargo", "vehicle_types")


def test_a_renamed_cargo_is_renamed_in_rows_and_lists_and_undo_takes_it_back(editor):
    before = fingerprint(editor.project)
    editor.change("cargo", "People", id="O'Brien <b> ଲୋକ")
    assert editor.table("quantities")["Far", "O'Brien <b> ଲୋକ"] == 2
    assert editor.table("handling")["Boat", "O'Brien <b> ଲୋକ"] == 2
    assert editor.row("ports", "Jetty")["refused_cargo"] == ("O'Brien <b> ଲୋକ",)
    editor.undo("cargo")
    assert fingerprint(editor.project) == before


def test_a_name_that_is_taken_does_not_merge_two_sites_needs_and_two_names_can_be_swapped(editor):
    far = editor.number("nodes", "Far")
    editor.change("nodes", "Near", id="Far")
    with pytest.raises(InputError, match="repeated"):
        editor.read()
    edits.change(editor.scenario.layer("nodes"), far, {"id": "Near"})
    needs = editor.table("quantities")
    assert (needs["Far", "Water"], needs["Near", "Water"], needs["Near", "People"]) == (5, 7, 2)


def test_deleting_a_pasted_copy_of_a_site_keeps_the_originals_need(editor):
    nodes = editor.scenario.layer("nodes")
    nodes.startEditing()
    nodes.deleteFeature(edits.add(nodes, {"id": "Far"}))
    assert editor.table("quantities")["Far", "Water"] == 7


def test_deleting_a_closures_only_vehicle_type_does_not_make_it_close_the_way_to_all(editor):
    with edits.one_step(editor.scenario.layer("closures"), ""):
        edits.add(editor.scenario.layer("closures"), {"id": "Low bridge", "layer": "roads", "vehicle_types": "Boat"})
    editor.delete("vehicle_types", "Boat")
    with pytest.raises(InputError, match="closures.*vehicle_types.*Boat"):
        editor.read()


def test_saving_one_layer_saves_what_followed_from_it(editor):
    editor.change("nodes", "Far", id="Farther")
    assert editor.scenario.layer("nodes").commitChanges()
    assert "Farther" in {row["site"] for row in read_scenario(editor.scenario.path).rows("quantities")}
    assert not any(layer.isEditable() for layer in editor.scenario.tables.values())


def test_discarding_one_layer_discards_what_followed_from_it(editor):
    before = fingerprint(editor.project)
    editor.delete("cargo", "People")
    editor.scenario.layer("cargo").rollBack()
    assert fingerprint(editor.project) == before
    assert not any(layer.isEditable() for layer in editor.scenario.tables.values())


def test_discarding_only_the_quantities_keeps_them_in_step_with_an_unsaved_rename(editor):
    editor.change("nodes", "Far", id="Farther")
    editor.delete("nodes", "Near")
    editor.scenario.layer("quantities").rollBack()
    assert {site for site, _ in editor.table("quantities")} == {"Store", "School", "Farther"}


def test_a_site_keeps_its_links_once_saving_has_given_it_a_real_id(editor):
    dialog, details = editor.form("nodes")
    details.numbers["Water"].setValue(3)
    dialog.accept()
    editor.scenario.layer("nodes").commitChanges(False)
    editor.change("nodes", "Node 1", id="Hamlet")
    assert editor.table("quantities")["Hamlet", "Water"] == 3


def test_edits_that_a_locked_file_refuses_are_reported_and_kept(editor):
    editor.change("nodes", "Far", id="Farther")
    with closing(sqlite3.connect(editor.scenario.path)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        assert not editor.tools.session.save()
    assert "not saved" in editor.found[-1][0].message
    assert editor.tools.session.save()
    assert "Farther" in {row["site"] for row in read_scenario(editor.scenario.path).rows("quantities")}


def meaning(scenario):
    """Every link, by the notes of what it joins: those never change."""
    note = {row["id"]: row["note"] for table in NAMED for row in scenario.rows(table)}
    facts = {
        (*(note[row[column]] for column in TABLES[table].key), row[TABLES[table].columns[-1].name])
        for table in ("fleets", "handling", "quantities")
        for row in scenario.rows(table)
    }
    lists = {
        (row["note"], note[name], 0)
        for row in scenario.rows("ports")
        for name in row["refused_cargo"] + row["no_access"]
    }
    return set(note.values()), facts | lists


def test_a_port_that_comes_back_after_its_cargo_was_renamed_is_reported_and_never_takes_that_cargo(editor):
    editor.delete("ports", "Jetty")
    editor.change("cargo", "People", id="Evacuees")
    editor.undo("ports")
    with pytest.raises(InputError, match="ports.*refused_cargo.*People"):
        editor.read()


def test_undo_on_a_port_does_not_take_back_what_followed_from_a_cargo(editor):
    editor.change("cargo", "People", id="Evacuees")
    editor.undo("ports")
    editor.tools.session.save()
    assert read_scenario(editor.scenario.path).rows("ports")[0]["refused_cargo"] == ("Evacuees",)


@pytest.mark.parametrize("seed", (0, 6, 7))
def test_after_any_renames_deletions_undos_and_saves_the_links_between_what_is_left_are_as_before(editor, seed):
    chance, (_, original) = random.Random(seed), meaning(editor.read())
    for step in range(30):
        table = chance.choice(("nodes", "cargo", "vehicle_types", chance.choice(NAMED)))
        names, stack = editor.scenario.names(table), editor.scenario.layer(table).undoStack()
        (act,) = chance.choices(("rename", "delete", "undo", "redo", "save", "discard"), (6, 4, 8, 3, 0.5, 1))
        if act == "rename" and names:
            editor.change(table, chance.choice(names), id=f"name {step}")
        elif act == "delete" and names and table != "ports":
            editor.delete(table, chance.choice(names))
        elif act in ("undo", "redo"):
            getattr(stack, act)()
        elif act in ("save", "discard"):
            getattr(editor.tools.session, act)()
        present, links = meaning(editor.read())
        assert links == {link for link in original if set(link[:2]) <= present}, (step, act, table)
