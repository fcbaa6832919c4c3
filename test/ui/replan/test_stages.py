"""From one stage of an operation to the next and back, and all of it through saving and reopening."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsGeometry
from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtGui import QColor
from support.desk import flush
from support.maps import table
from support.replanner import Replanner
from support.replanning import BOAT, TRUCK, relay, totals

from relief_routes.core.base.errors import InputError
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.replan.changes import changes, revision_of
from relief_routes.core.report import summary
from relief_routes.ui import replanning
from relief_routes.ui.replan.overlay import find_overlay
from relief_routes.ui.scenario import find_scenario, fingerprint, open_scenario
from relief_routes.ui.scenario.store import edits, maps
from relief_routes.ui.scenario.store.opening import profile_folder


def served(desk):
    return summary(desk.workspace.shown.operation.problem, desk.plan).served


def test_the_whole_way_twice_and_then_saved_moved_and_reopened(demo, tmp_path):
    demo.choose(start=QDateTime(2025, 3, 14, 6, 0))
    first, everything = demo.optimize(), served(demo)
    planner, original = Replanner(demo), fingerprint(demo.project)
    demo.table("nodes").renderer().rootRule().children()[0].symbol().setColor(QColor("pink"))
    before = totals(planner.tables)

    assert planner.begin("06:40") == "" and totals(planner.tables) == before
    truck = next(each for each in demo.plugin.commands.replanning.radio.tool.situation.vehicles.values() if each.load)
    planner.press(truck.key, "broken")
    area = QgsGeometry.fromWkt("MULTIPOLYGON(((0 0, 0 1e-3, 1e-3 0, 0 0)))")
    maps.add_drawn_closure(find_scenario(demo.project), {"id": "Bridge"}, area)
    second = demo.optimize()
    demo.until(lambda: ("closed", "Bridge") in planner.marks())
    assert ("closed", "Flood") not in planner.marks()
    assert demo.dock.tabs.currentWidget() is planner.tab and planner.tab.page is planner.tab.changes
    assert "Revision 2" in planner.changes and f"Dropped out\n{truck.label}" in planner.changes
    assert served(demo) == everything and truck.key not in [route.vehicle for route in second.routes]

    assert planner.begin("07:20") == "" and totals(planner.tables) == before
    scenario = find_scenario(demo.project)
    near = next(row.point for row in planner.tables.rows("nodes") if row["id"] == "Sarimar")
    for name, values, point in (
        ("nodes", {"id": "Hill Farm"}, (near[0] + 1e-3, near[1])),
        ("quantities", {"site": "Hill Farm", "cargo": "People", "quantity": 2}, None),
    ):
        with edits.one_step(scenario.layer(name), "add"):
            edits.add(scenario.layer(name), values, point and edits.point_on(scenario.layer(name), point, demo.project))
    third = demo.optimize()
    assert revision_of(third) == 3 and "There is new need at Hill Farm." in planner.changes
    assert served(demo) == {**everything, "People": everything["People"] + 2}

    result = demo.workspace.shown
    told = {route.label for route in changes(result.operation.problem, result.earlier, third).to_tell}
    demo.workspace.export(tmp_path / "orders.html", changed_only=True)
    demo.wait()
    sheets = (tmp_path / "orders.html").read_text("utf-8")
    assert {route.label for route in third.routes if f"{route.label}, revision 3, from 07:20" in sheets} <= told
    assert all(f"{label}, revision 3" in sheets for label in told) and "Re-plan 07:20" in sheets

    said, marks = planner.changes, set(planner.marks())
    assert demo.project.write()
    flush()
    demo.project.clear()
    shutil.move(tmp_path / "job", tmp_path / "on a stick")
    demo.reopen(tmp_path / "on a stick" / "relief.qgz")
    assert (demo.plan, planner.changes, set(planner.marks())) == (third, said, marks)
    assert demo.dock.stale.isHidden() and not demo.project.isDirty()
    assert read_scenario(planner.file).setting("now_min") == 80

    planner.go_back()
    assert demo.plan == second and demo.dock.stale.isHidden() and demo.project.mapLayersByName("Bridge")
    planner.go_back()
    assert demo.plan == first and fingerprint(demo.project) == original and demo.dock.stale.isHidden()
    assert not demo.project.mapLayersByName("Bridge") and find_overlay(demo.project) is None
    assert demo.dock.tabs.indexOf(planner.tab) < 0

    demo.dock.run_bar.runs.textActivated.emit("Re-plan 07:20")
    assert "Open its scenario" in demo.dock.stale.text()
    demo.dock.stale.linkActivated.emit("#")
    flush()
    assert demo.plan == third and demo.dock.stale.isHidden() and demo.project.mapLayersByName("Bridge")
    assert demo.table("nodes").renderer().rootRule().children()[0].symbol().color() == QColor("pink")
    demo.edit("nodes", "id = 'Hill Farm'", id="Hill Top")
    assert planner.cargo["Hill Top", "People"] == 2


def test_a_replan_is_replanned_across_a_night(desk, tmp_path):
    hours = [(kind, start, start + 130) for kind in ("truck", "boat") for start in (0, 1440)]
    need = table("site cargo quantity", ("store", "water", 20), ("village", "water", 20))
    small = {"truck": {"max_weight_kg": 100}, "boat": {"max_weight_kg": 100}}
    scenario = relay(cells=small, quantities=need, shifts=table("vehicle_type start_min end_min", *hours)).scenario
    write_scenario(scenario, tmp_path / "job" / "days.gpkg")
    open_scenario(tmp_path / "job" / "days.gpkg", desk.project)
    desk.choose(start=QDateTime(2025, 3, 14, 6, 0))
    planner = Replanner(desk)
    assert desk.optimize().makespan > 1440
    for revision, (time, minute) in enumerate((("06:30", 30), ("23:00", 1020), ("06:15", 1455)), 2):
        assert planner.begin(time) == "" and planner.tables.setting("now_min") == minute
        assert desk.optimize().complete and revision_of(desk.plan) == revision and served(desk) == {"water": 20}
    assert desk.workspace.history.current.name == "Re-plan 15 Mar 06:15"


def test_edits_that_came_before_the_click_are_carried_over(planned):
    planned.desk.edit("quantities", "site = 'store'", quantity=15)
    planned.desk.edit("fleets", "vehicle_type = 'boat'", count=2)
    assert planned.begin("06:30") == ""
    assert planned.cargo["store", "water"] == 5 and ("home", "boat 2 (slip)") in planned.marks()


def test_what_cannot_be_followed_is_refused_and_no_file_is_made(planned):
    desk, files = planned.desk, lambda: sorted(path.name for path in planned.file.parent.glob("*.gpkg"))
    assert "Type the time" in planned.begin("") and planned.begin("soon")
    desk.edit("nodes", "true", id="hamlet")
    assert "renamed or removed: village" in planned.begin("06:30") and files() == ["relay.gpkg"]
    planned.undo()

    assert planned.begin("06:30") == ""
    assert planned.begin("06:40") is None  # it has no plan yet
    desk.optimize()
    assert "cannot go back" in planned.begin("06:20")
    planned.late(BOAT, 5)
    assert "optimize first" in planned.begin("06:40") and len(files()) == 2


def test_a_fault_half_way_leaves_the_earlier_scenario_open(planned, monkeypatch):
    def fail(*_):
        raise InputError("The disk is full.")

    before = planned.file, fingerprint(planned.desk.project)
    monkeypatch.setattr(replanning, "write_tables", fail)
    assert planned.begin("06:30") == "The disk is full."
    assert (planned.file, fingerprint(planned.desk.project)) == before and planned.desk.dock.stale.isHidden()
    assert not list(planned.file.parent.glob("*re-plan*.gpkg"))


def test_going_back_to_a_file_that_is_gone_changes_nothing(planned):
    earlier = planned.file
    planned.begin("06:30")
    earlier.rename(earlier.with_name("elsewhere.gpkg"))
    planned.go_back()
    assert "re-plan 1" in planned.file.name and planned.marks()


def test_a_later_scenario_brings_its_orders_into_another_project(planned):
    planned.begin("06:30")
    desk, path = planned.desk, planned.file
    desk.project.clear()
    open_scenario(path, desk.project)
    desk.workspace.scenario_opened()
    desk.choose(solver="psr-gip", iterations=20)
    assert revision_of(desk.optimize()) == 2 and planned.is_ticked(planned.stop(TRUCK, "store"))
    assert "default solver made this" in str(desk.dock.problems.findings)


@pytest.mark.parametrize(("content", "words"), [
    ("'{'", "damaged"), ("NULL", "damaged"), ("json_remove(content, '$.rest')", "damaged"),
    ("json_set(content, '$.version', 2)", "newer Relief Routes"),
])
def test_orders_that_cannot_be_read_are_never_planned_without(planned, content, words):
    planned.begin("06:30")
    desk, path = planned.desk, planned.file
    desk.project.clear()
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE relief_replan SET content = {content}")
    open_scenario(path, desk.project)
    desk.click("Optimize relief routes")
    said = desk.dock.notice.text() + str(desk.dock.problems.findings)
    assert words in said and not desk.workspace.worker.busy and desk.plan is None


def test_stages_from_before_the_first_save_follow_the_project(desk, tmp_path):
    desk.project.setFileName("")
    profile_folder().mkdir(parents=True, exist_ok=True)
    write_scenario(relay().scenario, profile_folder() / "unsaved.gpkg")
    open_scenario(profile_folder() / "unsaved.gpkg", desk.project)
    planner = Replanner(desk)
    first = desk.optimize()
    assert planner.begin("30") == ""
    assert desk.project.write(str(tmp_path / "job" / "relief.qgz"))
    desk.until(lambda: (tmp_path / "job" / "unsaved.gpkg").exists())
    planner.go_back()
    assert planner.file == tmp_path / "job" / "unsaved.gpkg" and desk.plan == first


def test_a_run_of_release_1_0_is_replanned(desk, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "checked_v1.zip", tmp_path / "old")
    desk.reopen(tmp_path / "old" / "relief.qgz")
    planner, first = Replanner(desk), desk.plan
    assert planner.begin("40") == "" and desk.optimize().complete
    planner.go_back()
    assert desk.plan == first and desk.dock.stale.isHidden()
