"""Settings and runs as the project file keeps them."""

import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from qgis.PyQt.QtCore import QDateTime

from relief_routes.core.base.errors import InputError
from relief_routes.core.model.problem import Rules
from relief_routes.solvers import Options
from relief_routes.ui.results.layers import find_group
from relief_routes.ui.run import run_bar
from relief_routes.ui.run.entries import SCOPE
from relief_routes.ui.run.frozen import freeze, thaw
from relief_routes.ui.run.history import MOST_UNNAMED, History, KeptRun
from relief_routes.ui.run.settings import Settings

VERSION_1 = Path(__file__).with_name("runs_v1.json")


def a_run():
    return KeptRun("digest", "", 60.0, 1.0, 2)


def test_every_setting_reaches_the_solver_and_comes_back_with_the_project(desk):
    desk.choose(
        start=QDateTime(2025, 3, 14, 6, 30),
        objective="total",
        port_rule="cautious",
        port_buffer=7.5,
        continuous=True,
        solver="milp",
        time_limit=40,
        seed=3,
        threads=2,
        backend="highs",
        levels=2,
        cold=True,
        perturbations=0,
        logics=5,
        as_published=True,
    )
    chosen = desk.workspace.settings
    assert chosen.rules() == Rules(True, "cautious", 7.5) and chosen.start_time() == datetime(2025, 3, 14, 6, 30)
    assert chosen.options() == Options("milp", "total", 40, 3, threads=2, backend="highs", levels=2, cold=True)
    published = Options("psr-gip", "total", 40, 3, None, 2, 0, 5, as_published=True)
    assert replace(chosen, solver="psr-gip").options() == published
    assert replace(chosen, port_rule="overlap").rules() == Rules(True)
    assert desk.project.write()

    path = desk.project.fileName()
    desk.project.clear()
    assert desk.dock.form.settings() == Settings()
    desk.reopen(path)
    assert desk.dock.form.settings() == desk.workspace.settings == chosen


def test_only_the_chosen_solvers_settings_are_shown(desk):
    def shown():
        return {name for name, control in desk.dock.form.controls.items() if not control.isHidden()}

    common = shown()
    desk.choose(solver="milp")
    assert shown() - common == {"backend", "levels", "cold"}
    desk.choose(solver="psr-gip")
    assert shown() - common == {"iterations", "perturbations", "logics", "as_published"}


@pytest.mark.parametrize("key", ["settings", "runs"])
def test_what_a_newer_release_saved_is_refused_by_name_and_never_overwritten(demo, key):
    newer = json.dumps({"version": 2, "anything": 1})
    demo.project.writeEntry(SCOPE, key, newer)
    demo.project.write()
    demo.reopen()
    assert f"The {key} in this project are from a newer Relief Routes (version 2)" in demo.dock.notice.text()
    demo.search_briefly()
    assert demo.optimize().complete and demo.project.readEntry(SCOPE, key)[0] == newer


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("settings", "{"),
        ("settings", '{"version": 1, "solver": "magic"}'),
        ("settings", '{"version": 1, "start": "soon"}'),
        ("runs", "[]"),
        ("runs", '{"version": 1, "runs": [{}]}'),
        ("runs", VERSION_1.read_text("ascii").replace('"frozen": "', '"frozen": "AAAA')),
    ],
    ids=range(6),
)
def test_a_damaged_entry_is_named_and_work_goes_on(desk, key, text):
    desk.project.writeEntry(SCOPE, key, text)
    desk.project.write()
    desk.reopen()
    assert f"The {key} saved in this project are damaged" in desk.dock.notice.text() and desk.plan is None
    desk.choose(seed=4)
    assert Settings.read(desk.project).seed == 4


def test_a_run_of_version_1_opens_without_its_scenario(desk):
    desk.project.writeEntry(SCOPE, "runs", VERSION_1.read_text("ascii"))
    desk.project.write()
    desk.reopen()
    assert desk.plan.makespan == desk.workspace.history.current.finish > 0
    assert len(desk.rows("Stops")) == sum(len(route.stops) for route in desk.plan.routes)
    assert "Out of date" in desk.dock.stale.text()


def test_a_kept_plan_that_fails_the_check_is_not_shown(solved):
    result = solved.workspace.shown
    broken = replace(result.plan, routes=result.plan.routes[1:])
    with pytest.raises(InputError, match="damaged"):
        thaw(freeze(result.operation, broken, result.operation.scenario))


def test_named_runs_stay_while_the_oldest_others_go(project):
    history = History(project)
    for number in range(MOST_UNNAMED + 5):
        history.add(a_run())
        if number == 1:
            history.rename(history.current, "  <b>O'Brien's   ଓଡ଼ିଆ  ")
    again = History(project)
    again.load()
    assert [run.name for run in again.runs] == ["<b>O'Brien's ଓଡ଼ିଆ", *(f"Run {n}" for n in range(6, MOST_UNNAMED + 6))]
    assert again.current is again.runs[-1]


def test_no_two_runs_share_a_name(project):
    history = History(project)
    history.add(a_run())
    history.rename(history.current, "Run 2")
    history.add(a_run())
    assert history.current.name == "Run 3"
    for name in ("Run 2", " "):
        with pytest.raises(InputError):
            history.rename(history.current, name)


def test_deleting_a_run_shows_the_one_before_and_then_none(solved, monkeypatch):
    monkeypatch.setattr(run_bar, "agrees", lambda *_: True)
    first = solved.plan
    solved.choose(seed=5)
    solved.optimize()
    solved.dock.run_bar.remove.click()
    assert solved.plan == first
    solved.dock.run_bar.remove.click()
    assert solved.plan is None and not solved.project.mapLayersByName("Routes") and solved.dock.run_bar.isHidden()


def test_a_plan_says_when_it_no_longer_fits_and_undo_makes_it_fit_again(solved):
    layer = solved.edit("fleets", "vehicle_type = 'Boat'", count=4)
    solved.until(lambda: "Out of date" in solved.dock.stale.text())
    assert "out of date" in find_group(solved.project).name()
    layer.undoStack().undo()
    solved.until(lambda: solved.dock.stale.isHidden())
    assert find_group(solved.project).name() == "Plan: Run 1"
    solved.move_the_flood()
    solved.until(lambda: "Out of date" in solved.dock.stale.text())


def test_an_edit_during_the_run_makes_its_plan_out_of_date(demo, monkeypatch):
    with demo.held_at(monkeypatch):
        demo.edit("fleets", "vehicle_type = 'Boat'", count=1)
    demo.wait()
    assert "Out of date" in demo.dock.stale.text()
