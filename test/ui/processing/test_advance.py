"""Both steps of a re-plan in Processing."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtCore import QDateTime
from support.replanning import TRUCK, cargo_places, relay, relay_plan

from relief_routes.core.formats.plans.plan_file import read_plan, write_plan
from relief_routes.core.formats.scenarios.scenario_file import read_scenario, write_scenario
from relief_routes.core.replan.corrections import broken
from relief_routes.ui.processing.optimize import Optimize
from relief_routes.ui.processing.plans import Advance, CheckPlan, Export
from relief_routes.ui.scenario import open_scenario

FILES = {"SCENARIO": "relay.gpkg", "PLAN": "plan.json", "LATER": "later.gpkg", "REST": "rest.json"}


@pytest.fixture
def run(project, tmp_path):
    """A text with a dot in it names a file."""
    operation = relay()
    write_scenario(operation.scenario, tmp_path / "relay.gpkg")
    write_plan(relay_plan(operation), tmp_path / "plan.json")

    def run(algorithm, **given):
        context = QgsProcessingContext()
        context.setProject(project)
        files = {key: str(tmp_path / name) for key, name in given.items() if isinstance(name, str) and "." in name}
        return algorithm().create().run({**given, **files}, context, QgsProcessingFeedback(), {}, False)[0]

    return run


@pytest.mark.parametrize("time", [{"NOW": "30"}, {"NOW": "06:30", "START": QDateTime(2025, 3, 14, 6, 0)}])
def test_the_rest_is_valid_for_the_later_scenario(run, time):
    results = run(Advance, **FILES, **time)
    places = cargo_places(read_scenario(results["LATER"]))
    assert results["NOW_MIN"] == 30 and (places["truck", "water"], places["store", "water"]) == (10, 10)
    assert run(CheckPlan, SCENARIO="later.gpkg", PLAN="rest.json")["VALID"]


def test_optimize_starts_from_the_rest_and_export_prints_the_changed_drivers(run, tmp_path):
    run(Advance, **FILES, NOW="30")
    again = {"SCENARIO": "later.gpkg", "EARLIER": "rest.json", "PLAN": "new.json", "ITERATIONS": 20, "THREADS": 1}
    results = run(Optimize, **again, CHANGE_COST=500)
    assert results["NEW_ORDERS"] == 0 and results["MAKESPAN"] == pytest.approx(142, abs=0.5)
    assert read_plan(results["PLAN"]).search["change_cost"] == 500

    write_scenario(broken(read_scenario(tmp_path / "later.gpkg"), TRUCK), tmp_path / "later.gpkg")
    assert run(Optimize, **again)["NEW_ORDERS"] == 1
    sheets = {"SCENARIO": "later.gpkg", "PLAN": "new.json", "EARLIER": "rest.json", "OUTPUT": "sheets.html"}
    run(Export, **sheets, NAME="After the breakdown", CHANGED_ONLY=True)
    text = (tmp_path / "sheets.html").read_text("utf-8")
    assert "After the breakdown" in text and "boat 1 (slip), revision 2" in text


@pytest.mark.parametrize(("given", "words"), [
    ({"LATER": "relay.gpkg"}, "uses that file"), ({"REST": "plan.json"}, "uses that file"),
    ({"SCENARIO": None, "LATER": "relay.gpkg"}, "uses that file"), ({"NOW": "soon"}, "cannot be read"),
    ({"NOW": "06:30"}, "start"),
])
def test_a_refusal_writes_nothing(run, project, tmp_path, given, words):
    open_scenario(tmp_path / "relay.gpkg", project)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(QgsProcessingException, match=words):
        run(Advance, **{**FILES, "NOW": "30", **given})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
