"""The dock follows the scenario's start and objective."""

from datetime import datetime

from qgis.PyQt.QtCore import QDateTime
from support.editor import answer, small_scenario

from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.ui.scenario import find_scenario, open_scenario, settings_of


def test_the_projects_own_start_serves_until_the_scenario_has_one(desk, tmp_path):
    write_scenario(small_scenario(), tmp_path / "small.gpkg")
    open_scenario(tmp_path / "small.gpkg", desk.project)
    desk.workspace.scenario_opened()
    form = desk.dock.form
    assert form.has_start.isHidden() and "Give it a start" in form.scenario_says.text()
    desk.search_briefly()
    desk.choose(start=QDateTime(2025, 3, 14, 6, 30))
    assert desk.optimize().objective == "cascade"
    assert not form.has_start.isHidden() and desk.workspace.start_time() == datetime(2025, 3, 14, 6, 30)

    def fill(dialog):
        dialog.objective.setCurrentText("Least working time")
        dialog.start.moment.setDateTime(dialog.start.moment.dateTime().addSecs(3600))
        dialog.start.zone.setCurrentText("No time zone")
        dialog.accept()

    answer(fill)
    form.edit_scenario.click()
    assert desk.optimize().objective == "total" and desk.workspace.start_time() == datetime(2025, 3, 14, 7, 30)
    assert form.has_start.isHidden() and "starts at 2025-03-14 07:30" in form.scenario_says.text()
    desk.choose(objective="makespan")
    assert "overrules" in form.scenario_says.text() and desk.optimize().objective == "makespan"


def test_the_second_demo_loads_from_the_dock(desk):
    assert "load the demo with deadlines" in desk.views.summary.toPlainText()
    desk.click("Load demo with deadlines and fuel")
    scenario = find_scenario(desk.project)
    assert settings_of(scenario)["starts_at"] and scenario.rows("shifts")
    assert "It starts at" in desk.dock.form.scenario_says.text()
