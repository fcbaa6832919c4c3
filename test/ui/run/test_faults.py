"""What can go wrong during a run. None of it may crash QGIS, leave a task behind or show a wrong plan."""

import gc
import sys
import threading
from collections import Counter

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QApplication
from support.coast import enter_scenario
from support.desk import flush
from support.disks import locked
from support.faults import fail_after_first_plan

from relief_routes.core.prepare.operation import prepare
from relief_routes.core.rules.check import check_plan
from relief_routes.ui import workspace
from relief_routes.ui.common import worker
from relief_routes.ui.common.task import Progress
from relief_routes.ui.results.layers import find_group, find_layers
from relief_routes.ui.run import job
from relief_routes.ui.run.history import MOST_UNNAMED
from relief_routes.ui.scenario import snapshot


def is_at_rest(desk):
    panel = desk.dock.progress
    return not desk.workspace.worker.busy and panel.optimize.isEnabled() and not panel.stop.isEnabled()


def test_stop_at_every_stage_gives_a_checked_plan_or_none(demo, monkeypatch, tmp_path):
    stages, report = {}, Progress.report
    with monkeypatch.context() as patch:
        patch.setattr(
            Progress, "report", lambda self, stage, fraction=None: stages.update({stage: report(self, stage)})
        )
        demo.move_the_flood()
        demo.optimize()
    names = list(dict.fromkeys(stage.split(":")[0].rstrip("0123456789 ") for stage in stages))
    stopped = []
    for stage in names:
        demo.move_the_flood()  # or the travel times would come from the cache
        before = demo.plan
        with demo.held_at(monkeypatch, stage) as reached:
            demo.dock.progress.stop.click()
        demo.wait()
        stopped += [stage] * reached
        assert is_at_rest(demo) and demo.dock.notice.text() == "", stage
        assert demo.plan is before or not check_plan(prepare(snapshot(demo.project).read()).problem, demo.plan), stage
    assert len(stopped) >= 5, stopped


@pytest.mark.parametrize("by", ["the dock", "the task manager"])
def test_stop_keeps_the_best_plan_so_far(demo, by):
    demo.search_for_ever()
    demo.click("Optimize relief routes")
    demo.until(lambda: "Best so far" in demo.dock.progress.best.text())
    best = demo.workspace.worker.progress.best
    demo.dock.progress.stop.click() if by == "the dock" else QgsApplication.taskManager().cancelAll()
    demo.wait()
    assert demo.plan.search["cancelled"] and (demo.plan.makespan <= best.makespan or not best.complete)
    assert len(demo.rows("Cascade")) == len(demo.plan.routes) and "stopped early" in demo.views.summary.toPlainText()


def test_stop_before_the_task_has_begun(demo):
    demo.workspace.optimize()
    demo.workspace.worker.stop()
    demo.wait()
    assert is_at_rest(demo) and demo.plan is None and demo.dock.notice.text() == ""
    assert demo.optimize().complete


def test_a_second_click_starts_no_second_run(demo, monkeypatch):
    with demo.held_at(monkeypatch):
        demo.click("Optimize relief routes")
        assert QgsApplication.taskManager().countActiveTasks() == 1
    demo.wait()
    assert len(demo.workspace.history.runs) == 1


@pytest.mark.parametrize("names", [["Nodes"], ["Roads", "Flood"], ["Routes"], None], ids=str)
def test_layers_removed_during_a_run(solved, monkeypatch, names):
    before = solved.plan
    with solved.held_at(monkeypatch, "Reading the layers"):
        layers = solved.project.mapLayers().values()
        solved.project.removeMapLayers([layer.id() for layer in layers if names is None or layer.name() in names])
        flush()
    solved.wait()
    assert solved.plan is not before and solved.plan.routes == before.routes
    assert len(solved.rows("Routes")) > 0 and solved.workspace.is_stale() == (names is None)


def test_the_plans_group_removed_by_hand_comes_back_when_its_run_is_picked(solved):
    solved.project.removeMapLayers([layer.id() for layer in find_layers(solved.project).values()])
    find_group(solved.project).parent().removeChildNode(find_group(solved.project))
    solved.views.timeline.unselect.click()
    solved.dock.run_bar.runs.textActivated.emit("Run 1")
    assert len(find_group(solved.project).findLayers()) == 4


