"""A vehicle with two routes, the first of which starts away from home with cargo aboard."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, route

from relief_routes.core.analysis.bottleneck import bottleneck
from relief_routes.core.export import FORMATS, export
from relief_routes.core.export.sheets import sheets
from relief_routes.core.formats.plans.plan_file import plan_from_json, plan_to_json
from relief_routes.core.model.plan import Plan, start_of
from relief_routes.core.model.problem import Vehicle
from relief_routes.core.prepare.operation import Operation
from relief_routes.core.report import handovers, journeys, legs, summary, vehicle_colours
from relief_routes.core.rules.check import Breach, check_plan
from relief_routes.core.rules.timing import schedule

SITES = {"D": (0, {}), "W": (5, {"water": 2}), "P": (10, {}), "N": (20, {"water": 9})}
PROBLEM = replace(
    build(SITES, {"van": {"depot": "D"}}), vehicles=(Vehicle(0, 0, 1, 1, 30.0), Vehicle(0, 0, 1, 0, 600.0, 2)),
    start_load=[[4, 0], [0, 0]], opening_stock=[[0, 0], [0, 0], [3, 0], [0, 0]],
)
OPERATION = Operation(PROBLEM, np.array([[place / 100, 0.0] for place, _ in SITES.values()]))
PLAN = Plan(schedule(PROBLEM, [
    route("D", "van", ("P", {"water": 3}), ("N", {"water": -7})),
    replace(route("D", "van", ("W", {"water": 2}), ("N", {"water": -2})), shift=2),
]))
TODAY, TOMORROW = PLAN.routes


def test_each_route_has_its_own_name_and_start():
    assert check_plan(PROBLEM, PLAN) == [] and PLAN.cascade == (640, 65)
    assert (TODAY.label, TOMORROW.label) == ("van 1 (D)", "van 1 (D), shift 2")
    assert [start_of(PROBLEM, each) for each in PLAN.routes] == [("W", 30, {"water": 4}), ("D", 600, {})]
    assert plan_from_json(plan_to_json(PLAN)) == PLAN


@pytest.mark.parametrize(("shift", "breach"), [(1, Breach.VEHICLE_TWICE), (3, Breach.UNKNOWN_NAME)])
def test_a_shift_has_one_route(shift, breach):
    plan = Plan((TODAY, replace(TOMORROW, shift=shift)))
    assert breach in {violation.cause for violation in check_plan(PROBLEM, plan)}


def test_it_is_still_one_vehicle():
    figures = summary(PROBLEM, PLAN)
    assert (figures.vehicles_used, figures.vehicles) == (1, 1)
    assert len(vehicle_colours(PLAN)) == 2 and len(set(vehicle_colours(PLAN).values())) == 1
    assert bottleneck(PROBLEM, PLAN).startswith("van 1 (D), shift 2 finishes last")


def test_cargo_is_followed_from_aboard_and_from_the_port():
    assert [(leg.from_site, leg.aboard) for leg in legs(OPERATION, TODAY)] == [
        ("W", {"water": 4}), ("P", {"water": 7}), ("N", {}),
    ]
    found = {(each.sites, each.quantity, each.rides[0].departure) for each in journeys(PROBLEM, PLAN)}
    assert found == {(("W", "N"), 4, 30), (("P", "N"), 3, 35), (("W", "N"), 2, 605)}
    assert handovers(PROBLEM, PLAN) == []


def test_each_route_has_a_part_of_the_sheet_that_begins_at_its_start(tmp_path):
    (sheet,) = (sheet for sheet in sheets(OPERATION, PLAN) if sheet.kind == "driver")
    starts = [(table.heading, table.rows[0][1], table.rows[0][-1]) for table in sheet.tables]
    assert starts == [("Shift 1", "W", "Aboard: 4 water"), ("Shift 2", "D", "")]
    for ending in FORMATS:
        export(OPERATION, PLAN, tmp_path / f"plan{ending}")
    assert TOMORROW.label in (tmp_path / "plan.kml").read_text(encoding="utf-8")
