"""A plan survives its file, another program's plan is read, and a malformed one names its place."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.inputs import errors_of

from relief_routes.core.formats.plans.plan_file import plan_from_json, plan_to_json, read_plan, write_plan
from relief_routes.core.model.plan import Exact, Plan, Route, Shortfall, SmallerFleet, Stop
from relief_routes.core.model.problem import Rules

STOPS = (Stop("ଓଡ଼ିଶା", 0.1 + 0.2, 14.7, {"water": 5.0}), Stop("N", 19.2, 21.0, {"water": -4.5}))
PLAN = Plan(
    (Route("D", "T", 1, 41.2, STOPS),),
    (Shortfall("N", "water", 3.0, "Too little.", "stock"),),
    Rules(True, "cautious", 5.0),
    "total",
    40.0,
    "The boat.",
    Exact(True, 41.2, 2),
    {"seed": 1},
)


def test_a_plan_comes_back_exactly(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == PLAN


def test_the_file_has_the_agreed_keys():
    data = plan_to_json(PLAN)
    assert (data["format"], data["version"]) == ("relief-plan", 1)
    assert data["exact"] == {"proven": True, "bound": 41.2, "levels": 2}
    assert json.dumps(data["routes"][0]["stops"][0]["load"]) == '{"water": 5}'
    assert "exact" not in plan_to_json(Plan(()))


def test_numpy_values_and_infinity_are_written_as_plain_json(tmp_path):
    write_plan(replace(PLAN, lower_bound=np.inf, search={"moves": np.int64(3), "gap": np.nan}), tmp_path / "plan.json")
    plan = read_plan(tmp_path / "plan.json")
    assert plan.lower_bound is None and plan.search == {"moves": 3, "gap": None}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_minimal_plan_from_elsewhere_is_read(tmp_path, encoding):
    stop = {"site": "É", "arrival": 1, "departure": 2, "colour": "red"}
    routes = [
        {"depot": "D", "vehicle_type": "T", "number": 1.0, "duration": 3, "stops": [stop]},
        {"depot": "D", "vehicle_type": "T", "number": 2, "stops": []},
    ]
    (tmp_path / "plan.json").write_text(json.dumps({"routes": routes}, ensure_ascii=False), encoding)
    expected = Route("D", "T", 1, 3, (Stop("É", 1, 2, {}),)), Route("D", "T", 2, 0, ())
    assert read_plan(tmp_path / "plan.json") == Plan(expected)


def test_every_fault_is_listed_with_its_place():
    data = plan_to_json(PLAN)
    route = data["routes"][0]
    route["number"], route["stops"][0]["arrival"], route["stops"][1]["load"]["water"] = 1.5, float("nan"), "4"
    del data["unserved"][0]["site"]
    data["routes"].append(7)
    data["rules"]["port_rule"] = "hasty"
    assert {error.table for error in errors_of(plan_from_json, data)} == {
        "plan, route 1",
        "plan, route 1, stop 1",
        "plan, route 1, stop 2, load",
        "plan, route 2",
        "plan, unserved 1",
        "plan, rules",
    }


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "empty"),
        ('{"routes": [\n}', "line 2"),
        ("[]", "not a plan"),
        ("{}", '"routes" is missing'),
        ("[" * 100_000, "not a plan"),
        ('{"routes": [], "routes": []}', "twice"),
        ('{"format": "geo"}', "'geo'"),
        ('{"version": 3}', "relief-plan version 3, from a newer"),
        ('{"version": "one"}', "whole number"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_plan_is_refused_with_the_cause(text, words):
    assert words in errors_of(plan_from_json, text)[0].message


ROUTE = PLAN.routes[0]
LATER = {
    "shift": replace(PLAN, routes=(replace(ROUTE, shift=2),)),
    "stuck": replace(PLAN, routes=(replace(ROUTE, stuck=True),)),
    "refuel": replace(PLAN, routes=(replace(ROUTE, stops=(replace(STOPS[0], refuel=True),)),)),
    "only home": replace(PLAN, routes=(replace(ROUTE, stops=()),)),
    "objective": replace(PLAN, objective="balanced"),
    "stranded at a port": replace(PLAN, unserved=(Shortfall("P", "people", 2, "", "stranded"),)),
    "stranded aboard": replace(PLAN, unserved=(Shortfall("", "people", 2, "", "stranded", ROUTE.vehicle),)),
}


@pytest.mark.parametrize("name", LATER)
def test_what_version_1_lacks_comes_back_from_version_2(name):
    data = plan_to_json(LATER[name])
    assert data["version"] == 2 and plan_from_json(json.dumps(data)) == LATER[name]


def test_stranded_pickups_are_listed_by_their_port_or_by_their_vehicle():
    rest = {"cargo": "people", "quantity": 2, "reason": "", "cause": "stranded"}
    assert plan_to_json(LATER["stranded at a port"])["unserved"] == [{"site": "P", **rest}]
    assert plan_to_json(LATER["stranded aboard"])["unserved"] == [
        {"depot": "D", "vehicle_type": "T", "number": 1, **rest},
    ]


def test_a_smaller_fleet_is_advice_that_version_1_can_hold():
    plan = replace(PLAN, smaller_fleet=SmallerFleet((("D", "T", 2),), 44.0, 80.5))
    data = plan_to_json(plan)
    assert data["version"] == 1 and plan_from_json(json.dumps(data)) == plan
