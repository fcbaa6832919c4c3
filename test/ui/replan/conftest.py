from unittest.mock import patch

import pytest
from qgis.PyQt.QtCore import QDateTime
from support.replanner import Replanner
from support.replanning import relay, relay_plan

from relief_routes.core.formats.scenarios.scenario_file import write_scenario
from relief_routes.ui.run import job
from relief_routes.ui.scenario import open_scenario


@pytest.fixture
def planned(desk, tmp_path):
    """The relay, which starts at 06:00 and has the times of support.replanning.relay_plan."""
    operation = relay()
    write_scenario(operation.scenario, tmp_path / "job" / "relay.gpkg")
    open_scenario(tmp_path / "job" / "relay.gpkg", desk.project)
    desk.choose(start=QDateTime(2025, 3, 14, 6, 0))
    planner = Replanner(desk)
    with patch.object(job, "solve_or_salvage", return_value=(relay_plan(operation), None)):
        desk.optimize()
    return planner
