"""The parameter AS_PUBLISHED."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from support.batches import coast

from relief_routes.core.formats.plans.plan_file import read_plan
from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.ui.processing.optimize import Optimize


def test_it_chooses_the_form_of_psr_gip_and_is_refused_with_another_solver(project, tmp_path):
    def optimize(**choices):
        given = {"SCENARIO": str(tmp_path / "coast.gpkg"), "PLAN": str(tmp_path / "plan.json"), "ITERATIONS": 2}
        context = QgsProcessingContext()
        context.setProject(project)
        results = Optimize().create().run({**given, **choices}, context, QgsProcessingFeedback(), {}, False)[0]
        return read_plan(results["PLAN"]).search["as_published"]

    write_scenario(coast(), tmp_path / "coast.gpkg")
    assert [optimize(SOLVER=1, AS_PUBLISHED=True), optimize(SOLVER=1)] == [True, False]
    with pytest.raises(QgsProcessingException, match="only to the psr-gip solver"):
        optimize(SOLVER=0, AS_PUBLISHED=True)