@pytest.mark.parametrize("stage", ["Reading the layers", "Starting the solver", "Drawing the routes"])
def test_a_project_closed_during_a_run_gets_nothing_from_it(demo, monkeypatch, stage):
    with demo.held_at(monkeypatch, stage):
        demo.project.clear()
        assert is_at_rest(demo)
    demo.wait_for_tasks()
    assert demo.plan is None and not demo.project.mapLayers() and not demo.project.isDirty()


def test_a_scenario_replaced_during_a_run_ends_it_and_the_next_may_start_at_once(demo, monkeypatch):
    with demo.held_at(monkeypatch, "Drawing the routes"):
        demo.click("Load demo scenario")
        demo.click("Optimize relief routes")
    demo.wait()
    demo.wait_for_tasks()
    assert len(demo.workspace.history.runs) == 1 and demo.plan.complete


def test_unloading_during_the_search_ends_its_threads(demo):
    interval = sys.getswitchinterval()
    demo.search_for_ever()
    demo.click("Optimize relief routes")
    demo.wait_for_a_plan()
    demo.unload()
    demo.wait_for_tasks()
    assert not find_layers(demo.project) and sys.getswitchinterval() == interval
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("relief-routes")]


def test_a_task_that_outlives_the_plugin_ends_quietly(demo, monkeypatch):
    monkeypatch.setattr(worker, "PATIENCE_SECONDS", 0)
    with demo.held_at(monkeypatch, "Drawing the routes"):
        demo.unload()
        gc.collect()
    demo.wait_for_tasks()
    assert not find_layers(demo.project)


@pytest.mark.parametrize(("module", "step", "error", "words"), [
    (job, "prepare", ZeroDivisionError("odd"), "ZeroDivisionError: odd"),
    (job, "solve_or_salvage", MemoryError(), "not enough memory"),
    (job, "freeze", KeyError("odd"), "KeyError"),
    (workspace.scenario, "snapshot", RuntimeError("odd"), "RuntimeError: odd"),
    (workspace.layers, "add_result_layers", ValueError("odd"), "ValueError: odd"),
])
def test_an_exception_is_explained_and_the_next_run_works(demo, monkeypatch, module, step, error, words):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(module, step, fail)
        demo.click("Optimize relief routes")
        demo.wait()
    assert words in demo.dock.notice.text() and is_at_rest(demo)
    assert demo.optimize().complete


def test_a_locked_geopackage_gives_the_right_plan_or_a_message(solved, tmp_path):
    before = solved.plan
    with locked(tmp_path / "job" / "demo.gpkg"):
        solved.click("Optimize relief routes")
        solved.wait()
        said = " ".join([solved.dock.notice.text(), *map(str, solved.dock.problems.findings)])
        assert solved.plan.routes == before.routes and (solved.plan is not before or "another program" in said), said
    assert solved.optimize().routes == before.routes


def test_a_geopackage_deleted_under_the_project_is_named(solved, tmp_path):
    before = solved.plan
    (tmp_path / "job" / "demo.gpkg").unlink()
    solved.click("Optimize relief routes")
    solved.wait()
    assert solved.plan is before and "demo.gpkg" in str(solved.dock.problems.findings[0])


def test_fifty_runs_keep_no_more_objects_than_fifteen(desk, tmp_path):
    def census():
        desk.wait_for_tasks()
        gc.collect()
        kinds = Counter(
            type(each).__name__
            for each in gc.get_objects()
            if str(type(each).__module__).startswith(("relief", "qgis"))
        )
        return kinds, len(QApplication.allWidgets()), len(desk.project.mapLayers()), len(desk.workspace.history.runs)

    enter_scenario(desk.project, tmp_path / "job" / "coast.gpkg")
    desk.search_briefly()
    for _ in range(15):
        desk.optimize()
    early = census()
    for _ in range(35):
        desk.optimize()
    late = census()
    assert not late[0] - early[0] and late[1:] == early[1:] and late[-1] == MOST_UNNAMED


def test_a_solver_that_breaks_after_a_plan_still_gives_that_plan(demo, monkeypatch):
    fail_after_first_plan(monkeypatch, IndexError("odd"))
    demo.choose(solver="auto")
    demo.click("Optimize relief routes")
    demo.wait()
    assert demo.plan.complete and "broke off" in demo.dock.notice.text() and "IndexError" in demo.dock.notice.text()
    assert demo.plan.search["fault"] == "odd" and "broke off" in demo.views.summary.toPlainText()
