"""From an assumption in the dock to a plan without it, and back."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl
from support.desk import flush
from support.doubtful import BRIDGE, FORD, NAME, ROAD, UNDER_THE_BRIDGE, village
from support.maps import in_metres, messages

from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.ui.processing.optimize import Optimize
from relief_routes.ui.scenario import find_scenario, fingerprint, open_scenario


def solved(desk, tmp_path, scenario):
    write_scenario(scenario, tmp_path / "job" / "village.gpkg")
    open_scenario(tmp_path / "job" / "village.gpkg", desk.project)
    desk.search_briefly()
    return desk.optimize()


def follow(desk, text):
    """Clicks the summary's first link with these words."""
    page = desk.views.summary
    found = page.document().find(text)
    while not found.charFormat().anchorHref():
        assert not found.isNull()
        found = page.document().find(text, found)
    page.anchorClicked.emit(QUrl(found.charFormat().anchorHref()))
    flush()
    desk.wait()


def kilometres(desk):
    return pytest.approx(sum(leg["km"] for leg in desk.rows("Routes")), rel=0.01)


@pytest.mark.parametrize(("tags", "flood"), [(FORD, None), (BRIDGE, UNDER_THE_BRIDGE)])
def test_one_click_closes_it_and_plans_again_and_one_undo_opens_it(desk, tmp_path, tags, flood):
    solved(desk, tmp_path, village(tags, flood=flood))
    said, before = desk.views.summary.toPlainText(), fingerprint(desk.project)
    assert "All need is served, if the assumptions hold." in said and NAME in said
    assert [row["leg"] for row in desk.rows("Assumptions")] == [2, 3] and kilometres(desk) == 4

    follow(desk, "Close and plan again")
    assert desk.dock.notice.text() == "" and desk.plan.complete and kilometres(desk) == 84
    assert "All need is served." in desk.views.summary.toPlainText()
    assert not desk.project.mapLayersByName("Assumptions")
    assert "Closed:" not in messages(desk.dock.problems.findings)

    desk.plugin.commands.tools.session.history.undo()
    assert fingerprint(desk.project) == before
    desk.optimize()
    assert kilometres(desk) == 4


def test_the_default_solver_starts_from_the_plan_that_took_it_on_trust(desk, tmp_path):
    solved(desk, tmp_path, village())
    desk.choose(solver="auto")
    follow(desk, "Close and plan again")
    first, second = desk.workspace.history.runs
    assert second.started_from == first.key and desk.plan.search["changed_routes"] == 0 and kilometres(desk) == 84


def test_a_closed_access_leg_leaves_its_site_unserved_for_that_type(desk, tmp_path):
    solved(desk, tmp_path, village(ROAD, [(1500, -200)]))
    follow(desk, "Close and plan again")
    (row,) = find_scenario(desk.project).rows("closures").values()
    assert (row["id"], row["vehicle_types"]) == ("Closed: Long access leg at Village 1", "Truck")
    assert [lack.site for lack in desk.plan.unserved] == ["Village 1"]
    assert "touches no line" not in messages(desk.dock.problems.findings)


def test_they_are_kept_with_the_run_and_can_be_closed_after_reopening(desk, tmp_path):
    solved(desk, tmp_path, village())
    rows = [row.attributes() for row in desk.rows("Assumptions")]
    assert desk.project.write()
    desk.reopen()
    assert [row.attributes() for row in desk.rows("Assumptions")] == rows
    desk.export(tmp_path / "sheets.html")
    assert (tmp_path / "sheets.html").read_text("utf-8").count("On the way to") == 2

    follow(desk, "A1")
    assert sorted(leg["leg"] for leg in desk.layer("Routes").selectedFeatures()) == [2, 3]
    follow(desk, "Close and plan again")
    assert kilometres(desk) == 84
    assert desk.plugin.commands.tools.session.save() and desk.project.write()
    desk.reopen()
    desk.optimize()
    assert kilometres(desk) == 84


def test_a_plan_of_a_network_that_is_gone_closes_nothing(desk, tmp_path):
    solved(desk, tmp_path, village())
    desk.edit("networks", "id = 'roads'", id="streets")
    follow(desk, "Close and plan again")
    assert "Optimize again first" in desk.dock.notice.text() and not find_scenario(desk.project).rows("closures")


def test_processing_writes_the_layer_and_counts_the_places(project, tmp_path):
    write_scenario(village(), tmp_path / "village.gpkg")
    context, paths = QgsProcessingContext(), {"SCENARIO": "village.gpkg", "PLAN": "p.json", "ASSUMPTIONS": "a.gpkg"}
    given = {"SOLVER": 1, "ITERATIONS": 1, **{key: str(tmp_path / name) for key, name in paths.items()}}
    results = Optimize().create().run(given, context, QgsProcessingFeedback(), {}, False)[0]
    places = [row.geometry().asPoint() for row in QgsVectorLayer(results["ASSUMPTIONS"], "", "ogr").getFeatures()]
    assert results["ASSUMED"] == 1 and len(places) == 2
    assert in_metres([places[0].x(), places[0].y()]) == pytest.approx([1000, 0], abs=5)
