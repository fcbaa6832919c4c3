"""Cargo that is aboard or at a port when a plan begins."""

from dataclasses import replace

import numpy as np
import pytest
from support.problems import build, route

from relief_routes.core.analysis.diagnosis import shortfalls
from relief_routes.core.model.plan import Plan
from relief_routes.core.rules.check import check_plan
from relief_routes.core.rules.timing import schedule

VAN = ("D", "van", 1)


def under_way(room=9, need=None, aboard=(0, 0), at_port=(0, 0), van=None, state=None, **rules):
    sites = {"D": (0, {}), "R": (30, {"people": room}), "P": (10, {}), "N": (20, need or {})}
    problem = build(sites, {"van": {"depot": "D", **(van or {})}})
    return replace(
        problem, start_load=np.array([aboard]), opening_stock=np.outer([0, 0, 1, 0], at_port),
        vehicles=(replace(problem.vehicles[0], start_site=2, **state or {}),), **rules,
    )


def listed(problem, *visits):
    routes = schedule(problem, [route("D", "van", *visits)])
    found = shortfalls(problem, routes)
    assert not check_plan(problem, Plan(routes, found))
    return found


def test_pickups_that_find_no_room_are_stranded_where_the_plan_leaves_them():
    found = listed(under_way(room=2, aboard=(0, 3), at_port=(0, 4)), ("R", {"people": -2}))
    assert [(lack.vehicle, lack.site, lack.quantity, lack.cause) for lack in found] == [
        (VAN, "", 1, "stranded"), (None, "P", 4, "stranded"),
    ]
    assert all("too little room for people" in lack.reason for lack in found)


def test_pickups_that_are_left_at_a_port_on_the_way_are_stranded_there():
    (lack,) = listed(under_way(room=0, aboard=(0, 3)), ("P", {"people": -3}))
    assert (lack.site, lack.quantity, lack.is_stranded) == ("P", 3, True)


@pytest.mark.parametrize(("changes", "aboard", "at_port"), [
    ({"van": {"sites": ["P"]}}, "No way leads from the vehicle", "No vehicle or port links it"),
    ({"fuel_range": [20], "state": {"range_left": 10}}, "lacks the fuel", "beyond the range"),
    ({"closes": [np.inf, 5, np.inf, np.inf]}, "in time", "in time"),
    ({"state": {"locked": True}}, "locked", "locked"),
])
def test_the_reason_is_given(changes, aboard, at_port):
    in_van, on_quay = listed(under_way(aboard=(0, 3), at_port=(0, 4), **changes))
    assert aboard in in_van.reason and at_port in on_quay.reason


def test_pickups_that_are_under_way_take_room_before_any_node():
    found = listed(under_way(room=9, need={"people": 5}, aboard=(0, 3), at_port=(0, 4)))
    assert [(lack.quantity, lack.cause) for lack in found if lack.site == "N"] == [(3, "room"), (2, "stopped")]


def test_deliveries_that_are_under_way_are_stock_and_may_stay():
    assert not listed(under_way(aboard=(3, 0), at_port=(4, 0)))
    found = listed(under_way(need={"water": 9}, aboard=(3, 0), at_port=(4, 0)))
    assert [(lack.quantity, lack.cause) for lack in found] == [(7, "stopped"), (2, "stock")]
